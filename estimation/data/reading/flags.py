"""What statistical agencies say of single values: that one is provisional, estimated, or follows a break."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from estimation.data.reading.cells import Cells, label
from estimation.data.reading.table import Field
from estimation.findings import Finding, FindingType
from estimation.words import count, listing

VALUES_FLAGGED = FindingType(
    "values_flagged",
    "The source flags some values, as provisional for example.",
    "Flagged values",
    about="file",
)

EUROSTAT_CORNER = re.compile(r"\w+(?:,\w+)*\\\w+")
"""The first header of Eurostat's TSV files: the dimensions of the rows, and after a backslash that across."""
_FLAGGED = re.compile(r"(:|-?[\d.]+(?:[eE][-+]?\d+)?) ([a-z]{0,4}(?:[@|][A-Z])?)")
_FLAG = re.compile(r"[a-z]{1,4}|[A-Z]")
_MEANINGS = {"b": "a break in the series", "e": "estimated", "f": "a forecast", "p": "provisional"}


def from_eurostat(cells: Cells) -> Cells:
    """The parts of the first column as columns, and the values apart from their flags.

    Only here is a letter after a number a flag: elsewhere, `1.2 m` may be a million.
    """
    grid, flags = cells.grid.copy(), np.full_like(cells.grid, "")
    for (row, column), cell in np.ndenumerate(cells.grid):
        if row and column and isinstance(cell, str) and (parts := _FLAGGED.fullmatch(cell.strip())):
            grid[row, column], flags[row, column] = parts.groups()
    headers = label(grid[0, 0]).partition("\\")[0].split(",")
    labels = [headers, *(label(cell).split(",", len(headers) - 1) for cell in grid[1:, 0])]
    parted = np.array([each + [""] * (len(headers) - len(each)) for each in labels], dtype=object)
    return replace(cells, grid=grid, flags=flags).with_columns(parted)


def with_flags_beside(cells: Cells, headers: list[str], columns: list[int]) -> Cells:
    """A workbook has them in a column without a header, after each column of values."""
    flagged = np.array([column for column in columns if headers[column + 1 : column + 2] == [""]], dtype=int)
    if cells.flags is not None or not flagged.size:
        return cells
    flags = np.full_like(cells.grid, "")
    for column in flagged:
        flags[:, column] = [
            text if _FLAG.fullmatch(text) else "" for text in map(label, cells.grid[:, column + 1])
        ]
    return replace(cells, flags=flags)


def with_sdmx_flags(cells: Cells, headers: list[str]) -> Cells:
    """SDMX-CSV has them in a column of their own, where A stands for a normal value."""
    codes = [header.partition(":")[0].upper() for header in headers]
    status = next((codes.index(code) for code in ("OBS_FLAG", "OBS_STATUS") if code in codes), None)
    if status is None or "OBS_VALUE" not in codes:
        return cells
    flags = np.full_like(cells.grid, "")
    texts = (label(cell).partition(":")[0] for cell in cells.grid[:, status])
    flags[:, codes.index("OBS_VALUE")] = ["" if text == "A" else text for text in texts]
    return replace(cells, flags=flags)


def flag_findings(field: Field) -> list[Finding]:
    if field.flags is None or not (flagged := np.flatnonzero(field.flags != "")).size:
        return []
    kinds = [
        f"'{flag}'{f' ({meaning})' if (meaning := _MEANINGS.get(flag.lower())) else ''} on {number:,}"
        for flag, number in sorted(Counter(field.flags[flagged].tolist()).items())
    ]
    message = (
        f'The source flags {count(len(flagged), "value")} of "{field.header}", first at '
        f"{field.place(int(flagged[0]))}: {listing(kinds, most=8)}. The values were read as they stand."
    )
    return [VALUES_FLAGGED.note(message)]
