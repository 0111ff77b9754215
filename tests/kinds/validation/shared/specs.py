"""Simulated data, and specs that validate one model on them."""

import numpy as np
import pandas as pd

from tests.support import quarters, run_spec

VAR = "{kind: var, series: [y, z], lags: 2, exog: x}"
CHOSEN_VAR = "{kind: var, series: [y, z], lags: aic, max_lags: 3, exog: x}"
VECM = "{kind: vecm, series: [y, z], exog: x}"
SEARCH = (
    "{kind: vecm_search, series: [y, z], drivers: x, max_diff_lags: 2, max_exog_lags: 2, holdout: 4, "
    "residual_tests: [], accept_nearest_miss: true}"
)


def regression(formula, more=""):
    return f"{{kind: regression, formula: '{formula}', {more}}}"


def panel(estimators, formula="y ~ lag(y, 1) + x"):
    return f"{{kind: panel, formula: '{formula}', estimators: {estimators}}}"


def economy(seed=0, periods=60):
    """From 2000Q1. y follows its lag, the walk z and the exogenous x."""
    x, shock, step = np.random.default_rng(seed).normal(size=(3, periods))
    z, y = 50 + step.cumsum(), np.full(periods, 50.0)
    for t in range(1, periods):
        y[t] = 0.6 * y[t - 1] + 0.4 * z[t - 1] + x[t] + 0.5 * shock[t]
    return pd.DataFrame({"quarter": quarters(periods), "y": y, "z": z, "x": x})


def banks(seed=0, units=8, periods=30):
    random = np.random.default_rng(seed)
    x, y = random.normal(size=(2, units, periods))
    y = 0.5 * y + x + random.normal(10, 1, size=(units, 1))
    y[:, 0] *= 2
    for t in range(1, periods):
        y[:, t] += 0.5 * y[:, t - 1]
    names = np.repeat([f"B{unit}" for unit in range(units)], periods)
    return pd.DataFrame({"bank": names, "quarter": quarters(periods) * units, "y": y.ravel(), "x": x.ravel()})


def validate(kind, model, options="", frame=None, variables="{}"):
    """The results of the steps `model` and `check`."""
    is_panel = "panel" in model
    spec = f"""
        format: 1
        title: Simulated
        data:
          d: {{file: d.csv, time: quarter, variables: {variables}, {"entity: bank" * is_panel}}}
        steps:
          model: {model}
          check: {{kind: {kind}, model: model, {options}}}
    """
    return run_spec(spec, d=(banks() if is_panel else economy()) if frame is None else frame)


def message(results, code):
    return " ".join(each.message for each in results.steps["check"].findings if each.code == code)
