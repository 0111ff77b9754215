"""Joins a year column and a quarter or month column into one label a row."""

import re

import numpy as np

from estimation.data.reading.cells import CellArray, Labels, folded, unaccented
from estimation.data.reading.stamps import readings

_YEAR = re.compile(r"[1-9]\d{3}(\.0)?")
_QUARTER_HEADER = re.compile(r"quarter|trim|^(q|qtr|qrt)$")
_MONTH_HEADER = re.compile(r"month|^(mes|m|mo|mon|mm)$")


def period_labels(columns: CellArray, headers: list[str]) -> Labels:
    """Each row's period as one text, from one column or from two in either order."""
    parts = [Labels.of(column) for column in columns.T]
    if len(parts) == 1:
        return parts[0]
    n_years = [part.flags(bool(_YEAR.fullmatch(text)) for text in part.texts).sum() for part in parts]
    other = 0 if n_years[1] > n_years[0] else 1
    years, within = parts[1 - other], parts[other]
    within = within.renamed(_suffix(text, headers[other]) for text in within.texts)
    years = _filled_down(years, within)
    return years.joined(within, _joined)


def _suffix(text: str, header: str) -> str:
    """What follows the year. A bare number is a quarter or a month if its header says so."""
    if not re.fullmatch(r"[0-9]{1,2}(\.0)?", text):
        return f" {text}"
    number, header = int(float(text)), unaccented(folded(header))
    if _QUARTER_HEADER.search(header) and number <= 4:
        return f" Q{number}"
    return f" M{number}" if _MONTH_HEADER.search(header) else f":{number}"


def _joined(year: str, suffix: str) -> str:
    """A year that is not one must not be read as something else, such as a day of the month."""
    if _YEAR.fullmatch(year):
        return year[:4] + (suffix if suffix.strip() else " ?")
    text = f"{year} {suffix.strip(' :')}".strip()
    return text if not year or not readings(text, None) or len(year) > 4 else f"{text} ?"


def _filled_down(years: Labels, within: Labels) -> Labels:
    """Tables often give the year on its first row alone. It carries on while the quarters or months rise."""
    is_blank = years.flags(not text for text in years.texts)
    if not is_blank.any():
        return years
    months = np.array([_month(suffix) for suffix in within.texts])[within.codes]
    codes = years.codes.copy()
    for row in np.flatnonzero(is_blank[1:] & (months[:-1] > 0) & (months[1:] > months[:-1])):
        codes[row + 1] = codes[row]
    return Labels(codes, years.texts)


def _month(suffix: str) -> int:
    return (
        min((stamp.month for stamp in readings(f"2000{suffix}", None).values()), default=0)
        if suffix.strip()
        else 0
    )
