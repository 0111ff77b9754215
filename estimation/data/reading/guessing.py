"""Guesses the keys that say how to read a file: its sheet, its layout, and its columns of periods and units.

The reader itself never guesses. These are for the draft of a spec, which shows each to the user.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np
import pandas as pd

from estimation.data.reading import stamps
from estimation.data.reading.cells import CellArray, Cells, Labels, label, unaccented
from estimation.data.reading.faults import naming, refusal
from estimation.data.reading.formats import read_cells
from estimation.data.reading.headers import HEADER_SEARCH_ROWS, position_of
from estimation.data.reading.long import long_table
from estimation.data.reading.numbers import is_number
from estimation.data.reading.periods import Times, read_periods
from estimation.data.reading.time_columns import period_labels
from estimation.data.reading.workbooks import sheet_names
from estimation.errors import InputError
from estimation.maths.numerics.arrays import Integers
from estimation.spec.files import FileOptions

_TIME = re.compile(
    r"date|time|period|year|quarter|month|fecha|trim|\b(data|datum|ano|anio|jahr|mes|yr|qtr)\b"
)
_WITHIN_YEAR = re.compile(r"quarter|trim|month|period|^(q|qtr|qrt|mes|m|mo|mon|mm)$")
_UNIT = re.compile(r"ban[ckq]|entit|entidad|institu|firm|compan|country|pais|state|name|\b(unit|id|code)\b")
_SAMPLED_CELLS = 40
_UNITS_PER_PERIOD = 1.2
"""With fewer rows a period than this, those that share one are slips in a time series."""


@dataclass(frozen=True)
class Guess:
    options: FileOptions
    columns: dict[str, CellArray]
    """The cells under each header that is not one of the keys."""
    other_sheets: tuple[str, ...] = ()
    """Those that have a table too."""
    other_values: tuple[str, ...] = ()
    """What else the column under `where` holds."""

    @property
    def size(self) -> int:
        return sum(cells.size for cells in self.columns.values())


def guess_options(content: bytes, name: str) -> Guess:
    """Of a workbook, the largest table. Raises `InputError` if no periods can be found."""
    guesses: list[Guess] = []
    errors: list[InputError] = []
    with naming(name):
        sheets = sheet_names(content)
        for sheet in sheets if len(sheets) > 1 else [None]:
            options = FileOptions(sheet=sheet)
            try:
                guesses.append(_guess(read_cells(content, options), options))
            except InputError as error:
                errors.append(error)
        if not guesses:
            raise InputError(fault for error in errors for fault in error.faults)
    best = max(guesses, key=lambda guess: guess.size)
    return replace(best, other_sheets=tuple(each.options.sheet or "" for each in guesses if each is not best))


def _guess(cells: Cells, options: FileOptions) -> Guess:
    times = list(_time_columns(cells))
    wide = _wide_header(cells)
    if wide is not None and not any(row < wide and is_plain for row, _, is_plain in times):
        return _wide(cells, wide, options)
    guesses = []
    for _, time, is_plain in times:
        if is_plain or not any(plain for _, _, plain in times):
            guess, fits = _long(cells, options.model_copy(update={"time": time}))
            if fits:
                return guess
            guesses += [guess] if is_plain else []
    if not guesses:
        raise refusal(
            "No column or header row holds periods. The table needs a header, and periods written as 2015, "
            "2015Q4, 2015-12 or 2015-12-31. For any other form, write the spec yourself with `date_format`."
        )
    return guesses[0]


def _words(header: str) -> str:
    return unaccented(header.casefold()).replace("_", " ")


def _is_period(text: str) -> bool:
    return bool(stamps.readings(text, None))


def _are_years(texts: list[str]) -> bool:
    """Amounts of four digits rarely stay within these bounds."""
    return all(re.fullmatch(r"(19|20)\d\d", text) for text in texts)


def _are_codes(texts: list[str]) -> bool:
    """Four digits, as years have, but not all of them years of any bank's data."""
    return all(re.fullmatch(r"\d{4}", text) for text in texts) and not all(
        "1800" <= text <= "2100" for text in texts
    )


