"""The tables of a data set's files as one run of entries. A single file is a stack of one."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimation.data.reading.cells import Labels
from estimation.data.reading.table import Axis, FileTable
from estimation.maths.numerics.arrays import Flags, Integers
from estimation.results import Finding
from estimation.words import listing


@dataclass(frozen=True)
class Stack:
    names: Sequence[str]
    tables: Sequence[FileTable]

    @cached_property
    def starts(self) -> Integers:
        """Each table's first entry, and then the number of entries."""
        return np.cumsum([0, *(len(table.rows) for table in self.tables)])

    @cached_property
    def periods(self) -> Axis:
        return self._joined([table.periods for table in self.tables])

    @cached_property
    def units(self) -> Axis | None:
        axes = [table.units for table in self.tables if table.units]
        return self._joined(axes) if axes else None

    @cached_property
    def measures(self) -> set[str]:
        return {text for table in self.tables if table.measures for text in table.measures.texts}

    def files_of(self, entries: Integers) -> Integers:
        return np.searchsorted(self.starts, entries, side="right") - 1

    def locate(self, entry: int) -> tuple[int, int]:
        """The entry's file, and its position there."""
        file = int(self.files_of(np.array(entry)))
        return file, entry - int(self.starts[file])

    def within(self, file: int, place: str) -> str:
        return place if len(self.tables) == 1 else f"{self.names[file]}, {place}"

    def hold_numbers(self, entries: Integers) -> Flags:
        """For one unit's entries, in ascending order."""
        files = self.files_of(entries)
        return np.concatenate(
            [self.tables[at].hold_numbers(entries[files == at] - self.starts[at]) for at in np.unique(files)]
        )

    def condensed(self, by_file: Iterable[tuple[int, Finding]]) -> list[Finding]:
        """One finding for those of a kind in many files. It quotes the first file, and counts the others."""
        if len(self.tables) == 1:
            return [finding for _, finding in by_file]
        kinds: defaultdict[tuple[str, str], list[tuple[int, Finding]]] = defaultdict(list)
        for file, finding in by_file:
            kinds[finding.code, finding.level].append((file, finding))
        found = []
        for group in kinds.values():
            first, *others = dict.fromkeys(file for file, _ in group)
            message = " ".join(finding.message for file, finding in group if file == first)
            if others:
                message += f" Likewise in {listing((self.names[file] for file in others), most=3)}."
            found.append(group[0][1].model_copy(update={"message": message}).about(self.names[first]))
        return found

    def _joined(self, axes: list[Axis]) -> Axis:
        def place(entry: int) -> str:
            file, own = self.locate(entry)
            return self.within(file, axes[file].place(own))

        return Axis(Labels.stacked([axis.labels for axis in axes]), place, axes[0].header)
