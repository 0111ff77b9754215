"""Reads one column as numbers."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.data.reading.cells import CellArray, label
from estimation.data.reading.decimals import Convention, column_mark
from estimation.data.reading.faults import fault, first_faults, quoted, refusal
from estimation.data.reading.numbers import Mark, ParsedNumber, is_error, is_missing, parse_number
from estimation.data.reading.table import Field
from estimation.data.reading.workbook_xml import UNSAVED_FORMULA
from estimation.errors import Fault, InputError
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Floats, Integers
from estimation.words import count

PERCENT_FORMAT = FindingType(
    "percent_format", "Cells shown as percentages were read as fractions.", "Percentage format", about="file"
)
PERCENT_SIGNS = FindingType("percent_signs", "Values with percent signs were read in percent.", about="file")
SPREADSHEET_ERRORS = FindingType(
    "spreadsheet_errors", "Cells such as #DIV/0! were read as missing.", about="file"
)
THOUSANDS_ASSUMED = FindingType(
    "thousands_assumed", "An ambiguous mark was read as in the other columns.", about="file"
)

_COMMONLY_MISSING = ["", "NA", ".", "..", "NaN", "nan", "#N/A"]
_MARK_NAMES = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class _Distinct:
    """The distinct cells of a field, with the texts among them parsed."""

    field: Field
    codes: Integers
    cells: CellArray
    numbers: dict[int, ParsedNumber]

    def rows(self, codes: list[int]) -> Integers:
        return np.flatnonzero(np.isin(self.codes, codes))

    def example(self, codes: list[int]) -> tuple[str, str]:
        """The text and the place of the first of these cells."""
        row = int(self.rows(codes)[0])
        return quoted(label(self.field.cells[row])), self.field.place(row)


def read_values(field: Field, convention: Convention) -> tuple[Floats, list[Finding]]:
    values, findings = _plain_values(field.cells, convention.mark), list[Finding]()
    if values is None:
        values, findings = _parsed_values(field, convention)
    return values, findings + _percent_format_findings(field, values)


def _plain_values(cells: CellArray, mark: Mark | None) -> Floats | None:
    """The quick way, for a column that needs no look at single cells. None if this one does."""
    values = _all_numbers(cells, mark)
    if values is not None:
        return values
    filled = ~pd.Series(cells, dtype=object, copy=False).isin(_COMMONLY_MISSING).to_numpy()
    if filled.all() or (numbers := _all_numbers(cells[filled], mark)) is None:
        return None
    values = np.full(len(cells), np.nan)
    values[filled] = numbers
    return values


def _all_numbers(cells: CellArray, mark: Mark | None) -> Floats | None:
    """For cells that are all stored as numbers, or all written in digits with the file's decimal mark."""
    items = cells.tolist()
    try:
        items = _with_decimal_points(items, mark)
    except TypeError:
        items = None if str in set(map(type, items)) else items
    if items is None:
        return None
    try:
        values = np.fromiter(map(float, items), dtype=np.float64, count=len(cells))
    except ValueError:
        return None
    return None if np.isinf(values).any() else values


def _with_decimal_points(texts: list[str], mark: Mark | None) -> list[str] | None:
    """The texts as `float` takes them, or None if it might take one wrongly, as it does 1_000 or nan."""
    column = "\t".join(texts)
    if column.count("\t") >= len(texts):
        return None
    if not column.encode().translate(None, b"0123456789eE+- \t" + (mark or "").encode()):
        return column.replace(",", ".").split("\t") if mark == "," else texts
    if mark is None:
        return None
    group = "," if mark == "." else "."
    number = rf"-?(?:[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+|[0-9]+)(?:[{mark}][0-9]+)?\t"
    shows_grouping = re.search(rf"[{group}][0-9]{{3}}[{mark}]", column)
    if shows_grouping and re.fullmatch(f"(?:{number})++", column + "\t"):
        return column.replace(group, "").replace(mark, ".").split("\t")
    return None


def _parsed_values(field: Field, convention: Convention) -> tuple[Floats, list[Finding]]:
    codes, cells = pd.factorize(field.cells)
    values = np.array([np.nan if isinstance(cell, str) else cell for cell in cells], dtype=np.float64)
    texts = {code: cell for code, cell in enumerate(cells) if isinstance(cell, str)}
    numbers = {code: number for code, text in texts.items() if (number := parse_number(text))}
    distinct = _Distinct(field, codes, cells, numbers)
    stray = [code for code, text in texts.items() if code not in numbers and not is_missing(text)]
    stray += np.flatnonzero(np.isinf(values)).tolist()
    faults = first_faults(distinct.rows(stray), lambda row: _stray_text(field, row))
    mark = column_mark(list(numbers.values()), convention)
    if faults := faults + _mark_faults(distinct, mark, convention):
        raise InputError(faults)
    for code, number in numbers.items():
        values[code] = number.values[mark or "."]
    errors = [code for code, text in texts.items() if code not in numbers and is_error(text)]
    findings = _unit_findings(distinct, values) + _error_findings(distinct, errors)
    if mark and not convention.is_declared:
        findings += _thousands_findings(distinct, mark)
    return values[codes], findings


