"""The order of integration that a battery of unit-root tests implies."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from estimation.maths.timeseries.system import Trend
from estimation.maths.timeseries.unit_roots import Test, UnitRootResult

# Levels are judged with a trend if they can be, so that a trending series is not mistaken for an
# integrated one. Differencing turns that trend into a constant.
_FORMS_OF_LEVELS: tuple[Trend, ...] = ("trend", "constant", "none")
_FORMS_OF_DIFFERENCES: tuple[Trend, ...] = ("constant", "trend", "none")


@dataclass(frozen=True)
class Vote:
    """How the tests divide on one series, at one difference and with one set of deterministic terms."""

    difference: int
    trend: Trend
    stationary: tuple[Test, ...]
    unit_root: tuple[Test, ...]

    @property
    def split(self) -> bool:
        return bool(self.stationary and self.unit_root)


@dataclass(frozen=True)
class Order:
    order: int | None
    """None when the tests cannot tell."""
    outcome: Literal["unanimous", "majority", "tie", "not_tested"]
    difference: int
    """Where the count ended: at the order, at the tie, or at the first difference that was not tested."""


def votes(results: Sequence[UnitRootResult]) -> list[Vote]:
    """One vote for each difference and form among the results of one series."""
    groups: dict[tuple[int, Trend], list[UnitRootResult]] = {}
    for result in results:
        groups.setdefault((result.difference, result.trend), []).append(result)
    return [
        Vote(
            difference,
            trend,
            stationary=tuple(result.test for result in group if result.stationary),
            unit_root=tuple(result.test for result in group if not result.stationary),
        )
        for (difference, trend), group in groups.items()
    ]


def deciding_votes(cast: Sequence[Vote]) -> dict[int, Vote]:
    """For each difference, the one vote that counts towards the order."""

    def preference(vote: Vote) -> int:
        return (_FORMS_OF_DIFFERENCES if vote.difference else _FORMS_OF_LEVELS).index(vote.trend)

    deciding: dict[int, Vote] = {}
    for vote in sorted(cast, key=preference):
        deciding.setdefault(vote.difference, vote)
    return deciding


def order_of_integration(cast: Sequence[Vote]) -> Order:
    """The first difference that most tests find stationary, when most find a unit root in each before it."""
    deciding = deciding_votes(cast)
    difference, contested = 0, False
    while vote := deciding.get(difference):
        contested |= vote.split
        if len(vote.stationary) == len(vote.unit_root):
            return Order(None, "tie", difference)
        if len(vote.stationary) > len(vote.unit_root):
            return Order(difference, "majority" if contested else "unanimous", difference)
        difference += 1
    return Order(None, "not_tested", difference)
