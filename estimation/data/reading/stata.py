"""Stata files: their dates, their value labels and, before Stata 14, their code page."""

import io
import re
import warnings
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from estimation.data.reading.cells import CellArray, Cells, label
from estimation.data.reading.delimited import code_page_findings
from estimation.data.reading.faults import refusal
from estimation.data.reading.frames import damaged, frame_cells
from estimation.data.reading.headers import matches
from estimation.decoding import decode
from estimation.findings import Finding
from estimation.maths.numerics.arrays import Floats
from estimation.spec.files import FileOptions

_DATE_FORMAT = re.compile(r"%-?(?:t([cCdwmqhy])|d)")
_MONTHS_IN = {"m": 1, "q": 3, "h": 6}
_MILLISECONDS_A_DAY = 86_400_000
_FIRST_UNICODE_RELEASE = 118
_BETWEEN = "\n\t\n"


def read_stata(content: bytes, options: FileOptions) -> Cells:
    """Value labels stand for their codes in the columns that name or filter rows, and nowhere else."""
    try:
        with (
            warnings.catch_warnings(record=True) as caught,
            pd.read_stata(io.BytesIO(content), iterator=True) as opened,
        ):
            warnings.simplefilter("always", UnicodeWarning)
            reader: Any = opened  # pandas has no public name for a file's release, formats or label names.
            frame = reader.read(convert_dates=False, convert_categoricals=False)
            labels = [reader.value_labels().get(name, {}) for name in reader._lbllist]
            formats, is_unicode = reader._fmtlist, reader._format_version >= _FIRST_UNICODE_RELEASE
    except Exception as error:  # pandas fails on a damaged file with errors of a dozen types.
        raise damaged("Stata", error) from None
    cells = frame_cells(frame, "stata")
    headers, body = list(frame.columns), cells.grid[1:]
    for position, written in enumerate(formats):
        if (found := _DATE_FORMAT.match(written)) and frame.dtypes.iloc[position].kind in "iuf":
            body[:, position] = _dates(frame.iloc[:, position].to_numpy(dtype=float), found[1] or "d")
    labelled = [*options.where, *(options.pivot.names if options.pivot else ()), options.entity]
    keys = {position: key for key in labelled if key for position in matches(key, headers)}
    for position, key in keys.items():
        names = _distinct(labels[position]) if key == options.entity else labels[position]
        body[:, position] = [names.get(cell, cell) for cell in body[:, position]]
    if is_unicode and not any(issubclass(each.category, UnicodeWarning) for each in caught):
        return cells
    return replace(cells, findings=_recode(cells.grid, options.encoding))


def _distinct(labels: Mapping[int, str]) -> dict[int, str]:
    """Two units that share a label stay two."""
    uses = Counter(labels.values())
    return {code: f"{name} ({code})" if uses[name] > 1 else name for code, name in labels.items()}


def _dates(counts: Floats, unit: str) -> CellArray:
    """Stata counts from 1960. A number that is no date, such as 99991231 for "still open", becomes text."""
    whole = np.floor(np.nan_to_num(counts / _MILLISECONDS_A_DAY if unit in "cC" else counts))
    whole = whole.clip(-1e9, 1e9).astype(np.int64)
    if unit in _MONTHS_IN:
        days = (np.datetime64("1960-01") + whole * _MONTHS_IN[unit]).astype("datetime64[D]")
    elif unit == "y":
        days = (np.datetime64("1960") + (whole - 1960)).astype("datetime64[D]")
    elif unit == "w":
        days = (np.datetime64("1960") + whole // 52).astype("datetime64[D]") + 7 * (whole % 52)
    else:
        days = np.datetime64("1960-01-01") + whole
    texts = np.where(np.isnan(counts), "", days.astype(str)).astype(object)
    is_wild = (days < np.datetime64("0100-01-01")) | (days > np.datetime64("9999-12-31"))
    for row in np.flatnonzero(is_wild & ~np.isnan(counts)):
        texts[row] = f"no date ({label(counts[row].item())})"
    return texts


def _recode(grid: CellArray, encoding: str | None) -> tuple[Finding, ...]:
    """pandas takes every byte for Latin-1. Read them again as a text file's would be."""
    cells: list[Any] = grid.ravel().tolist()
    texts = [
        cell
        for cell in dict.fromkeys(cells)
        if isinstance(cell, str) and not cell.isascii() and max(cell) <= "\xff"
    ]
    if not texts:
        return ()
    try:
        joined, name = decode(_BETWEEN.join(texts).encode("latin-1"), encoding)
        recoded = dict(zip(texts, joined.split(_BETWEEN), strict=True))
    except ValueError:
        raise refusal(
            f"The file's text cannot be read as {encoding or 'any known code page'}. Set `encoding` to that "
            "of the computer that saved it, or convert the file with Stata's `unicode translate`."
        ) from None
    grid.flat[:] = [recoded.get(cell, cell) for cell in cells]
    return () if encoding else code_page_findings(joined, name)
