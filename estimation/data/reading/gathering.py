"""One series from all the files that have it: a value for each observation, or the two that conflict."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimation.data.reading.calendar import Calendar
from estimation.data.reading.cells import label
from estimation.data.reading.faults import fault, first_faults, quoted
from estimation.data.reading.stack import Stack
from estimation.data.reading.table import Field
from estimation.errors import Fault, InputError
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Floats, Integers
from estimation.words import count, listing

VALUES_REPLACED = FindingType(
    "values_replaced", "A later file's values replaced an earlier one's.", "Overlapping files", about="file"
)

_SAME = 1e-12


@dataclass(frozen=True)
class FilePart:
    """What one file has of a series."""

    file: int
    field: Field
    values: Floats


@dataclass(frozen=True)
class Gathering:
    """Positions count the parts' cells, from the first file to the last."""

    stack: Stack
    calendar: Calendar
    parts: Sequence[FilePart]

    @cached_property
    def starts(self) -> Integers:
        return np.cumsum([0, *(len(part.values) for part in self.parts)])

    @cached_property
    def entries(self) -> Integers:
        return np.concatenate([self.stack.starts[part.file] + part.field.entries for part in self.parts])

    @cached_property
    def ranks(self) -> Integers:
        return self.calendar.ranks[self.entries]

    @cached_property
    def values(self) -> Floats:
        return np.concatenate([part.values for part in self.parts])

    def place(self, position: int) -> str:
        at = int(np.searchsorted(self.starts, position, side="right")) - 1
        return self.stack.within(
            self.parts[at].file, self.parts[at].field.place(position - int(self.starts[at]))
        )

    def settle(self, *, later_wins: bool) -> tuple[Integers, list[Finding]]:
        """The position of each observation's value, or −1. An empty cell never replaces a value."""
        known, findings = np.flatnonzero(~np.isnan(self.values)), []
        if len(self.calendar.ranks) > len(self.calendar.slots):
            known = known[np.argsort(self.ranks[known], kind="stable")]
            is_repeat = np.diff(self.ranks[known]) == 0
            pairs = np.column_stack([known[:-1], known[1:]])[is_repeat]
            pairs = pairs[~np.isclose(self.values[pairs[:, 0]], self.values[pairs[:, 1]], rtol=_SAME, atol=0)]
            files = self.stack.files_of(self.entries[pairs])
            if len(refused := pairs[(files[:, 0] == files[:, 1]) | (not later_wins)]):
                raise InputError(
                    first_faults(range(len(refused)), lambda k: self._conflict(*refused[k].tolist()))
                )
            findings = [self._replacement(pairs, files)] if len(pairs) else []
            known = known[np.append(~is_repeat, True)[: len(known)]]
        chosen = np.full(len(self.calendar.slots), -1)
        chosen[self.ranks[known]] = known
        return chosen, findings

    def _subject(self, position: int) -> str:
        when = self.calendar.describe(int(self.calendar.slots[self.ranks[position]]))
        return f'"{self.parts[0].field.header}" in {when}'

    def _conflict(self, first: int, second: int) -> Fault:
        (file, entry), (other_file, other) = (
            self.stack.locate(int(self.entries[at])) for at in (first, second)
        )
        table = self.stack.tables[file]
        if file != other_file:
            remedy = "Remove one of the files, or set `overlap: later` if the later one revises the earlier."
        elif table.rows[entry] == table.rows[other]:
            remedy = (
                "Remove one of the columns. If they are two units, use `merge` under `units`, not `rename`."
            )
        else:
            one, another = (table.cells.texts(int(table.rows[at])) for at in (entry, other))
            differing = [
                quoted(header)
                for header, *texts in zip(table.headers, one, another, strict=False)
                if header and texts[0] != texts[1]
            ]
            remedy = "Remove one of the rows."
            if differing:
                remedy = (
                    f"The rows differ in {listing(differing, most=6)}. Choose among them with `where`, or "
                    "give that column as `entity` or among the `names` of `pivot`."
                )
        return fault(
            f"{self._subject(second)} is {label(self.values[second])} here, but {label(self.values[first])} "
            f"at {self.place(first)}. {remedy}",
            self.place(second),
        )

    def _replacement(self, pairs: Integers, files: Integers) -> Finding:
        old, new = pairs[np.abs(np.diff(self.values[pairs], axis=1)).argmax()].tolist()
        message = (
            f"Later files replaced {count(len(pairs), 'value')}. The largest change is to "
            f"{self._subject(new)}: from {self.values[old]:.10g} ({self.place(old)}) to "
            f"{self.values[new]:.10g} ({self.place(new)})."
        )
        ends = np.zeros(len(self.stack.tables), dtype=np.int64)
        periods = self.calendar.slots[self.ranks] % len(self.calendar.periods)
        np.maximum.at(ends, self.stack.files_of(self.entries), periods)
        if not len(older := files[ends[files[:, 1]] < ends[files[:, 0]]]):
            return VALUES_REPLACED.note(message)
        loser, winner = (self.stack.names[file] for file in older[0])
        return VALUES_REPLACED.warning(
            f"{message} {winner} counts as later than {loser}, although its data end sooner. A pattern "
            "orders files by name: list them under `file` from the oldest to the newest."
        )
