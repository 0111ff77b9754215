"""How two runs' data differ: new periods and units, apart from revised history."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from estimation.data.calendar import frequency_name, span
from estimation.data.observations import Observations
from estimation.errors import InputError
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.report.comparison import Change
from estimation.runs.compare.spec import holds_data
from estimation.runs.inputs import InputFile, block_of
from estimation.runs.study import Study
from estimation.words import count, listing

_Lines = Iterator[tuple[str, str]]
_SAME = 1e-12
"""A spreadsheet that is saved again may change a number's sixteenth digit."""


def data_changes(*studies: Study) -> list[Change]:
    first, second = (study.inputs for study in studies)
    changes = []
    files = dict.fromkeys(map(block_of, filter(holds_data, first.files | second.files)))
    for block in files:
        section, name = block.split(".", 1)
        old, new = (list(inputs.of(block).values()) for inputs in (first, second))
        lines = list(_file_changes(old, new))
        if section == "data" and old and new:
            found = list(_observation_changes(*(study.data[name].observations for study in studies)))
            lines += found or ([("Values", "none changed in any column of numbers")] if lines else [])
        changes += [
            Change("data", f"{block} ({(second if new else first).name_of(block)})", line) for line in lines
        ]
    return changes


def _file_changes(old: list[InputFile], new: list[InputFile]) -> _Lines:
    if not old or not new:
        yield "File", f"only in run {'A' if old else 'B'}"
    elif len(old) > 1 or len(new) > 1:
        before, after = ({file.name: file.content for file in files} for files in (old, new))
        yield from _name_changes("files", list(before), list(after))
        if changed := [name for name, content in after.items() if before.get(name, content) != content]:
            yield "Files changed", f"{len(changed):,}: {listing(changed, most=12)}"
    elif old != new:
        was = f", was {old[0].name}" if old[0].name != new[0].name else ""
        yield "File", ("same content" if old[0].content == new[0].content else "changed") + was


def _observation_changes(old: Observations, new: Observations) -> _Lines:
    frequencies = frequency_name(old.periods), frequency_name(new.periods)
    if frequencies[0] != frequencies[1]:
        yield "Frequency", f"{frequencies[1]}, was {frequencies[0]}; the values cannot be compared"
        return
    if (old.units is None) != (new.units is None):
        yield "Shape", "a panel in one run and a time series in the other; the values cannot be compared"
        return
    yield from _period_changes("New periods", new, old)
    yield from _period_changes("Periods removed", old, new)
    yield from _name_changes("units", old.units or (), new.units or ())
    yield from _name_changes("columns", list(old.columns), list(new.columns))
    yield from _revisions(old, new)


def _period_changes(what: str, ours: Observations, other: Observations) -> _Lines:
    """At the ends of the file. A row that comes or goes in between is a revision."""
    ends = ours.periods[ours.periods < other.periods[0]], ours.periods[ours.periods > other.periods[-1]]
    if total := sum(map(len, ends)):
        yield what, f"{total:,}: {listing(span(end) for end in ends if len(end))}"


def _name_changes(noun: str, old: Sequence[str], new: Sequence[str]) -> _Lines:
    for what, ours, other in ((f"New {noun}", new, set(old)), (f"{noun.title()} removed", old, set(new))):
        if names := [name for name in ours if name not in other]:
            yield what, f"{len(names):,}: {listing(names, most=12)}"


def _revisions(old: Observations, new: Observations) -> _Lines:
    units = sorted(set(old.units or [""]) & set(new.units or [""]))
    periods = old.periods[old.periods.isin(new.periods)]
    if not units or periods.empty:
        return
    for name in (name for name in old.columns if name in new.columns):
        before, after = _values(old, name, units, periods), _values(new, name, units, periods)
        if before is None or after is None:
            if before is not after:
                yield f"Revised: {name}", f"it holds text in run {'A' if before is None else 'B'} alone"
            continue
        gap = np.nan_to_num(np.abs(after - before))
        revised = gap > _SAME * np.abs(before)
        if revised.any():
            at = np.unravel_index(gap.argmax(), gap.shape)
            where = f"{units[at[0]]} {periods[int(at[1])]}".strip()
            largest = f"the largest in {where}, from {before[at]:.10g} to {after[at]:.10g}"
            yield f"Revised: {name}", f"{_extent(revised, units, periods)}; {largest}"
        for what, was, now in (("Filled in", before, after), ("Now missing", after, before)):
            if (cells := np.isnan(was) & ~np.isnan(now)).any():
                yield f"{what}: {name}", _extent(cells, units, periods)


def _values(data: Observations, name: str, units: list[str], periods: pd.PeriodIndex) -> Floats | None:
    """None for a column of text."""
    try:
        values = data.columns[name].values
    except InputError:
        return None
    rows = pd.Index(data.units or [""]).get_indexer(pd.Index(units))
    return values[np.ix_(rows, data.periods.get_indexer(periods))]


def _extent(cells: Flags, units: list[str], periods: pd.PeriodIndex) -> str:
    rows, columns = np.nonzero(cells)
    names = [units[row] for row in np.unique(rows) if units[row]]
    whose = f" of {listing(names, most=3)}" if names else ""
    return f"{count(len(rows), 'value')}{whose}, in {span(periods[np.unique(columns)])}"
