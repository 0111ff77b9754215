"""Simulated data from 2000Q1, and a spec that validates one model on them."""

import numpy as np
import pandas as pd

from tests.kinds.panels.shared.grids import rows_of
from tests.support import quarters, run_spec

DYNAMIC = "y ~ lag(y, 1) + x"


def economy(periods=32, seed=2):
    """y follows its lag, the walk z and the exogenous x, and dips in 2006."""
    x, shock, step = np.random.default_rng(seed).normal(size=(3, periods))
    shock[24:27] -= np.array([2, 3, 1])[: len(shock[24:27])]
    z, y = 20 + 0.6 * step.cumsum(), np.full(periods, 20.0)
    for t in range(1, periods):
        y[t] = 0.6 * y[t - 1] + 0.4 * z[t - 1] + 0.9 * x[t] + 0.5 * shock[t]
    return pd.DataFrame({"quarter": quarters(periods), "y": y, "z": z, "x": x})


def banks(units=5, periods=24, seed=3):
    """Each has its own level and slope, and all share a shock."""
    random = np.random.default_rng(seed)
    x, noise = random.normal(size=(2, units, periods))
    level, tilt = random.normal(size=(2, units, 1))
    y = 3 + 0.5 * level + (0.8 + 0.2 * tilt) * x + 0.5 * noise + 0.4 * random.normal(size=periods)
    y[:, 0] *= 2
    for t in range(1, periods):
        y[:, t] += 0.5 * y[:, t - 1]
    return rows_of(y=y, x=x)


def grids(frame, names="yx"):
    """Each series as units by periods, NaN where a bank has no row. An economy is one unit."""
    rows = frame if "bank" in frame else frame.assign(bank="")
    return [rows.pivot(index="bank", columns="quarter", values=name).to_numpy(copy=True) for name in names]


def regression(formula=DYNAMIC, more=""):
    return f"{{kind: regression, formula: '{formula}', {more}}}"


def panel(estimators="fe", formula=DYNAMIC):
    return f"{{kind: panel, formula: '{formula}', estimators: {estimators}}}"


def validate(kind, model, options="", frame=None, *, significance=0.1, variables="{}", more=""):
    """The results of the steps `model` and `check`. `more` is a line for another step."""
    is_panel = "kind: panel" in model
    spec = f"""
        title: Simulated
        significance: {significance:.15f}
        data:
          d:
            file: d.csv
            time: quarter
            {"entity: bank" * is_panel}
            variables: {variables}
            labels: {{y: Arrears, x: Lending}}
        steps:
          model: {model}
          check: {{kind: {kind}, model: model, {options}}}
          {more}
    """
    return run_spec(spec, d=(banks() if is_panel else economy()) if frame is None else frame)


def said(results, code):
    """Each finding of `check` with this code, as `level: message`."""
    step = results.steps["check"]
    assert step.status == "ok", step.error
    return [f"{each.level}: {each.message}" for each in step.findings if each.code == code]


def block(report, slug):
    return {item.slug: each for item, each in [*report.document.tables(), *report.document.figures()]}[slug]


def years(positions):
    return [2000 + position / 4 for position in positions]
