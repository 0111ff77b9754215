"""Real and simulated systems for the cointegration tests."""

from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd

from estimation.maths.numerics.arrays import differenced, lagged
from estimation.maths.timeseries.reduced_rank import Deterministic
from estimation.maths.timeseries.system import SystemData

ROOT = Path(__file__).parents[3]
CASES = get_args(Deterministic)
DANISH = pd.read_csv(ROOT / "tests/reference/data/danish_money.csv")


def system(values, exog=None, series=None, seasons=1):
    exog = exog or {}
    series = series or [f"y{number}" for number in range(values.shape[1])]
    columns = np.array(list(exog.values())).reshape(len(exog), len(values)).T
    return SystemData(tuple(series), values, tuple(exog), columns, seasons)


def danish(*, inflation=False, seasons=1):
    series = ["lrm", "lry", "ibo", "ide"]
    exog = {"diff(lpy)": differenced(DANISH["lpy"].to_numpy())} if inflation else {}
    return system(DANISH[series].to_numpy(), exog, series, seasons)


def with_drivers(values, drivers, lags, series=None):
    """The system with lags 1 to `lags` of each driver's difference, and the lag of each such term."""
    exog = {
        f"lag(diff({name}), {lag})": lagged(differenced(driver), lag)
        for name, driver in drivers.items()
        for lag in range(1, lags + 1)
    }
    return system(values, exog, series), list(range(1, lags + 1)) * len(drivers)


def us_banking(lags):
    table = pd.read_csv(ROOT / "data/us_banking.csv")
    credit = np.log(table["loans"] / table["cpi"])
    values = np.column_stack([credit + np.log(table["npl_ratio"]), credit])
    drivers = {"gdp": np.log(table["real_gdp"].to_numpy()), "unemployment": table["unemployment"].to_numpy()}
    return with_drivers(values, drivers, lags, ["npl", "credit"])


def simulate(seed, periods, diff_lags=1, exog_lags=1):
    """Two series tied by y0 = y1 + 2, of which only y0 adjusts, and the random walk that drives them."""
    generator = np.random.default_rng(seed)
    total = periods + 50
    pushes, shocks = generator.standard_normal(total), generator.standard_normal((total, 2))
    gamma = np.array([[0.35, 0.1], [0.0, -0.4]])
    values = np.full((total, 2), [102.0, 100.0])
    for t in range(10, total):
        change = gamma @ (values[t - diff_lags] - values[t - diff_lags - 1]) + shocks[t]
        change += np.array([0.6, -0.5]) * pushes[t - exog_lags]
        change[0] -= 0.25 * (values[t - 1, 0] - values[t - 1, 1] - 2)
        values[t] = values[t - 1] + change
    return values[50:], pushes.cumsum()[50:]
