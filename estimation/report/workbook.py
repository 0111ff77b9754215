"""`results.xlsx`: the contents, the checks, the findings, and a sheet for each tidy table."""

import io
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from estimation.catalogue import tables_of
from estimation.errors import EstimationError
from estimation.report import checks
from estimation.report.front_page import front_page
from estimation.report.templating import write_bytes
from estimation.report.writers import Report
from estimation.results import Results, Row, Value
from estimation.tables import TableType

if TYPE_CHECKING:
    from xlsxwriter import Workbook
    from xlsxwriter.worksheet import Worksheet

# Excel's limits.
_NAME_LENGTH = 31
_ROWS = 1_048_576
_CELL_CHARACTERS = 32_767

_HEADER_ROW = 3
_WIDEST, _SUMMARY_WIDTH = 70, 100
_LINE, _TALLEST = 15, 409
_FORMATS = {"fraction": "0.00%", "amount": "#,##0.00", "p_value": "0.0000"}
_SIMULATED = "Based on simulated data."


@dataclass(frozen=True)
class _Sheet:
    name: str
    title: str
    rows: Sequence[Row]
    note: str = ""
    digits: int = 3
    declared: TableType | None = None


class _Exact(float):
    """XlsxWriter formats a number to 16 figures, and a double needs up to 17."""

    def __format__(self, specification: str) -> str:
        return repr(float(self)).upper()


def write_xlsx(report: Report, folder: Path) -> None:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        # A fixed date, so that the same results give the same bytes.
        book.set_properties({"title": legal(report.results.title), "created": datetime(2000, 1, 1)})
        writer = _Writer(book)
        sheets = list(_sheets(report.results))
        names = _sheet_names([sheet.name for sheet in sheets])
        writer.contents(report.results, dict(zip(names, sheets, strict=True)))
        for name, sheet in zip(names, sheets, strict=True):
            writer.table(name, sheet)
    write_bytes(folder / "results.xlsx", content.getvalue())


def _sheets(results: Results) -> Iterator[_Sheet]:
    simulated = _SIMULATED if any(data.simulated for data in results.data.values()) else ""
    yield _Sheet("Checks", "Checks", list(_checks(results)), f"{checks.WHOSE} {simulated}".strip())
    findings: list[Row] = [
        {"step": step, "level": each.level, "code": each.code, "message": each.message}
        for step, each in sorted(results.all_findings(), key=lambda pair: pair[1].level != "warning")
    ]
    yield _Sheet("Findings", "Findings", findings, simulated)
    for name, step in results.steps.items():
        digits = step.options.get("digits")
        for table, rows in step.tables.items():
            yield _Sheet(
                f"{name[: max(_NAME_LENGTH - len(table) - 1, 12)]}.{table}",
                f"Table {table} of step {name} ({step.title or step.kind})",
                rows,
                _SIMULATED if step.simulated else "",
                digits if isinstance(digits, int) else 3,
                tables_of(step.kind).get(table),
            )
    for name, scenario in results.scenarios.items():
        yield _Sheet(f"scenario.{name}", f"Paths of scenario {scenario.label}", scenario.paths, simulated)


def _checks(results: Results) -> Iterator[Row]:
    for check in results.checks:
        yield {
            "check": check.name,
            "step": check.step,
            "status": check.status,
            "severity": check.severity,
            "rule": check.rule,
            "found": check.found,
            "waiver": checks.waiver_text(check) or None,
            "policy": check.policy,
        }
    for each in results.unapplied_checks:
        yield {
            "check": each.name,
            "status": "applied to nothing",
            "found": each.reason,
            "policy": each.policy,
        }


def _summary(results: Results) -> Iterator[tuple[str, str | None]]:
    front = front_page(results)
    yield "Verdict", f"{front.verdict.headline}. {front.verdict.detail}"
    yield "Simulated data", front.simulated
    if card := results.card:
        yield from (("Owner", card.owner), ("Tier", card.tier), ("Purpose", card.purpose))
        yield from (("Assumption", text) for text in card.assumptions)
        yield from (("Limit of use", text) for text in card.limits)
    yield from ((remark.heading, f"{remark.steps[0]}: {remark.message}") for remark in front.failures)


def _sheet_names(wanted: Sequence[str]) -> list[str]:
    """Excel bars some signs, an apostrophe at either end and `History`, and ignores case."""
    names, taken = [], {"contents", "history"}
    for each in wanted:
        stem = re.sub(r"[\[\]:*?/\\'\x00-\x1f\U00010000-\U0010ffff]", "_", each)
        name, copies = stem[:_NAME_LENGTH], 1
        while name.casefold() in taken:
            copies += 1
            name = f"{stem[: _NAME_LENGTH - len(str(copies)) - 1]}~{copies}"
        taken.add(name.casefold())
        names.append(name)
    return names


def legal(text: str) -> str:
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]", "\ufffd", text)[:_CELL_CHARACTERS]


def _number_format(values: Sequence[Value], digits: int) -> str:
    """One format for a column, so that its decimals align. It changes what is shown, never what is held."""
    sizes = [abs(value) for value in values if isinstance(value, float) and value]
    if not any(isinstance(value, float) for value in values):
        return "0"
    if sizes and not 10.0**-digits <= max(sizes) < 1e12:
        return "0.000E+00"
    return "#,##0." + "0" * (digits + 1)


