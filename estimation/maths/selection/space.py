"""Which candidates a search tries. A candidate is a set of columns: the base terms, and some drivers'."""

from collections.abc import Sequence
from dataclasses import dataclass

Form = tuple[int, ...]
"""The columns with which one driver enters: one of its lags, or several at once."""


@dataclass(frozen=True)
class SearchSpace:
    base: Form
    """In every candidate."""
    slots: Sequence[Sequence[Form]]
    """A candidate takes one form or none from each. Drivers that exclude each other share a slot."""
    n_required: int
    """So many of the first slots are never left empty."""
    max_drivers: int

    @property
    def widest(self) -> int:
        """The columns of the largest candidate."""
        widths = [max(map(len, slot)) for slot in self.slots]
        optional = sorted(widths[self.n_required :], reverse=True)[: self.max_drivers - self.n_required]
        return len(self.base) + sum(widths[: self.n_required]) + sum(optional)


def count_candidates(forms: Sequence[int], n_required: int, max_drivers: int) -> int:
    """From the number of forms in each slot, without listing any."""
    ways = [1]  # By the number of drivers.
    for position, choices in enumerate(forms):
        without = ways if position >= n_required else [0] * len(ways)
        ways = [a + choices * b for a, b in zip([*without, 0], [0, *ways], strict=True)][: max_drivers + 1]
    return sum(ways[1:])
