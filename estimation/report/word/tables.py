"""A table as Word's own, with a decimal tab in each cell of figures. XML is written whole, for speed."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from xml.sax.saxutils import escape, quoteattr

from estimation.report.blocks import Number, Table
from estimation.report.fitting import GAP, sheets
from estimation.report.layout import ColumnLayout, Layout, Line, lay_out
from estimation.report.word.styles import W
from estimation.report.workbook import legal

_TWIPS = 20
"""In a point."""
_SMALLEST = 7.0
_KEPT_WHOLE = 40
"""A table of no more lines stays on one page."""
_RULE = '<w:tcBorders><w:bottom w:val="single" w:sz="4"/></w:tcBorders>'


@dataclass(frozen=True)
class Typeface:
    """The ids of the styles, and the room that a table has, in points."""

    table_style: str
    text_style: str
    size: float
    width: float


def table_xml(table: Table, face: Typeface) -> Iterator[str]:
    """One table, or several with the same stubs if the columns do not fit the page in small type."""
    layout, page = lay_out(table), face.width / face.size
    for chosen, widths, _ in sheets(layout, face.width / min(_SMALLEST, face.size) - GAP, page - GAP):
        total = sum(widths) + GAP * len(chosen)
        size = face.size if total <= page + 1e-6 else int(2 * face.width / total) / 2
        stretch = face.width * (1 if total > 0.45 * page else 0.65) / total
        twips = {at: int(_TWIPS * stretch * (width + GAP)) for at, width in zip(chosen, widths, strict=True)}
        yield _WordTable(layout, twips, face, size).xml()


def run_xml(text: str, marks: str = "") -> str:
    lines = '</w:t><w:br/><w:t xml:space="preserve">'.join(map(escape, legal(text).split("\n")))
    return f'<w:r><w:rPr>{marks}</w:rPr><w:t xml:space="preserve">{lines}</w:t></w:r>' if text else ""


@dataclass(frozen=True)
class _WordTable:
    layout: Layout
    twips: dict[int, int]
    face: Typeface
    size: float

    @property
    def margin(self) -> int:
        return int(_TWIPS * self.size * GAP / 4)

    @property
    def _smaller(self) -> str:
        return f'<w:sz w:val="{int(2 * self.size)}"/>' * (self.size != self.face.size)

    def xml(self) -> str:
        margins = "".join(f'<w:{side} w:w="{self.margin}" w:type="dxa"/>' for side in ("left", "right"))
        return (
            f"<w:tbl {W}><w:tblPr><w:tblStyle w:val={quoteattr(self.face.table_style)}/>"
            f'<w:tblW w:w="{sum(self.twips.values())}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
            f"<w:tblCellMar>{margins}</w:tblCellMar></w:tblPr><w:tblGrid>"
            + "".join(f'<w:gridCol w:w="{width}"/>' for width in self.twips.values())
            + "</w:tblGrid>"
            + "".join([*self._header(), *map(self._line, self.layout.lines)])
            + "</w:tbl>"
        )

    def _header(self) -> Iterator[str]:
        columns, opening = self.layout.columns, "<w:tr><w:trPr><w:cantSplit/><w:tblHeader/></w:trPr>"
        if self.layout.spans:
            spans = [
                (self.layout.spans[span].text, list(own))
                for span, own in itertools.groupby(self.twips, lambda at: columns[at].span)
            ]
            yield (
                opening
                + "".join(self._heading(text, own, "centre", is_ruled=bool(text)) for text, own in spans)
                + "</w:tr>"
            )
        yield (
            opening
            + "".join(
                self._heading(columns[at].heading, [at], columns[at].align, is_ruled=True)
                for at in self.twips
            )
            + "</w:tr>"
        )

    def _heading(self, text: str, columns: list[int], align: str, *, is_ruled: bool) -> str:
        return self._cell(
            columns,
            "<w:keepNext/>" + _aligned(align),
            self._run(text),
            _RULE * is_ruled + '<w:vAlign w:val="bottom"/>',
        )

    def _line(self, line: Line) -> str:
        keep = "<w:keepNext/>" * (line.holds_next or len(self.layout.lines) <= _KEPT_WHOLE)
        space = '<w:spacing w:before="120"/>' * line.opens_group
        if line.title:
            cells = [
                self._cell(list(self.twips), keep + space + _aligned("left"), self._run(line.title, "<w:i/>"))
            ]
        else:
            cells = [self._entry(line.cells[at], at, keep, space) for at in self.twips]
        return f"<w:tr><w:trPr><w:cantSplit/></w:trPr>{''.join(cells)}</w:tr>"

    def _entry(self, cell: Number | str | None, at: int, keep: str, space: str) -> str:
        column = self.layout.columns[at]
        if not isinstance(cell, Number) or column.align == "left":
            return self._cell([at], keep + space + _aligned(column.align), self._run(str(cell or "")))
        tab = f'<w:tabs><w:tab w:val="decimal" w:pos="{self._point(column, self.twips[at])}"/></w:tabs>'
        runs = self._run(cell.whole + cell.rest) + self._run(
            cell.mark, after='<w:vertAlign w:val="superscript"/>'
        )
        return self._cell([at], keep + tab + space + _aligned("left"), runs)

    def _point(self, column: ColumnLayout, width: int) -> int:
        """Where the decimal point stands when the column's figures are centred as a block."""
        return int(
            width / 2 - self.margin + _TWIPS * self.size * (column.before_point - column.after_point) / 2
        )

    def _run(self, text: str, before: str = "", after: str = "") -> str:
        return run_xml(text, before + self._smaller + after)

    def _cell(self, columns: list[int], paragraph: str, runs: str, own: str = "") -> str:
        span = f'<w:gridSpan w:val="{len(columns)}"/>' * (len(columns) > 1)
        return (
            f'<w:tc><w:tcPr><w:tcW w:w="{sum(self.twips[at] for at in columns)}" '
            f'w:type="dxa"/>{span}{own}</w:tcPr>'
            "<w:p><w:pPr><w:pStyle "
            f"w:val={quoteattr(self.face.text_style)}/>{paragraph}<w:rPr>{self._smaller}</w:rPr></w:pPr>{runs}</w:p></w:tc>"
        )


def _aligned(align: str) -> str:
    return f'<w:jc w:val="{"left" if align == "left" else "center"}"/>'
