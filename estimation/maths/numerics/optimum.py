"""The last digits of an optimum.

A function is flat at its minimum, so a search that compares its values stops up to √ε away, at a place that
rounding decides. The gradient crosses zero there, and its root can be found to nearly full precision.
"""

from collections.abc import Callable

import numpy as np

from estimation.maths.numerics.arrays import Floats

_ITERATIONS = 40
_REACH = 0.5


def jacobian(function: Callable[[Floats], Floats | float], point: Floats, step: float) -> Floats:
    """Central differences of fourth order, with the parameters on the last axis."""

    def change(move: Floats) -> Floats:
        return np.asarray(function(point + move) - function(point - move))

    changes = [8 * change(move) - change(2 * move) for move in step * np.eye(len(point))]
    return np.stack(changes, axis=-1) / (12 * step)


def polish(
    gradient: Callable[[Floats], Floats], start: Floats, hessian: Floats, precision: float = 1e-15
) -> Floats:
    """Newton's method from near a minimum, until the steps stop shrinking. Coordinates are of order 1.

    `hessian` is that at `start`. If it is not that of a minimum, `start` is returned.
    """
    hessian = (hessian + hessian.T) / 2
    if not (hessian.size and np.isfinite(hessian).all() and np.linalg.eigvalsh(hessian)[0] > 0):
        return start
    best, point, least = start, start, np.inf
    for _ in range(_ITERATIONS):
        slope = gradient(point)
        step = np.linalg.solve(hessian, slope)
        if not (slope @ step < least and np.abs(step).max() < _REACH):
            break
        best, point, least = point, point - step, float(slope @ step)
        if np.abs(step).max() < precision:
            break
    return best
