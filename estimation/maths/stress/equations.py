"""The numerical parts of a system of equations: its order, its solution, its shocks and its stability."""

from collections.abc import Callable
from graphlib import TopologicalSorter

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.numerics.rounding import symmetric_root

_TOLERANCE = 1e-10
_STEP = 1e-6
_SINGULAR = 1e-7
_ITERATIONS = 40
_HALVINGS = 12


def blocks(needs: Flags) -> list[list[int]]:
    """The smallest groups that must be solved together, each after those it needs. Row i needs column j."""
    from scipy.sparse.csgraph import connected_components

    _, groups = connected_components(needs, connection="strong")
    graph = {
        int(group): set(groups[needs[groups == group].any(axis=0)].tolist()) - {group} for group in groups
    }
    return [np.flatnonzero(groups == group).tolist() for group in TopologicalSorter(graph).static_order()]


def fixed_point(function: Callable[[Floats], Floats], start: Floats, scale: Floats) -> Floats:
    """Solve x = function(x) by Newton's method, for every row of `start` at once.

    `scale` is each column's usual size. A row is NaN if it has no solution near its start, or no single one.
    Repeated substitution would be simpler, but fails on well-posed systems whose feedback exceeds one.
    """

    def gap(x: Floats) -> Floats:
        return (function(x * scale) - x * scale) / scale

    x = start / scale
    with np.errstate(all="ignore"):
        error = gap(x)
        for _ in range(_ITERATIONS):
            x, error = _advance(gap, x, error, _newton_step(gap, x, error))
            is_open = (np.abs(error) > _TOLERANCE * (1 + np.abs(x))).any(axis=1)
            if not is_open.any():
                break
        # The slopes are differences, so the step that met the tolerance leaves an error near it in size.
        last = _newton_step(gap, x, error)
        x = np.where(np.abs(last) < _STEP * (1 + np.abs(x)), x + last, x)
    failed = is_open | np.isnan(error).any(axis=1)
    return np.where(failed[:, np.newaxis], np.nan, x * scale)


def _newton_step(gap: Callable[[Floats], Floats], x: Floats, error: Floats) -> Floats:
    sizes, identity = _STEP * (1 + np.abs(x)), np.eye(x.shape[1])
    slopes = np.stack([gap(x + sizes * unit) - error for unit in identity], axis=-1) / sizes[:, np.newaxis]
    slopes = np.where(np.isfinite(slopes), slopes, 0.0)
    is_regular = np.abs(np.linalg.det(slopes)) > _SINGULAR
    step = np.linalg.solve(np.where(is_regular[:, None, None], slopes, identity), -error[..., np.newaxis])
    return np.where(is_regular[:, np.newaxis], step[..., 0], np.nan)


def _advance(
    gap: Callable[[Floats], Floats], x: Floats, error: Floats, step: Floats
) -> tuple[Floats, Floats]:
    """Halve the steps that overshoot, or that leave a function's domain."""
    allowed = np.maximum(np.linalg.norm(error, axis=1), _TOLERANCE * np.linalg.norm(1 + np.abs(x), axis=1))
    for _ in range(_HALVINGS):
        moved = x + step
        left = gap(moved)
        is_worse = ~(np.linalg.norm(left, axis=1) <= allowed) & np.isfinite(step).all(axis=1)
        if not is_worse.any():
            break
        step = np.where(is_worse[:, np.newaxis], step / 2, step)
    return moved, left


def correlation(residuals: Floats) -> Floats:
    """Of periods by equations, about the errors' mean of zero."""
    standardised = residuals / np.linalg.norm(residuals, axis=0)
    return np.asarray(standardised.T @ standardised)


def normal_shocks(residuals: Floats, shape: tuple[int, int], random: np.random.Generator) -> Floats:
    """Draws by periods by equations, with unit variances and the residuals' correlation."""
    # The symmetric root exists when the correlation is singular, and does not depend on the equations' order.
    root = symmetric_root(correlation(residuals), 1.0)
    return np.asarray(random.standard_normal((*shape, len(root))) @ root)


def resampled_shocks(residuals: Floats, shape: tuple[int, int], random: np.random.Generator) -> Floats:
    """The same, from whole periods of residuals, which keeps their skew and their joint tails as well."""
    centred = residuals - residuals.mean(axis=0)
    return np.asarray((centred / centred.std(axis=0))[random.integers(len(residuals), size=shape)])


def largest_root(polynomial: Floats) -> float:
    """Of B(0) y(t) + B(1) y(t − 1) + ... = 0, with the lag on the first axis. Above 1, shocks grow."""
    lags, size = len(polynomial) - 1, polynomial.shape[1]
    companion = np.eye(lags * size, k=-size)
    companion[:size] = -np.linalg.solve(polynomial[0], np.hstack(list(polynomial[1:])))
    return float(np.abs(np.linalg.eigvals(companion)).max())
