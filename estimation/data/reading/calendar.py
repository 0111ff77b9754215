"""Finds the file's frequency, and gives each observation its place on the grid of units by periods."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation import limits
from estimation.data.reading.faults import fault, first_faults, quoted, refusal
from estimation.data.reading.periods import MONTHS_IN, Times, spacing
from estimation.data.reading.table import FileTable
from estimation.data.reading.units import Units
from estimation.errors import Fault, InputError
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Flags, Integers
from estimation.spec.files import FileOptions

SPARSE_CALENDAR = FindingType(
    "sparse_calendar", "Many periods between the first and the last have no row.", about="file"
)

_PANDAS_CODES = {"annual": "Y", "quarterly": "Q", "monthly": "M"}


@dataclass(frozen=True)
class Calendar:
    periods: pd.PeriodIndex
    frequency: str
    own_frequency: str
    """That of the file, which may also be daily or weekly."""
    units: Units
    order: Integers
    """The observations by unit and then by time. The next two follow this order."""
    slots: Integers
    """Positions on the flattened grid."""
    ticks: Integers
    """Time in the file's own periods, or in days."""

    @property
    def shape(self) -> tuple[int, int]:
        return self.units.count, len(self.periods)

    def describe(self, slot: int) -> str:
        unit, period = divmod(slot, len(self.periods))
        return f"{self.periods[period]}{self.units.suffix(unit)}"


def lay_out(table: FileTable, times: Times, units: Units, options: FileOptions) -> Calendar:
    order = np.argsort(units.codes * (np.ptp(times.days) + 1) + times.days, kind="stable")
    times, unit = times.take(order), units.codes[order]
    own = _own_frequency(table, times, order, unit[1:] == unit[:-1], options)
    frequency = _target_frequency(own, options)
    ticks = times.months // MONTHS_IN[own] if own in MONTHS_IN else times.days
    if (repeats := np.flatnonzero((unit[1:] == unit[:-1]) & (ticks[1:] == ticks[:-1]))).size:
        pairs = np.sort(np.column_stack([order[repeats], order[repeats + 1]]), axis=1)
        pairs = pairs[np.argsort(pairs[:, 1])]
        raise InputError(
            first_faults(range(len(pairs)), lambda k: _duplicate(table, units, *pairs[k].tolist()))
        )
    ordinals = times.months // MONTHS_IN[frequency]
    first, n_periods = int(ordinals.min()), int(np.ptp(ordinals)) + 1
    _check_size(table, order[[ordinals.argmin(), ordinals.argmax()]], n_periods, units.count)
    periods = pd.PeriodIndex.from_ordinals(np.arange(first, first + n_periods), freq=_PANDAS_CODES[frequency])
    return Calendar(periods, frequency, own, units, order, unit * n_periods + ordinals - first, ticks)


def _own_frequency(
    table: FileTable, times: Times, order: Integers, same_unit: Flags, options: FileOptions
) -> str:
    """Dates and months show their frequency by the steps between one unit's observations."""
    if times.precision in ("year", "quarter"):
        return "annual" if times.precision == "year" else "quarterly"
    steps = np.flatnonzero(same_unit & (np.diff(times.days) > 0))
    gaps = np.diff(times.months)[steps]
    if steps.size and np.mean(gaps == 0) > 0.25:
        return "daily" if np.median(np.diff(times.days)[steps]) < 6 else "weekly"
    stated = None if options.aggregate else options.frequency
    if not steps.size:
        if times.precision == "month" or options.frequency:
            return stated or "monthly"
        raise refusal("A single date does not show the frequency. Set `frequency`.", table.period_place(0))
    frequency = spacing(gaps[gaps > 0])
    usual = int(np.median(gaps[gaps > 0]))
    if stated and MONTHS_IN[stated] <= usual and (len(steps) < 2 or MONTHS_IN[frequency] < MONTHS_IN[stated]):
        return stated
    if frequency != "annual" and usual >= 2 * MONTHS_IN[frequency] and not options.frequency:
        odd = int(order[steps[(gaps != usual).argmax()] + 1])
        raise refusal(
            f"The periods are mostly {usual} months apart, and with {quoted(table.periods.at(odd))} they "
            "fill no annual, quarterly or monthly calendar. Correct the dates, or set `frequency`.",
            table.period_place(odd),
        )
    return frequency


def _target_frequency(own: str, options: FileOptions) -> str:
    months, target = MONTHS_IN.get(own, 0), options.frequency or own
    if target not in MONTHS_IN:
        raise refusal(
            f"The dates are {own}. Set `frequency` to monthly, quarterly or annual, and `aggregate` to "
            "mean, sum or last. If they should not be, check that the day and the month are not swapped."
        )
    if MONTHS_IN[target] < months:
        raise refusal(
            f"The file is {own} and cannot be made {target}. Remove `frequency`, or use {target} data."
        )
    if MONTHS_IN[target] > months and not options.aggregate:
        raise refusal(f"The file is {own}. To make it {target}, set `aggregate` to mean, sum or last.")
    return target


def _duplicate(table: FileTable, units: Units, first: int, second: int) -> Fault:
    text, earlier = table.periods.at(second), table.periods.at(first)
    whose = units.suffix(int(units.codes[second]))
    if table.across is not None and table.rows[first] != table.rows[second]:
        return fault(
            f"The row{whose} repeats {table.cells.place(int(table.rows[first]))}. Choose one with `where`.",
            table.cells.place(int(table.rows[second])),
        )
    remedy = "Remove one of them, or choose rows with `where`."
    if table.across is not None:
        whose, remedy = "", "Remove one of them."
    elif units.names is None:
        remedy = "Remove one of them, choose rows with `where`, or set `entity` if the file is a panel."
    spelling = "" if text == earlier else f", as {quoted(earlier)}"
    return fault(
        f"The period {quoted(text)}{whose} is duplicated: it is also at "
        f"{table.period_place(first)}{spelling}. " + remedy,
        table.period_place(second),
    )


def _check_size(table: FileTable, ends: Integers, n_periods: int, n_units: int) -> None:
    first, last = (f"{quoted(table.periods.at(end))} ({table.period_place(end)})" for end in ends.tolist())
    span = f"The calendar from {first} to {last} has {n_periods:,} periods"
    if n_periods > limits.CALENDAR_PERIODS:
        raise refusal(f"{span}, and the limit is {limits.CALENDAR_PERIODS:,}. Check these two for a slip.")
    if n_periods * n_units > limits.GRID_CELLS:
        raise refusal(
            f"{span}. For {n_units:,} units that is past the limit of {limits.GRID_CELLS:,} cells. "
            "Check these two for a slip, or keep fewer units with `where`."
        )


def gap_findings(calendar: Calendar) -> list[Finding]:
    """Warns of a calendar that is mostly empty, as a mistyped year leaves it."""
    periods = calendar.periods
    used = np.flatnonzero(np.bincount(calendar.slots % len(periods)))
    if 2 * len(used) >= len(periods):
        return []
    widest = int(np.diff(used).argmax())
    message = (
        f"Only {len(used):,} of the {len(periods):,} periods from {periods[0]} to {periods[-1]} have a row; "
        f"the widest gap is between {periods[used[widest]]} and {periods[used[widest + 1]]}. Lags across a "
        "gap are missing. Check for a mistyped year, or lower the `frequency`."
    )
    return [SPARSE_CALENDAR.warning(message)]
