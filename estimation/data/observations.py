"""One file as it was read: its columns on a grid of units by consecutive periods."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from estimation.maths.numerics.arrays import Flags, Floats, Integers
from estimation.results import Finding, Reading


@dataclass(frozen=True)
class Daily:
    """A time series' observed values as its daily file gives them, before they become one a period."""

    days: Integers
    """Counted from 1970-01-01, in order."""
    values: Floats


@dataclass(frozen=True)
class FileColumn:
    values: Floats
    """Units by periods, NaN where missing."""
    findings: tuple[Finding, ...] = ()
    daily: Daily | None = None
    concerned: Mapping[Finding, Integers] = field(default_factory=dict)
    """For the findings that are about some cells alone, the ordinals of those cells' periods."""
    was_percent: bool = False


@dataclass(frozen=True)
class Observations:
    periods: pd.PeriodIndex
    """Every period from the file's first to its last, whether or not it has a row."""
    units: tuple[str, ...] | None
    """Sorted, so that the order of rows does not matter. None for a time series, whose grid has one row."""
    present: Flags
    """Units by periods: where the file has a row."""
    columns: Mapping[str, FileColumn]
    """The columns by name, each read on first use, so that only a column in use can be at fault.

    Iteration gives the names that `columns:` declares and the other headers, but not those of periods
    and units. A look-up, and `in`, accept those too, and a name that differs from one header only by case
    or spaces. A look-up raises `InputError` if the column holds stray text; `in` never does.
    """
    labels: Callable[[str, pd.PeriodIndex], Mapping[int, list[str]]]
    """A column read as text: each unit's first few different entries in some periods."""
    reading: Reading
    findings: tuple[Finding, ...] = ()
