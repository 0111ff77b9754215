"""The wide layout: periods across the header, and a row for each unit, or for each unit and series."""

import re
from collections import Counter

import numpy as np

from estimation.data.reading.cells import Cells, label
from estimation.data.reading.faults import fault, first_faults, quoted, refusal
from estimation.data.reading.flags import with_flags_beside
from estimation.data.reading.headers import HEADER_SEARCH_ROWS, key_headers, label_columns, rows_with
from estimation.data.reading.numbers import is_number
from estimation.data.reading.rows import Body, is_note
from estimation.data.reading.stamps import readings
from estimation.data.reading.table import FileTable, across, throughout
from estimation.errors import InputError
from estimation.spec.files import FileOptions
from estimation.words import count, listing

_SECTION = re.compile(r"([^\W\d][\w ]{1,40}): (.+)")


def wide_table(cells: Cells, options: FileOptions) -> FileTable:
    body, period_row, columns = wide_body(cells, options)
    _check_other_columns(body, columns, period_row)
    rows = body.drop_without_values(columns, options.where)
    entry_rows, entry_columns = np.repeat(rows, len(columns)), np.tile(columns, len(rows))
    each_row = np.repeat(np.arange(len(rows)), len(columns))
    units = body.units(options.entity, rows)
    named = throughout(options.value or "", "", len(each_row)).labels
    return FileTable(
        with_flags_beside(body.cells, body.headers, columns),
        body.header_row,
        body.headers,
        label_columns(options, body.headers),
        entry_rows,
        across(cells, body.headers, period_row, entry_columns),
        units and units.take(each_row),
        dict(body.dropped),
        body.findings,
        columns=entry_columns,
        measures=body.names(options.pivot.names, rows).take(each_row) if options.pivot else named,
        is_pivoted=options.pivot is not None,
    )


def require_one_row(table: FileTable, options: FileOptions) -> None:
    """Of a wide file that is neither a panel nor pivoted."""
    if options.layout == "wide" and not (options.entity or options.pivot) and table.n_rows > 1:
        others = [quoted(header) for header in table.headers[:-1] if header]
        raise refusal(
            f"The file has {count(table.n_rows, 'row')} of values. Set `entity` to the column that names "
            "them, or `pivot` if they are different series, or choose one with "
            f"`where`{': see ' + listing(others, most=10) if others else ''}."
        )


def wide_body(cells: Cells, options: FileOptions) -> tuple[Body, int, list[int]]:
    """The rows under the header, the row of periods, and their columns."""
    cells = _with_sections(cells, options)
    candidates = rows_with(key_headers(options), cells)
    # The labels' headers may have a row of their own, under that of the periods.
    for lift in (0, 1, 2):
        found = {row: _periods_above(cells, row, lift, options) for row in candidates if row >= lift}
        if most := max(map(len, found.values()), default=0):
            # It is the first of the fullest rows, since values may look like years too.
            row, columns = next((row, columns) for row, columns in found.items() if 2 * len(columns) > most)
            headers, periods = cells.texts(row), cells.texts(row - lift)
            for column in columns:
                headers[column] = periods[column]
            body = Body(cells, row, headers)
            body.drop_empty(body.rows)
            return body, row - lift, columns
    raise refusal(
        "No header holds periods, as `layout: wide` needs. Write them as 2015, 2015Q4 or 2015-12, "
        "or set `date_format`."
    )


def _periods_above(cells: Cells, row: int, lift: int, options: FileOptions) -> list[int]:
    """The columns that have a period so many rows above this one, and nothing else under it."""
    texts = cells.texts(row - lift)
    columns = [column for column, text in enumerate(texts) if readings(text, options.date_format)]
    under = [cells.texts(each) for each in range(row - lift + 1, row + 1)]
    return [column for column in columns if all(line[column] in ("", texts[column]) for line in under)]


def _with_sections(cells: Cells, options: FileOptions) -> Cells:
    """A row such as `Measure: Long rate` labels the rows under it, as a column `Measure` would."""
    top = range(min(len(cells.grid), HEADER_SEARCH_ROWS))
    start = next((row for row in top if len(_periods_above(cells, row, 0, options)) > 1), None)
    if start is None or not cells.first_row:
        return cells
    columns = _periods_above(cells, start, 0, options)
    has_values = [any(map(is_number, line)) for line in cells.grid[start + 1 :, columns]]
    filled = [row for row, holds in enumerate(has_values, start + 1) if holds]
    sections = [
        (row, parts[1], parts[2])
        for row in range(start + 1, max(filled, default=0))
        if not has_values[row - start - 1]
        for text in dict.fromkeys(map(label, cells.grid[row]))
        if (parts := _SECTION.fullmatch(text)) and not is_note(text)
    ]
    keys = [key for key, number in Counter(key for _, key, _ in sections).items() if number > 1]
    if not keys:
        return cells
    added = np.full((len(cells.grid), len(keys)), "", dtype=object)
    for row, key, value in sections:
        if key in keys:
            added[[each for each in filled if each > row], keys.index(key)] = value
    added[start : min(sections[0][0], filled[0])] = keys
    return cells.with_columns(added)


def _check_other_columns(body: Body, columns: list[int], period_row: int) -> None:
    """Refuses a column of numbers that stands among the periods, or names a year, but is not a period."""
    grid, periods = body.cells.grid, set(columns)
    suspects = [
        column
        for column, header in enumerate(body.headers)
        if column not in periods
        and (columns[0] < column < columns[-1] or re.search(r"(?<!\d)(19|20)\d\d(?!\d)", header))
        and any(map(is_number, grid[body.rows, column]))
    ]
    if suspects:
        raise InputError(
            first_faults(
                suspects,
                lambda column: fault(
                    f"{quoted(body.headers[column])} is not a period, yet values stand under it. Give each "
                    "column its whole period in one header row, such as 2015Q4, or delete the column.",
                    f"{body.cells.place(period_row)}, column {column + 1}",
                ),
            )
        )
