"""Small simulated samples with known truth."""

import numpy as np
import pandas as pd

from tests.support import REFERENCE_DATA

DANISH = pd.read_csv(REFERENCE_DATA / "danish_money.csv")
STATES = pd.read_csv(REFERENCE_DATA / "us_states.csv").rename(columns={"state": "bank"})
STATES = STATES.assign(y=np.log(STATES.gsp), k=np.log(STATES.pc), n=np.log(STATES.emp))


def persistent(shocks, persistence):
    values = np.array(shocks, dtype=float)
    for period in range(1, values.shape[-1]):
        values[..., period] += persistence * values[..., period - 1]
    return values


def yearly(**series):
    frame = pd.DataFrame(series)
    return frame.assign(year=1901 + np.arange(len(frame)))


def walks(seed, periods=80, names="abc"):
    return yearly(
        **dict(
            zip(
                names,
                np.random.default_rng(seed).normal(size=(len(names), periods)).cumsum(axis=1),
                strict=True,
            )
        )
    )


def panel(**series):
    """Each series broadcasts to banks by years."""
    grids = np.broadcast_arrays(*series.values())
    banks, years = np.indices(grids[0].shape).reshape(2, -1)
    columns = {name: grid.ravel() for name, grid in zip(series, grids, strict=True)}
    return pd.DataFrame({"bank": [f"B{each:02}" for each in banks], "year": 1981 + years, **columns})


def banks(seed=0, size=12, years=30, persistence=0.5):
    """y = persistence · y(−1) + x − 0.3 gdp + an effect + a shared shock + an error."""
    random = np.random.default_rng(seed)
    x, errors = random.normal(size=(2, size, years))
    gdp, shock = 2 + 2 * persistent(random.normal(size=years), 0.5), 0.3 * random.normal(size=years)
    y = persistent(x - 0.3 * gdp + random.normal(size=(size, 1)) + shock + errors, persistence)
    return panel(y=y, x=x, gdp=gdp)
