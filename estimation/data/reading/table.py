"""The observations within a file's cells, whichever its layout."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from estimation.data.reading.cells import CellArray, Cells, Labels
from estimation.data.reading.headers import position_of
from estimation.maths.numerics.arrays import Flags, Integers
from estimation.results import Finding


@dataclass(frozen=True)
class Field:
    """One cell for each observation, and where each came from."""

    header: str
    cells: CellArray
    rows: Integers
    """The number of each cell's row, as users count."""
    across: CellArray | None = None
    """In a wide file, the header above each cell."""
    percent: Flags | None = None
    may_hide_percent: bool = False

    def place(self, observation: int) -> str:
        header = self.header if self.across is None else self.across[observation]
        return f'row {self.rows[observation]}, column "{header}"'


@dataclass(frozen=True)
class FileTable:
    cells: Cells
    header_row: int
    headers: list[str]
    """A name for each column, empty where there is none. A wide file's values come last, as one column."""
    keys: frozenset[int]
    """The columns of periods and units."""
    rows: Integers
    """The grid's row for each observation."""
    periods: Labels
    """Each observation's period, as it is written."""
    time_header: str
    dropped: dict[str, int]
    findings: list[Finding]
    across: Integers | None = None
    """In a wide file, the grid's column for each observation."""

    def field(self, position: int) -> Field:
        grid, percent = self.cells.grid, self.cells.percent
        columns: Integers | int = position
        across = None
        if self.across is not None and position == grid.shape[1]:
            columns = self.across
            across = np.array(self.cells.texts(self.header_row), dtype=object)[columns]
        return Field(
            self.headers[position],
            grid[self.rows, columns],
            self.rows + self.cells.first_row,
            across,
            None if percent is None else percent[self.rows, columns],
            may_hide_percent=self.cells.format == "xls",
        )

    def period_place(self, observation: int) -> str:
        if self.across is None:
            return f'{self.cells.place(int(self.rows[observation]))}, column "{self.time_header}"'
        return f"{self.cells.place(self.header_row)}, column {self.across[observation] + 1}"

    def value_columns(self, filters: Iterable[str]) -> Iterator[CellArray]:
        """The cells that can show how the file writes numbers, including rows that `where` leaves out.

        Columns that name or filter rows do not count: an account code such as 1.4 is not a decimal.
        """
        codes = self.keys | {position_of(header, self.headers) for header in filters}
        body = self.cells.grid[self.header_row + 1 :]
        if self.across is not None:
            yield body[:, np.unique(self.across)].ravel()
        else:
            yield from (body[:, column] for column in range(body.shape[1]) if column not in codes)
