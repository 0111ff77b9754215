import numpy as np

from tests.kinds.timeseries.shared.economy import ECONOMY, run
from tests.kinds.timeseries.shared.textbook import constant, lags_of, moving_average, var
from tests.reader import Report
from tests.support import table

LOGGED = ECONOMY[["credit", "rate"]].assign(credit=np.log(ECONOMY.credit))
FIT = var(LOGGED, 2, constant(ECONOMY), lags_of(ECONOMY[["oil"]], [1, 3]))
# Arrays are horizons by responses by impulses.
PHI = moving_average(FIT.matrices([1, 2]), 7)
THETA = PHI @ np.linalg.cholesky(FIT.covariance)
MULTIPLIERS = sum(
    np.vstack([np.zeros((lag, 2)), PHI[:-lag] @ FIT.coefficients.loc[f"Oil price (t − {lag})"].to_numpy()])
    for lag in (1, 3)
)[..., np.newaxis]
PATHS = {"responses": THETA, "multipliers": MULTIPLIERS, "cumulative_multipliers": MULTIPLIERS.cumsum(axis=0)}
HORIZONS = [0, 1, 2, 4, 6, 7]


def impulse(model=None, frame=ECONOMY, data=None, significance=0.05, **options):
    model = model or {}
    steps = {
        "model": model if "kind" in model else {"kind": "var", "series": "rate", "lags": 1} | model,
        "shock": {"kind": "impulse", "model": "model", "draws": 0, **options},
    }
    return Report(run(steps, frame, data, significance=significance, seed=7))


def bands(report, name):
    """Lower and upper, each as `PATHS` has the estimates."""
    rows = table(report.results, "shock", name)
    return [rows[side].to_numpy().reshape(-1, 2, 8).T for side in ("lower", "upper")]
