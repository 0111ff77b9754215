"""Finds the file's frequency, and gives each observation its place on the grid of units by periods."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation import limits
from estimation.data.reading.faults import fault, first_faults, quoted, refusal
from estimation.data.reading.periods import MONTHS_IN, Times, spacing
from estimation.data.reading.stack import Stack
from estimation.data.reading.table import Axis
from estimation.data.reading.units import Units
from estimation.errors import Fault, InputError
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Flags, Integers
from estimation.spec.files import FileOptions
from estimation.words import listing

SPARSE_CALENDAR = FindingType(
    "sparse_calendar", "Many periods between the first and the last have no row.", about="file"
)
PERIODS_MISSING = FindingType("periods_missing", "No unit has a value in some periods.", about="file")

_PANDAS_CODES = {"annual": "Y", "quarterly": "Q", "monthly": "M"}


@dataclass(frozen=True)
class Calendar:
    periods: pd.PeriodIndex
    frequency: str
    own_frequency: str
    """That of the file, which may also be daily or weekly."""
    units: Units
    ranks: Integers
    """Each entry's observation. Observations are ordered by unit and then by time, as the next two are."""
    slots: Integers
    """Positions on the flattened grid."""
    ticks: Integers
    """Time in the file's own periods, or in days."""

    @property
    def shape(self) -> tuple[int, int]:
        return self.units.count, len(self.periods)

    @property
    def present(self) -> Flags:
        present = np.zeros(self.shape, dtype=bool)
        present.flat[self.slots] = True
        return present

    def describe(self, slot: int) -> str:
        unit, period = divmod(slot, len(self.periods))
        return f"{self.periods[period]}{self.units.suffix(unit)}"


def lay_out(stack: Stack, times: Times, units: Units, options: FileOptions) -> Calendar:
    order = np.argsort(units.codes * (np.ptp(times.days) + 1) + times.days, kind="stable")
    times, unit = times.take(order), units.codes[order]
    own = _own_frequency(stack.periods, times, order, unit[1:] == unit[:-1], options)
    frequency = _target_frequency(own, options)
    ticks = times.months // MONTHS_IN[own] if own in MONTHS_IN else times.days
    is_new = np.append(True, (unit[1:] != unit[:-1]) | (ticks[1:] != ticks[:-1]))
    repeats = np.flatnonzero(~is_new)
    _refuse_duplicates(stack, units, np.column_stack([order[repeats - 1], order[repeats]]))
    ordinals = times.months // MONTHS_IN[frequency]
    first, n_periods = int(ordinals.min()), int(np.ptp(ordinals)) + 1
    _check_size(stack.periods, order[[ordinals.argmin(), ordinals.argmax()]], n_periods, units.count)
    periods = pd.PeriodIndex.from_ordinals(np.arange(first, first + n_periods), freq=_PANDAS_CODES[frequency])
    ranks = np.empty_like(order)
    ranks[order] = np.cumsum(is_new) - 1
    slots = unit * n_periods + ordinals - first
    return Calendar(periods, frequency, own, units, ranks, slots[is_new], ticks[is_new])


def _refuse_duplicates(stack: Stack, units: Units, pairs: Integers) -> None:
    """Entries of other files or other series may share an observation. Their values are compared on use."""
    files = stack.files_of(pairs)
    pairs = np.sort(pairs[(files[:, 0] == files[:, 1]) & (not stack.tables[0].is_pivoted)], axis=1)
    if len(pairs := pairs[np.argsort(pairs[:, 1])]):
        raise InputError(
            first_faults(range(len(pairs)), lambda k: _duplicate(stack, units, *pairs[k].tolist()))
        )


