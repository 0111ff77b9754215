"""A file's one period, from a cell above its table."""

import re
from collections.abc import Iterator
from itertools import islice

from estimation.data.reading import stamps
from estimation.data.reading.cells import Cell, Cells, label
from estimation.data.reading.faults import quoted, refusal
from estimation.spec.files import FileOptions
from estimation.words import listing

_LONGEST_PERIOD = 6
"""In words, as in `31 de diciembre del 2023`."""
_MOST_WORDS = 60
_TITLE_ROWS, _TITLE_COLUMNS = 15, 26


def title_period(cells: Cells, options: FileOptions) -> tuple[str, str, int]:
    """The period as it is written, its place, and its row of the grid."""
    addresses = [address.upper() for address in options.time_cell or ()]
    for address in addresses:
        row, column = _position(address)
        is_inside = row < len(cells.grid) and column < cells.grid.shape[1]
        found = periods_in(cells.grid[row, column], options.date_format) if is_inside else []
        if len(found) > 1:
            raise refusal(
                f"The cell holds several periods: {listing(map(quoted, found))}. Name a cell with one, or "
                "set `date_format` to the form of the right one.",
                f"cell {address}",
            )
        if found:
            return found[0], f"cell {address}", row
    others = [f"{address} has {quoted(text)}" for address, text in islice(dated_cells(cells), 3)]
    remedy = (
        f"{listing(others)}. Name that cell in `time_cell`, which also takes a list."
        if others
        else "Name the cell that does in `time_cell`, or set `date_format`."
    )
    raise refusal(f"There is no period here. {remedy}", f"cell {listing(addresses, conjunction='or')}")


def dated_cells(cells: Cells) -> Iterator[tuple[str, str]]:
    """The address and the period of each title that holds one period. A title shares its row with little."""
    for row in range(min(len(cells.grid), _TITLE_ROWS)):
        if len(set(cells.texts(row)) - {""}) > 2:
            return
        for column, cell in enumerate(cells.grid[row, :_TITLE_COLUMNS]):
            if len(found := periods_in(cell, None)) == 1:
                yield f"{chr(ord('A') + column)}{row + 1}", found[0]


def periods_in(cell: Cell, date_format: str | None) -> list[str]:
    """The longest runs of words that are periods, as in `Balances at 31 December 2023 (millions)`.

    A bare year yields to a fuller date, since it may be a base year or the number of a rule.
    """
    text = label(cell)
    if whole := stamps.readings(text, date_format):
        serial = whole.get(stamps.SERIAL) if text >= "3" else None
        return [f"{serial.year}-{serial.month:02}-{serial.day:02}" if serial else text]
    words, found, start = text.split()[:_MOST_WORDS], {}, 0
    while start < len(words):
        for end in range(min(start + _LONGEST_PERIOD, len(words)), start, -1):
            part = " ".join(words[start:end]).strip("()[],;:.")
            ways = stamps.readings(part, date_format)
            if ways.keys() - {stamps.NO_YEAR} and re.search(r"\D|^(19|20)\d\d", part):
                found[part], start = ways, end - 1
                break
        start += 1
    fuller = [part for part, ways in found.items() if any(each.precision != "year" for each in ways.values())]
    return fuller or list(found)


def _position(address: str) -> tuple[int, int]:
    letters = address.rstrip("0123456789")
    column = sum((ord(letter) - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
    return int(address.removeprefix(letters)) - 1, column - 1
