"""Puts a column's values on the grid, making one value a period out of several where the spec asks."""

import numpy as np

from estimation.data.reading.calendar import Calendar
from estimation.data.reading.periods import MONTHS_IN, first_days
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Flags, Floats, Integers
from estimation.words import count, listing

INCOMPLETE_PERIODS = FindingType(
    "incomplete_periods", "Some periods lack part of the values to aggregate.", about="file"
)

# The longest run of days without a value that is no gap: the holidays at Christmas, or a week's wait.
_ORDINARY_PAUSE = 6
_AT_THE_END = ("last", "closing")
_OUTCOMES = {
    "last": "The last value there is an earlier one",
    "mean": "The mean there is of the values present",
    "sum": "The sum there is of the values present",
}


def on_grid(
    values: Floats, calendar: Calendar, how: str | None, header: str
) -> tuple[Floats, dict[Finding, Integers]]:
    """`values` are in the calendar's order. A finding comes with the slots that lack some of theirs.

    `how` is a choice of `aggregate`, or `closing`: the value at the very end of the period, or none.
    """
    grid = np.full(calendar.shape, np.nan)
    known = ~np.isnan(values)
    if calendar.own_frequency == calendar.frequency or not known.any():
        grid.flat[calendar.slots] = values
        return grid, {}
    values, slots, ticks = values[known], calendar.slots[known], calendar.ticks[known]
    starts = np.flatnonzero(np.diff(slots, prepend=-1))
    ends = np.append(starts[1:], len(slots)) - 1
    if how in _AT_THE_END:
        grid.flat[slots[starts]] = values[ends]
    else:
        grid.flat[slots[starts]] = np.add.reduceat(values, starts) / (
            ends - starts + 1 if how == "mean" else 1
        )
    filled = slots[starts]
    is_incomplete = _is_incomplete(calendar, filled, ticks, starts, ends, how)
    is_void = is_incomplete & _has_no_sum(calendar, filled) & (how == "sum") | is_incomplete & (
        how == "closing"
    )
    grid.flat[filled[is_void]] = np.nan
    outcomes = {
        "The sum there is treated as missing": filled[is_void],
        _OUTCOMES.get(how or "mean", ""): filled[is_incomplete & ~is_void],
    }
    return grid, {_finding(calendar, header, at, outcome): at for outcome, at in outcomes.items() if at.size}


def _finding(calendar: Calendar, header: str, slots: Integers, outcome: str) -> Finding:
    shown = [calendar.describe(int(slot)) for slot in slots[:5]]
    more = [f"{len(slots) - 5:,} more"] if len(slots) > 5 else []
    return INCOMPLETE_PERIODS.warning(
        f'Column "{header}" lacks {calendar.own_frequency} values in {count(len(slots), "period")}: '
        f"{listing(shown + more)}. {outcome}. Complete the data, or keep such periods out of the `sample`."
    )


def _has_no_sum(calendar: Calendar, slots: Integers) -> Flags:
    """Part of a flow is not the flow. But between a unit's ends, a day without a row may have had none."""
    if calendar.own_frequency not in ("daily", "weekly"):
        return np.ones(len(slots), dtype=bool)
    units = slots // len(calendar.periods)
    return np.asarray((np.diff(units, prepend=-1) != 0) | (np.diff(units, append=-1) != 0))


def _is_incomplete(
    calendar: Calendar, slots: Integers, ticks: Integers, starts: Integers, ends: Integers, how: str | None
) -> Flags:
    length = MONTHS_IN[calendar.frequency]
    opening = (calendar.periods[0].ordinal + slots % len(calendar.periods)) * length
    if calendar.own_frequency in ("daily", "weekly"):
        first, last = first_days(opening), first_days(opening + length) - 1
        has_every_day = len(np.unique(calendar.ticks % 7)) == 7 and np.mean(np.diff(ticks) == 1) > 0.9
        allowed = 0 if has_every_day else _ORDINARY_PAUSE
    else:
        own = MONTHS_IN[calendar.own_frequency]
        first, last, allowed = opening // own, (opening + length) // own - 1, 0
    pause = last - ticks[ends]
    if how not in _AT_THE_END:
        before = np.diff(ticks, prepend=0) - 1
        before[starts] = ticks[starts] - first
        pause = np.maximum(pause, np.maximum.reduceat(before, starts))
    return np.asarray(pause > allowed)
