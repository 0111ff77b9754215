"""The layout of supervisors' bulletins: units across the header, and a row for each series or period."""

import numpy as np

from estimation.data.reading.bulletins import COLUMNS_IGNORED, Block, find_block, is_text
from estimation.data.reading.cells import Cells, Labels, label, unmarked
from estimation.data.reading.faults import quoted, refusal
from estimation.data.reading.headers import bare, label_columns
from estimation.data.reading.long import dated_rows
from estimation.data.reading.numbers import is_number
from estimation.data.reading.rows import Body, is_note, joined_name
from estimation.data.reading.table import FileTable, across, throughout
from estimation.data.reading.titles import title_period
from estimation.data.reading.unit_choice import is_unwanted_total
from estimation.findings import FindingType
from estimation.maths.numerics.arrays import Integers
from estimation.spec.files import FileOptions
from estimation.words import listing

LABELS_DIFFER = FindingType(
    "labels_differ", "A repeated column of labels differs from the first.", about="file"
)


def units_across_table(cells: Cells, options: FileOptions) -> FileTable:
    if options.time_cell:
        period, place, title_row = title_period(cells, options)
        block = find_block(cells, title_row + 1)
        headings = _headings(block)
        if options.value is None and not options.pivot:
            _drop_unlabelled(block)
        rows = block.body.drop_without_values(block.values, options.where)
        periods = throughout(period, place, len(rows))
    else:
        body, periods = dated_rows(cells, options)
        block, headings, rows = _dated_block(body, options), {}, body.rows
    body = block.body
    names = [unmarked(header) for header in body.headers]
    columns = _without_totals(block, names, options)
    each_row, entry_columns = np.repeat(np.arange(len(rows)), len(columns)), np.tile(columns, len(rows))
    units = across(cells, names, block.name_row, entry_columns)
    return FileTable(
        cells,
        body.header_row,
        body.headers,
        label_columns(options, body.headers) | frozenset([*block.labels, *block.repeats, *block.values]),
        rows[each_row],
        periods.take(each_row),
        units,
        dict(body.dropped),
        body.findings,
        columns=entry_columns,
        measures=_measures(block, headings, rows[each_row], entry_columns, options),
        is_pivoted=options.value is None,
    )


def _headings(block: Block) -> dict[int, str]:
    """For each row of values, the heading of its section. The headings' own rows are dropped."""
    body, grid = block.body, block.body.cells.grid
    found, titles, pending, heading = {}, list[int](), list[int](), ""
    for row in body.rows.tolist():
        if any(map(label, grid[row, block.values])):
            found[row] = heading
            titles += pending
            pending = []
        elif not is_note(body.first_text(row)):
            heading = unmarked(body.first_text(row))
            pending.append(row)
    body.drop(titles, "headings")
    return found


def _drop_unlabelled(block: Block) -> None:
    body = block.body
    rows = [row for row in body.rows.tolist() if not any(map(label, body.cells.grid[row, block.labels]))]
    valued = [row for row in rows if any(map(is_number, body.cells.grid[row, block.values]))]
    body.drop_aloud(valued, "having no label", is_warning=True)


def _dated_block(body: Body, options: FileOptions) -> Block:
    keys = label_columns(options, body.headers)
    others = [column for column in range(len(body.headers)) if column not in keys]
    columns = {column: Labels.of(body.cells.grid[body.rows, column]).texts for column in others}
    labels = [column for column, texts in columns.items() if is_text(texts)]
    values = [
        column for column, texts in columns.items() if column not in labels and any(map(is_number, texts))
    ]
    if not values or not (labels or options.value or options.pivot):
        raise refusal(
            "Set `value` to a name for the file's values, or `pivot` if a column names their series."
            if values
            else "No column holds numbers, beside the periods. Check `layout` and `sheet`."
        )
    return Block(body, body.header_row, labels, values)


def _without_totals(block: Block, names: list[str], options: FileOptions) -> list[int]:
    totals = {column: names[column] for column in block.values if is_unwanted_total(names[column], options)}
    if not totals or len(totals) == len(block.values):
        return block.values
    shown = list(dict.fromkeys(map(quoted, totals.values())))
    message = (
        f"Not read as units, since they are totals: {listing(shown, most=5)}. To read one, name it under "
        "`units`, in `keep` or `rename`."
    )
    block.body.findings.append(COLUMNS_IGNORED.note(message))
    return [column for column in block.values if column not in totals]


def _measures(
    block: Block, headings: dict[int, str], rows: Integers, columns: Integers, options: FileOptions
) -> Labels:
    """Each value is named by the nearest label on its left, and a label that recurs by its section too."""
    body = block.body
    if options.value is not None:
        names = throughout(options.value, "", len(rows)).labels
    elif options.pivot:
        names = body.names(options.pivot.names, rows)
    else:
        pages = np.array([block.labels[0], *block.repeats])
        own = body.cells.grid[rows, pages[np.maximum(np.searchsorted(pages, columns) - 1, 0)]]
        for column in block.labels:  # An indented label stands further right.
            own = np.where(own == "", body.cells.grid[rows, column], own)
        names = Labels.of(own)
        _compare_pages(block)
    if headings and options.value is None:
        forms = names.renamed(map(bare, names.texts))
        uses = np.bincount(np.unique(np.column_stack([forms.codes, rows]), axis=0)[:, 0])
        sections = np.array([headings.get(row, "") for row in rows.tolist()], dtype=object)
        names = Labels.of(np.where(uses[forms.codes] > 1, sections, "")).joined(names, joined_name)
    if block.parts:
        names = names.joined(Labels.of(np.array(block.parts, dtype=object)[columns]), joined_name)
    return names


def _compare_pages(block: Block) -> None:
    body = block.body
    for row in body.rows.tolist() if block.repeats else ():
        texts = {
            bare(text): text
            for cell in body.cells.grid[row, [block.labels[0], *block.repeats]]
            if (text := label(cell))
        }
        if len(texts) > 1:
            message = (
                f"{body.cells.place(row).capitalize()} is labelled {listing(map(quoted, texts.values()))} "
                "in different parts of the table. Each value takes the label on its left. If they are one "
                "series, list both under one name in `columns`."
            )
            body.findings.append(LABELS_DIFFER.warning(message))
            return
