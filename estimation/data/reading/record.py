"""The account that a run keeps of how its files were read, filtered and reshaped."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

import numpy as np

from estimation.data.reading.calendar import Calendar
from estimation.data.reading.decimals import Convention
from estimation.data.reading.stack import Stack
from estimation.data.reading.table import FileTable
from estimation.results import Preparation, Reading, StackedFile
from estimation.spec.files import FileOptions
from estimation.words import listing

_Value = TypeVar("_Value")
_MONTHS = "January February March April May June July August September October November December"


def reading_of(
    stack: Stack,
    calendar: Calendar,
    conventions: Sequence[Convention],
    period_format: str,
    options: FileOptions,
) -> Reading:
    tables = stack.tables
    dropped = Counter[str]()
    for table in tables:
        dropped.update(table.dropped)
    return Reading(
        format=listing(dict.fromkeys(table.cells.format for table in tables)),
        encoding=_shared(table.cells.encoding for table in tables),
        separator=_shared(table.cells.separator for table in tables),
        decimal=_shared(each.mark for each in conventions),
        sheet=_shared(table.cells.sheet for table in tables),
        header_row=_shared(map(_header_row, tables)),
        period_format=period_format,
        frequency=calendar.own_frequency,
        aggregate=None if calendar.own_frequency == calendar.frequency else options.aggregate,
        percent=options.percent,
        rows_read=sum(table.n_rows for table in tables),
        rows_dropped=dict(dropped),
        files=[_file(stack, calendar, file) for file in range(len(tables))] if len(tables) > 1 else [],
        preparation=[
            Preparation(action=action, detail=detail) for action, detail in _asked(options) if detail
        ],
    )


def _shared(values: Iterable[_Value]) -> _Value | None:
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else None


def _header_row(table: FileTable) -> int | None:
    return table.header_row + 1 if table.cells.first_row else None


def _file(stack: Stack, calendar: Calendar, file: int) -> StackedFile:
    table = stack.tables[file]
    slots = calendar.slots[calendar.ranks[stack.starts[file] : stack.starts[file + 1]]]
    units, periods = np.divmod(slots, len(calendar.periods))
    return StackedFile(
        file=stack.names[file],
        sheet=table.cells.sheet,
        header_row=_header_row(table),
        first=str(calendar.periods[periods.min()]) if slots.size else None,
        last=str(calendar.periods[periods.max()]) if slots.size else None,
        n_units=len(np.unique(units)) if calendar.units.names else None,
        rows_read=table.n_rows,
        rows_dropped=table.dropped,
    )


def _asked(options: FileOptions) -> Iterator[tuple[str, str]]:
    if options.time_cell:
        yield "Period", f"From cell {listing(options.time_cell, conjunction='or')} of each file"
    conditions = (
        f"{header} is {listing(values, conjunction='or')}" for header, values in options.where.items()
    )
    yield "Rows kept", "; ".join(conditions)
    if options.pivot:
        values = f", with the values of {options.pivot.values}" if options.pivot.values else ""
        yield "Series", f"One for each {listing(options.pivot.names)}{values}"
    names = (f"{name} is {listing(headers, conjunction='or')}" for name, headers in options.columns.items())
    yield "Columns named", "; ".join(names)
    if options.overlap == "later":
        yield "Overlaps", "A later file's value replaces an earlier one's"
    if options.year_to_date:
        month = _MONTHS.split()[options.year_start - 1]
        yield (
            "Year to date",
            f"{listing(options.year_to_date)}, summed from {month}, made flows of one period",
        )
