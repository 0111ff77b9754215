"""Periods as a spec writes them, and moving values from one calendar to another."""

from typing import Literal

import numpy as np
import pandas as pd

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats

_FREQUENCIES = {"Y": ("annual", 1), "Q": ("quarterly", 4), "M": ("monthly", 12)}


def frequency_name(periods: pd.PeriodIndex) -> str:
    return _FREQUENCIES[periods[0].freqstr[0]][0]


def periods_a_year(periods: pd.PeriodIndex) -> int:
    return _FREQUENCIES[periods[0].freqstr[0]][1]


def first_season(periods: pd.PeriodIndex) -> int:
    """The place of the first period within its year, from 0."""
    return (periods[0].month - 1) * periods_a_year(periods) // 12


def on_calendar(text: str, periods: pd.PeriodIndex, edge: Literal["start", "end"]) -> pd.Period:
    """A period of this calendar. A longer one, such as a year, stands for its first or last."""
    written = pd.Period(text, "Q" if "Q" in text else "M" if "-" in text else "Y")
    if _FREQUENCIES[written.freqstr[0]][1] > periods_a_year(periods):
        raise ModelError(f"The data are {frequency_name(periods)}, so write {text} like {periods[0]}.")
    return written.asfreq(periods[0].freqstr, how=edge)


def place(values: Floats, source: pd.PeriodIndex, target: pd.PeriodIndex) -> Floats:
    """The values, whose last axis runs over `source`, on `target`; NaN where `source` does not reach."""
    offset = source[0].ordinal - target[0].ordinal
    first, last = max(offset, 0), min(offset + len(source), len(target))
    placed = np.full((*values.shape[:-1], len(target)), np.nan)
    if first < last:
        placed[..., first:last] = values[..., first - offset : last - offset]
    return placed


def span(periods: pd.PeriodIndex) -> str:
    return str(periods[0]) if len(periods) == 1 else f"{periods[0]} to {periods[-1]}"
