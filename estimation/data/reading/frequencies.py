"""Picks one frequency out of a file that mixes years, quarters and months, as the IMF's downloads do."""

from dataclasses import replace

import numpy as np

from estimation.data.reading import stamps
from estimation.data.reading.cells import label
from estimation.data.reading.faults import quoted, refusal
from estimation.data.reading.numbers import is_number
from estimation.data.reading.table import FileTable
from estimation.findings import FindingType
from estimation.maths.numerics.arrays import Flags
from estimation.spec.files import FileOptions
from estimation.words import listing

FREQUENCIES_MIXED = FindingType(
    "frequencies_mixed", "A file mixes frequencies, and one was read.", "Several frequencies", about="file"
)

_NAMES = {"month": "monthly", "quarter": "quarterly", "year": "annual"}
_REASON = "of another frequency"


def frequencies_of(table: FileTable, date_format: str | None) -> dict[str, Flags]:
    """The entries of each frequency, highest first. One odd period in a column is a slip, not a frequency."""
    labels = table.periods.labels
    certain = [stamps.readings(text, date_format) for text in labels.texts]
    found = [each.get(stamps.CERTAIN) or each.get(stamps.MONTHS) for each in certain]
    precisions = [stamp and stamp.precision for stamp in found]
    fewest = 2 if table.periods.header else 1
    if set(precisions) - set(_NAMES) or min(map(precisions.count, set(precisions))) < fewest:
        return {}
    if (
        len({each.precision for way in certain if (each := way.get(stamps.CERTAIN))}) == 1
        and any(stamps.QUARTERS in each for each in certain)
        and not any(stamps.QUARTERS not in each and stamps.MONTHS in each for each in certain)
    ):
        return {}  # 2015:4 among 2015Q3 and 2016Q1 is a quarter.
    return {
        name: labels.flags(each == precision for each in precisions)
        for precision, name in _NAMES.items()
        if precision in precisions
    }


def at_one_frequency(table: FileTable, options: FileOptions) -> FileTable:
    """That of `frequency`; or with `aggregate`, the highest at which there are values."""
    if len(found := frequencies_of(table, options.date_format)) < 2:
        return table
    has_value = hold_values(table)
    filled = [name for name, entries in found.items() if (entries & has_value).any()]
    chosen = (
        filled[0] if options.aggregate or (len(filled) == 1 and not options.frequency) else options.frequency
    )
    if chosen not in filled:
        raise refusal(
            f"The file has {listing(filled)} values. Set `frequency` to the one to read"
            f"{', or lower one with `aggregate` too' if chosen else ''}."
        )
    kept = found[chosen] & np.isin(table.rows, table.rows[found[chosen] & has_value])
    lost = []
    if units := table.units and table.units.labels.renamed(map(label, table.units.labels.texts)):
        lost = [quoted(units.texts[code]) for code in np.setdiff1d(units.codes, units.codes[kept])]
    message = f"The file has {listing(found)} periods. Only the {chosen} values were read."
    message += f" There are none for {listing(lost, most=6)}, left out for that reason." if lost else ""
    table = table.only(kept, _REASON)
    return replace(
        table, findings=[*table.findings, FREQUENCIES_MIXED.finding(message, is_warning=bool(lost))]
    )


def hold_values(table: FileTable) -> Flags:
    if table.columns is None:
        return np.ones(len(table.rows), dtype=bool)
    cells = table.cells.grid[table.rows, table.columns]
    filled = cells != ""
    filled[filled] = np.fromiter(map(is_number, cells[filled]), dtype=bool)
    return np.asarray(filled)
