"""Reads a column of periods in the one way that fits all of it, and refuses one that can be read in two."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from estimation.data.reading import stamps
from estimation.data.reading.faults import fault, first_faults, quoted, refusal
from estimation.data.reading.stamps import Precision, Stamp
from estimation.data.reading.table import Axis
from estimation.errors import Fault, InputError
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Integers
from estimation.spec.files import FileOptions
from estimation.words import listing

CENTURY_ASSUMED = FindingType("century_assumed", "Two-digit years were given a century.", about="file")
DATES_IN_UTC = FindingType(
    "dates_in_utc", "Late hours in UTC may be local midnights of the next day.", "Dates in UTC", about="file"
)
DATES_MIXED = FindingType(
    "dates_mixed",
    "A spreadsheet may have swapped some days and months.",
    "Dates stored in two ways",
    about="file",
)
QUARTERS_ASSUMED = FindingType(
    "quarters_assumed", "Periods that could be months were read as quarters.", about="file"
)

MONTHS_IN = {"monthly": 1, "quarterly": 3, "annual": 12}
LAST_SHORT_YEAR = 2059


@dataclass(frozen=True)
class Times:
    """Points in time, counted from the start of 1970 as pandas and NumPy count them."""

    precision: Precision
    months: Integers
    days: Integers

    def take(self, positions: Integers) -> "Times":
        return Times(self.precision, self.months[positions], self.days[positions])


@dataclass(frozen=True)
class Periods:
    times: Times
    """One for each observation."""
    description: str
    findings: list[Finding]


def read_periods(axis: Axis, options: FileOptions) -> Periods:
    labels = axis.labels
    found = [stamps.readings(text, options.date_format) for text in labels.texts]
    if options.time_cell and any(stamp.precision == "month" for each in found for stamp in each.values()):
        found = [{way: _as_month(stamp) for way, stamp in each.items()} for each in found]
    ways = sorted({way for reading in found for way in reading} - {stamps.CERTAIN}) or [stamps.CERTAIN]
    tried = {way: [reading.get(way) or reading.get(stamps.CERTAIN) for reading in found] for way in ways}
    misfits = {way: _misfits(column, labels.codes) for way, column in tried.items()}
    fitting = {way: list(filter(None, tried[way])) for way in ways if not misfits[way]}
    if not fitting.keys() - {stamps.NO_YEAR}:
        nearest = min(ways, key=lambda way: (way == stamps.NO_YEAR, len(misfits[way])))
        raise InputError(_misfit_faults(axis, misfits[nearest], found, options))
    candidates = {way: _times(column) for way, column in fitting.items()}
    way = _choose(candidates, axis, options)
    _check_october(axis)
    times = candidates[way]
    example = labels.texts[int(times.days.argmin())]
    findings = _findings(labels.texts, found, way, fitting[way], times)
    description = options.date_format or (f"{example} ({way})" if way else example)
    return Periods(times.take(labels.codes), description, findings)


def _as_month(stamp: Stamp) -> Stamp:
    """One bulletin's title may give the month's last day, and the next one's the month alone."""
    return Stamp("month", stamp.year, stamp.month) if stamp.precision == "day" else stamp


def _misfits(column: list[Stamp | None], codes: Integers) -> list[int]:
    """The labels that are no period, or not of the kind that most rows have."""
    tally = Counter[Precision]()
    for stamp, n_rows in zip(column, np.bincount(codes), strict=True):
        if stamp:
            tally[stamp.precision] += n_rows
    usual = max(tally, key=tally.__getitem__, default=None)
    return [code for code, stamp in enumerate(column) if not stamp or stamp.precision != usual]


