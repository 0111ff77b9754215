"""A file of any format as a rectangle of cells, and the text that a cell stands for."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from estimation import limits
from estimation.data.reading.faults import refusal
from estimation.maths.numerics.arrays import Flags, Integers
from estimation.results import Finding

Cell = str | float
"""Text, or a number that the format stores as one. An empty cell is `""`, and a date is ISO text."""

CellArray = NDArray[np.object_]

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u00ad"))
_FOOTNOTE_MARK = re.compile(r"\(\*+\)|\*+|(?<![\d/])\d\d?/(?!\S)")


@dataclass(frozen=True)
class Cells:
    grid: CellArray
    format: str
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    widths: Integers | None = None
    """How many cells each row of a text file really has."""
    percent: Flags | None = None
    """The cells that a workbook shows as percentages. None where the format does not tell."""
    first_row: int = 1
    """The number that users know the first row by: 0 where the header is not a row, as in Stata."""
    findings: tuple[Finding, ...] = ()
    flags: CellArray | None = None
    """What an agency says of each cell's value, such as `p` for provisional."""
    n_added: int = 0
    """How many of the last columns are not the file's own."""

    def place(self, row: int) -> str:
        return f"row {row + self.first_row}"

    def texts(self, row: int) -> list[str]:
        return [label(cell) for cell in self.grid[row]]

    def with_columns(self, columns: CellArray) -> "Cells":
        """Further columns of labels. They go last, so that messages number the others as the file does."""
        added = columns.shape[1]
        return replace(
            self,
            grid=np.hstack([self.grid, columns]),
            percent=None if self.percent is None else np.pad(self.percent, ((0, 0), (0, added))),
            flags=None if self.flags is None else np.hstack([self.flags, np.full_like(columns, "")]),
            n_added=self.n_added + added,
        )


@dataclass(frozen=True)
class Labels:
    """A column of text as its distinct values and a code for each row, so that each is parsed once."""

    codes: Integers
    texts: list[str]

    @classmethod
    def of(cls, cells: CellArray) -> "Labels":
        codes, distinct = pd.factorize(cells)
        return cls(codes, list(distinct)).renamed(label(cell) for cell in distinct)

    @classmethod
    def as_written(cls, cells: CellArray) -> "Labels":
        """Texts that differ only by spaces stay apart."""
        codes, distinct = pd.factorize(cells)
        return cls(codes, list(distinct)).renamed(
            each if isinstance(each, str) else label(each) for each in distinct
        )

    @classmethod
    def stacked(cls, parts: Sequence["Labels"]) -> "Labels":
        if len(parts) == 1:
            return parts[0]
        starts = np.cumsum([0, *(len(part.texts) for part in parts)])
        texts = [text for part in parts for text in part.texts]
        codes = np.concatenate([part.codes + start for part, start in zip(parts, starts, strict=False)])
        return cls(codes, texts).renamed(texts)

    def joined(self, other: "Labels", join: Callable[[str, str], str]) -> "Labels":
        """A text for each row from its two."""
        size = len(other.texts)
        codes, pairs = pd.factorize(self.codes * size + other.codes)
        texts = [join(self.texts[pair // size], other.texts[pair % size]) for pair in pairs]
        return Labels(codes, texts).renamed(texts)

    def renamed(self, texts: Iterable[str]) -> "Labels":
        """With a new text for each old one. Those that become equal share a code."""
        codes, distinct = pd.factorize(np.array(list(texts), dtype=object))
        return Labels(codes[self.codes], list(distinct))

    def take(self, rows: Integers | Flags) -> "Labels":
        codes, used = pd.factorize(self.codes[rows])
        return Labels(codes, [self.texts[code] for code in used])

    def flags(self, of_texts: Iterable[bool]) -> Flags:
        """A flag for each row, from a flag for each distinct text."""
        return np.fromiter(of_texts, dtype=bool, count=len(self.texts))[self.codes]

    def at(self, row: int) -> str:
        return self.texts[int(self.codes[row])]


def label(cell: Cell) -> str:
    """A cell as a name: trimmed, with single spaces and composed accents, and 7.0 as `7`."""
    if not isinstance(cell, str):
        return repr(float(cell)).removesuffix(".0")
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell.translate(_INVISIBLE))
    return " ".join(cell.split())


def folded(text: str) -> str:
    """What is left of a name when case and spaces do not count."""
    return "".join(unicodedata.normalize("NFKC", text).casefold().split())


def unmarked(text: str) -> str:
    """A label without its footnote marks, as in `Loans (**)` and `Loans 1/`."""
    return " ".join(_FOOTNOTE_MARK.sub(" ", text).split()) or text


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(part for part in unicodedata.normalize("NFD", text) if not unicodedata.combining(part))


def check_extent(n_rows: int, n_columns: int) -> None:
    if n_rows * n_columns > limits.GRID_CELLS:
        raise refusal(
            f"The cells span {n_rows:,} rows by {n_columns:,} columns, and the limit is "
            f"{limits.GRID_CELLS:,} cells. Delete stray cells far from the table, or unused columns."
        )
