"""Real and simulated systems for the tests of VARs."""

from pathlib import Path

import numpy as np
import pandas as pd

from estimation.maths.timeseries.system import SystemData

ROOT = Path(__file__).parents[3]
LAG_MATRICES = np.array([[[0.5, 0.1], [0.4, 0.5]], [[0.0, 0.0], [0.25, 0.0]]])


def system_data(values, exog=None, **options):
    exog = np.empty((len(values), 0)) if exog is None else exog
    series = tuple(f"y{position + 1}" for position in range(values.shape[1]))
    exog_terms = tuple(f"x{position + 1}" for position in range(exog.shape[1]))
    return SystemData(series, values, exog_terms, exog, **options)


def us_macro(series=("gdp", "money", "credit"), oil_lags=(1, 2), **options):
    """Logs of real US output, money and credit from 1986Q1, with lags of the real oil price."""
    raw = pd.read_csv(ROOT / "data" / "us_banking.csv")
    real = {"money": raw.m2, "credit": raw.loans, "oil": raw.oil_price}
    frame = np.log(pd.DataFrame({"gdp": raw.real_gdp} | {name: x / raw.cpi for name, x in real.items()}))
    exog = np.array([frame.oil.shift(lag) for lag in oil_lags]).reshape(len(oil_lags), len(frame)).T
    terms = tuple(f"lag(oil, {lag})" for lag in oil_lags)
    return SystemData(tuple(series), frame[list(series)].to_numpy(), terms, exog, **options)


def simulated(seed, periods=120, lag_matrices=LAG_MATRICES, inputs=0.0):
    """A VAR with standard normal shocks, by a plain loop that shares nothing with the code under test."""
    lags, size, _ = lag_matrices.shape
    values = np.random.default_rng(seed).standard_normal((periods, size)) + inputs
    for row in range(lags, periods):
        values[row] += sum(lag_matrices[lag] @ values[row - 1 - lag] for lag in range(lags))
    return values
