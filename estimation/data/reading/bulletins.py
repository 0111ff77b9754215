"""Finds the table of a bulletin, whose header no key of the spec names: its labels, its units, its values."""

from collections.abc import Iterable
from dataclasses import dataclass

from estimation.data.reading.cells import Cell, CellArray, Cells, folded, label
from estimation.data.reading.faults import quoted, refusal
from estimation.data.reading.headers import HEADER_SEARCH_ROWS, bare
from estimation.data.reading.numbers import is_missing, is_number
from estimation.data.reading.rows import Body, is_note
from estimation.findings import FindingType
from estimation.words import listing

COLUMNS_IGNORED = FindingType(
    "columns_ignored", "Some columns of a bulletin were not read as units.", "Columns left out", about="file"
)


@dataclass(frozen=True)
class Block:
    body: Body
    name_row: int
    labels: list[int]
    """The columns of text on the left, which say what a row holds."""
    values: list[int]
    repeats: tuple[int, ...] = ()
    """Where the labels stand again, in a table that is printed on several pages."""
    parts: list[str] | None = None
    """For each column, what a second row of the header says: domestic currency, foreign currency, total."""


def find_block(cells: Cells, start: int) -> Block:
    """The first table from this row on."""
    figures = _rows_of_figures(cells, start)
    labels, repeats, values = _columns(cells.grid[figures])
    name_row, part_row = _header_rows(cells, range(start, figures[0]), values, figures[0])
    headers = cells.texts(name_row)
    parts = None if part_row is None else cells.texts(part_row)
    for column in range(values[-1] + 1) if parts else ():
        # A name spans its parts, and the labels' own header may be in either row.
        headers[column] = headers[column] or (
            headers[column - 1] if column in values else (parts or [])[column]
        )
    corner = set(filter(None, map(folded, headers[: values[0]])))
    for column in [*repeats, *(column for column in values if folded(headers[column]) in corner)]:
        headers[column] = ""
        values = [each for each in values if each != column]
    nameless = [column for column in values if not headers[column]]
    if lost := [column for column in nameless if any(map(is_number, cells.grid[figures, column]))]:
        raise refusal(
            "Values stand under no name. Write the unit's name in the header, or delete the column.",
            f"{cells.place(name_row)}, column {lost[0] + 1}",
        )
    last = max(column for column in values if any(map(is_number, cells.grid[figures, column])))
    others = [
        *range(labels[0]),
        *(column for column in values if column > last and is_text(cells.grid[figures, column])),
    ]
    values = [column for column in values if column not in (*nameless, *others)]
    body = Body(cells, max(name_row, part_row or 0), headers)
    body.drop_empty(body.rows)
    if named := [quoted(headers[column]) for column in others if headers[column]]:
        message = (
            f"Not read as units, since they stand before the labels or hold no numbers: {listing(named)}."
        )
        body.findings.append(COLUMNS_IGNORED.note(message))
    _drop_repeated_headers(body, name_row, values)
    return Block(body, name_row, labels, values, tuple(repeats), parts)


def _rows_of_figures(cells: Cells, start: int) -> list[int]:
    """From the first row that has a label and a fair share of numbers. A title may have one or two."""
    counts = {}
    for row in range(start, min(len(cells.grid), start + HEADER_SEARCH_ROWS)):
        texts = list(filter(None, cells.texts(row)))
        if texts and not is_note(texts[0]) and any(is_number(text) for text in texts if text != texts[0]):
            counts[row] = sum(is_number(text) or is_missing(text) for text in texts[1:])
    if not counts:
        raise refusal("No row has a label followed by numbers. Check `layout`, `sheet` and `time_cell`.")
    opening = [
        row
        for row, number in counts.items()
        if 2 * number >= max(counts.values()) or _is_under_header(cells, row, max(counts.values()))
    ]
    return [row for row in counts if row >= opening[0]]


def _is_under_header(cells: Cells, row: int, width: int) -> bool:
    return any(2 * sum(map(bool, cells.texts(above)[1:])) > width for above in range(row))


def _columns(figures: CellArray) -> tuple[list[int], list[int], list[int]]:
    """Those of labels, those that repeat them, and those of values."""
    texts = {column: own for column, cells in enumerate(figures.T) if any(own := list(map(label, cells)))}
    first, *others = texts
    labels = [first] if is_text(texts[first]) else []  # Or else codes, which may have labels beside them.
    while others and is_text(texts[others[0]]):
        labels.append(others.pop(0))
    labels = labels or [first]
    known = {bare(text) for column in labels for text in texts[column]} - {""}
    repeats = [
        column
        for column in others
        if is_text(texts[column]) and 2 * sum(bare(text) in known for text in texts[column]) >= len(figures)
    ]
    values = [column for column in others if column not in repeats]
    if not any(is_number(text) for column in values for text in texts[column]):
        raise refusal("No column holds numbers, beside the labels. Check `layout` and `sheet`.")
    return labels, repeats, values


def is_text(cells: Iterable[Cell]) -> bool:
    filled = [text for text in map(label, cells) if not is_missing(text)]
    return 2 * sum(map(is_number, filled)) < len(filled)


def _header_rows(cells: Cells, above: range, values: list[int], first_figures: int) -> tuple[int, int | None]:
    """The row that names the most columns, each once; and under it any row that repeats a few headings."""
    texts = {row: [text for column in values if (text := label(cells.grid[row, column]))] for row in above}
    parted = [
        row for row, own in texts.items() if 1 < len(set(own)) <= len(own) / 2 and len(own) == len(values)
    ]
    named = [row for row, own in texts.items() if own and row not in parted]
    if parted and (over := [row for row in named if row < parted[0]]):
        return over[-1], parted[0]
    best = max(named, key=lambda row: len(set(texts[row])), default=None)
    if best is not None and 2 * len(texts[best]) > len(values):
        return best, None
    codes = [label(cell) for cell in cells.grid[first_figures, values]]
    if len(set(codes)) < len(codes) or not all(code.isdigit() or not is_number(code) for code in codes):
        raise refusal("No row above the values names the units. Add one.", cells.place(first_figures))
    return first_figures, None


def _drop_repeated_headers(body: Body, name_row: int, values: list[int]) -> None:
    """Under other names, the rows that follow would be given to the wrong units."""
    cells = body.cells
    own = [label(cell) for cell in cells.grid[name_row, values]]
    filled = [row for row in body.rows.tolist() if any(map(is_number, cells.grid[row, values]))]
    for row in body.rows[body.rows < max(filled, default=0)].tolist():
        texts = [label(cell) for cell in cells.grid[row, values]]
        words = {text for text in texts if not is_missing(text) and not is_number(text)}
        if texts == own:
            body.drop([row], "repeated headers")
        elif row > filled[0] and len(words) > max(1, len(set(own)) / 2) and row not in filled:
            raise refusal(
                f"A second table starts here, with other units than those of {cells.place(name_row)}. Keep "
                "one table in each file or sheet.",
                cells.place(row),
            )
