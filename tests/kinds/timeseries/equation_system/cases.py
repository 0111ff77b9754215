"""A macro equation for the rate, one for credit that depends on it, and an identity."""

import numpy as np

from tests.kinds.timeseries.shared.economy import ECONOMY, run_under
from tests.kinds.timeseries.shared.textbook import System, constant, lags_of

FRAME = ECONOMY.assign(burden=ECONOMY.credit * ECONOMY.rate / 100)
FORMULAS = {"policy": "rate ~ lag(rate, 1) + oil", "lending": "credit ~ lag(credit, 1:2) + rate"}
POLICY = System(FRAME[["rate"]], lags_of(FRAME[["rate"]], [1]), FRAME[["oil"]], constant(FRAME))
LENDING = System(FRAME[["credit"]], lags_of(FRAME[["credit"]], [1, 2]), FRAME[["rate"]], constant(FRAME))
PERIODS = ["2020Q4", "2021Q1", "2021Q2", "2021Q3"]
PATHS = {
    "baseline": {"oil": [34.1, 29.7, 36.4, 35.2]},
    "adverse": {"oil": [41.3, 52.8, 47.6, 38.9], "rate": [7.4, 8.9]},
}


def system(paths=PATHS, frame=FRAME, formulas=FORMULAS, data=None, significance=0.05, **options):
    steps = {name: {"kind": "regression", "formula": text} for name, text in formulas.items()}
    step = {"kind": "equation_system", "equations": list(formulas), "horizon": 4, "draws": 100}
    steps["system"] = step | {"scenarios": list(paths)} | options
    return run_under(paths, steps, frame, data, significance=significance)


def project(oil, rate=(), added=(0, 0, 0, 0), shocks=None):
    """Each series' path, and what holding the rate adds to its equation. `shocks` is 4 by 2 by draws."""
    shocks = np.zeros((4, 2)) if shocks is None else shocks
    rates, credit, gaps = [FRAME.rate.iloc[-1]], list(FRAME.credit[-2:]), []
    (a1, a2, a0), (b1, b2, b3, b0) = POLICY.coefficients.rate, LENDING.coefficients.credit
    for t in range(4):
        predicted = a0 + a1 * rates[-1] + a2 * oil[t]
        rates.append(rate[t] + 0 * shocks[t, 0] if t < len(rate) else predicted + added[t] + shocks[t, 0])
        credit.append(b0 + b1 * credit[-1] + b2 * credit[-2] + b3 * rates[-1] + shocks[t, 1])
        gaps.append(rates[-1] - predicted)
    rates, credit = np.array(rates[1:]), np.array(credit[2:])
    return {"rate": rates, "credit": credit, "burden": credit * rates / 100, "gaps": np.array(gaps)}
