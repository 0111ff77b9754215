"""The one model of a sheet: entries, each with a period, perhaps a unit, and the values of some series.

The layouts differ only in where an entry's labels are written:

    layout          an entry is   its period         its unit      its series
    long            a row         a column, a cell   a column      the header, or with `pivot` a column
    wide            a cell        the header         a column      `value`, or a column
    units_across    a cell        a column, a cell   the header    `value`, or a column
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from estimation.data.reading.cells import CellArray, Cells, Labels
from estimation.data.reading.numbers import is_number
from estimation.maths.numerics.arrays import Flags, Integers
from estimation.results import Finding


@dataclass(frozen=True)
class Axis:
    """A label for each entry, and where it is written."""

    labels: Labels
    place: Callable[[int], str]
    header: str = ""
    """Of the column that holds the labels, if one does."""

    def take(self, entries: Integers) -> "Axis":
        return Axis(self.labels.take(entries), lambda entry: self.place(int(entries[entry])), self.header)


def down(cells: Cells, labels: Labels, rows: Integers, header: str) -> Axis:
    """Labels in a column: one for each of these rows."""
    return Axis(labels, lambda entry: f'{cells.place(int(rows[entry]))}, column "{header}"', header)


def across(cells: Cells, texts: Sequence[str], row: int, columns: Integers) -> Axis:
    """Labels in a row of the header: a text for each column of the grid."""
    labels = Labels.of(np.array(texts, dtype=object)).take(columns)
    return Axis(labels, lambda entry: f"{cells.place(row)}, column {columns[entry] + 1}")


def throughout(text: str, place: str, n_entries: int) -> Axis:
    return Axis(Labels(np.zeros(n_entries, dtype=np.int64), [text]), lambda _: place)


@dataclass(frozen=True)
class Field:
    """The cells of one series or column, and where each came from."""

    header: str
    cells: CellArray
    entries: Integers
    place: Callable[[int], str]
    percent: Flags | None = None
    may_hide_percent: bool = False
    flags: CellArray | None = None
    """What the source says of each value, such as that it is provisional."""


@dataclass(frozen=True)
class FileTable:
    cells: Cells
    header_row: int
    column_headers: list[str]
    """A text for each column of the grid, empty where there is none."""
    keys: frozenset[int]
    """The columns that label or filter entries, or whose values `measures` name."""
    rows: Integers
    """Each entry's row of the grid."""
    periods: Axis
    units: Axis | None
    dropped: dict[str, int]
    findings: list[Finding]
    columns: Integers | None = None
    """Where an entry is one value, its column of the grid."""
    measures: Labels | None = None
    """And the name of its series."""
    is_pivoted: bool = False
    """Whether the file names those series. A unit then has several entries a period."""

    @cached_property
    def headers(self) -> list[str]:
        """What can be read by name: the columns that do not hold the entries' own values, then the series."""
        own = set() if self.columns is None else set(np.unique(self.columns).tolist())
        others = ["" if column in own else header for column, header in enumerate(self.column_headers)]
        return [*others, *(self.measures.texts if self.measures else ())]

    def field(self, position: int) -> Field:
        """For a position among the `headers`."""
        cells, entries = self.cells, np.arange(len(self.rows))
        columns = np.broadcast_to(position, entries.shape)
        if (measure := position - len(self.column_headers)) >= 0:
            assert self.measures is not None
            assert self.columns is not None
            entries = np.flatnonzero(self.measures.codes == measure)
            columns = self.columns[entries]
        rows = self.rows if len(entries) == len(self.rows) else self.rows[entries]
        return Field(
            self.headers[position],
            cells.grid[rows, columns],
            entries,
            lambda at: f'{cells.place(int(rows[at]))}, column "{self.column_headers[columns[at]]}"',
            None if cells.percent is None else cells.percent[rows, columns],
            may_hide_percent=cells.format == "xls",
            flags=None if cells.flags is None else cells.flags[rows, columns],
        )

    def only(self, kept: Flags, reason: str) -> "FileTable":
        """These entries alone. The rows that are left without any are counted under the reason."""
        if kept.all():
            return self
        entries = np.flatnonzero(kept)
        table = replace(
            self,
            rows=self.rows[entries],
            periods=self.periods.take(entries),
            units=self.units and self.units.take(entries),
            columns=None if self.columns is None else self.columns[entries],
            measures=self.measures and self.measures.take(entries),
            keys=self.keys | frozenset(() if self.columns is None else np.unique(self.columns).tolist()),
        )
        lost = Counter({reason: self.n_rows - table.n_rows})
        return replace(table, dropped=dict(Counter(self.dropped) + lost))

    @property
    def n_rows(self) -> int:
        return int(np.count_nonzero(np.bincount(self.rows)))

    def hold_numbers(self, entries: Integers) -> Flags:
        """For one unit's entries. A number that never changes, such as a code, does not count in a row."""
        grid, rows = self.cells.grid, self.rows[entries]
        if self.columns is not None:
            block = grid[rows, self.columns[entries]][:, np.newaxis]
        else:
            block = np.delete(grid[rows], list(self.keys), axis=1)
            block = block[:, (block != block[:1]).any(axis=0)] if len(rows) > 1 else block
        return np.array([any(map(is_number, row)) for row in block], dtype=bool)

    def value_columns(self) -> Iterator[CellArray]:
        """The cells that can show how the file writes numbers, including rows that `where` leaves out.

        Columns that name or filter rows do not count: an account code such as 1.4 is not a decimal.
        """
        body = self.cells.grid[self.header_row + 1 :]
        if self.columns is not None:
            yield body[:, np.unique(self.columns)].ravel()
        else:
            yield from (body[:, column] for column in range(body.shape[1]) if column not in self.keys)
