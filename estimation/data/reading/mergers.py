"""Units added together over their whole history, as if a merger had always been in force."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from estimation.data.observations import DerivedColumns, FileColumn, Observations
from estimation.data.reading.calendar import Calendar
from estimation.data.reading.faults import naming, quoted, refusal
from estimation.data.reading.headers import absence
from estimation.data.reading.roles import names_a_ratio
from estimation.data.reading.stack import Stack
from estimation.data.reading.unit_choice import name_key
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.results import Preparation
from estimation.spec.files import FileOptions
from estimation.words import listing

MERGER_BREAK = FindingType(
    "merger_break",
    "A merged unit's series jumps where a member ends or begins.",
    "Break at a merger",
    about="file",
)
RATIOS_ADDED = FindingType("ratios_added", "A merger added up what seems to be a ratio.", about="file")

_JUMP, _UNUSUAL = 0.15, 3
"""A break is a change by this share, and by this many times the series' 90th percentile of changes."""


@dataclass(frozen=True)
class Merger:
    name: str
    members: list[int]
    active: Flags
    """Members by periods: from each one's first filing to its last."""


def merged(
    name: str, read: Observations, stack: Stack, calendar: Calendar, options: FileOptions
) -> Observations:
    names = read.units or ()
    mergers = list(_mergers(names, stack, calendar, options.units.merge))
    absorbed = {member for merger in mergers for member in merger.members}
    groups = {unit: [row] for row, unit in enumerate(names) if row not in absorbed}
    groups = dict(sorted((groups | {merger.name: merger.members for merger in mergers}).items()))
    rows = [members[0] for members in groups.values()]
    for each in (each for pair in options.units.weights.items() for each in pair):
        if each not in read.columns:
            raise refusal(f"Under `weights`: {absence(each, list(read.columns))}")

    def change(column_name: str, column: FileColumn) -> FileColumn:
        weight = next(
            (by for ratio, by in options.units.weights.items() if read.columns[ratio] is column), None
        )
        header = options.headers_of(column_name)[0]
        with naming(name):
            findings = [] if weight else _ratio_findings(column_name, header, column)
        values = column.values[rows]
        for merger in mergers:
            own = _combined(merger, column.values, read.columns[weight].values if weight else None)
            values[list(groups).index(merger.name)] = own
            findings += _break_findings(merger, own, header, read)
        return replace(column, values=values, findings=(*column.findings, *findings))

    return replace(
        read.of_units(tuple(groups), rows),
        present=np.array([read.present[members].any(axis=0) for members in groups.values()]),
        columns=DerivedColumns(read.columns, change),
    ).prepared(_record(mergers, names, options.units.weights))


def _mergers(
    names: tuple[str, ...], stack: Stack, calendar: Calendar, merge: Mapping[str, list[str]]
) -> Iterator[Merger]:
    keys, periods = list(map(name_key, names)), np.arange(len(calendar.periods))
    for new, group in merge.items():
        # The acquirer comes first, so that its sector, country and other labels stand for all.
        wanted = dict.fromkeys(map(name_key, [new, *group]))
        members = [row for key in wanted for row, own in enumerate(keys) if own == key]
        active = []
        for member in members:
            entries = np.flatnonzero(calendar.units.codes == member)
            filed = calendar.slots[calendar.ranks[entries[stack.hold_numbers(entries)]]] % len(periods)
            active.append((periods >= filed.min(initial=len(periods))) & (periods <= filed.max(initial=-1)))
        if members:
            yield Merger(new, members, np.array(active))


def _combined(merger: Merger, values: Floats, weights: Floats | None) -> Floats:
    """Missing wherever a member that was in business has no value: part of the sum is not the sum."""
    own = values[merger.members]
    if weights is None:
        combined = own.sum(axis=0, where=merger.active)
    else:
        sizes = np.where(merger.active, weights[merger.members], 0)
        total = sizes.sum(axis=0)
        combined = (own * sizes).sum(axis=0, where=sizes != 0) / np.where(total > 0, total, np.nan)
        combined = np.where(merger.active.sum(axis=0) == 1, own.sum(axis=0, where=merger.active), combined)
    return np.where(merger.active.any(axis=0), combined, np.nan)


def _ratio_findings(name: str, header: str, column: FileColumn) -> list[Finding]:
    remedy = f"To average it, give its weight under `units`, as in `weights: {{{name}: loans}}`."
    if column.was_percent:
        raise refusal(f"{quoted(header)} is in percent, and cannot be added across a merger. {remedy}")
    if names_a_ratio(header) or names_a_ratio(name):
        return [
            RATIOS_ADDED.warning(
                f'"{header}" seems to be a ratio, but was added across merged units. {remedy}'
            )
        ]
    return []


def _break_findings(merger: Merger, values: Floats, header: str, read: Observations) -> list[Finding]:
    sizes = np.maximum(np.abs(values[1:]), np.abs(values[:-1]))
    changes = np.abs(np.diff(values)) / np.where(sizes > 0, sizes, np.nan)
    turns = (merger.active[:, 1:] != merger.active[:, :-1]).any(axis=0)
    others = changes[~turns & ~np.isnan(changes)]
    limit = max(_JUMP, _UNUSUAL * np.quantile(others, 0.9)) if others.size else _JUMP
    return [
        MERGER_BREAK.warning(
            f'"{header}" of {quoted(merger.name)} goes from {values[at]:.6g} to {values[at + 1]:.6g} in '
            f"{read.periods[at + 1]}, where one of the merged units ends or begins. A ratio needs `weights`. "
            "For an amount, check that the acquirer's figures include the other unit from then on, and not "
            "before."
        )
        for at in np.flatnonzero(turns & (changes > limit)).tolist()[:1]
    ]


def _record(mergers: list[Merger], names: tuple[str, ...], weights: Mapping[str, str]) -> Preparation:
    groups = "; ".join(f"{each.name} = {' + '.join(names[row] for row in each.members)}" for each in mergers)
    means = listing(f"{ratio} by {weight}" for ratio, weight in weights.items())
    return Preparation(
        action="Units added together", detail=groups + (f". Weighted means: {means}" if means else "")
    )
