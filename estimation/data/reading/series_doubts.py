"""Series that were read correctly but may not be what their name says."""

from collections.abc import Sequence

import numpy as np

from estimation.data.reading.cells import Labels
from estimation.data.reading.faults import quoted
from estimation.data.reading.gathering import FilePart
from estimation.data.reading.headers import DATED
from estimation.data.reading.roles import is_unit_of_measure, is_value_header
from estimation.data.reading.stack import Stack
from estimation.data.reading.units import TOTAL_AS_UNIT, is_aggregate
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Floats
from estimation.words import count, listing, suggestion

COLUMN_ABSENT = FindingType(
    "column_absent", "Some of the stacked files lack a series.", "Series absent from some files", about="file"
)
LABEL_DATED = FindingType(
    "label_dated", "A series' label gives a date of its own.", "Series with its own date", about="file"
)
UNITS_OF_MEASURE_MIXED = FindingType(
    "units_of_measure_mixed", "One series holds values in several units of measure.", about="file"
)


def absence_findings(stack: Stack, parts: Sequence[FilePart], uncovered: Sequence[int]) -> list[Finding]:
    """`uncovered` are the files that lack the series, and whose rows no other file gives it for."""
    if not uncovered:
        return []
    header, first = parts[0].field.header, stack.tables[uncovered[0]]
    known = {text for part in parts for text in stack.tables[part.file].headers}
    others = [text for text in first.headers if text and text not in known]
    message = (
        f'"{header}" is not in {count(len(uncovered), "file")} '
        f"({listing((stack.names[file] for file in uncovered), most=4)}), and is missing for their rows."
    )
    if others:
        message += (
            " If it has another header there, list both under one name in `columns`. "
            f"{suggestion(header, others)}"
        )
    return [COLUMN_ABSENT.warning(message)]


def label_findings(stack: Stack, parts: Sequence[FilePart]) -> list[Finding]:
    """A bulletin may print last month's capital ratio, and say so in its label."""
    dated = [part for part in parts if stack.tables[part.file].is_pivoted and DATED.search(part.field.header)]
    if not dated:
        return []
    table = stack.tables[dated[0].file]
    message = (
        f"The label {quoted(dated[0].field.header)} has a date of its own, but its values were given the "
        f"period of their file, {quoted(table.periods.labels.at(int(dated[0].field.entries[0])))}. If the "
        "two differ, the series is already lagged."
    )
    return [LABEL_DATED.warning(message)]


def measure_findings(stack: Stack, parts: Sequence[FilePart]) -> list[Finding]:
    """For a file with one column of values, where another column says what they are measured in."""
    found: dict[str, dict[str, None]] = {}
    for part in parts:
        table = stack.tables[part.file]
        is_series = table.measures and part.field.header in table.measures.texts
        if not is_series and not is_value_header(part.field.header):
            continue
        rows = table.rows[part.field.entries[~np.isnan(part.values)]]
        for column, header in enumerate(table.column_headers):
            if is_unit_of_measure(header) and header != (table.units and table.units.header):
                found.setdefault(header, {}).update(
                    dict.fromkeys(Labels.of(table.cells.grid[rows, column]).texts)
                )
    for header, texts in found.items():
        if len(measures := list(filter(None, texts))) > 1:
            message = (
                f'"{parts[0].field.header}" holds values whose "{header}" is '
                f"{listing(map(quoted, measures), most=5)}. "
                "They were read as one series, and not converted. Choose one with `where`, or add the column "
                "to the `names` of `pivot`."
            )
            return [UNITS_OF_MEASURE_MIXED.warning(message)]
    return []


def sum_findings(values: Floats, names: Sequence[str] | None, header: str) -> list[Finding]:
    """A unit that is the sum of all the others, whatever it is called."""
    if names is None or len(names) < 4 or not (values[~np.isnan(values)] >= 0).all():
        return []
    filled = np.nan_to_num(values)
    largest = int(filled.sum(axis=1).argmax())
    counted = (filled[largest] > 0) & ((filled > 0).sum(axis=0) > 3)
    gaps = np.abs(filled[:, counted].sum(axis=0) / filled[largest, counted] - 2)
    if (
        not counted.any()
        or gaps.max() > 1e-4
        or np.ptp(filled[filled > 0]) < 10
        or is_aggregate(names[largest])
    ):
        return []
    message = (
        f'In "{header}", {quoted(names[largest])} is the sum of all the other units, but was read as one of '
        "them. "
        "Leave it out with `drop` under `units`."
    )
    return [TOTAL_AS_UNIT.warning(message)]
