"""Flows that a filing adds up over the year, turned into those of one period."""

import numpy as np

from estimation.data.reading.calendar import Calendar
from estimation.data.reading.faults import refusal
from estimation.data.reading.periods import MONTHS_IN
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Flags, Floats, lagged
from estimation.words import count, listing

FLOWS_UNKNOWN = FindingType(
    "flows_unknown", "A year-to-date value without the one before it gives no flow.", about="file"
)
YEAR_TO_DATE_DOUBT = FindingType(
    "year_to_date_doubt",
    "A column's pattern over the year does not match `year_to_date`.",
    "Year-to-date pattern",
    about="file",
)

_FEWEST_TURNS = 3
_RESTART, _NO_RESTART = 0.45, 0.8
"""A year's first value over the last of the year before: about 1/4 or 1/12 for a sum, and 1 for a flow."""


def check_year_start(calendar: Calendar, month: int) -> None:
    if calendar.own_frequency != "annual" and (month - 1) % MONTHS_IN[calendar.frequency]:
        raise refusal(
            f"A year that starts in month {month} starts within one of the {calendar.frequency} periods. "
            "Correct `year_start`, or raise the `frequency`."
        )


def period_flows(sums: Floats, calendar: Calendar, month: int, header: str) -> tuple[Floats, list[Finding]]:
    opens = _opens_year(calendar, month)
    flows, findings = np.where(opens, sums, sums - lagged(sums, 1)), []
    if (lost := np.flatnonzero(np.isnan(flows) & ~np.isnan(sums))).size:
        first = listing(calendar.describe(int(slot)) for slot in lost[:5])
        message = (
            f'"{header}" has no flow in {count(len(lost), "period")}, {"first " * (len(lost) > 5)}{first}, '
            "since "
            "the year-to-date value before it is missing."
        )
        findings.append(FLOWS_UNKNOWN.note(message))
    if not opens.all() and (share := _opening_share(sums, opens)) is not None and share > _NO_RESTART:
        message = (
            f'"{header}" is under `year_to_date`, but does not start again in month {month}: a year\'s first '
            "value "
            f"is typically {share:.0%} of the one before. Check the column, and `year_start`."
        )
        findings.append(YEAR_TO_DATE_DOUBT.warning(message))
    return flows, findings


def cumulation_findings(values: Floats, calendar: Calendar, header: str) -> list[Finding]:
    """For a column that the spec takes as it stands."""
    if calendar.frequency == "annual":
        return []
    opens = _opens_year(calendar, 1)
    if (share := _opening_share(values, opens)) is None or share > _RESTART:
        return []
    now, before = np.abs(values[:, ~opens]), np.abs(lagged(values, 1)[:, ~opens])
    steps = (now > before)[~np.isnan(now + before) & (now > 0)]
    if not steps.size or steps.mean() < 0.9:
        return []
    message = (
        f'"{header}" grows through each year and then falls to about {share:.0%}, as a year-to-date sum '
        "does. It "
        "was read as it stands. To get each period's flow, list it under `year_to_date`."
    )
    return [YEAR_TO_DATE_DOUBT.warning(message)]


def _opens_year(calendar: Calendar, month: int) -> Flags:
    length = MONTHS_IN[calendar.frequency]
    months = (calendar.periods[0].ordinal + np.arange(len(calendar.periods))) * length
    return np.asarray((months - month + 1) % 12 < length) | (length == 12)


def _opening_share(values: Floats, opens: Flags) -> float | None:
    at = np.flatnonzero(opens[1:]) + 1
    first, last = np.abs(values[:, at]), np.abs(values[:, at - 1])
    known = (last > 0) & ~np.isnan(first)
    return float(np.median(first[known] / last[known])) if known.sum() >= _FEWEST_TURNS else None
