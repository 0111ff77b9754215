"""The names of a panel's units, and names that may be two spellings of one unit."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import compress

import numpy as np
import pandas as pd

from estimation.data.reading.cells import Labels, folded, label, unaccented
from estimation.data.reading.faults import fault, first_faults, quoted
from estimation.data.reading.table import Axis
from estimation.data.reading.unit_choice import names_a_total
from estimation.errors import InputError
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Flags, Integers
from estimation.words import listing

SIMILAR_NAMES = FindingType("similar_names", "Some units' names may be spellings of one.", about="file")
TOTAL_AS_UNIT = FindingType(
    "total_as_unit", "A unit's name suggests that it sums the others.", "Total read as a unit", about="file"
)
UNITS_SUCCEED = FindingType(
    "units_succeed", "One unit ends just as another begins.", "Units that may be renamed", about="file"
)

_REGION = re.compile(
    r"(?i:(arab )?world|(euro area|european union|oecd|ida|ibrd|sub-saharan africa|middle east)\b.*"
    r"|.*\b(income|small states|demographic dividend|economies|countries|situations|the baltics)\b.*"
    r"|(east asia|europe|latin america) (&|and) .*|north america|south asia|africa (eastern|western) and .*)"
    r"|(EU|EA)(\d\d(_\d{4})?)?|WLD"
)
"""The groups of countries that agencies list among the countries."""


@dataclass(frozen=True)
class Units:
    codes: Integers
    """Each observation's unit, as a position in `names`."""
    names: tuple[str, ...] | None = None
    """None for a time series."""
    findings: list[Finding] = field(default_factory=list)

    @property
    def count(self) -> int:
        return len(self.names) if self.names else 1

    def suffix(self, unit: int) -> str:
        return f" of {quoted(self.names[unit])}" if self.names else ""


def read_units(names: Axis, periods: Integers) -> Units:
    """Spellings that differ only by case or spaces are one unit, unless both have a row for some period."""
    texts = names.labels.texts
    labels = names.labels.renamed(map(label, texts))
    if "" in labels.texts:
        blank = np.flatnonzero(labels.codes == labels.texts.index(""))
        message = "The row names no unit. Fill the name in on every row."
        raise InputError(first_faults(blank, lambda row: fault(message, names.place(row))))
    padded = [[texts[code] for code in group] for group in _alike(texts, label)]
    periods_of = _periods_by_unit(labels, periods)
    merged, apart = _merge_or_part(_alike(labels.texts, folded), periods_of)
    chosen = list(labels.texts)
    for group in merged:
        usual = min(group, key=lambda code: (-len(periods_of(code)), labels.texts[code]))
        for code in group:
            chosen[code] = labels.texts[usual]
    similar, _ = _merge_or_part(_alike(labels.texts, _letters), periods_of)
    similar = [group for group in similar if len({chosen[code] for code in group}) > 1]
    spellings = [
        [[labels.texts[code] for code in group] for group in kind] for kind in (merged, apart, similar)
    ]
    ordered = sorted(set(chosen))
    positions = pd.Index(ordered, dtype=object).get_indexer(pd.Index(chosen, dtype=object))
    findings = _findings(names.header, padded, *spellings) + _total_findings(ordered)
    return Units(positions[labels.codes], tuple(ordered), findings)


def _alike(texts: list[str], form: Callable[[str], str]) -> list[list[int]]:
    groups = defaultdict(list)
    for code, text in enumerate(texts):
        groups[form(text)].append(code)
    return [group for group in groups.values() if len(group) > 1]


def _letters(text: str) -> str:
    """A name without its accents, punctuation and leading zeros."""
    return re.sub(r"[\W_]+", "", unaccented(folded(text)).removesuffix(".0")).lstrip("0")


def _periods_by_unit(labels: Labels, periods: Integers) -> Callable[[int], Integers]:
    order = np.argsort(labels.codes, kind="stable")
    bounds = np.append(0, np.bincount(labels.codes).cumsum())
    return lambda code: periods[order[bounds[code] : bounds[code + 1]]]


def _merge_or_part(
    groups: list[list[int]], periods_of: Callable[[int], Integers]
) -> tuple[list[list[int]], list[list[int]]]:
    """The groups whose spellings never share a period, and the others."""
    disjoint, overlapping = [], []
    for group in groups:
        periods = np.concatenate([np.unique(periods_of(code)) for code in group])
        if len(np.unique(periods)) == len(periods):
            disjoint.append(group)
        else:
            overlapping.append(group)
    return disjoint, overlapping


def _findings(
    header: str,
    padded: list[list[str]],
    merged: list[list[str]],
    apart: list[list[str]],
    similar: list[list[str]],
) -> list[Finding]:
    cases = (
        (False, padded, "differ only by spaces or unseen characters and were read as one unit"),
        (True, merged, "differ only by case or spaces and were read as one unit"),
        (True, apart, "differ only by case or spaces, but share periods and were read as different units"),
        (True, similar, "are nearly the same and share no period, but were read as different units"),
    )
    where = f'column "{header}"' if header else "the header"
    return [
        SIMILAR_NAMES.finding(
            f"Some names in {where} {outcome}: "
            f"{listing(sorted(' / '.join(map(quoted, sorted(group))) for group in groups), most=5)}. "
            "Give each unit one name of its own, in the file or with `rename` under `units`.",
            is_warning=is_warning,
        )
        for is_warning, groups, outcome in cases
        if groups
    ]


def is_aggregate(name: str) -> bool:
    return names_a_total(name) or _REGION.fullmatch(name) is not None


def _total_findings(names: list[str]) -> list[Finding]:
    if len(names) < 2 or not (totals := [quoted(name) for name in names if is_aggregate(name)]):
        return []
    message = (
        f"Read as units like the others: {listing(totals, most=8)}. If one sums or averages other units, "
        "leave it out with `drop` under `units`."
    )
    return [TOTAL_AS_UNIT.warning(message)]


def succession_findings(names: Sequence[str], present: Flags, periods: pd.PeriodIndex) -> list[Finding]:
    """In a run of bulletins, a unit that ends just as another starts has often been renamed."""
    used = np.flatnonzero(present.any(axis=0))
    present, periods = present[:, used], periods[used]
    first, after = present.argmax(axis=1), present.shape[1] - present[:, ::-1].argmax(axis=1)

    def some(chosen: Flags) -> str:
        return listing(map(quoted, compress(names, chosen)), most=3)

    changes = [
        f"in {periods[at]}, from {some(after == at)} to {some(first == at)}"
        for at in np.intersect1d(first, after).tolist()
    ]
    if not changes:
        return []
    more = f"; and {len(changes) - 8:,} more" if len(changes) > 8 else ""
    message = (
        f"Some names end just as others begin: {'; '.join(changes[:8])}{more}. They were read as different "
        "units. If a unit was renamed, say so with `rename` under `units`."
    )
    return [UNITS_SUCCEED.warning(message)]
