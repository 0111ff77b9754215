"""Settles the decimal mark: by the column's own cells, then by the rest of the file, and never by a guess."""

from collections.abc import Iterable
from dataclasses import dataclass

from estimation.data.reading.cells import CellArray
from estimation.data.reading.numbers import Mark, ParsedNumber, is_missing, parse_number

_SAMPLE_CELLS = 300


@dataclass(frozen=True)
class Convention:
    """How a file writes its numbers, as far as it shows."""

    marks: frozenset[Mark] = frozenset()
    groups_thousands: bool = False
    is_declared: bool = False
    """Whether the spec gives the mark."""

    @property
    def mark(self) -> Mark | None:
        return next(iter(self.marks)) if len(self.marks) == 1 else None


def file_convention(columns: Iterable[CellArray], declared: Mark | None, separator: str | None) -> Convention:
    """From cells spread evenly over each column of numbers."""
    if declared:
        return Convention(frozenset([declared]), is_declared=True)
    samples = [_sample(column) for column in columns]
    groups_thousands = any(number.grouped for sample in samples for number in sample)
    marks = frozenset(filter(None, (column_mark(sample, Convention()) for sample in samples)))
    has_commas = any(number.is_thousands(".") for sample in samples for number in sample)
    if not marks and separator == "," and not has_commas:
        # Commas between cells and none within numbers: the plain CSV file, where 1.234 has decimals.
        marks = frozenset(["."])
    return Convention(marks, groups_thousands)


def _sample(column: CellArray) -> list[ParsedNumber]:
    """Some of the numbers that are written as text, and none from a column that is mostly words."""
    cells = column[:: max(1, len(column) // _SAMPLE_CELLS)]
    parsed = [(text, parse_number(text)) for text in set(cells) if isinstance(text, str)]
    numbers = [number for _, number in parsed if number]
    n_words = sum(not number and not is_missing(text) for text, number in parsed)
    return numbers if len(numbers) > n_words else []


def column_mark(numbers: list[ParsedNumber], convention: Convention) -> Mark | None:
    """The mark that a column is read with, or None if nothing shows it."""
    if convention.is_declared:
        return convention.mark
    shown = [number.mark for number in numbers if number.mark]
    if not shown:
        return convention.mark
    mark: Mark = "," if shown.count(",") > shown.count(".") else "."
    # Among numbers like 2,5, a 1.234 is as likely a slip as a thousand, unless the file groups thousands.
    needs_grouping = any(number.is_thousands(mark) for number in numbers)
    is_grouped = convention.groups_thousands or any(number.grouped for number in numbers)
    return None if needs_grouping and not is_grouped else mark
