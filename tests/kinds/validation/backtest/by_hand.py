"""Forecasts and their scores without the package.

A forecaster takes an origin and a horizon, and gives the means and standard errors as units by periods ahead.
"""

from dataclasses import dataclass

import numpy as np
from scipy import stats
from statsmodels.tsa.vector_ar.var_model import VAR
from statsmodels.tsa.vector_ar.vecm import VECM

from tests.kinds.panels.shared.printing import fixed, p_text, stars
from tests.kinds.validation.shared.simulated import grids


def least_squares(y, x=None, *, own_lag=True, pooled=False):
    """y on its lag and x, with a constant for each unit or, if `pooled`, one for all."""
    x = np.zeros_like(y) if x is None else x
    before = np.column_stack([np.full(len(y), np.nan), y[:, :-1]]) if own_lag else np.zeros_like(y)
    dummies = np.ones((len(y), 1)) if pooled else np.eye(len(y))

    def forecast(origin, horizon):
        unit, t = np.nonzero(np.isfinite(y + before + x)[:, : origin + 1])
        design = np.column_stack([dummies[unit], before[unit, t], x[unit, t]])
        b, _, rank, _ = np.linalg.lstsq(design, y[unit, t])
        variance = np.sum((y[unit, t] - design @ b) ** 2) / (len(t) - rank)
        path = [y[:, origin]]
        for period in range(origin + 1, origin + horizon + 1):
            path.append(dummies @ b[:-2] + b[-2] * path[-1] + b[-1] * x[:, period])
        spread = np.sqrt(variance * np.cumsum(b[-2] ** (2 * np.arange(horizon))))
        return np.column_stack(path[1:]), np.tile(spread, (len(y), 1))

    return forecast


def system(frame, position, *, vecm=False):
    """One series of statsmodels' VAR(2) in y and z, or of its VECM with one lagged difference."""
    values, exog = frame[["y", "z"]].to_numpy(), frame[["x"]].to_numpy()

    def forecast(origin, horizon):
        known, future = slice(origin + 1), exog[origin + 1 :][:horizon]
        if vecm:
            fit = VECM(values[known], exog[known], k_ar_diff=1, deterministic="co").fit()
            mean, _, upper = fit.predict(horizon, alpha=0.05, exog_fc=future)
        else:
            fit = VAR(values[known], exog[known]).fit(2)
            mean, _, upper = fit.forecast_interval(values[known][-2:], horizon, exog_future=future)
        return mean.T[[position]], (upper - mean).T[[position]] / stats.norm.isf(0.025)

    return forecast


@dataclass
class Scored:
    """Each array is targets by units, and NaN wherever the outcome or any forecast is missing."""

    actual: np.ndarray
    mean: np.ndarray
    margin: np.ndarray
    random_walk: np.ndarray
    ar1: np.ndarray

    def rmse(self, name="mean"):
        return np.sqrt(np.nanmean((getattr(self, name) - self.actual) ** 2))

    def ratio(self, benchmark):
        return self.rmse() / self.rmse(benchmark)

    def p_value(self, benchmark, horizon):
        """Diebold and Mariano's, with Harvey, Leybourne and Newbold's factor, on the periods' means."""
        d = np.nanmean((self.mean - self.actual) ** 2 - (getattr(self, benchmark) - self.actual) ** 2, axis=1)
        n, lags = len(d), np.abs(np.arange(1 - horizon, horizon))
        gamma = np.correlate(d - d.mean(), d - d.mean(), "full")[n - 1 + lags] / n
        variance = gamma.sum() if gamma.sum() > 0 else gamma @ (1 - lags / horizon)
        factor = (n + 1 - 2 * horizon + horizon * (horizon - 1) / n) / n
        return 2 * stats.t.sf(abs(d.mean()) * np.sqrt(factor * n / variance), n - 1)

    def cells(self, horizon=None, digits=3):
        """A row of the table of accuracy or, without a horizon, of the crisis."""
        known = np.isfinite(self.actual)
        errors, compared = (self.mean - self.actual)[known], []
        for benchmark in ("random_walk", "ar1"):
            ratio = fixed(self.ratio(benchmark), 2)
            p = self.p_value(benchmark, horizon) if horizon else None
            compared += [ratio + stars(p), p_text(p)] if horizon else [ratio]
        sizes = (fixed(each, digits) for each in (self.rmse(), abs(errors).mean(), errors.mean()))
        return [
            str(len(errors)),
            *sizes,
            *compared,
            fixed(100 * np.mean(abs(errors) <= self.margin[known]), 0),
        ]


def scored(y, forecast, targets, significance=0.1):
    rows = []
    for origin, ahead in targets:
        mean, std_error = (each[:, -1] for each in forecast(origin, ahead))
        margin, ar1 = stats.norm.isf(significance / 2) * std_error, least_squares(y)(origin, ahead)[0][:, -1]
        rows.append([y[:, origin + ahead], mean, margin, y[:, origin], ar1])
    arrays = np.swapaxes(rows, 0, 1)
    return Scored(*np.where(np.isfinite(arrays).all(axis=0), arrays, np.nan))


def rolling(y, forecast, first, ahead):
    return scored(y, forecast, [(origin, ahead) for origin in range(first, y.shape[1] - ahead)])


def held_out(y, forecast, origin, length):
    return scored(y, forecast, [(origin, ahead) for ahead in range(1, length + 1)])


def of_frame(frame, **options):
    """The outcomes and the forecaster of y on x."""
    y, x = grids(frame)
    return y, least_squares(y, x, **options)
