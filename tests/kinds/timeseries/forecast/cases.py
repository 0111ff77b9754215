import numpy as np
from scipy import stats

from tests.kinds.timeseries.shared.economy import ECONOMY, run_under
from tests.kinds.timeseries.shared.printed import fixed
from tests.kinds.timeseries.shared.textbook import constant, moving_average, var
from tests.reader import Report

PAIR = ["credit", "rate"]
FIT = var(ECONOMY[PAIR], 2, constant(ECONOMY), ECONOMY[["oil"]])
MODEL = {"kind": "var", "series": PAIR, "lags": 2, "exog": "oil"}
PERIODS = ["2020Q4", "2021Q1", "2021Q2", "2021Q3"]
TIME = [2020.5, 2020.75, 2021, 2021.25, 2021.5]
PATHS = {
    "baseline": {"oil": [34.1, 29.7, 36.4, 35.2]},
    "adverse": {"oil": [41.3, 52.8, 47.6, 38.9], "rate": [7.4, 8.9]},
}


def moments(scenario):
    """Means and standard errors, periods by series, of the normal distribution given the scenario."""
    path, given = list(ECONOMY[PAIR].to_numpy()), PATHS[scenario].get("rate", [])
    for oil in PATHS[scenario]["oil"]:
        path.append(np.r_[path[-1], path[-2], 1, oil] @ FIT.coefficients.to_numpy())
    phi = moving_average(FIT.matrices([1, 2]), 3)
    weights = np.block([[phi[t - s] * (s <= t) for s in range(4)] for t in range(4)])
    mean, covariance = np.ravel(path[-4:]), weights @ np.kron(np.eye(4), FIT.covariance) @ weights.T
    known = [1, 3][: len(given)]
    gain = covariance[:, known] @ np.linalg.inv(covariance[np.ix_(known, known)])
    variance = np.diag(covariance - gain @ covariance[known]).round(12)
    return (mean + gain @ (given - mean[known])).reshape(4, 2), np.sqrt(variance).reshape(4, 2)


def interval(scenario, coverage):
    """The mean, the lower bound and the upper."""
    mean, std_error = moments(scenario)
    return mean + np.multiply.outer([0, -1, 1], stats.norm.ppf(0.5 + coverage / 2) * std_error)


def rows_of(coverage, digits):
    both = np.concatenate([interval(scenario, coverage) for scenario in PATHS])
    return [
        [period, *(fixed(each, digits) for each in both[:, t, series])]
        for series in (0, 1)
        for t, period in enumerate(PERIODS)
    ]


def forecast(model=MODEL, frame=ECONOMY, given=PATHS, significance=0.05, **options):
    step = {"kind": "forecast", "model": "model", "horizon": 4, "scenarios": list(given), **options}
    return Report(run_under(given, {"model": model, "ahead": step}, frame, significance=significance))
