"""Reads data files, as people really save them, onto a grid of units by consecutive periods.

    formats  ->  long, wide, units_across  ->  stack      ->  periods, units  ->  calendar  ->  columns
    the cells    a file's entries (table)      all files      when and whose      the grid      values, on use

What a file leaves in doubt is refused, with the key that settles it. See docs/data-files.md.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from estimation.data.observations import Observations
from estimation.data.reading.calendar import gap_findings, lay_out
from estimation.data.reading.cells import Cells
from estimation.data.reading.columns import Columns
from estimation.data.reading.decimals import file_convention
from estimation.data.reading.faults import naming
from estimation.data.reading.formats import read_cells
from estimation.data.reading.frequencies import at_one_frequency
from estimation.data.reading.long import long_table
from estimation.data.reading.mergers import merged
from estimation.data.reading.periods import read_periods
from estimation.data.reading.record import reading_of
from estimation.data.reading.stack import Stack
from estimation.data.reading.table import FileTable
from estimation.data.reading.unit_choice import chosen_units
from estimation.data.reading.units import Units, read_units, succession_findings
from estimation.data.reading.units_across import units_across_table
from estimation.data.reading.wide import require_one_row, wide_table
from estimation.errors import Fault, InputError
from estimation.spec.files import FileOptions
from estimation.words import count

_LAYOUTS = {"long": long_table, "wide": wide_table, "units_across": units_across_table}


def read_file(content: bytes, name: str, options: FileOptions) -> Observations:
    return read_files([(name, content)], options)


def read_files(files: Sequence[tuple[str, bytes]], options: FileOptions) -> Observations:
    """From each file's name and content. Raises `InputError` if they cannot be read beyond doubt."""
    name = stack_name([name for name, _ in files])
    whole = _stack(files, options)
    with naming(name):
        conventions = [
            file_convention(table.value_columns(), options.decimal, table.cells.separator)
            for table in whole.tables
        ]
        stack, changes = chosen_units(whole, options.units)
        periods = read_periods(stack.periods, options)
        units = Units(np.zeros(stack.starts[-1], dtype=np.int64))
        if stack.units:
            units = read_units(stack.units, periods.times.days)
        calendar = lay_out(stack, periods.times, units, options)
        columns = Columns(name, stack, calendar, conventions, options)
        of_files = stack.condensed(
            (file, each)
            for file, table in enumerate(stack.tables)
            for each in (*table.cells.findings, *table.findings)
        )
        gaps = gap_findings(calendar)
        read = Observations(
            calendar.periods,
            units.names,
            calendar.present,
            columns,
            columns.labels,
            reading_of(stack, calendar, conventions, periods.description, options),
            (*of_files, *periods.findings, *units.findings, *gaps),
            gaps,
            tuple(each for each in columns if each in stack.measures),
        ).prepared(*changes)
        if options.units.merge:
            read = merged(name, read, stack, calendar, options)
    if len(files) > 1 and read.units:
        read = replace(
            read, findings=(*read.findings, *succession_findings(read.units, read.present, read.periods))
        )
    return read


def stack_name(names: Sequence[str]) -> str:
    """What messages and reports call the files of one data set."""
    return "".join(names) if len(names) < 2 else f"{names[0]} and {count(len(names) - 1, 'other file')}"


def table_of(cells: Cells, options: FileOptions) -> FileTable:
    return _LAYOUTS[options.layout](cells, options)


def _stack(files: Sequence[tuple[str, bytes]], options: FileOptions) -> Stack:
    """A wrong key is a fault of every file, so only the first few files' faults are shown."""
    tables, refused = [], list[tuple[Fault, ...]]()
    for name, content in files:
        try:
            with naming(name):
                tables.append(at_one_frequency(table_of(read_cells(content, options), options), options))
                require_one_row(tables[-1], options)
        except InputError as error:
            refused.append(tuple(error.faults))
    if refused:
        rest = Fault(refused[-1][0].file, f"This file and {len(refused) - 4:,} more are refused too.")
        shown = refused if len(refused) < 6 else [*refused[:3], (rest,)]
        raise InputError(fault for faults in shown for fault in faults)
    return Stack([name for name, _ in files], tables)
