"""The lowest growth of NPLs at which a measure of the system falls to its target.

The measure need not be smooth or monotone: the capital ratio is flat until a bank makes a loss, and earnings
jump where a rule triggers the dynamic buffer. So a grid finds the first crossing, and Brent's method
refines it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

Outcome = Literal["solved", "jumps_past", "always_below", "never_reached"]

LOWEST_GROWTH = -0.5
GRID_POINTS = 81

_PRECISION = 1e-15
_ROUNDING = 1e-12
"""Of the gap, which may lie flat on zero, and of the growth at which it jumps."""
_JUST_BEFORE = 1e-8
"""A step in growth that tells a root at a point of the grid from a flat segment."""
_ON_TARGET = 1e-8
"""How near to zero the gap, a ratio such as ROA, must come for a crossing to be a root and not a jump."""


@dataclass(frozen=True)
class BreakingPoint:
    outcome: Outcome
    growth: float | None = None
    """None if the measure is below its target from the lowest growth on, or never gets there."""
    recovers: bool = False
    """Whether the measure is above its target again at some higher growth."""


def highest_growth(npl_ratio: float, credit_growth: float, horizon: int) -> float:
    """The steady growth at which every loan is non-performing at the horizon."""
    return float((1 + credit_growth) * npl_ratio ** (-1 / horizon) - 1)


def breaking_point(gap: Callable[[float], float], highest: float) -> BreakingPoint:
    """`gap` is the measure less its target, as a function of the growth of NPLs."""
    from scipy.optimize import brentq

    grid = np.linspace(min(LOWEST_GROWTH, highest), highest, GRID_POINTS)
    gaps = np.array([gap(growth) for growth in grid])
    is_above = gaps > _ROUNDING
    if is_above.all():
        return BreakingPoint("never_reached")
    first = int(is_above.argmin())
    recovers = bool(is_above[first:].any())
    if first == 0:
        return BreakingPoint("always_below", recovers=recovers)
    is_zero = gaps[first] >= -_ROUNDING
    if is_zero and gap(grid[first] - _JUST_BEFORE) > _ROUNDING:
        return BreakingPoint("solved", float(grid[first]), recovers)
    # A gap that comes to rest on zero has roots all along, and the first is where it comes within rounding.
    level = _ROUNDING if is_zero else 0.0
    growth = float(
        brentq(lambda at: gap(at) - level, grid[first - 1], grid[first], xtol=_PRECISION, maxiter=500)
    )
    if abs(gap(growth)) <= _ON_TARGET:
        return BreakingPoint("solved", growth, recovers)
    return BreakingPoint("jumps_past", growth + _ROUNDING, recovers)  # On the far side of the jump.
