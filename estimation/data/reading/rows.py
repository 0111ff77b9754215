"""Accounts for every row that is not an observation: titles, gaps, notes, totals and filtered rows."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from functools import reduce

import numpy as np

from estimation.data.reading.cells import Cells, Labels, folded, label, unaccented
from estimation.data.reading.faults import fault, first_faults, quoted, refusal
from estimation.data.reading.headers import position_of
from estimation.data.reading.numbers import is_number
from estimation.data.reading.table import Axis, down
from estimation.errors import Fault, InputError
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Flags, Integers
from estimation.words import count, listing, suggestion

ROWS_IGNORED = FindingType("rows_ignored", "Some rows of a file were not read as observations.", about="file")
SHORT_ROWS = FindingType("short_rows", "Some rows of a file have fewer cells than its header.", about="file")

_TOTAL = re.compile(
    r"((grand|sub) ?)?(totals?|totales|totais|sum|suma|soma|average|mean|promedio|media)"
    r"( (general|geral|sistema|system))?:?"
)
_NOTE = re.compile(
    r"(sources?|fuentes?|fontes?|notes?|notas?|elaboracion|elaboracao) ?:|# |\*+ |\(\*+\)|\d/ "
)


def is_total(text: str) -> bool:
    return _TOTAL.fullmatch(unaccented(text.casefold())) is not None


def is_note(text: str) -> bool:
    return _NOTE.match(unaccented(text.casefold())) is not None


def joined_name(*parts: str) -> str:
    return ", ".join(filter(None, parts))


class Body:
    """The rows under a header. Each is an observation until it is dropped for a reason."""

    def __init__(self, cells: Cells, header_row: int, headers: list[str] | None = None) -> None:
        """`headers` are for a header of several rows, of which `header_row` is the last."""
        self.cells = cells
        self.header_row = header_row
        self.headers = headers or cells.texts(header_row)
        self.kept: Flags = np.arange(len(cells.grid)) > header_row
        self.dropped = Counter({"above the header": header_row} if header_row else {})
        self.findings: list[Finding] = []

    @property
    def rows(self) -> Integers:
        return np.flatnonzero(self.kept)

    def drop(self, rows: Collection[int] | Integers, reason: str) -> None:
        if len(rows):
            self.kept[np.fromiter(rows, dtype=np.int64)] = False
            self.dropped[reason] += len(rows)

    def drop_empty(self, among: Integers) -> None:
        blank = (self.cells.grid[among] == "").all(axis=1)
        self.drop(among[blank], "empty")
        self.drop([row for row in among[~blank] if not any(map(label, self.cells.grid[row]))], "empty")

    def drop_aloud(self, rows: list[int], reason: str, *, is_warning: bool) -> None:
        """Drops rows that hold something, and shows the reader what."""
        if not rows:
            return
        self.drop(rows, reason)
        shown = [f"{self.cells.place(row)} ({quoted(self.summary(row))})" for row in rows[:3]]
        more = [f"{len(rows) - 3:,} more"] if len(rows) > 3 else []
        message = f"{count(len(rows), 'row')} left out as {reason}: {listing(shown + more)}."
        if is_warning:
            self.findings.append(ROWS_IGNORED.warning(f"{message} Correct any that is an observation."))
        else:
            self.findings.append(ROWS_IGNORED.note(message))

    def summary(self, row: int) -> str:
        return ", ".join(self.own_texts(row))

    def own_texts(self, row: int) -> list[str]:
        """What the file has in this row."""
        return list(filter(None, self.cells.texts(row)[: len(self.headers) - self.cells.n_added]))

    def first_text(self, row: int) -> str:
        return next(filter(None, map(label, self.cells.grid[row])), "")

    def check_widths(self) -> None:
        """In a text file, a separator too many or too few moves values into the wrong columns."""
        widths, rows = self.cells.widths, self.rows
        if widths is None or not rows.size:
            return
        own = len(self.headers) - self.cells.n_added
        named = max((position for position, header in enumerate(self.headers[:own]) if header), default=0) + 1
        usual = int(np.bincount(widths[rows]).argmax())
        declared = max(int(widths[self.header_row]), named)
        spills = (self.cells.grid[rows, declared:own] != "").any(axis=1)
        long = [
            int(row)
            for row in rows[spills | (widths[rows] > max(usual, declared))]
            if widths[row] > max(usual, declared) or any(self.cells.texts(row)[declared:own])
        ]
        short = rows[widths[rows] < named]
        # Between spaces an empty cell leaves no trace, so nothing tells which value is the missing one.
        if wrong := sorted([*long, *(short if self.cells.separator == " " else [])]):
            raise InputError(first_faults(wrong, lambda row: self._uneven(row, int(widths[row]), declared)))
        if short.size:
            message = (
                f"The header has {count(named, 'column')}, but there are fewer cells in "
                f"{count(len(short), 'row')}, first {self.cells.place(int(short[0]))}. The last columns were "
                "taken as missing there. Check that no separator is lost and that the file is not cut short."
            )
            self.findings.append(SHORT_ROWS.warning(message))

    def _uneven(self, row: int, width: int, declared: int) -> Fault:
        return fault(
            f"The row has {count(width, 'cell')} and the header {declared}, so values would fall in the "
            "wrong columns. Give each column one cell, with quotes around any that holds "
            f"'{self.cells.separator}'.",
            self.cells.place(row),
        )

    def keep_where(self, conditions: Mapping[str, list[str]]) -> None:
        """Each value must occur in its column, so that a misspelling cannot quietly lose a unit."""
        if not conditions or not (rows := self.rows).size:
            return
        chosen = np.ones(len(rows), dtype=bool)
        for header, wanted in conditions.items():
            labels = Labels.of(self.cells.grid[rows, position_of(header, self.headers)])
            accepted = _accepted(header, wanted, labels.texts)
            chosen &= labels.flags(text in accepted for text in labels.texts)
            near = {*map(folded, accepted), ""}
            missed = labels.flags(text not in accepted and folded(text) in near for text in labels.texts)
            self._warn_of_near_misses(header, rows[missed])
        if not chosen.any():
            raise refusal("No row meets all the conditions of `where` at once. Loosen one of them.")
        self.drop(rows[~chosen], "not selected by where")

    def _warn_of_near_misses(self, header: str, rows: Integers) -> None:
        if rows.size:
            message = (
                f'`where` left out {count(len(rows), "row")} whose "{header}" is empty or differs from a '
                f"chosen value only by case or spaces, first {self.cells.place(int(rows[0]))}. "
                "Correct the cells if those rows belong in the data."
            )
            self.findings.append(ROWS_IGNORED.warning(message))

    def drop_without_values(self, columns: list[int], where: Mapping[str, list[str]]) -> Integers:
        """For values across the header: applies `where` too, and gives the rows that are left."""
        filled = np.array([self._holds_values(row, columns) for row in self.rows.tolist()], dtype=bool)
        empty, last = self.rows[~filled].tolist(), self.rows[filled].max(initial=self.header_row)
        # Under the table, an empty row sets off the legend.
        legend = next((row for row in range(last + 1, len(self.kept)) if not self.kept[row]), len(self.kept))
        remarks = [
            row
            for row in empty
            if row > legend or is_note(self.first_text(row)) or len(self.own_texts(row)) == 1
        ]
        self.drop_aloud(remarks if filled.any() else [], "notes", is_warning=False)
        self.check_widths()
        self.keep_where(where)
        self.drop_aloud([row for row in empty if self.kept[row]], "having no values", is_warning=True)
        return self.require_rows()

    def _holds_values(self, row: int, columns: list[int]) -> bool:
        """A note such as "Source: Central Bank, 2024" may spill one number into the columns of values."""
        numbers = filter(is_number, self.cells.grid[row, columns])
        if is_note(self.first_text(row)):
            next(numbers, None)
        return next(numbers, None) is not None

    def units(self, entity: str | None, rows: Integers) -> Axis | None:
        if not entity:
            return None
        column = position_of(entity, self.headers)
        return down(self.cells, Labels.as_written(self.cells.grid[rows, column]), rows, self.headers[column])

    def names(self, headers: list[str], rows: Integers) -> Labels:
        """What these columns call each row's series."""
        parts = [Labels.of(self.cells.grid[rows, position_of(header, self.headers)]) for header in headers]
        names = reduce(lambda first, second: first.joined(second, joined_name), parts)
        if (blank := names.flags(not text for text in names.texts)).any():
            message = (
                f"The row names no series in {listing(map(quoted, headers))}. Fill the name in on every row."
            )
            raise InputError(
                first_faults(np.unique(rows[blank]), lambda row: fault(message, self.cells.place(row)))
            )
        return names

    def require_rows(self) -> Integers:
        if not (rows := self.rows).size:
            raise refusal("There are no observations under the header.", self.cells.place(self.header_row))
        return rows


def _accepted(header: str, wanted: list[str], present: list[str]) -> set[str]:
    accepted, faults = set[str](), []
    for value in map(label, wanted):
        found = [value] if value in present else [text for text in present if folded(text) == folded(value)]
        accepted.update(found)
        if not found:
            message = f"No row has the {quoted(value)} that `where` asks for."
            faults.append(
                fault(f"{message} {suggestion(value, filter(None, present))}", f'column "{header}"')
            )
    if faults:
        raise InputError(faults)
    return accepted
