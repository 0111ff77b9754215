"""Which columns tell apart the rows of one period, and whether each names units or measures.

Units are pooled in one series, so a column is taken for units only on some evidence. Measures never are.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from estimation.data.guessing.periods import sample
from estimation.data.reading.cells import CellArray, Labels
from estimation.data.reading.numbers import is_number
from estimation.data.reading.roles import (
    is_generic,
    is_unit_of_measure,
    names_measures,
    role_of_header,
    role_of_labels,
)
from estimation.maths.numerics.arrays import Integers

_UNITS_PER_PERIOD = 1.2
"""With fewer rows a period than this, those that share one are slips in a time series."""
_SLIPS = 0.1
"""The share of rows that may repeat a unit and period. The reader will name them."""


@dataclass(frozen=True)
class Dimensions:
    entity: str | None = None
    measures: tuple[str, ...] = ()
    fits: bool = True
    """Whether they tell every row from every other."""
    unclear: tuple[str, ...] = ()
    """Those of the measures that may name units instead."""


def find_dimensions(
    periods: Integers, columns: Mapping[str, CellArray], *, has_one_value: bool
) -> Dimensions:
    """`has_one_value`: each row has a value that no header describes, so any column may say what it is."""
    names = _naming_columns(columns, is_one_period=len(np.unique(periods)) == 1)
    roles = {
        header: role_of_header(header) or role_of_labels(labels.texts) for header, labels in names.items()
    }

    def repeats(*headers: str) -> int:
        return len(periods) - _n_distinct([periods, *(names[header].codes for header in headers)])

    entity, measures = None, list[str]()
    if len(periods) >= max(_UNITS_PER_PERIOD * len(np.unique(periods)), 2):
        units = [header for header in names if roles[header] == "unit"]
        units = units or [header for header in names if roles[header] is None and not has_one_value]
        entity = min(units, key=repeats, default=None)
        if entity is None or has_one_value or repeats(entity) > _SLIPS * len(periods):
            others = sorted(
                (each for each in names if each != entity),
                key=lambda each: (len(names[each].texts), roles[each] != "measure"),
            )
            measures = _fewest(others, partial(repeats, *filter(None, [entity])))
    fits = not repeats(*filter(None, [entity]), *measures)
    unclear = [header for header in measures if roles[header] is None and entity is None]
    measures += _still_mixed(names, entity, measures) if has_one_value else []
    measures.sort(key=lambda header: (is_unit_of_measure(header), list(columns).index(header)))
    return Dimensions(entity, tuple(_in_words(header, names) for header in measures), fits, tuple(unclear))


def _fewest(headers: list[str], repeats: Callable[..., int]) -> list[str]:
    """Those that it takes. The coarsest come first, since a series' key tells all rows apart and says
    nothing."""
    chosen: list[str] = []
    for header in headers:
        if repeats(*chosen, header) < repeats(*chosen):
            chosen.append(header)
    for header in list(chosen):
        if repeats(*(rest := [each for each in chosen if each != header])) == repeats(*chosen):
            chosen = rest
    return chosen


def _still_mixed(names: Mapping[str, Labels], entity: str | None, measures: list[str]) -> list[str]:
    """Columns that no row needs, but that differ within a series: one country in euros, another in yen."""
    found: list[str] = []
    for header, labels in names.items():
        is_key = entity is not None and _n_distinct([labels.codes, names[entity].codes]) == len(labels.texts)
        if header != entity and (is_unit_of_measure(header) or (names_measures(header) and not is_key)):
            own = [0 * labels.codes, *(names[each].codes for each in (*measures, *found))]
            found += [header] * (_n_distinct([*own, labels.codes]) > _n_distinct(own))
    return found


def _n_distinct(codes: Sequence[Integers]) -> int:
    joined = codes[0]
    for each in codes[1:]:
        joined = pd.factorize(joined * (each.max() + 1) + each)[0]
    return len(pd.unique(joined))


def _in_words(header: str, names: Mapping[str, Labels]) -> str:
    """A column of codes often has a twin that spells them out."""
    own = names[header]
    twins = [
        other
        for other, labels in names.items()
        if len(labels.texts) == len(own.texts) == _n_distinct([own.codes, labels.codes]) and all(labels.texts)
    ]
    spelt = [
        each for each in twins if role_of_header(each) == role_of_header(header) or not role_of_header(header)
    ]
    return max(spelt, key=lambda each: sum(map(str.islower, "".join(names[each].texts))), default=header)


def _naming_columns(columns: Mapping[str, CellArray], *, is_one_period: bool) -> dict[str, Labels]:
    """Those of recurring names or whole numbers, likeliest first."""
    found = []
    for position, (header, cells) in enumerate(columns.items()):
        texts, role = sample(cells), role_of_header(header)
        is_named, is_text = role == "unit" or is_generic(header), not all(map(is_number, texts))
        if role == "remark" or (
            is_text and 2 * sum(map(is_number, texts)) > len(texts) and not (is_named or role)
        ):
            continue
        if is_text or (all(map(str.isdigit, texts)) and (is_named or role or not is_one_period)):
            labels = Labels.of(cells)
            if 1 < len(labels.texts) <= (len(cells) if is_one_period else 0.7 * len(cells)):
                is_code = all(text.isupper() and len(text) < 5 for text in texts)
                found.append(((not is_named, not is_text, is_code, position), header, labels))
    return {header: labels for _, header, labels in sorted(found, key=lambda each: each[0])}
