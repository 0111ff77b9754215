"""Fit a table to the page: wrap headings and long text, split it if it is too wide, break it if too long."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from estimation.report.blocks import Number, Table
from estimation.report.latex_text import escape, printed
from estimation.report.layout import ColumnLayout, Layout, Line, lay_out, text_width

_GAP = 1.0
"""Between columns, in ems."""
_PAGE = 54.0
"""The text's width in ems of the tables' type. A table that fits on one page may be scaled down a little."""
_SCALED_PAGE = 70.0
_NARROW = 34.0
"""A table takes the text's width, unless it would look sparse even at this one."""
_PAGE_LINES = 52
_TEXT_LINES = 20
"""A table of words loses nothing by a page break, and so takes one sooner."""
_WORD = re.compile(r"\([^()]{1,8}\)\S*|\S+")
"""A short parenthesis, such as `(t − 1)`, is not broken."""
_WRAPPED = 11.0
"""Text narrower than this is never wrapped."""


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
        fitted = _fit(layout, _PAGE)
    return FittedTable([sheet for sheet, _ in fitted], is_long)


def _fit(layout: Layout, room: float) -> list[tuple[TablePart, float]]:
    """Each sheet, and the lines that it takes."""
    natural = [_natural_width(layout, at) for at in range(len(layout.columns))]
    least = [
        min(width, max(_WRAPPED + 4 * (at == 0), min(column.longest_word, 16.0)))
        if column.align == "left"
        else width
        for at, (column, width) in enumerate(zip(layout.columns, natural, strict=True))
    ]
    fitted = []
    for chosen in _split(layout, least, room):
        gaps = _GAP * (len(chosen) - 1)
        # A table that must be scaled down anyway reads better a little smaller than with its labels wrapped.
        must_shrink = sum(least[at] for at in chosen) + gaps > _PAGE
        available = (room if must_shrink else _PAGE) - gaps
        widths = _share([least[at] for at in chosen], [natural[at] for at in chosen], available)
        wrapped = {at: width for at, width in zip(chosen, widths, strict=True) if width < natural[at]}
        total = sum(widths) + gaps
        width = _NARROW if total < 0.7 * _NARROW else round(max(total, _PAGE + 2), 1)
        # Headings may use the space that would otherwise lie between the columns.
        roomy = [each + max(min(width, _PAGE) - total, 0) / len(chosen) for each in widths]
        sheet = TablePart(
            width=width,
            column_types="".join(_column_type(layout.columns[at], wrapped.get(at)) for at in chosen),
            header=[*_spans(layout, chosen, roomy), _headings(layout, chosen, roomy)],
            body=[_line(line, layout, chosen, width) for line in layout.lines],
        )
        fitted.append((sheet, sum(_height(line, wrapped) for line in layout.lines) * min(_PAGE / total, 1)))
    return fitted


def _natural_width(layout: Layout, at: int) -> float:
    column = layout.columns[at]
    texts = [cell for line in layout.lines if line.cells and isinstance(cell := line.cells[at], str)]
    heading = max(map(_width, _wrap(column.heading, max(column.width, _width(column.heading) / 2.4, 5.0))))
    width = max(column.width, heading, *map(_width, texts))
    if layout.spans:
        span = layout.spans[column.span]
        width = max(width, max(map(_width, span.text.split()), default=0.0) / span.columns)
    return width


def _split(layout: Layout, widths: Sequence[float], room: float) -> list[list[int]]:
    """The columns of each sheet: about as many on each, with those under one span together where they fit."""
    stubs = list(range(layout.stubs))
    free = room - sum(widths[at] + _GAP for at in stubs) + _GAP
    units: list[list[int]] = []
    for _, members in itertools.groupby(range(layout.stubs, len(widths)), lambda at: layout.columns[at].span):
        together = list(members)
        fits = layout.spans and sum(widths[at] + _GAP for at in together) <= free
        units += [together] if fits else [[at] for at in together]
    sizes = [sum(widths[at] + _GAP for at in unit) for unit in units]
    target = sum(sizes) / math.ceil(sum(sizes) / max(free, 1.0)) if sizes else 0.0
    sheets, used = [list(stubs)], 0.0
    for unit, size in zip(units, sizes, strict=True):
        if used and (used + size > free or used >= target):
            sheets.append(list(stubs))
            used = 0.0
        sheets[-1] += unit
        used += size
    return sheets


def _share(least: list[float], natural: list[float], available: float) -> list[float]:
    """Give the spare width to the columns that wrap, first to those that need little of it."""
    spare = max(available - sum(least), 0.0)
    widths = list(least)
    wanting = sorted(
        (at for at in range(len(least)) if natural[at] > least[at]), key=lambda at: natural[at] - least[at]
    )
    for position, at in enumerate(wanting):
        widths[at] = min(natural[at], least[at] + spare / (len(wanting) - position))
        spare -= widths[at] - least[at]
    return widths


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
        room = sum(widths[start : start + size]) + _GAP * (size - 1)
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
    lines = [escape(line) for line in _wrap(text, room)]
    if len(lines) == 1:
        return lines[0]
    return rf"\begin{{tabular}}[b]{{@{{}}{align}@{{}}}}" + r"\\".join(lines) + r"\end{tabular}"


def _wrap(text: str, room: float) -> list[str]:
    lines = []
    for paragraph in text.split("\n"):
        lines.append("")
        for word in _WORD.findall(paragraph):
            if lines[-1] and _width(f"{lines[-1]} {word}") > room + 1e-9:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".strip()
    return lines


def _line(line: Line, layout: Layout, chosen: list[int], width: float) -> str:
    if line.title:
        title = rf"\emph{{{_stack(line.title, width - _GAP, 'l')}}}"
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
            (math.ceil(1.1 * _width(text) / room) for text, room in texts if isinstance(text, str)), default=1
        )
        or 1
    )


def _width(text: str) -> float:
    return 1.04 * text_width(printed(text))
