"""A skewed approximation of the posterior, from which the chains draw their proposals.

Each coordinate is centred, scaled and made more nearly symmetric by the power transformation of Yeo and
Johnson. A bound gives a coordinate one long tail, which an elliptical approximation would never propose.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from estimation.maths.numerics.arrays import Floats

_POWERS = np.linspace(0.1, 1.9, 19)
"""Between 0 and 2, the transformation maps the whole line onto itself."""
_FLATTEST = 0.5
"""The least precision of a first approximation in any direction: that of a flat prior, on the logit scale."""
_DRAWS_A_COORDINATE = 50
"""So many draws count as much as the curvature at the mode."""


@dataclass(frozen=True)
class Approximation:
    location: Floats
    scale: Floats
    power: Floats
    centre: Floats
    """Of the transformed coordinates, as is `factor`."""
    factor: Floats
    """The lower Cholesky factor of their covariance."""

    @classmethod
    def at_mode(cls, mode: Floats, hessian: Floats) -> Self:
        precisions, directions = np.linalg.eigh(np.nan_to_num(hessian))
        covariance = directions / np.maximum(np.abs(precisions), _FLATTEST) @ directions.T
        scale = np.sqrt(covariance.diagonal())
        factor = np.linalg.cholesky(covariance / np.outer(scale, scale))
        return cls(mode, scale, np.ones(len(mode)), np.zeros(len(mode)), np.asarray(factor, dtype=float))

    def refitted(self, points: Floats) -> Self:
        """To these draws, and shrunk towards this approximation while they are few."""
        weight = len(points) / (len(points) + _DRAWS_A_COORDINATE * len(self.location))
        location = weight * np.median(points, axis=0) + (1 - weight) * self.location
        scale = np.sqrt(weight * points.var(axis=0) + (1 - weight) * self.scale**2)
        scaled = (points - location) / scale
        power = 1 + weight * (_likeliest_powers(scaled) - 1)
        values, widths = _transformed(scaled, power), self.scale / scale
        covariance = weight * np.cov(values.T, ddof=0) + (1 - weight) * (
            self.factor @ self.factor.T * np.outer(widths, widths)
        )
        factor = np.asarray(np.linalg.cholesky(covariance), dtype=float)
        return type(self)(location, scale, power, weight * values.mean(axis=0), factor)

    def standardised(self, points: Floats) -> Floats:
        """Rows of coordinates that are about uncorrelated, with mean 0 and variance 1."""
        values = _transformed((points - self.location) / self.scale, self.power)
        return np.asarray(np.linalg.solve(self.factor, (values - self.centre).T).T, dtype=float)

    def points(self, standard: Floats) -> Floats:
        """The inverse of `standardised`."""
        values = self.centre + standard @ self.factor.T
        power = np.where(values >= 0, self.power, 2 - self.power)
        return np.asarray(
            self.location + self.scale * np.sign(values) * np.expm1(np.log1p(power * np.abs(values)) / power)
        )

    def log_slope(self, points: Floats) -> Floats:
        """The log determinant of the Jacobian of `standardised`, up to a constant."""
        return np.asarray(_signed_log((points - self.location) / self.scale) @ (self.power - 1))


def _signed_log(values: Floats) -> Floats:
    return np.asarray(np.sign(values) * np.log1p(np.abs(values)))


def _transformed(values: Floats, power: Floats | float) -> Floats:
    power = np.where(values >= 0, power, 2 - power)
    return np.asarray(np.sign(values) * np.expm1(power * np.log1p(np.abs(values))) / power)


def _likeliest_powers(values: Floats) -> Floats:
    """Those under which each column is most nearly normal."""
    slopes = _signed_log(values).mean(axis=0)
    with np.errstate(divide="ignore"):  # A coordinate that never moved.
        fits = [(power - 1) * slopes - np.log(_transformed(values, power).std(axis=0)) for power in _POWERS]
    return np.asarray(np.where(np.ptp(values, axis=0) > 0, _POWERS[np.argmax(fits, axis=0)], 1.0))
