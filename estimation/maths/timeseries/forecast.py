"""Forecasts of a VAR or a VECM, given its exogenous paths and any values fixed for its own series.

Stack the H periods of the K series: y = μ + M ε, with ε standard normal and M made of the Cholesky
responses. Fixing some rows of y restricts ε to a plane. The conditional mean takes the shortest ε on that
plane, and the conditional variance is that of ε's remaining directions (Waggoner and Zha 1999). The
coefficients are taken as known.
"""

from dataclasses import dataclass

import numpy as np

from estimation import limits
from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.timeseries.dynamics import moving_average, simulate
from estimation.maths.timeseries.system import FittedSystem


@dataclass(frozen=True)
class Forecast:
    mean: Floats
    """H by K."""
    is_fixed: Flags
    """H by K."""
    loadings: Floats
    """HK rows: the errors are these times independent standard normals."""
    innovations: Floats
    """The mean of ε given the fixed values: the likeliest shocks that deliver them."""

    @property
    def std_error(self) -> Floats:
        return np.asarray(np.linalg.norm(self.loadings, axis=1).reshape(self.mean.shape))

    def draw(self, draws: int, random: np.random.Generator) -> Floats:
        """Draws by H by K, in pairs that mirror each other about the mean."""
        errors = random.standard_normal(((draws + 1) // 2, len(self.innovations))) @ self.loadings.T
        return self.mean + np.concatenate([errors, -errors])[:draws].reshape(draws, *self.mean.shape)


def forecast(fit: FittedSystem, exog: Floats, fixed: Floats | None = None) -> Forecast:
    """`exog` has a row for each period ahead. `fixed` is H by K, NaN where a value is to be forecast."""
    horizon, size = len(exog), len(fit.data.series)
    if (horizon * size) ** 2 > limits.SIMULATED_VALUES:
        raise ModelError(f"{horizon} periods of {size} series are too many to forecast. Shorten the horizon.")
    _, deterministic = fit.data.deterministic(fit.trend, len(fit.data.values) + np.arange(horizon))
    mean = simulate(fit.levels, fit.data.values, deterministic, exog).reshape(horizon, size)
    return conditional(mean, _stacked_responses(fit, horizon), fixed)


def conditional(mean: Floats, loadings: Floats, fixed: Floats | None) -> Forecast:
    """The forecast y = mean + loadings · ε of any linear model, given the values that are `fixed`."""
    values = np.full(mean.shape, np.nan) if fixed is None else fixed
    is_fixed, innovations = ~np.isnan(values), np.zeros(loadings.shape[1])
    if is_fixed.any():
        directions, triangle = np.linalg.qr(loadings[is_fixed.ravel()].T)
        innovations = directions @ np.linalg.solve(triangle.T, (values - mean)[is_fixed])
        mean = np.where(is_fixed, values, mean + (loadings @ innovations).reshape(mean.shape))
        loadings = loadings - loadings @ directions @ directions.T
        loadings[is_fixed.ravel()] = 0.0
    return Forecast(mean, is_fixed, loadings, innovations)


def _stacked_responses(fit: FittedSystem, horizon: int) -> Floats:
    responses = moving_average(fit.levels.lag_matrices, horizon - 1) @ np.linalg.cholesky(
        fit.levels.covariance
    )
    size = responses.shape[-1]
    stacked = np.zeros((horizon, size, horizon, size))
    for period in range(horizon):
        stacked[period:, :, period, :] = responses[: horizon - period]
    return stacked.reshape(horizon * size, horizon * size)