def _misfit_faults(
    axis: Axis, misfits: list[int], found: list[dict[str, Stamp]], options: FileOptions
) -> list[Fault]:
    labels = axis.labels
    if not options.date_format and all(re.fullmatch(r"-?\d{1,3}", text) for text in labels.texts):
        message = (
            f"The periods are plain numbers, such as {labels.texts[0]}, which give no calendar. "
            "If they count periods, write them as years (2001, 2002, ...). "
            'For years of two digits, set `date_format: "%y"`. '
            "For quarters or months, name the year's column too, as in `time: [year, quarter]`."
        )
        return [fault(message, axis.place(0))]
    others = sorted(set(range(len(found))) - set(misfits))

    def describe(row: int) -> Fault:
        text = labels.at(row)
        if not text:
            message = "The row has values but no period. Fill it in, or delete the row."
        elif others and found[labels.codes[row]]:
            message = (
                f"{quoted(text)} is not written like the other periods, such as "
                f"{quoted(labels.texts[others[0]])}. Keep one frequency and one order of day and month; "
                "`where` can leave rows out."
            )
        elif len(options.time or []) > 1:
            message = f"{quoted(text)} is not a period. Give a year of four digits, and a quarter or a month."
        elif options.date_format:
            message = f"{quoted(text)} does not fit `date_format: {options.date_format}`. Correct either."
        else:
            message = (
                f"{quoted(text)} is not a period. Write it as 2015, 2015Q4, 2015-12 or 2015-12-31, "
                "or set `date_format`."
            )
        return fault(message, axis.place(row))

    return first_faults(np.flatnonzero(np.isin(labels.codes, misfits)), describe)


def _check_october(axis: Axis) -> None:
    """A spreadsheet that takes 2015.10 for a number writes it as 2015.1, which would pass for January."""
    labels = axis.labels
    if any(re.fullmatch(r"\d{4}\.0[1-9]", text) for text in labels.texts):
        cut = np.flatnonzero(labels.flags(bool(re.fullmatch(r"\d{4}\.1", text)) for text in labels.texts))
        if cut.size:
            raise refusal(
                f"{quoted(labels.at(int(cut[0])))} may be October with its last zero lost. "
                "Write the periods as 2015-10.",
                axis.place(int(cut[0])),
            )


def _times(column: list[Stamp]) -> Times:
    years, months, days = np.array([stamp[1:] for stamp in column], dtype=np.int64).T
    months = 12 * (_with_century(years) - 1970) + months - 1
    return Times(column[0].precision, months, first_days(months) + days - 1)


def first_days(months: Integers) -> Integers:
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)


def _with_century(years: Integers) -> Integers:
    """Years of two digits make the shortest run that they can, and it ends no later than 2059."""
    short = np.unique(years[years < 100])
    if not short.size:
        return years
    end = short[np.diff(short, append=short[0] + 100).argmax()]
    last = LAST_SHORT_YEAR - (LAST_SHORT_YEAR - end) % 100
    return np.where(years < 100, last - (last - years) % 100, years)


def spacing(month_gaps: Integers) -> str:
    """The lowest frequency on whose calendar all these steps fall."""
    step = np.gcd.reduce(month_gaps)
    return "annual" if step % 12 == 0 else "quarterly" if step % 3 == 0 else "monthly"


