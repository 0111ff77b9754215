"""An approximation of the posterior, from which the chains draw their proposals.

Each coordinate is first made more nearly symmetric by the power transformation of Yeo and Johnson, since a
bound gives it one long tail. The result is taken for a mixture of Student t distributions, whose components
lie along the directions in which the chains move slowest. So it follows a curved ridge, or several lobes.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import linalg, special

from estimation.maths.numerics.arrays import Floats, Integers

DEGREES = 10
_POWERS = np.linspace(0.1, 1.9, 19)
"""Between 0 and 2, the transformation maps the whole line onto itself."""
_FLATTEST = 0.5
"""The least precision of a first approximation in any direction: that of a flat prior, on the logit scale."""
_DRAWS_A_COORDINATE = 50
"""So many draws count as much as the curvature at the mode, or as the covariance that components share."""
_DRAWS_A_COMPONENT = 150
"""For each coordinate."""
_MOST_COMPONENTS = 8
_SLOW_DIRECTIONS = 4


@dataclass(frozen=True)
class Skew:
    """The transformation of each coordinate."""

    location: Floats
    scale: Floats
    power: Floats

    def values(self, points: Floats) -> Floats:
        return _transformed((points - self.location) / self.scale, self.power)

    def points(self, values: Floats) -> Floats:
        power = np.where(values >= 0, self.power, 2 - self.power)
        sizes = np.expm1(np.log1p(power * np.abs(values)) / power)
        return np.asarray(self.location + self.scale * np.sign(values) * sizes)

    def log_slope(self, points: Floats) -> Floats:
        """The log determinant of the Jacobian of `values`, up to a constant."""
        return np.asarray(_signed_log((points - self.location) / self.scale) @ (self.power - 1))


@dataclass(frozen=True)
class Approximation:
    """The arrays have a row for each component, and are in the transformed coordinates."""

    skew: Skew
    weights: Floats
    centres: Floats
    factors: Floats
    """The lower Cholesky factors of the covariances."""

    @classmethod
    def at_mode(cls, mode: Floats, hessian: Floats) -> Self:
        precisions, directions = np.linalg.eigh(np.nan_to_num(hessian))
        covariance = directions / np.maximum(np.abs(precisions), _FLATTEST) @ directions.T
        scale = np.sqrt(covariance.diagonal())
        factor = np.asarray(np.linalg.cholesky(covariance / np.outer(scale, scale)), dtype=float)
        return cls(
            Skew(mode, scale, np.ones(len(mode))), np.ones(1), np.zeros((1, len(mode))), factor[np.newaxis]
        )

    def refitted(self, chains: Floats) -> Self:
        """To chains by draws by coordinates, and shrunk towards the one at the mode while they are few."""
        size = chains.shape[-1]
        points = chains.reshape(-1, size)
        weight = len(points) / (len(points) + _DRAWS_A_COORDINATE * size)
        location = weight * np.median(points, axis=0) + (1 - weight) * self.skew.location
        scale = np.sqrt(weight * points.var(axis=0) + (1 - weight) * self.skew.scale**2)
        skew = Skew(location, scale, 1 + weight * (_likeliest_powers((points - location) / scale) - 1))
        values, first = skew.values(points), self.factors[0] * (self.skew.scale / scale)[:, np.newaxis]
        labels = _clusters(
            values.reshape(chains.shape), min(_MOST_COMPONENTS, len(points) // (_DRAWS_A_COMPONENT * size))
        )
        members = [values[labels == label] for label in np.unique(labels)]
        counts = np.array([len(each) for each in members], dtype=float)
        own = np.array([np.atleast_2d(np.cov(each.T, ddof=0)) for each in members])
        shared = weight * np.average(own, axis=0, weights=counts) + (1 - weight) * first @ first.T
        trust = (weight * counts / (counts + _DRAWS_A_COORDINATE * size))[:, np.newaxis, np.newaxis]
        factors = np.asarray(np.linalg.cholesky(trust * own + (1 - trust) * shared), dtype=float)
        return type(self)(
            skew, counts / counts.sum(), np.array([each.mean(axis=0) for each in members]), factors
        )

    def standardised(self, points: Floats) -> Floats:
        """Points by components by coordinates that are about uncorrelated, with mean 0 and variance 1."""
        gaps = self.skew.values(points)[:, np.newaxis] - self.centres
        return np.asarray((self._inverses @ gaps[..., np.newaxis])[..., 0])

    def points(self, components: Integers, standard: Floats) -> Floats:
        """The inverse of `standardised`, for one component of each point."""
        return self.skew.points(
            self.centres[components] + (self.factors[components] @ standard[..., np.newaxis])[..., 0]
        )

    def log_shares(self, standard: Floats) -> Floats:
        """Points by components: the log probability that the point came from each."""
        tails = (DEGREES + standard.shape[-1]) / 2 * np.log1p((standard**2).sum(axis=-1) / DEGREES)
        return np.asarray(special.log_softmax(np.log(self.weights) - self.log_volumes - tails, axis=-1))

    @cached_property
    def log_volumes(self) -> Floats:
        return np.asarray(np.log(self.factors.diagonal(axis1=1, axis2=2)).sum(axis=1))

    @cached_property
    def _inverses(self) -> Floats:
        return np.asarray(np.linalg.inv(self.factors), dtype=float)


def _clusters(chains: Floats, number: int) -> Integers:
    """A label for each draw, by k-means in the linear combinations with the highest autocorrelation."""
    size, lag = chains.shape[-1], max(1, min(100, chains.shape[1] // 10))
    centred = chains - chains.mean(axis=(0, 1))
    values = centred.reshape(-1, size)
    if number < 2:
        return np.zeros(len(values), dtype=int)
    changes = (centred[:, lag:] - centred[:, :-lag]).reshape(-1, size)
    ridge = 1e-9 * np.eye(size)  # For a coordinate that never moved.
    speeds, directions = linalg.eigh(
        changes.T @ changes / len(changes) + 2 * ridge, values.T @ values / len(values) + ridge
    )
    slow = values @ (directions / np.sqrt(speeds))[:, :_SLOW_DIRECTIONS]
    slow *= np.sign((slow[:, 0] ** 3).sum()) or 1.0  # An eigenvector's sign depends on the processor.
    labels = np.digitize(slow[:, 0], np.quantile(slow[:, 0], np.arange(1, number) / number))
    for _ in range(20):
        means = np.array([slow[labels == label].mean(axis=0) for label in np.unique(labels)])
        labels = ((means**2).sum(axis=1) - 2 * slow @ means.T).argmin(axis=1)
    return np.asarray(labels)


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
