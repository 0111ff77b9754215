"""A solved model as the data see it: its responses, its likelihood and its forecasts."""

import math
from dataclasses import dataclass

import numpy as np

from estimation.maths.dsge.solution import NoSolutionError
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.rounding import symmetric_root
from estimation.maths.timeseries.forecast import Forecast, conditional

_BLOCK = 6
"""Periods that the filter takes in at once. Any number gives the same answer; this one is the quickest."""
_DOUBLINGS = 60


@dataclass(frozen=True)
class StateSpace:
    """With n standard normal, the observables are y = mean + observation · s(−1) + direct · n.

    The state moves as s = transition · s(−1) + impact · n.
    """

    mean: Floats
    observation: Floats
    direct: Floats
    transition: Floats
    impact: Floats


@dataclass(frozen=True)
class Filtered:
    log_likelihood: float
    errors: Floats
    """Periods by observables: each value's standardised error, given all before it. NaN where missing."""
    state: Floats
    """The mean of the last period's state, given the data."""
    covariance: Floats


def responses(system: StateSpace, horizon: int) -> Floats:
    """Horizons from 0, by observables, by shocks of one standard deviation."""
    later = system.observation @ _powers(system.transition, horizon)[:-1] @ system.impact
    return np.concatenate([system.direct[np.newaxis], later])


def stationary_covariance(system: StateSpace) -> Floats:
    """P = T P T' + R R', by doubling: step k adds the next 2^k terms of the sum of T^j R R' T'^j."""
    covariance, power = system.impact @ system.impact.T, system.transition
    for _ in range(_DOUBLINGS):
        covariance = covariance + power @ covariance @ power.T
        power = power @ power
        if np.abs(power).max() < 1e-10:
            return covariance
    raise NoSolutionError("The model's state has no stationary distribution.")


def kalman_filter(system: StateSpace, values: Floats) -> Filtered:
    """The exact likelihood from a stationary start. `values` is periods by observables, NaN where missing.

    Several periods are stacked into one observation, which leaves Python few steps to take. A Cholesky factor
    conditions each value on those before it, so the errors are those of a filter that goes one by one.
    """
    from scipy.linalg import lapack

    state, covariance = np.zeros(len(system.transition)), stationary_covariance(system)
    deviations = (values - system.mean).ravel()
    errors, scales = np.full((2, deviations.size), np.nan)
    width, size = _BLOCK * len(system.mean), len(state)
    on_state, on_shocks = _stacked(system, _BLOCK)
    noise = on_shocks @ on_shocks.T
    is_complete = not np.isnan(deviations).any()
    for start in range(0, deviations.size, width):
        block = deviations[start : start + width]
        if len(block) < width:
            on_state, on_shocks = _stacked(system, len(block) // len(system.mean))
            noise = on_shocks @ on_shocks.T
        expected, joint = on_state @ state, on_state @ covariance @ on_state.T + noise
        state, covariance = expected[-size:], joint[-size:, -size:]
        seen = slice(len(block)) if is_complete else np.flatnonzero(~np.isnan(block))
        if not (surprise := block[seen] - expected[seen]).size:
            continue
        factor, failure = lapack.dpotrf(joint[seen][:, seen], lower=True)
        if failure:
            raise NoSolutionError("The model's shocks cannot move the observed series independently.")
        whitened, _ = lapack.dtrtrs(factor, np.column_stack([surprise, joint[seen, -size:]]), lower=True)
        error, gain = whitened[:, 0], whitened[:, 1:]
        state, covariance = state + error @ gain, covariance - gain.T @ gain
        errors[start : start + width][seen], scales[start : start + width][seen] = error, factor.diagonal()
    log_likelihood = -np.nansum(math.log(2 * math.pi) / 2 + np.log(scales) + errors**2 / 2)
    return Filtered(float(log_likelihood), errors.reshape(values.shape), state, covariance)


def projection(system: StateSpace, filtered: Filtered, horizon: int, fixed: Floats | None = None) -> Forecast:
    """The first innovations are the shocks, period by period. The rest are uncertainty about the state."""
    on_state, on_shocks = (matrix[: -len(filtered.state)] for matrix in _stacked(system, horizon))
    # The data reveal most of the state exactly, so its covariance is singular and has no Cholesky factor.
    doubt = on_state @ symmetric_root(filtered.covariance, float(np.sum(system.impact**2)))
    mean = system.mean + (on_state @ filtered.state).reshape(horizon, -1)
    return conditional(mean, np.hstack([on_shocks, doubt]), fixed)


def _powers(matrix: Floats, highest: int) -> Floats:
    powers = [np.eye(len(matrix))]
    for _ in range(highest):
        powers.append(matrix @ powers[-1])
    return np.array(powers)


def _stacked(system: StateSpace, periods: int) -> tuple[Floats, Floats]:
    """How these periods' observables, and then the last state, load on the first state and on each shock."""
    powers = _powers(system.transition, periods)
    observables, shocks = system.direct.shape
    after = responses(system, periods - 1)
    on_shocks = np.zeros((periods, observables, periods, shocks))
    for period in range(periods):
        on_shocks[period:, :, period] = after[: periods - period]
    return (
        np.vstack([*(system.observation @ powers[:-1]), powers[-1]]),
        np.vstack(
            [on_shocks.reshape(periods * observables, -1), np.hstack([*powers[-2::-1] @ system.impact])]
        ),
    )