def _fit_row(page: "Worksheet", row: int, values: Iterable[Value], width: int) -> None:
    """LibreOffice does not raise a row for its wrapped text."""
    long = [each for each in values if isinstance(each, str) and len(each) > width - 2]
    if long:
        page.set_row(row, min(_LINE * max(len(textwrap.wrap(each, width - 2)) for each in long), _TALLEST))


class _Writer:
    def __init__(self, book: "Workbook") -> None:
        self.book = book
        self.styles: dict[tuple[tuple[str, object], ...], object] = {}

    def style(self, **properties: object) -> object:
        key = tuple(properties.items())
        if key not in self.styles:
            self.styles[key] = self.book.add_format({"valign": "top", **properties})
        return self.styles[key]

    def contents(self, results: Results, sheets: dict[str, _Sheet]) -> None:
        page = self._page("Contents", results.title)
        page.set_column(0, 0, _NAME_LENGTH + 3)
        page.set_column(1, 1, _SUMMARY_WIDTH)
        at = 2
        for name, text in _summary(results):
            if text:
                self._cell(page, at, 0, name, self.style(bold=True))
                self._cell(page, at, 1, text, self.style(text_wrap=True))
                _fit_row(page, at, [text], _SUMMARY_WIDTH)
                at += 1
        for column, heading in enumerate(("Sheet", "Holds", "Rows")):
            self._cell(page, at + 1, column, heading, self._heading(is_number=column == 2))
        for row, (name, sheet) in enumerate(sheets.items(), at + 2):
            page.write_url(row, 0, f"internal:'{name}'!A1", string=name)
            self._cell(page, row, 1, sheet.title, self.style())
            self._cell(page, row, 2, len(sheet.rows), self.style(num_format="#,##0"))

    def table(self, name: str, sheet: _Sheet) -> None:
        if len(sheet.rows) + _HEADER_ROW + 1 > _ROWS:
            raise EstimationError(
                f"No workbook was made: {sheet.title} has {len(sheet.rows):,} rows, more than a sheet holds. "
                f"Read it from results.json."
            )
        page = self._page(name, sheet.title)
        note = sheet.note if sheet.rows else f"There are no rows. {sheet.note}".strip()
        self._cell(page, 1, 0, note or None, self.style(italic=True))
        columns = list(dict.fromkeys(column for row in sheet.rows for column in row))
        for position, column in enumerate(columns):
            self._column(page, position, column, sheet)
        for at, row in enumerate(sheet.rows, _HEADER_ROW + 1):
            _fit_row(page, at, row.values(), _WIDEST)
        if columns:
            page.freeze_panes(_HEADER_ROW + 1, 0)
            page.repeat_rows(_HEADER_ROW)
            page.autofilter(_HEADER_ROW, 0, _HEADER_ROW + len(sheet.rows), len(columns) - 1)

    def _column(self, page: "Worksheet", position: int, name: str, sheet: _Sheet) -> None:
        values, digits = [row.get(name) for row in sheet.rows], sheet.digits
        column = sheet.declared.columns.get(name) if sheet.declared else None
        texts = [len(value) for value in values if isinstance(value, str)]
        numbers = [len(f"{value:,.{digits + 1}f}") for value in values if isinstance(value, float)]
        width = max(len(name) + 3, 8, *texts, *(min(length, 20) for length in numbers)) + 2
        indent = int(position > 0)  # Keeps text clear of a number on its left.
        page.set_column(position, position, min(width, _WIDEST))
        self._cell(page, _HEADER_ROW, position, name, self._heading(not texts, indent))
        text_style = self.style(text_wrap=width > _WIDEST, align="left", indent=indent)
        shown = _FORMATS.get(column.unit if column else "") or _number_format(values, digits)
        number_style = self.style(num_format=shown, align="right")
        for row, value in enumerate(values, _HEADER_ROW + 1):
            self._cell(page, row, position, value, text_style if isinstance(value, str) else number_style)

    def _page(self, name: str, title: str) -> "Worksheet":
        page = self.book.add_worksheet(name)
        page.hide_gridlines(2)
        page.set_landscape()
        page.fit_to_pages(1, 0)
        self._cell(page, 0, 0, title, self.style(bold=True, font_size=13))
        return page

    def _heading(self, is_number: bool, indent: int = 0) -> object:
        # The indent keeps a heading clear of its filter's button.
        placing = {"align": "right", "indent": 2} if is_number else {"align": "left", "indent": indent}
        return self.style(bold=True, top=1, bottom=1, bg_color="#F1F3F5", **placing)

    def _cell(self, page: "Worksheet", row: int, column: int, value: Value, style: object) -> None:
        """Each type by its own method, so that no text is ever taken for a formula, a link or a number."""
        if isinstance(value, str) and value.startswith("<r>") and value.endswith("</r>"):
            # XlsxWriter would take this for its own rich-text markup, and write it unescaped.
            page.write_rich_string(
                row, column, *(legal(part) for part in (value[0], value[1], value[2:])), style
            )
        elif isinstance(value, str):
            page.write_string(row, column, legal(value), style)
        elif isinstance(value, bool):
            page.write_boolean(row, column, value, style)
        elif value is not None:
            page.write_number(row, column, _Exact(value) if isinstance(value, float) else value, style)
