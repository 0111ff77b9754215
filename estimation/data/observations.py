"""A data set's files as they were read: their columns on a grid of units by consecutive periods."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from estimation.maths.numerics.arrays import Flags, Floats, Integers
from estimation.results import Finding, Preparation, Reading


@dataclass(frozen=True)
class Daily:
    """A time series' observed values as its daily file gives them, before they become one a period."""

    days: Integers
    """Counted from 1970-01-01, in order."""
    values: Floats


@dataclass(frozen=True)
class FileColumn:
    values: Floats
    """Units by periods, NaN where missing."""
    findings: tuple[Finding, ...] = ()
    daily: Daily | None = None
    concerned: Mapping[Finding, Integers] = field(default_factory=dict)
    """For the findings that are about some cells alone, the ordinals of those cells' periods."""
    was_percent: bool = False


@dataclass(frozen=True)
class Observations:
    periods: pd.PeriodIndex
    """Every period from the file's first to its last, whether or not it has a row."""
    units: tuple[str, ...] | None
    """Sorted, so that the order of rows does not matter. None for a time series, whose grid has one row."""
    present: Flags
    """Units by periods: where the file has a row."""
    columns: Mapping[str, FileColumn]
    """The columns by name, each read on first use, so that only a column in use can be at fault.

    Iteration gives the names that `columns:` declares and the other headers, but not those of periods
    and units. A look-up, and `in`, accept those too, and a name that differs from one header only by case
    or spaces. A look-up raises `InputError` if the column holds stray text; `in` never does.
    """
    labels: Callable[[str, pd.PeriodIndex], Mapping[int, list[str]]]
    """A column read as text: each unit's first few different entries in some periods."""
    reading: Reading
    findings: tuple[Finding, ...] = ()
    concerned: Mapping[Finding, Integers] = field(default_factory=dict)
    """As a column's."""
    measures: tuple[str, ...] = ()
    """Those of the columns that are series named in rows, as under `pivot`."""
    is_simulated: bool = False
    """Whether they were collapsed from a panel that is."""

    def of_units(self, units: tuple[str, ...], rows: Sequence[int]) -> "Observations":
        """These rows of the grid, under these names."""

        def labels(name: str, periods: pd.PeriodIndex) -> dict[int, list[str]]:
            found = self.labels(name, periods)
            return {unit: found[row] for unit, row in enumerate(rows) if row in found}

        columns = DerivedColumns(
            self.columns, lambda _, column: replace(column, values=column.values[list(rows)])
        )
        return replace(self, units=units, present=self.present[list(rows)], columns=columns, labels=labels)

    def prepared(self, *changes: Preparation) -> "Observations":
        """With these changes on record."""
        record = [*self.reading.preparation, *changes]
        return replace(self, reading=self.reading.model_copy(update={"preparation": record}))


class DerivedColumns(Mapping[str, FileColumn]):
    """Other columns, each changed on first use. Two names of one column still give one object."""

    def __init__(
        self, columns: Mapping[str, FileColumn], change: Callable[[str, FileColumn], FileColumn]
    ) -> None:
        self._columns, self._change = columns, change
        self._changed: dict[int, FileColumn] = {}

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __contains__(self, name: object) -> bool:
        return name in self._columns

    def __getitem__(self, name: str) -> FileColumn:
        if id(column := self._columns[name]) not in self._changed:
            self._changed[id(column)] = self._change(name, column)
        return self._changed[id(column)]
