"""Reads a data file, as people really save it, onto a grid of units by consecutive periods.

    formats   ->  long, wide  ->  periods, units  ->  calendar  ->  columns
    the cells     the table       when and whose      the grid      values, on first use

What a file leaves in doubt is refused, with the key that settles it. See docs/data-files.md.
"""

import numpy as np

from estimation.data.observations import Observations
from estimation.data.reading.calendar import Calendar, gap_findings, lay_out
from estimation.data.reading.columns import Columns
from estimation.data.reading.decimals import Convention, file_convention
from estimation.data.reading.faults import naming
from estimation.data.reading.formats import read_cells
from estimation.data.reading.headers import check_headers, position_of
from estimation.data.reading.long import long_table
from estimation.data.reading.periods import read_periods
from estimation.data.reading.table import FileTable
from estimation.data.reading.units import Units, read_units
from estimation.data.reading.wide import wide_table
from estimation.results import Reading
from estimation.spec.files import FileOptions


def read_file(content: bytes, name: str, options: FileOptions) -> Observations:
    """Raises `InputError` if the file cannot be read beyond doubt. `name` stands for it in the faults."""
    with naming(name):
        cells = read_cells(content, options)
        table = wide_table(cells, options) if options.layout == "wide" else long_table(cells, options)
        check_headers(options.columns.values(), table.headers)
        periods = read_periods(table, options)
        units = Units(np.zeros(len(table.rows), dtype=np.int64))
        if options.entity:
            units = read_units(table.field(position_of(options.entity, table.headers)), periods.times.days)
        calendar = lay_out(table, periods.times, units, options)
        convention = file_convention(table.value_columns(options.where), options.decimal, cells.separator)
        columns = Columns(name, table, calendar, convention, options)
    present = np.zeros(calendar.shape, dtype=bool)
    present.flat[calendar.slots] = True
    return Observations(
        calendar.periods,
        units.names,
        present,
        columns,
        columns.labels,
        _reading(table, calendar, convention, periods.description, options),
        (*cells.findings, *table.findings, *periods.findings, *units.findings, *gap_findings(calendar)),
    )


def _reading(
    table: FileTable, calendar: Calendar, convention: Convention, period_format: str, options: FileOptions
) -> Reading:
    cells = table.cells
    return Reading(
        format=cells.format,
        encoding=cells.encoding,
        separator=cells.separator,
        decimal=convention.mark,
        sheet=cells.sheet,
        header_row=table.header_row + 1 if cells.first_row else None,
        period_format=period_format,
        frequency=calendar.own_frequency,
        aggregate=None if calendar.own_frequency == calendar.frequency else options.aggregate,
        percent=options.percent,
        rows_read=int(np.count_nonzero(np.bincount(table.rows))),
        rows_dropped=table.dropped,
    )