def _sample(cells: CellArray) -> list[str]:
    """Some cells from all over a column, without the blanks."""
    filled = cells[cells != ""]
    return [label(cell) for cell in filled[:: max(len(filled) // _SAMPLED_CELLS, 1)]]


def _time_columns(cells: Cells) -> Iterator[tuple[int, list[str], bool]]:
    """Each choice of `time`, likeliest first: its header's row, and whether it is more than mere numbers."""
    found = []
    for column in range(cells.grid.shape[1]):
        dated = [text for text in _sample(cells.grid[:, column]) if _is_period(text)]
        if not dated or (row := _header_row(cells, column)) is None:
            continue
        body = _sample(cells.grid[row + 1 :, column])
        if 3 * sum(map(_is_period, body)) <= len(body):  # The rest may be notes.
            continue
        header = cells.texts(row)[column]
        is_named = _TIME.search(_words(header)) is not None
        if not is_named and _are_codes(list(filter(_is_period, body))):
            continue
        is_plain = is_named or not all(map(is_number, dated)) or _are_years(dated)
        n_distinct = len(set(cells.grid[row + 1 :, column]))
        found.append(((not is_named, -n_distinct, column), row, header, is_plain))
    for (_, _, column), row, header, is_plain in sorted(found):
        for other in _within_years(cells, row, column):
            yield row, [header, other], True
        yield row, [header], is_plain


def _header_row(cells: Cells, column: int) -> int | None:
    """Just above the first observation, unless a fuller row or one that names the periods is near."""
    if not cells.first_row:
        return 0
    above: list[int] = []
    for row in range(min(len(cells.grid), HEADER_SEARCH_ROWS)):
        texts = cells.texts(row)
        if not _is_period(texts[column]):
            above += [row] if sum(map(bool, texts)) > 1 or any(texts[1:]) else []
        elif above and any(is_number(text) for at, text in enumerate(texts) if at != column):
            break
    else:
        return None

    def merit(row: int) -> tuple[bool, int, int]:
        texts = cells.texts(row)
        return _TIME.search(_words(texts[column])) is not None, sum(map(bool, texts)), row

    return max(above[-3:], key=merit)


def _within_years(cells: Cells, row: int, years: int) -> Iterator[str]:
    """The headers of columns that give the quarter or the month, if this one gives the year."""
    headers, body = cells.texts(row), cells.grid[row + 1 : row + 1 + HEADER_SEARCH_ROWS]
    if not re.fullmatch(r"\d{4}", label(next((cell for cell in body[:, years] if cell != ""), ""))):
        return
    for column, header in enumerate(headers):
        texts = _sample(body[:, column])
        if column != years and (_WITHIN_YEAR.search(_words(header)) or not any(map(is_number, texts))):
            labels = period_labels(body[:, [years, column]], [headers[years], header])
            if texts and labels.flags(map(_is_period, labels.texts)).mean() > 0.5:
                yield header


def _wide_header(cells: Cells) -> int | None:
    """The first row that is mostly periods, and has no other number."""
    for row in range(min(len(cells.grid), HEADER_SEARCH_ROWS if cells.first_row else 1)):
        texts = list(filter(None, cells.texts(row)))
        periods = {text for text in texts if _is_period(text)}
        if _are_codes(list(periods)):
            continue
        if len(periods) >= min(max(len(texts) / 2, 2), 4) and not any(map(is_number, set(texts) - periods)):
            return row
    return None


def _wide(cells: Cells, row: int, options: FileOptions) -> Guess:
    headers, body = cells.texts(row), cells.grid[row + 1 :]
    across = [column for column, header in enumerate(headers) if _is_period(header)]
    body = body[np.array([any(map(is_number, line)) for line in body[:, across]], dtype=bool)]
    names = {header: body[:, at] for at, header in enumerate(headers) if header and at not in across}
    options = options.model_copy(update={"layout": "wide", "value": "value"})
    guess = _with_units(options, np.zeros(len(body), dtype=np.int64), names)[0]
    return replace(guess, columns={"value": body[:, across].ravel()})


def _long(cells: Cells, options: FileOptions) -> tuple[Guess, bool]:
    """The guess, and whether its keys tell every row from every other."""
    table = long_table(cells, options)
    keys = {position_of(header, table.headers) for header in options.time or ()}
    columns = {
        header: table.field(at).cells for at, header in enumerate(table.headers) if header and at not in keys
    }
    guess, fits = _with_units(options, table.periods.codes, columns)
    try:
        times = read_periods(table, options).times
    except InputError:  # The reader will say what is wrong with the periods.
        return guess, fits
    if guess.options.entity is None:  # Units may report on different days of a month.
        by_month, fits_months = _with_units(options, times.months, columns)
        if fits_months and by_month.options.entity and not by_month.options.where:
            return by_month, True
    units = Labels.of(columns[guess.options.entity]).codes if guess.options.entity else 0 * times.days
    if _is_daily(times, units):
        monthly = {"frequency": "monthly", "aggregate": "mean"}
        guess = replace(guess, options=guess.options.model_copy(update=monthly))
    return guess, fits


def _is_daily(times: Times, units: Integers) -> bool:
    """Or weekly: a unit has several dates in a month."""
    n_days, n_months = (len(np.unique((units << 32) + ticks)) for ticks in (times.days, times.months))
    return n_days > 1.5 * n_months


def _with_units(options: FileOptions, periods: Integers, columns: dict[str, CellArray]) -> tuple[Guess, bool]:
    """The column that tells apart the rows of a period. If it takes two, the second goes under `where`."""
    n_periods = len(np.unique(periods))
    if len(periods) < max(_UNITS_PER_PERIOD * n_periods, 2):
        return Guess(options, columns), len(periods) == n_periods
    names = _naming_columns(columns, is_one_period=n_periods == 1)

    def repeats(*headers: str) -> int:
        keys = pd.DataFrame(np.column_stack([periods, *(names[header].codes for header in headers)]))
        return int(keys.duplicated().sum())

    def guess(entity: str, other: str | None = None) -> Guess:
        values = names[other].texts if other else []
        keys = {"entity": entity, "where": {other: values[:1]} if other else {}}
        rest = {header: cells for header, cells in columns.items() if header not in (entity, other)}
        return Guess(options.model_copy(update=keys), rest, other_values=tuple(values[1:]))

    nearest = min(names, key=repeats, default=None)
    if nearest is not None and repeats(nearest) <= len(periods) / 10:  # The reader names any that repeat.
        return guess(nearest), repeats(nearest) == 0
    for entity, other in permutations(list(names)[:6], 2):
        if not repeats(entity, other):
            return guess(entity, other), True
    return Guess(options, columns), False


def _naming_columns(columns: dict[str, CellArray], *, is_one_period: bool) -> dict[str, Labels]:
    """Those of recurring names or whole numbers, likeliest first."""
    found = []
    for position, (header, cells) in enumerate(columns.items()):
        texts, is_named = _sample(cells), _UNIT.search(_words(header)) is not None
        is_text = not all(map(is_number, texts))
        if is_text and 2 * sum(map(is_number, texts)) > len(texts) and not is_named:
            continue
        if (is_text or all(map(str.isdigit, texts))) and not (_TIME.search(_words(header)) and not is_named):
            labels = Labels.of(cells)
            if 1 < len(labels.texts) <= (len(cells) if is_one_period else 0.7 * len(cells)):
                found.append(((not is_named, not is_text, position), header, labels))
    return {header: labels for _, header, labels in sorted(found, key=lambda each: each[0])}
