"""Simulated data, and a search on them with one statsmodels fit for each candidate."""

from itertools import combinations, product
from types import SimpleNamespace

import numpy as np
import pandas as pd
import statsmodels.api as sm

from tests.support import quarters, run_spec

SIGNS = {"a": 1, "b": -1, "c": 0, "d": 1}
DRIVERS = "drivers: {a: positive, b: negative, c: any, d: positive}"
ADVERSE = {"a": [1, 3, 2, 0, 1], "b": [-1, -2, -2, 1, 0], "c": [0, 1, 2, 1, 0], "d": [2, 2, 0, -1, 0]}
HORIZON = 5


def economy(periods=70, seed=0):
    """y depends on a and on lag(b, 1). d is close to a."""
    random = np.random.default_rng(seed)
    a, b, c, noise = random.normal(size=(4, periods))
    y = np.zeros(periods)
    for t in range(2, periods):
        y[t] = 1 + 0.5 * y[t - 1] + 0.2 * y[t - 2] + 0.4 * a[t] - 0.3 * b[t - 1] + 0.6 * random.normal()
    return pd.DataFrame(
        {"quarter": quarters(periods), "y": y, "a": a, "b": 10 * b, "c": c, "d": a + 0.4 * noise}
    )


def banks(n_banks=6, periods=40, seed=1):
    """Unbalanced, with a shock that the banks share, and with d their own."""
    random, macro = np.random.default_rng(seed), economy(periods, seed).drop(columns=["y", "d"])
    shared, frames = 0.2 * random.normal(size=periods), []
    for bank in range(n_banks):
        y, own = np.zeros(periods), random.normal(size=periods)
        for t in range(1, periods):
            y[t] = (
                0.2 * bank
                - 2
                + 0.5 * y[t - 1]
                + 0.15 * macro.a[t]
                + 0.1 * own[t]
                + shared[t]
                + 0.2 * random.normal()
            )
        frames.append(macro.assign(bank=f"Bank {bank}", y=y, d=own, loans=10.0 + bank).iloc[2 * bank :])
    return pd.concat(frames, ignore_index=True)


def search(
    options="", later="", frame=None, formula="y ~ lag(y, 1:2)", drivers=DRIVERS, lags="[0, 1]", data=""
):
    frame = economy() if frame is None else frame
    paths = {name: path for name, path in ADVERSE.items() if name != "d" or "bank" not in frame}
    spec = (
        f"title: A search\ndata:\n  main: {{time: quarter, {'entity: bank, ' * ('bank' in frame)}{data}}}\n"
        f"scenarios:\n  adverse: {{values: {paths}}}\nsteps:\n"
        f"  found: {{kind: model_search, formula: '{formula}', {drivers}, lags: {lags}, {options}}}\n"
    )
    return run_spec(spec + "".join(f"  {line}\n" for line in later.splitlines()), main=frame)


def name(variable, lag):
    return f"lag({variable}, {lag})" if lag else variable


def candidates(frame=None, most=3, forms=((0,), (1,)), own=(1, 2), rows=None, extra=None):
    """Every candidate, admitted or not. `forms` are the sets of lags at which a driver may enter."""
    frame = economy() if frame is None else frame
    rows = frame.index[2:] if rows is None else rows
    found = []
    for size in range(1, most + 1):
        for drivers, chosen in product(combinations(SIGNS, size), product(forms, repeat=size)):
            pairs = [("y", lag) for lag in own] + [
                (each, lag) for each, form in zip(drivers, chosen, strict=True) for lag in form
            ]
            x = pd.DataFrame(
                {"const": 1.0}
                | (extra or {})
                | {name(*pair): frame[pair[0]].shift(pair[1]) for pair in pairs}
            )
            fit = sm.OLS(frame.y[rows], x.loc[rows]).fit()
            terms = {each: [name(*pair) for pair in pairs if pair[0] == each] for each in drivers}
            sums = {each: fit.params[terms[each]].sum() for each in drivers}
            signed = all(SIGNS[each] * sums[each] >= 0 for each in drivers)
            found.append(SimpleNamespace(fit=fit, pairs=pairs, terms=terms, sums=sums, signed=signed))
    return found


def admitted(**options):
    return sorted((each for each in candidates(**options) if each.signed), key=lambda each: each.fit.bic)


def weights(models, criterion="bic"):
    values = np.array([getattr(each.fit, criterion) for each in models])
    raw = np.exp(-(values - values.min()) / 2)
    return raw / raw.sum()


def path(model, frame=None, future=ADVERSE, horizon=HORIZON):
    frame = economy() if frame is None else frame
    values = {column: [*frame[column], *future.get(column, [])] for column in "yabcd"}
    for t in range(len(frame), len(frame) + horizon):
        slopes = model.fit.params
        seasonal = sum(slopes.get(f"season_{s + 1}", 0) * ((t % 4 == s) - 0.25) for s in range(3))
        values["y"].append(
            slopes["const"]
            + seasonal
            + sum(slopes[name(v, lag)] * values[v][t - lag] for v, lag in model.pairs)
        )
    return np.array(values["y"][len(frame) :])


def mean_path(models, **options):
    return weights(models) @ [path(each, **options) for each in models]
