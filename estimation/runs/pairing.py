"""Which row of one tidy table is which row of another."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

_Row = TypeVar("_Row", bound=Mapping[str, object])


@dataclass(frozen=True)
class Pair(Generic[_Row]):
    """One row in both tables. It is None in a table that lacks it."""

    key: dict[str, object]
    first: _Row | None
    second: _Row | None

    @property
    def label(self) -> str:
        return ", ".join(f"{column}={value}" for column, value in self.key.items() if value is not None)


def pair_rows(first: Sequence[_Row], second: Sequence[_Row], keys: Sequence[str]) -> list[Pair[_Row]]:
    """In the order of the first table, then the rows that only the second has."""
    columns = [key for key in keys if all(key in table[0] for table in (first, second) if table)]
    ours, theirs = _by_key(first, columns), _by_key(second, columns)
    pairs = []
    for values, copy in ours | theirs:
        key = dict(zip(columns, values, strict=True)) | ({"row": copy} if copy > 1 else {})
        pairs.append(Pair(key, ours.get((values, copy)), theirs.get((values, copy))))
    return pairs


def _by_key(table: Sequence[_Row], columns: Sequence[str]) -> dict[tuple[tuple[object, ...], int], _Row]:
    """Rows that share a key are told apart by their order."""
    copies: Counter[tuple[object, ...]] = Counter()
    rows = {}
    for row in table:
        values = tuple(map(row.get, columns))
        copies[values] += 1
        rows[values, copies[values]] = row
    return rows
