"""Harvey's (1989) basic structural model, by exact maximum likelihood with a diffuse start.

The filter (1 − L)(1 − L^s) removes the unknown initial level, slope and pattern. What it leaves is a moving
average, whose banded covariance is linear in the four variances, so the likelihood has an exact gradient.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.optimum import jacobian, polish

# The likelihood can have several peaks. These are the variances of the irregular, the level, the slope
# and the seasonal, in units of the variance of the series' changes, each in turn given a large share.
STARTING_VARIANCES = (
    (0.4, 0.05, 0.005, 0.001),
    (0.05, 0.7, 0.005, 0.001),
    (0.05, 0.05, 0.2, 0.001),
    (0.01, 0.3, 0.0001, 0.03),
)
_CONVERGED = 1e-4
"""The largest slope of the log-likelihood per period at which a search counts as being on a peak."""
_NO_VARIANCE = 1e-20


@dataclass(frozen=True)
class StructuralModel:
    """Of a series whose changes have a variance near 1."""

    seasons: int
    filter: Floats
    filtered: Floats
    autocovariances: Floats
    """Components by lags: those of the filtered series, for a unit of each variance."""

    @classmethod
    def of(cls, values: Floats, seasons: int) -> Self:
        weights = np.convolve([1.0, -2.0, 1.0], np.ones(seasons))
        rows = np.array([np.roll(np.pad(weights[::-1], (0, seasons + 1)), lag) for lag in range(seasons + 2)])
        autocovariances = np.array([rows @ each for each in _covariances_with(rows[0], seasons)])
        return cls(seasons, weights, np.convolve(values, weights, "valid"), autocovariances)

    def variances(self) -> Floats:
        """At the highest peak. The search is over their roots, so that a variance of 0 is no boundary."""
        from scipy.optimize import minimize

        searches = [
            minimize(self._loss, np.sqrt(start), jac=self._gradient, method="BFGS", options={"gtol": 1e-7})
            for start in STARTING_VARIANCES
        ]
        peaks = [each for each in searches if np.abs(each.jac).max() < _CONVERGED]
        if not peaks:
            raise ModelError(
                "The structural model's likelihood did not converge for this series. Use sa_stl, which needs "
                "no likelihood."
            )
        best = min(peaks, key=lambda each: each.fun).x
        variances = polish(self._gradient, best, jacobian(self._gradient, best, 1e-6)) ** 2
        return np.where(variances > _NO_VARIANCE, variances, 0.0)

    def components(self, variances: Floats) -> Floats:
        """Components by periods: each smoothed, less the line or fixed pattern with which it starts."""
        weighted = np.convolve(self._solve(self._factor(variances), self.filtered), self.filter[::-1])
        return variances[:, np.newaxis] * _covariances_with(weighted, self.seasons)

    def _factor(self, variances: Floats) -> Floats:
        from scipy.linalg import cholesky_banded

        bands = np.tile((variances @ self.autocovariances)[:, np.newaxis], len(self.filtered))
        return np.asarray(cholesky_banded(bands, lower=True), dtype=float)

    @staticmethod
    def _solve(factor: Floats, columns: Floats) -> Floats:
        from scipy.linalg import cho_solve_banded

        return np.asarray(cho_solve_banded((factor, True), columns), dtype=float)

    def _loss(self, roots: Floats) -> float:
        """Minus the log-likelihood per period, up to a constant."""
        try:
            factor = self._factor(roots**2)
        except np.linalg.LinAlgError:
            return np.inf
        squares = self.filtered @ self._solve(factor, self.filtered)
        return float(np.log(factor[0]).mean() + squares / (2 * len(self.filtered)))

    def _gradient(self, roots: Floats) -> Floats:
        """With covariance V and a = V⁻¹w, twice the loss moves by tr((V⁻¹ − aa') dV) / T."""
        try:
            inverse = self._solve(self._factor(roots**2), np.eye(len(self.filtered)))
        except np.linalg.LinAlgError:
            return np.full(len(roots), np.nan)
        weighted, lags = inverse @ self.filtered, np.arange(self.seasons + 2)
        sums = np.array([inverse.trace(lag) - weighted[lag:] @ weighted[: -lag or None] for lag in lags])
        return np.asarray(roots * (self.autocovariances @ (np.where(lags, 2, 1) * sums)) / len(weighted))


def _covariances_with(weights: Floats, seasons: int) -> Floats:
    """Components by periods: the covariance of each, at a unit variance, with its own weighted sum."""

    def onwards(values: Floats) -> Floats:
        return np.cumsum(values[..., ::-1], axis=-1)[..., ::-1]

    # Each seasonal cycle is a random walk seen from a rotating frame.
    turns = np.outer(np.arange(1, seasons // 2 + 1), np.arange(len(weights))) % seasons
    waves = np.concatenate([wave(2 * np.pi * turns / seasons) for wave in (np.cos, np.sin)])
    seasonal = (waves * onwards(waves * weights).cumsum(axis=1)).sum(axis=0)
    level, slope = onwards(weights).cumsum(), onwards(onwards(weights)).cumsum().cumsum()
    return np.array([weights, level, slope, seasonal])
