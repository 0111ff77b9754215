"""Where a file's periods are: in a column, or across a row of the header."""

import re
from collections.abc import Iterator

import numpy as np

from estimation.data.reading import stamps
from estimation.data.reading.cells import CellArray, Cells, label
from estimation.data.reading.headers import HEADER_SEARCH_ROWS
from estimation.data.reading.numbers import is_number
from estimation.data.reading.roles import role_of_header, words
from estimation.data.reading.time_columns import period_labels

_TIME = re.compile(
    r"date|time|period|year|quarter|month|fecha|trim|\b(data|datum|ano|anio|jahr|mes|yr|qtr)\b"
)
_WITHIN_YEAR = re.compile(r"quarter|trim|month|period|^(q|qtr|qrt|mes|m|mo|mon|mm)$")
_CODE = re.compile(r"\b(cod|code|codigo|id|no|number|numero)\b")
_SAMPLED_CELLS = 40


def names_time(header: str) -> bool:
    return _TIME.search(words(header)) is not None


def repeats_periods(header: str, cells: CellArray) -> bool:
    """For a column beside that of the periods: the year of a date, say, or the day of the last update."""
    texts = sample(cells)
    if not names_time(header) or not texts:
        return False
    is_ordinal = all(text.isdigit() and 1 <= int(text) <= 12 for text in texts)
    is_dated = all(_is_period(text) and (not is_number(text) or _are_years([text[:4]])) for text in texts)
    return (is_ordinal and len(header.split()) == 1) or is_dated


def _is_period(text: str) -> bool:
    return bool(stamps.readings(text, None))


def _are_years(texts: list[str]) -> bool:
    """Amounts of four digits rarely stay within these bounds."""
    return all(re.fullmatch(r"(19|20)\d\d", text) for text in texts)


def _are_codes(texts: list[str]) -> bool:
    """Four digits, as years have; but outside the years of any bank's data, or scattered as years are not."""
    if not texts or not all(re.fullmatch(r"\d{4}", text) for text in texts):
        return False
    years = np.unique(list(map(int, texts)))
    return bool(years[0] < 1800 or years[-1] > 2100 or (len(years) > 1 and np.diff(years).max() > 10))


def sample(cells: CellArray) -> list[str]:
    """Some cells from all over a column, without the blanks."""
    filled = cells[cells != ""]
    return [label(cell) for cell in filled[:: max(len(filled) // _SAMPLED_CELLS, 1)]]


def time_columns(cells: Cells) -> Iterator[tuple[int, list[str], bool]]:
    """Each choice of `time`, likeliest first: its header's row, and whether it is more than mere numbers."""
    found = []
    for column in range(cells.grid.shape[1]):
        if (
            not any(map(_is_period, sample(cells.grid[:, column])))
            or (row := _header_row(cells, column)) is None
        ):
            continue
        header, body = cells.texts(row)[column], sample(cells.grid[row + 1 :, column])
        dated = list(filter(_is_period, body))
        # The rest may be notes. A lone period without a header heads an empty column of a wide file.
        if 3 * len(dated) <= len(body) or (len(dated) == 1 and not header):
            continue
        is_named, are_numbers = names_time(header), all(map(is_number, dated))
        distinct = [label(cell) for cell in dict.fromkeys(cells.grid[row + 1 :, column])]
        is_code = _CODE.search(words(header)) or role_of_header(header)
        if are_numbers and not is_named and (is_code or _are_codes(list(filter(_is_period, distinct[:500])))):
            continue
        is_plain = is_named or not are_numbers or _are_years(dated)
        found.append(((not is_named, -len(distinct), column), row, header, is_plain))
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
        return names_time(texts[column]), sum(map(bool, texts)), row

    return max(above[-3:], key=merit)


def _within_years(cells: Cells, row: int, years: int) -> Iterator[str]:
    """The headers of columns that give the quarter or the month, if this one gives the year."""
    headers, body = cells.texts(row), cells.grid[row + 1 : row + 1 + HEADER_SEARCH_ROWS]
    if not re.fullmatch(r"\d{4}", label(next((cell for cell in body[:, years] if cell != ""), ""))):
        return
    for column, header in enumerate(headers):
        texts = sample(body[:, column])
        if column != years and (_WITHIN_YEAR.search(words(header)) or not any(map(is_number, texts))):
            labels = period_labels(body[:, [years, column]], [headers[years], header])
            if texts and labels.flags(map(_is_period, labels.texts)).mean() > 0.5:
                yield header


def wide_header(cells: Cells) -> int | None:
    """The first row that is mostly periods, and has no other number."""
    for row in range(min(len(cells.grid), HEADER_SEARCH_ROWS if cells.first_row else 1)):
        texts = list(filter(None, cells.texts(row)))
        periods = {text for text in texts if _is_period(text)}
        if _are_codes(list(periods)):
            continue
        if len(periods) >= min(max(len(texts) / 2, 2), 4) and not any(map(is_number, set(texts) - periods)):
            return row
    return None