def _stray_text(field: Field, row: int) -> Fault:
    text = label(field.cells[row])
    if text == UNSAVED_FORMULA:
        message = "The formula has no saved result. Open the workbook in a spreadsheet program and save it."
    else:
        message = f"{quoted(text)} is not a number. Correct it, or leave the cell empty if it is missing."
    return fault(message, field.place(row))


def _mark_faults(distinct: _Distinct, mark: Mark | None, convention: Convention) -> list[Fault]:
    field, numbers = distinct.field, distinct.numbers
    if mark is None:
        if not (unsettled := [code for code, number in numbers.items() if number.is_ambiguous]):
            return []
        row = int(distinct.rows(unsettled)[0])
        point, comma = (label(value) for value in numbers[int(distinct.codes[row])].values.values())
        message = (
            f'{quoted(label(field.cells[row]))} is {point} with `decimal: "."` and {comma} with '
            '`decimal: ","`, and the rest of the file does not settle which. Set `decimal`.'
        )
        return [fault(message, field.place(row))]
    source = "`decimal` gives" if convention.is_declared else "the rest of the column has"
    return first_faults(
        distinct.rows([code for code, number in numbers.items() if mark not in number.values]),
        lambda row: fault(
            f"{quoted(label(field.cells[row]))} is not a number with the decimal {_MARK_NAMES[mark]} that "
            f"{source}. Write the column in one way.",
            field.place(row),
        ),
    )


def _thousands_findings(distinct: _Distinct, mark: Mark) -> list[Finding]:
    """Says so when only other columns showed that a separator groups thousands."""
    if any(number.mark for number in distinct.numbers.values()):
        return []
    for code, number in distinct.numbers.items():
        if number.is_thousands(mark):
            text, place = distinct.example([code])
            message = (
                f"{text} ({place}) was read as {label(number.values[mark])}, because other columns have a "
                f"decimal {_MARK_NAMES[mark]}. Set `decimal` to confirm or change this."
            )
            return [THOUSANDS_ASSUMED.note(message)]
    return []


def _unit_findings(distinct: _Distinct, values: Floats) -> list[Finding]:
    """Refuses a column that mixes percentages with bare numbers, or one currency with another."""
    units = {code: number.unit for code, number in distinct.numbers.items() if number.unit}
    signs = Counter(units.values())
    if not signs:
        return []
    [(sign, _)] = signs.most_common(1)
    usual = [code for code, unit in units.items() if unit == sign]
    others = [code for code, unit in units.items() if unit != sign]
    if sign == "%":
        others = [int(code) for code in np.flatnonzero(np.abs(values) > 0) if units.get(int(code)) != sign]
    text, place = distinct.example(usual)
    if others:
        other, other_place = distinct.example(others)
        raise refusal(
            f"{other} lacks the {sign} sign of {text} ({place}), so it may be in other units. "
            "Write the column in one way.",
            other_place,
        )
    if sign != "%":
        return []
    message = (
        f'Column "{distinct.field.header}" has percent signs and was read in percent: {text} is '
        f"{label(values[distinct.codes[distinct.rows(usual)[0]]])}. Divide by 100 where a fraction is meant."
    )
    return [PERCENT_SIGNS.note(message)]


def _error_findings(distinct: _Distinct, errors: list[int]) -> list[Finding]:
    if not errors:
        return []
    text, place = distinct.example(errors)
    message = (
        f"A spreadsheet error was read as missing in {count(len(distinct.rows(errors)), 'cell')}, "
        f"first {text} at {place}. Mend the formula if a value belongs there."
    )
    return [SPREADSHEET_ERRORS.warning(message)]


def _percent_format_findings(field: Field, values: Floats) -> list[Finding]:
    nonzero = np.abs(values) > 0
    if field.percent is not None and (rows := np.flatnonzero(field.percent & nonzero)).size:
        value = values[rows[0]]
        message = (
            f'Column "{field.header}" is formatted as percentages and was read as the fractions that the '
            f"workbook stores: {100 * value:.6g}% at {field.place(int(rows[0]))} is {value:.6g}. "
            "Multiply by 100 where percent is meant."
        )
        return [PERCENT_FORMAT.warning(message)]
    sizes = np.abs(values[nonzero])
    if field.may_hide_percent and sizes.size and np.median(sizes) < 1:
        message = (
            f'Column "{field.header}" is mostly between -1 and 1. If the workbook shows it as percentages, '
            "which is not visible in an xls file, 5% was read as 0.05. Multiply by 100 where percent is "
            "meant."
        )
        return [PERCENT_FORMAT.note(message)]
    return []
