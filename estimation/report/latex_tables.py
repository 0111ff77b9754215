"""Fit a table to the page: wrap headings and long text, split it if it is too wide, break it if too long."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass

from estimation.report.blocks import Number, Table
from estimation.report.fitting import GAP, PAGE, printed_width, sheets, wrap
from estimation.report.latex_text import escape
from estimation.report.layout import ColumnLayout, Layout, Line, lay_out

_SCALED_PAGE = 70.0
_NARROW = 34.0
"""A table takes the text's width, unless it would look sparse even at this one."""
_PAGE_LINES = 52
_TEXT_LINES = 20
"""A table of words loses nothing by a page break, and so takes one sooner."""


@dataclass(frozen=True)
class TablePart:
    """As many of a table's columns as fit across the page, as LaTeX."""

    width: float
    column_types: str
    header: list[str]
    body: list[str]


@dataclass(frozen=True)
class FittedTable:
    sheets: list[TablePart]
    is_long: bool


def fit_table(table: Table) -> FittedTable:
    layout = lay_out(table)
    fitted = _fit(layout, _SCALED_PAGE)
    height = max(lines for _, lines in fitted) + len(table.note) / 120
    has_figures = any(isinstance(cell, Number) for line in layout.lines for cell in line.cells)
    is_long = height > (_PAGE_LINES if has_figures else _TEXT_LINES)
    if is_long:
        fitted = _fit(layout, PAGE)
    return FittedTable([sheet for sheet, _ in fitted], is_long)


def _fit(layout: Layout, room: float) -> list[tuple[TablePart, float]]:
    """Each sheet, and the lines that it takes."""
    fitted = []
    for chosen, widths, wrapped in sheets(layout, room):
        total = sum(widths) + GAP * (len(chosen) - 1)
        width = _NARROW if total < 0.7 * _NARROW else round(max(total, PAGE + 2), 1)
        # Headings may use the space that would otherwise lie between the columns.
        roomy = [each + max(min(width, PAGE) - total, 0) / len(chosen) for each in widths]
        sheet = TablePart(
            width=width,
            column_types="".join(_column_type(layout.columns[at], wrapped.get(at)) for at in chosen),
            header=[*_spans(layout, chosen, roomy), _headings(layout, chosen, roomy)],
            body=[_line(line, layout, chosen, width) for line in layout.lines],
        )
        fitted.append((sheet, sum(_height(line, wrapped) for line in layout.lines) * min(PAGE / total, 1)))
    return fitted


def _column_type(column: ColumnLayout, wrapped: float | None) -> str:
    if wrapped is not None:
        return rf">{{\raggedright\arraybackslash}}p{{{wrapped - 0.05:.1f}em}}"
    return "l" if column.align == "left" else "c"


def _spans(layout: Layout, chosen: list[int], widths: list[float]) -> Iterator[str]:
    if not layout.spans:
        return
    cells, rules, start = [], [], 0
    for span, members in itertools.groupby(chosen, lambda at: layout.columns[at].span):
        size, text = len(list(members)), layout.spans[span].text
        room = sum(widths[start : start + size]) + GAP * (size - 1)
        cells.append(rf"\multicolumn{{{size}}}{{c}}{{{_stack(text, room, 'c')}}}")
        if text:
            rules.append(rf"\cmidrule{{{start + 1}-{start + size}}}")
        start += size
    yield " & ".join(cells) + r" \\ " + " ".join(rules)


def _headings(layout: Layout, chosen: list[int], widths: list[float]) -> str:
    cells = [
        _stack(layout.columns[at].heading, width, layout.columns[at].align[0])
        for at, width in zip(chosen, widths, strict=True)
    ]
    return " & ".join(cells) + r" \\"


def _stack(text: str, room: float, align: str) -> str:
    lines = [escape(line) for line in wrap(text, room)]
    if len(lines) == 1:
        return lines[0]
    return rf"\begin{{tabular}}[b]{{@{{}}{align}@{{}}}}" + r"\\".join(lines) + r"\end{tabular}"


def _line(line: Line, layout: Layout, chosen: list[int], width: float) -> str:
    if line.title:
        title = rf"\emph{{{_stack(line.title, width - GAP, 'l')}}}"
        text = rf"\multicolumn{{{len(chosen)}}}{{@{{}}l}}{{\makebox[0pt][l]{{{title}}}}}"
    else:
        text = " & ".join(_cell(line.cells[at], layout.columns[at]) for at in chosen)
    ending = r" \\*" if line.holds_next else r" \\[0.25em]" if line.is_continuation else r" \\"
    return (r"\addlinespace " if line.opens_group else "") + text + ending


def _cell(cell: Number | str | None, column: ColumnLayout) -> str:
    if not isinstance(cell, Number):
        return escape(cell or "")
    mark = rf"\textsuperscript{{{escape(cell.mark)}}}" if cell.mark else ""
    whole = rf"\makebox[{column.before_point:.2f}em][r]{{{escape(cell.whole)}}}"
    return whole + rf"\makebox[{column.after_point:.2f}em][l]{{{escape(cell.rest)}{mark}}}"


def _height(line: Line, wrapped: dict[int, float]) -> int:
    texts = [(line.cells[at], room) for at, room in wrapped.items() if line.cells]
    return (
        max(
            (math.ceil(1.1 * printed_width(text) / room) for text, room in texts if isinstance(text, str)),
            default=1,
        )
        or 1
    )
