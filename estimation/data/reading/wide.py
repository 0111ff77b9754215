"""The wide layout: periods across the header, and a row for each unit."""

import re

import numpy as np

from estimation.data.reading.cells import Cells, Labels
from estimation.data.reading.faults import fault, first_faults, quoted, refusal
from estimation.data.reading.headers import key_headers, position_of, rows_with
from estimation.data.reading.numbers import is_number
from estimation.data.reading.rows import Body, is_note
from estimation.data.reading.stamps import readings
from estimation.data.reading.table import FileTable
from estimation.errors import InputError
from estimation.spec.files import FileOptions
from estimation.words import count, listing


def wide_table(cells: Cells, options: FileOptions) -> FileTable:
    header_row, across = _header(cells, options)
    body = Body(cells, header_row)
    body.drop_empty(body.rows)
    _check_other_columns(body, across)
    empty = [int(row) for row in body.rows if not _holds_values(body, row, across)]
    body.drop_aloud([row for row in empty if _is_remark(body, row)], "notes", is_warning=False)
    body.check_widths()
    body.keep_where(options.where)
    body.drop_aloud([row for row in empty if body.kept[row]], "having no values", is_warning=True)
    rows = body.require_rows()
    if not options.entity and len(rows) > 1:
        others = [quoted(header) for header in body.headers[: across[0]] if header]
        raise refusal(
            f"The file has {count(len(rows), 'row')} of values. Set `entity` to the column that names them, "
            f"or choose one with `where`{': see ' + listing(others, most=10) if others else ''}."
        )
    periods = np.tile(np.arange(len(across)), len(rows))
    names = list(body.headers)
    for column in across:
        names[column] = ""
    return FileTable(
        cells,
        header_row,
        [*names, options.value or ""],
        frozenset([position_of(options.entity, body.headers)] if options.entity else []),
        np.repeat(rows, len(across)),
        Labels(periods, [body.headers[column] for column in across]),
        "",
        dict(body.dropped),
        body.findings,
        across=np.array(across)[periods],
    )


def _header(cells: Cells, options: FileOptions) -> tuple[int, list[int]]:
    """The header is the row with the most periods, and the first of them if values look like years too."""
    found = {
        row: [column for column, text in enumerate(cells.texts(row)) if readings(text, options.date_format)]
        for row in rows_with(key_headers(options), cells)
    }
    most = max(map(len, found.values()))
    if not most:
        raise refusal(
            "No header holds periods, as `layout: wide` needs. Write them as 2015, 2015Q4 or 2015-12, "
            "or set `date_format`."
        )
    return next((row, columns) for row, columns in found.items() if 2 * len(columns) > most)


def _check_other_columns(body: Body, across: list[int]) -> None:
    """Refuses a column of numbers that stands among the periods, or names a year, but is not a period."""
    grid, periods = body.cells.grid, set(across)
    suspects = [
        column
        for column, header in enumerate(body.headers)
        if column not in periods
        and (across[0] < column < across[-1] or re.search(r"(?<!\d)(19|20)\d\d(?!\d)", header))
        and any(map(is_number, grid[body.rows, column]))
    ]
    if suspects:
        raise InputError(
            first_faults(
                suspects,
                lambda column: fault(
                    f"{quoted(body.headers[column])} is not a period, yet values stand under it. Give each "
                    "column its whole period in one header row, such as 2015Q4, or delete the column.",
                    f"{body.cells.place(body.header_row)}, column {column + 1}",
                ),
            )
        )


def _holds_values(body: Body, row: int, across: list[int]) -> bool:
    """A note such as "Source: Central Bank, 2024" may spill one number into the columns of values."""
    numbers = filter(is_number, body.cells.grid[row, across])
    if is_note(body.first_text(row)):
        next(numbers, None)
    return next(numbers, None) is not None


def _is_remark(body: Body, row: int) -> bool:
    return is_note(body.first_text(row)) or sum(map(bool, body.cells.texts(row))) == 1