def _calendar(times: Times) -> tuple[str, float]:
    """The frequency that a reading suggests, and the share of that calendar which it fills."""
    days, months = np.unique(times.days), np.unique(times.months)
    if len(days) > 1.5 * len(months):
        gaps = np.diff(days)
        usual = np.median(gaps)
        if usual not in (1, 7):
            return "daily", 0.0
        return "daily", float(np.minimum(gaps, usual + 4).sum() / gaps.sum())
    frequency = spacing(np.diff(months)) if len(months) > 1 else "monthly"
    if times.precision == "quarter":
        frequency = "quarterly"
    return frequency, len(months) / (np.ptp(months) // MONTHS_IN[frequency] + 1)


def _choose(candidates: dict[str, Times], axis: Axis, options: FileOptions) -> str:
    calendars = {way: _calendar(times) for way, times in candidates.items()}
    ways = list(candidates)
    if options.frequency and not options.aggregate:
        ways = [way for way in ways if calendars[way][0] == options.frequency] or ways
    best = max(calendars[way][1] for way in ways)
    if best >= 0.5:
        ways = [way for way in ways if calendars[way][1] > 0.7 * best]
    else:
        ways = [way for way in ways if way != stamps.NO_YEAR] or ways
    if customary := _customary(ways, calendars, axis.labels.texts):
        return customary
    outcomes = {_outcome(candidates[way], calendars[way][0]) for way in ways}
    if len(outcomes) == 1 and ways != [stamps.NO_YEAR]:
        return ways[0]
    raise _ambiguity({way: candidates[way] for way in (ways if len(ways) > 1 else candidates)}, axis)


def _customary(ways: list[str], calendars: dict[str, tuple[str, float]], texts: list[str]) -> str | None:
    """Among readings with an equally regular calendar, the one that nobody would question."""
    if stamps.MONTHS in ways:
        if all(re.fullmatch(r"\d{4}-\d\d", text) for text in texts):
            return stamps.MONTHS
        # Jan-15, Feb-15 are months of 2015, whereas Jan-15, Jan-16 may be days.
        if stamps.NO_YEAR in ways and texts[0][0].isalpha() and calendars[stamps.MONTHS][0] != "annual":
            return stamps.MONTHS
    # As days, 20151 to 20154 and then 20161 would be four days in every ten.
    if set(ways) == {stamps.QUARTERS, stamps.SERIAL} and len(texts) > 4:
        return stamps.QUARTERS
    return None


def _outcome(times: Times, frequency: str) -> tuple[str, bytes]:
    """Readings that put every row in the same period, as 01/12/2015 in annual data, need no choice."""
    ticks = times.months // MONTHS_IN[frequency] if frequency in MONTHS_IN else times.days
    return frequency, ticks.tobytes()


def _ambiguity(candidates: dict[str, Times], axis: Axis) -> InputError:
    first, second = list(candidates.values())[:2]
    code = int((first.days != second.days).argmax())
    text = axis.labels.texts[code]
    choices = []
    for way, times in candidates.items():
        if way == stamps.NO_YEAR:
            choices.append("a day without its year")
            continue
        day = np.datetime64(int(times.days[code]), "D").item()
        shown = {"quarter": f"{day.year}Q{(day.month + 2) // 3}", "month": f"{day:%B %Y}"}
        meaning = shown.get(times.precision, f"{day.day} {day:%B %Y}")
        pattern = _pattern(text, stamps.readings(text, None).get(way))
        choices.append(f'{meaning} (`date_format: "{pattern}"`)' if pattern else f"{meaning} ({way})")
    return refusal(
        f"{quoted(text)} may be {listing(choices, conjunction='or')}, and the other periods do not settle "
        "which. Set `date_format`.",
        axis.place(int((axis.labels.codes == code).argmax())),
    )


def _pattern(text: str, stamp: Stamp | None) -> str | None:
    """The `date_format` that reads this label as this period."""
    orders = ("dmY", "mdY", "dmy", "mdy", "ymd", "Ym", "Yq", "mY", "qY", "by", "yb")
    separator = next(iter(re.findall(r"[-/.:_ ]", text)), "")
    patterns = (separator.join(f"%{code}" for code in order) for order in orders)
    return next(
        (p for p in patterns if stamp and stamps.readings(text, p).get(stamps.CERTAIN) == stamp), None
    )


def _findings(
    texts: list[str], found: list[dict[str, Stamp]], way: str, column: list[Stamp], times: Times
) -> list[Finding]:
    findings = []
    if any(stamp.year < 100 for stamp in column):
        first, last = (1970 + months // 12 for months in (times.months.min(), times.months.max()))
        message = (
            f"Years of two digits were read as {first} to {last}. If the century is wrong, write four digits."
        )
        findings.append(CENTURY_ASSUMED.note(message))
    if way == stamps.QUARTERS and re.fullmatch(r"\d{4}[-/]?0\d", texts[0]):
        message = (
            f"Periods such as {quoted(texts[0])} were read as quarters, since none goes past 04. "
            "If they are months, set `date_format`."
        )
        findings.append(QUARTERS_ASSUMED.note(message))
    if way in (stamps.DAY_FIRST, stamps.MONTH_FIRST) and any(stamps.CERTAIN in reading for reading in found):
        message = (
            "Some dates are stored as dates and others as text. A spreadsheet set to another country leaves "
            "them so when it swaps the day and the month of those that it can. Check them against the source."
        )
        findings.append(DATES_MIXED.warning(message))
    if times.precision == "day" and any(
        re.search(r"[T ]2[0-3]:00:00(\.0+)?(Z|\+00:?00)$", text) for text in texts
    ):
        message = (
            "Some dates have a late hour in UTC, and were read as the day that is written. If they are local "
            "midnights, each is a day early and may fall in the period before: save plain dates instead."
        )
        findings.append(DATES_IN_UTC.warning(message))
    return findings
