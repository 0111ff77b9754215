"""The growth of liabilities at which banks lend as much as the scenario assumed (section 2.1)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

TOLERANCE = 1e-5
"""By how much average credit growth, a fraction a period, may miss the scenario's."""

_STEPS = (1 / 64, 1 / 16, 1 / 4, 1 / 2, 1)
"""Shares of the reach at which a change of sign is looked for, so that the nearest root is found."""

Outcome = Literal["converged", "too_little_credit", "too_much_credit", "jump"]


@dataclass(frozen=True)
class Feedback:
    outcome: Outcome
    shift: float
    """What to add to the scenario's credit growth to get that of liabilities. 0 if no shift would do."""
    nearest_gap: float
    """The smallest miss among the trials."""
    trials: int


def find_shift(gap: Callable[[float], float], reach: float) -> Feedback:
    """The root of `gap`, the banks' average credit growth less the scenario's, within ±`reach`."""
    from scipy.optimize import brentq

    tried: dict[float, float] = {}

    def miss(shift: float) -> float:
        """Exactly zero within the tolerance, where Brent's method then stops."""
        if shift not in tried:
            tried[shift] = gap(shift)
        return tried[shift] if abs(tried[shift]) > TOLERANCE / 100 else 0.0

    def ending(outcome: Outcome, shift: float) -> Feedback:
        return Feedback(outcome, shift, min(tried.values(), key=abs), len(tried))

    first = miss(0.0)
    if abs(first) <= TOLERANCE:
        return ending("converged", 0.0)
    # More funding usually means more credit. But it also costs interest, and so capital: try both ways.
    for direction in (1, -1) if first < 0 else (-1, 1):
        inner = 0.0
        for outer in (direction * reach * step for step in _STEPS):
            if miss(outer) * first <= 0:
                root = float(brentq(miss, inner, outer, xtol=TOLERANCE / 100))
                return ending("converged" if abs(tried[root]) <= TOLERANCE else "jump", root)
            inner = outer
    return ending("too_little_credit" if first < 0 else "too_much_credit", 0.0)
