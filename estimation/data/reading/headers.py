"""Matches the names in a spec with the headers of a file."""

import re
from collections.abc import Sequence

from estimation.data.reading.cells import Cells, folded, label, unmarked
from estimation.data.reading.faults import fault, quoted, refusal
from estimation.errors import InputError
from estimation.spec.files import FileOptions
from estimation.words import listing, suggestion

HEADER_SEARCH_ROWS = 300
DATED = re.compile(r"\([^()]*?\d\d?[-/.]\d\d?[-/.](?:\d\d){1,2}[^()]*\)")


def matches(name: str, headers: Sequence[str]) -> list[int]:
    """The positions of the headers that are this name, or failing that, differ only by case, spaces or
    marks."""
    name = label(name)
    for form in (str, folded, _in_words, bare):
        wanted = form(name)
        if found := [position for position, header in enumerate(headers) if form(header) == wanted]:
            return found
    return []


def _in_words(text: str) -> str:
    """An underscore is how a name spells a space."""
    return " ".join(text.casefold().replace("_", " ").split())


def bare(text: str) -> str:
    """What stays of a label from one bulletin to the next: not its footnote marks, nor a date in brackets."""
    return folded(unmarked(DATED.sub(" ", text)).replace("_", " "))


def position_of(name: str, headers: Sequence[str]) -> int:
    """The one column of this name. An empty name stands for the first column without a header."""
    found = matches(name, headers)
    if not found:
        raise refusal(absence(name, headers))
    if len(found) > 1 and name:
        numbers = listing((position + 1 for position in found), most=10)
        raise refusal(f"The header {quoted(name)} is on columns {numbers}. Rename all but one of them.")
    return found[0]


def key_headers(options: FileOptions) -> list[str]:
    """The headers by which the header row is known."""
    time = options.time or [] if options.layout != "wide" else []
    pivot = [*options.pivot.names, options.pivot.values] if options.pivot else []
    return [*time, *filter(None, [options.entity, *pivot]), *options.where]


def label_columns(options: FileOptions, headers: Sequence[str]) -> frozenset[int]:
    return frozenset(position_of(header, headers) for header in key_headers(options))


def rows_with(keys: list[str], cells: Cells) -> list[int]:
    """The rows near the top that hold all these headers. Refuses a file that has none."""
    rows = {row: cells.texts(row) for row in range(min(len(cells.grid), HEADER_SEARCH_ROWS))}
    rows = {row: texts for row, texts in rows.items() if any(texts)}
    if not rows:
        raise refusal(f"The first {HEADER_SEARCH_ROWS} rows are empty. Move the table to the top.")
    held = {row: sum(bool(matches(key, texts)) for key in keys) for row, texts in rows.items()}
    if found := [row for row in rows if held[row] == len(keys)]:
        return found
    nearest = max(rows, key=lambda row: (held[row], sum(map(bool, rows[row])) + (not rows[row][0])))
    hint = "" if rows[nearest][0] else ' For a first column without a header, write `time: ""`.'
    raise InputError(
        fault(absence(key, rows[nearest]) + hint, cells.place(nearest) if cells.first_row else "")
        for key in keys
        if not matches(key, rows[nearest])
    )


def absence(name: str, headers: Sequence[str]) -> str:
    return f"There is no column {quoted(name)}. {suggestion(name, (text[:80] for text in headers if text))}"
