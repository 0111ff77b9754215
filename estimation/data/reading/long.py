"""The usual layout: a row for each period, or for each unit and period, or with `pivot` for each value."""

import re

import numpy as np

from estimation.data.reading.cells import Cells, Labels, folded, label
from estimation.data.reading.faults import refusal
from estimation.data.reading.flags import with_sdmx_flags
from estimation.data.reading.headers import (
    HEADER_SEARCH_ROWS,
    key_headers,
    label_columns,
    matches,
    position_of,
    rows_with,
)
from estimation.data.reading.numbers import is_number
from estimation.data.reading.rows import Body, is_note, is_total
from estimation.data.reading.stamps import readings
from estimation.data.reading.table import Axis, FileTable, down, throughout
from estimation.data.reading.time_columns import period_labels
from estimation.data.reading.titles import title_period
from estimation.data.reading.unit_choice import is_unwanted_total
from estimation.maths.numerics.arrays import Flags
from estimation.spec.files import FileOptions

_FOOT_ROWS = 50
_PROSE = re.compile(r"[^\W\d]{2}:|^#|[^\W\d]{2,} \S+ \S*[^\W\d]{2}")


def long_table(cells: Cells, options: FileOptions) -> FileTable:
    if not (options.time or options.time_cell):
        raise refusal("Set `time` to the column of periods, or `layout: wide` if they run across the header.")
    body, periods = dated_rows(cells, options) if options.time else _rows_of_one_period(cells, options)
    rows, pivot = body.rows, options.pivot
    values = position_of(pivot.values, body.headers) if pivot and pivot.values else None
    return FileTable(
        with_sdmx_flags(cells, body.headers),
        body.header_row,
        body.headers,
        label_columns(options, body.headers),
        rows,
        periods,
        body.units(options.entity, rows),
        dict(body.dropped),
        body.findings,
        columns=None if values is None else np.broadcast_to(values, rows.shape),
        measures=body.names(pivot.names, rows) if pivot else None,
        is_pivoted=pivot is not None,
    )


def dated_rows(cells: Cells, options: FileOptions) -> tuple[Body, Axis]:
    """The rows of a file with a column of periods, and the period of each."""
    time = options.time or []
    body = Body(cells, _header_row(cells, time, options))
    time_columns = [position_of(name, body.headers) for name in time]
    entity = [position_of(options.entity, body.headers)] if options.entity else []
    labels = period_labels(cells.grid[:, time_columns], time)
    dated = labels.flags(bool(readings(text, options.date_format)) for text in labels.texts) & body.kept
    body.drop_empty(np.flatnonzero(body.kept & ~dated))
    if dated.any():
        _drop_other_rows(body, dated, time_columns, entity)
    body.check_widths()
    body.keep_where(options.where)
    rows = body.require_rows()
    header = " and ".join(body.headers[column] for column in time_columns)
    return body, down(cells, labels.take(rows), rows, header)


def _rows_of_one_period(cells: Cells, options: FileOptions) -> tuple[Body, Axis]:
    period, place, title_row = title_period(cells, options)
    candidates = [row for row in rows_with(key_headers(options), cells) if row > title_row]
    if not (candidates := [row for row in candidates if sum(map(bool, cells.texts(row))) > 1]):
        raise refusal("No header stands under this cell. `time_cell` is for a title above the table.", place)
    body = Body(cells, candidates[0])
    body.drop_empty(body.rows)
    keys = label_columns(options, body.headers)
    body.drop(
        [row for row in body.rows.tolist() if keys and _repeats_header(body, row, list(keys))],
        "repeated headers",
    )
    if options.entity:
        entity = position_of(options.entity, body.headers)
        totals = [
            row for row in body.rows.tolist() if is_unwanted_total(label(cells.grid[row, entity]), options)
        ]
        body.drop_aloud(totals, "totals", is_warning=False)
    values = {position_of(options.pivot.values or "", body.headers)} if options.pivot else None
    rows = body.drop_without_values(sorted(values or set(range(len(body.headers))) - keys), options.where)
    return body, throughout(period, place, len(rows))


def _header_row(cells: Cells, time: list[str], options: FileOptions) -> int:
    """The last row with the named headers before the first period: a title may hold them too."""
    if not cells.first_row:
        return rows_with(key_headers(options), Cells(cells.grid[:1], cells.format, first_row=0))[0]
    candidates = rows_with(key_headers(options), cells)
    for row, following in zip(
        candidates, [*candidates[1:], candidates[-1] + HEADER_SEARCH_ROWS], strict=True
    ):
        headers = cells.texts(row)
        columns = [matches(name, headers)[0] for name in time]
        labels = period_labels(cells.grid[row + 1 : following, columns], time)
        if any(readings(text, options.date_format) for text in labels.texts):
            return row
    return candidates[0]


def _drop_other_rows(body: Body, dated: Flags, time_columns: list[int], entity: list[int]) -> None:
    """Drops what is plainly no observation. A row that may be one stays, to be refused for its period."""
    grid = body.cells.grid
    keys = time_columns + entity
    values = [column for column in range(grid.shape[1]) if column not in keys]
    dated = dated.copy()
    for row in np.flatnonzero(dated)[-_FOOT_ROWS:]:
        # "Source: Central Bank, 2024" can put a year in the column of periods.
        if is_note(body.first_text(row)) and not any(map(is_number, grid[row, values])):
            dated[row] = False
    if not dated.any() or not (others := np.flatnonzero(body.kept & ~dated)).size:
        return
    first, last = np.flatnonzero(dated)[[0, -1]]
    units = set(Labels.of(grid[dated, entity[0]]).texts) if entity else set()
    found: dict[str, list[int]] = {
        "repeated headers": [],
        "totals": [],
        "notes": [],
        "other text": [],
    }
    for row in others.tolist():
        opening, is_outside = body.first_text(row), not first < row < last
        if _repeats_header(body, row, keys):
            found["repeated headers"].append(row)
        elif not any(map(is_number, grid[row, values])):
            found["notes" if is_outside else "other text"].append(row)
        elif is_total(opening) or is_total(body.cells.texts(row)[time_columns[-1]]):
            found["totals"].append(row)
        elif opening not in units and is_note(opening):
            found["notes"].append(row)
        elif opening not in units and is_outside and _is_prose(body, row, values):
            found["other text"].append(row)
    body.drop(found.pop("repeated headers"), "repeated headers")
    for reason, rows in found.items():
        body.drop_aloud(rows, reason, is_warning=reason == "other text")


def _is_prose(body: Body, row: int, values: list[int]) -> bool:
    """Whether this is a sentence that happens to hold a number, such as the year of a source."""
    opening = body.first_text(row)
    numbers = [cell for cell in body.cells.grid[row, values] if is_number(cell)]
    return len(numbers) == 1 and not re.search(r"\d{4}", opening) and _PROSE.search(opening) is not None


def _repeats_header(body: Body, row: int, keys: list[int]) -> bool:
    """Files pasted end to end repeat their header. Under a different one, the columns would be mixed up."""
    texts, headers = ([folded(text) for text in line] for line in (body.cells.texts(row), body.headers))
    if texts == headers:
        return True
    if all(headers[key] and headers[key] in texts for key in keys) and sum(map(bool, texts)) > len(keys):
        raise refusal(
            "A second table starts here, with another header than that of "
            f"{body.cells.place(body.header_row)}. Keep one table in each file or sheet.",
            body.cells.place(row),
        )
    return False
