"""A file's columns by name, each read when it is first used."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from estimation.data.observations import Daily, FileColumn
from estimation.data.reading.aggregation import on_grid
from estimation.data.reading.calendar import Calendar
from estimation.data.reading.cells import label
from estimation.data.reading.decimals import Convention
from estimation.data.reading.faults import naming
from estimation.data.reading.headers import check_headers, matches, position_of
from estimation.data.reading.jumps import jump_findings, missing_code_findings
from estimation.data.reading.table import FileTable
from estimation.data.reading.values import read_values
from estimation.spec.files import FileOptions


class Columns(Mapping[str, FileColumn]):
    def __init__(
        self, file: str, table: FileTable, calendar: Calendar, convention: Convention, options: FileOptions
    ) -> None:
        self._file = file
        self._table = table
        self._calendar = calendar
        self._convention = convention
        self._options = options
        self._read: dict[int, FileColumn] = {}
        unlisted = table.keys | {position_of(header, table.headers) for header in options.columns.values()}
        others = [
            header for position, header in enumerate(table.headers) if header and position not in unlisted
        ]
        in_percent = [options.columns.get(name, name) for name in options.percent]
        check_headers(in_percent, table.headers)
        self._in_percent = {position_of(header, table.headers) for header in in_percent}
        self._names = list(dict.fromkeys([*options.columns, *others]))

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __contains__(self, name: object) -> bool:
        if not isinstance(name, str) or not name.strip():
            return False
        headers = self._table.headers
        return name in self._options.columns or len({headers[found] for found in matches(name, headers)}) == 1

    def __getitem__(self, name: str) -> FileColumn:
        if name not in self:
            raise KeyError(name)
        with naming(self._file):
            position = position_of(self._options.columns.get(name, name), self._table.headers)
            if position not in self._read:
                self._read[position] = self._column(position)
        return self._read[position]

    def labels(self, name: str, periods: pd.PeriodIndex) -> dict[int, list[str]]:
        """A column as text: each unit's different entries in these periods, up to three."""
        calendar = self._calendar
        with naming(self._file):
            field = self._table.field(position_of(self._options.columns.get(name, name), self._table.headers))
        units, at = np.divmod(calendar.slots, len(calendar.periods))
        rows = pd.DataFrame({"unit": units, "cell": field.cells[calendar.order]})
        rows = rows[calendar.periods.isin(periods)[at]].drop_duplicates().groupby("unit").head(3)
        found: dict[int, list[str]] = {}
        for unit, text in zip(rows["unit"], map(label, rows["cell"]), strict=True):
            if text and text != "nan" and text not in found.setdefault(unit, []):
                found[unit].append(text)
        return found

    def _column(self, position: int) -> FileColumn:
        field, order = self._table.field(position), self._calendar.order
        values, findings = read_values(field, self._convention)
        by_row = {
            each: np.flatnonzero(np.isnan(values)) for each in findings if each.code == "spreadsheet_errors"
        }
        by_row |= missing_code_findings(values, field.place)
        values, units = values[order], self._calendar.units.codes[order]
        by_rank = jump_findings(values, units, lambda rank: field.place(int(order[rank])))
        by_rank = {each: np.flatnonzero(np.isin(order, rows)) for each, rows in by_row.items()} | by_rank
        values = values / 100 if position in self._in_percent else values
        grid, incomplete = on_grid(values, self._calendar, self._options.aggregate, field.header)
        slots = {each: self._calendar.slots[ranks] for each, ranks in by_rank.items()} | incomplete
        periods = self._calendar.periods
        concerned = {each: periods[0].ordinal + at % len(periods) for each, at in slots.items()}
        is_daily, known = self._calendar.own_frequency == "daily" and len(grid) == 1, ~np.isnan(values)
        daily = Daily(self._calendar.ticks[known], values[known]) if is_daily else None
        return FileColumn(
            grid,
            tuple(dict.fromkeys([*findings, *concerned])),
            daily,
            concerned,
            position in self._in_percent,
        )