def _own_frequency(axis: Axis, times: Times, order: Integers, same_unit: Flags, options: FileOptions) -> str:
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
        raise refusal("A single date does not show the frequency. Set `frequency`.", axis.place(0))
    frequency = spacing(gaps[gaps > 0])
    usual = int(np.median(gaps[gaps > 0]))
    if stated and MONTHS_IN[stated] <= usual and (len(steps) < 2 or MONTHS_IN[frequency] < MONTHS_IN[stated]):
        return stated
    if frequency != "annual" and usual >= 2 * MONTHS_IN[frequency] and not options.frequency:
        odd = int(order[steps[(gaps != usual).argmax()] + 1])
        raise refusal(
            f"The periods are mostly {usual} months apart, and with {quoted(axis.labels.at(odd))} they "
            "fill no annual, quarterly or monthly calendar. Correct the dates, or set `frequency`.",
            axis.place(odd),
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


def _duplicate(stack: Stack, units: Units, first: int, second: int) -> Fault:
    axis, (file, own) = stack.periods, stack.locate(second)
    table = stack.tables[file]
    text, earlier = axis.labels.at(second), axis.labels.at(first)
    row, earlier_row = int(table.rows[own]), int(table.rows[stack.locate(first)[1]])
    whose = units.suffix(int(units.codes[second]))
    if not axis.header and row != earlier_row:
        return fault(
            f"The row{whose} repeats {table.cells.place(earlier_row)}. Choose one with `where`, or set "
            "`pivot` if they are different series.",
            stack.within(file, table.cells.place(row)),
        )
    remedy = "Remove one of them, choose rows with `where`, or set `pivot` if they are different series."
    if row == earlier_row:
        whose, remedy = whose if axis.header else "", "Remove one of the columns."
    elif units.names is None:
        remedy = "Remove one of them, choose rows with `where`, or set `entity` if the file is a panel."
    spelling = "" if text == earlier else f", as {quoted(earlier)}"
    return fault(
        f"The period {quoted(text)}{whose} is duplicated: it is also at {axis.place(first)}{spelling}. "
        f"{remedy}",
        axis.place(second),
    )


def _check_size(axis: Axis, ends: Integers, n_periods: int, n_units: int) -> None:
    first, last = (f"{quoted(axis.labels.at(end))} ({axis.place(end)})" for end in ends.tolist())
    span = f"The calendar from {first} to {last} has {n_periods:,} periods"
    if n_periods > limits.CALENDAR_PERIODS:
        raise refusal(f"{span}, and the limit is {limits.CALENDAR_PERIODS:,}. Check these two for a slip.")
    if n_periods * n_units > limits.GRID_CELLS:
        raise refusal(
            f"{span}. For {n_units:,} units that is past the limit of {limits.GRID_CELLS:,} cells. "
            "Check these two for a slip, or keep fewer units with `where`."
        )


def gap_findings(calendar: Calendar) -> dict[Finding, Integers]:
    """The periods that no row has, with their ordinals. A mistyped year leaves most of a calendar so."""
    periods = calendar.periods
    is_used = np.asarray(calendar.present.any(axis=0))
    used = np.flatnonzero(is_used)
    if 2 * len(used) >= len(periods):
        return missing_periods("There is no row", periods[~is_used]) if calendar.units.names else {}
    widest = int(np.diff(used).argmax())
    message = (
        f"Only {len(used):,} of the {len(periods):,} periods from {periods[0]} to {periods[-1]} have a row; "
        f"the widest gap is between {periods[used[widest]]} and {periods[used[widest + 1]]}. Lags across a "
        "gap are missing. Check for a mistyped year, or lower the `frequency`."
    )
    return {SPARSE_CALENDAR.warning(message): ordinals_of(periods)}


def missing_periods(lack: str, periods: pd.PeriodIndex) -> dict[Finding, Integers]:
    if periods.empty:
        return {}
    message = (
        f"{lack} for any unit in {listing(periods, most=6)}. Lags across a gap are missing. Check for a lost "
        "file or lost rows."
    )
    return {PERIODS_MISSING.warning(message): ordinals_of(periods)}


def ordinals_of(periods: pd.PeriodIndex) -> Integers:
    return np.array([period.ordinal for period in periods], dtype=np.int64)
