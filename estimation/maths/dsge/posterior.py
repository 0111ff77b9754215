"""The posterior of the model's parameters, and the search for its mode."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from estimation.maths.dsge.priors import Prior
from estimation.maths.dsge.solution import NoSolutionError
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.numerics.optimum import jacobian, polish

_INSIDE = 0.02
"""A search starts at least this share of the range away from a bound, where it could not move."""
_AT_BOUND = 1e-5
_RESTARTS = 5
_NO_GAIN = 1e-4
_SETTLED = 1e-10
_STEP = 2e-3
_WIDE_STEP = 2e-2
"""Differences magnify the likelihood's rounding, so they take this step, and a formula of higher order."""
_ON_BOUND = 25.0
"""The logit that stands for a bound itself, at which the model may have no meaning."""
_REJECTED = 1e12
"""What the optimiser is told of a point without a solution, since its line search cannot use infinity."""


@dataclass(frozen=True)
class Posterior:
    """A point has one coordinate for each prior: the logit of the parameter's place between its bounds."""

    log_likelihood: Callable[[Mapping[str, float]], float]
    priors: Mapping[str, Prior]
    held: Mapping[str, float]

    @cached_property
    def bounds(self) -> Floats:
        return np.array([(prior.lower, prior.upper) for prior in self.priors.values()], dtype=float).T

    def estimates(self, points: Floats) -> Floats:
        lower, upper = self.bounds
        return np.asarray(lower + (upper - lower) * special.expit(points))

    def values(self, point: Floats) -> dict[str, float]:
        """Every parameter, estimated or held."""
        return {**self.held, **dict(zip(self.priors, self.estimates(point).tolist(), strict=True))}

    def start(self, values: Mapping[str, float]) -> Floats:
        """The point of these values, or of the prior mean where there is none."""
        lower, upper = self.bounds
        estimates = np.array([values.get(name, prior.mean) for name, prior in self.priors.items()])
        return np.asarray(special.logit(((estimates - lower) / (upper - lower)).clip(_INSIDE, 1 - _INSIDE)))

    def log_kernel(self, point: Floats) -> float:
        """Log likelihood plus log prior, and −∞ where the model has no single stable solution."""
        values = self.values(point)
        try:
            return self.log_likelihood(values) + log_prior(self.priors, values)
        except NoSolutionError:
            return -math.inf

    def log_density(self, point: Floats) -> float:
        """The density of the point itself, up to a constant: the kernel with the logit's Jacobian."""
        return self.log_kernel(point) + float((special.log_expit(point) + special.log_expit(-point)).sum())


def log_prior(priors: Mapping[str, Prior], values: Mapping[str, float]) -> float:
    return sum(prior.log_density(values[name]) for name, prior in priors.items())


@dataclass(frozen=True)
class Curvature:
    """The posterior around a supposed mode."""

    hessian: Floats
    """Of minus the log kernel, in the coordinates of points."""
    at_bound: Flags
    std_errors: Floats
    """Of the parameters, from the normal approximation. NaN at a bound, and if this is not a maximum."""
    is_maximum: bool


def climb(posterior: Posterior, start: Floats) -> Floats:
    """The mode that BFGS reaches from the start. If it stalls, it begins afresh while that gains anything."""
    from scipy import optimize

    def cost(point: Floats) -> float:
        return min(-posterior.log_kernel(point), _REJECTED)

    point, lowest = start, cost(start)
    for _ in range(_RESTARTS):
        found = optimize.minimize(
            cost, point, method="BFGS", options={"eps": 1e-6, "gtol": 2e-3, "maxiter": 300}
        )
        gain, point, lowest = lowest - found.fun, found.x, found.fun
        if found.success or gain < _NO_GAIN:
            break
    return _settled(posterior, point)


def _settled(posterior: Posterior, point: Floats) -> Floats:
    """The root of the gradient near the point, with each parameter that presses on a bound put on it."""

    def cost(point: Floats) -> float:
        return -value if math.isfinite(value := posterior.log_kernel(point)) else math.nan

    gradient, hessian = _differences(cost, point, _STEP)
    is_free = ~_at_bound(point, gradient, hessian)

    def whole(free: Floats) -> Floats:
        placed = _ON_BOUND * np.sign(point)
        placed[is_free] = free
        return placed

    def slope(free: Floats) -> Floats:
        return jacobian(lambda each: cost(whole(each)), free, _STEP)

    settled = whole(polish(slope, point[is_free], hessian[np.ix_(is_free, is_free)], _SETTLED))
    return settled if cost(settled) < cost(point) + _NO_GAIN else point


def _at_bound(point: Floats, gradient: Floats, hessian: Floats) -> Flags:
    slope = special.expit(point) * special.expit(-point)
    # Near a bound that binds, the kernel is an exponential of the coordinate: its two derivatives are equal.
    pressed = (slope < 1e-2) & (gradient * np.sign(point) < -0.5 * np.abs(hessian.diagonal()))
    return np.asarray(pressed | (slope < _AT_BOUND))


def curvature(posterior: Posterior, point: Floats) -> Curvature:
    gradient, hessian = _derivatives(lambda each: -posterior.log_kernel(each), point)
    share = special.expit(point)
    slope = share * (1 - share)
    free = ~_at_bound(point, gradient, hessian)
    inner, std_errors = hessian[np.ix_(free, free)], np.full(len(point), np.nan)
    is_maximum = bool(np.isfinite(hessian).all() and (np.linalg.eigvalsh(inner) > 0).all())
    if is_maximum:
        covariance = np.linalg.inv(inner)
        is_maximum = bool(gradient[free] @ covariance @ gradient[free] / 2 < 0.01)  # What Newton would gain.
    if is_maximum:
        std_errors[free] = (
            np.sqrt(covariance.diagonal()) * (np.diff(posterior.bounds, axis=0)[0] * slope)[free]
        )
    return Curvature(hessian, ~free, std_errors, is_maximum)


def _derivatives(function: Callable[[Floats], float], point: Floats) -> tuple[Floats, Floats]:
    """The gradient and the Hessian, by Richardson's extrapolation where there is room for its steps."""
    near, far = (_differences(function, point, step) for step in (_WIDE_STEP, 2 * _WIDE_STEP))
    if not np.isfinite(near[1] + far[1]).all():
        return _differences(function, point, _STEP)
    return (4 * near[0] - far[0]) / 3, (4 * near[1] - far[1]) / 3


def _differences(function: Callable[[Floats], float], point: Floats, size: float) -> tuple[Floats, Floats]:
    """Central differences. NaN where a step leaves the region in which the model has a solution."""

    def change(step: Floats) -> float:
        return value - centre if math.isfinite(value := function(point + step)) else math.nan

    centre, steps = function(point), size * np.eye(len(point))
    up, down = (np.array([change(sign * step) for step in steps]) for sign in (1, -1))
    hessian = np.diag(up + down)
    for i, j in zip(*np.triu_indices(len(point), 1), strict=True):
        both = change(steps[i] + steps[j]) + change(-steps[i] - steps[j])
        hessian[i, j] = hessian[j, i] = (both - hessian[i, i] - hessian[j, j]) / 2
    return (up - down) / (2 * size), hessian / size**2
