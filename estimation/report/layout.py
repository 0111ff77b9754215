"""The geometry of a table, which HTML and LaTeX share: its lines, and how each column aligns.

Widths are estimates in ems of a serif text face, a little on the wide side.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from estimation.report.blocks import Cell, Number, Span, Stacked, Table

_NARROW = dict.fromkeys(" .,:;'|!il", 0.3) | dict.fromkeys("()[]-fjrtI", 0.4)
_WIDE = dict.fromkeys("−<>=+×≤≥%&@mw", 0.8) | dict.fromkeys("MW—", 1.0)
_MARK = 0.42


@dataclass(frozen=True)
class Line:
    cells: Sequence[Number | str | None]
    title: str = ""
    """A group's title, which takes the whole line."""
    opens_group: bool = False
    holds_next: bool = False
    """Whether it must stay on the same page as the next line."""
    is_continuation: bool = False


@dataclass(frozen=True)
class ColumnLayout:
    heading: str
    span: int
    """Which of the table's spans covers it."""
    align: Literal["left", "centre"]
    before_point: float
    after_point: float
    width: float
    """That of its widest cell, unwrapped."""
    longest_word: float


@dataclass(frozen=True)
class Layout:
    columns: list[ColumnLayout]
    spans: list[Span]
    """Empty, or covering every column."""
    lines: list[Line]
    stubs: int


def text_width(text: str) -> float:
    return sum(_NARROW.get(each) or _WIDE.get(each) or (0.76 if each.isupper() else 0.5) for each in text)


def lay_out(table: Table) -> Layout:
    lines = _lines(table)
    spans = list(table.spans)
    if spans and (uncovered := len(table.columns) - sum(span.columns for span in spans)):
        spans.append(Span("", uncovered))
    covering = [position for position, span in enumerate(spans) for _ in range(span.columns)]
    columns = [
        _column(
            heading,
            covering[at] if spans else 0,
            [line.cells[at] for line in lines if line.cells],
            at < table.stubs,
        )
        for at, heading in enumerate(table.columns)
    ]
    return Layout(columns, spans, lines, table.stubs)


def _lines(table: Table) -> list[Line]:
    lines: list[Line] = []
    for group in table.body:
        opens = bool(lines)
        if group.title and group.rows:
            lines.append(Line((), group.title, opens_group=opens, holds_next=True))
            opens = False
        for row in group.rows:
            if len(row) != len(table.columns):
                raise ValueError(
                    f"A row of '{table.key}' has {len(row)} cells for {len(table.columns)} columns"
                )
            stacked = any(isinstance(cell, Stacked) for cell in row)
            lines.append(Line([_top(cell) for cell in row], opens_group=opens, holds_next=stacked))
            if stacked:
                lines.append(
                    Line(
                        [cell.bottom if isinstance(cell, Stacked) else None for cell in row],
                        is_continuation=True,
                    )
                )
            opens = False
    return [*lines[:-1], replace(lines[-1], holds_next=True)] if lines else []  # The note follows.


def _top(cell: Cell) -> Number | str | None:
    return cell.top if isinstance(cell, Stacked) else cell


def _column(heading: str, span: int, cells: list[Number | str | None], is_stub: bool) -> ColumnLayout:
    figures = [cell for cell in cells if isinstance(cell, Number)]
    texts = [cell for cell in cells if isinstance(cell, str)]
    before = max((text_width(cell.whole) for cell in figures), default=0.0)
    after = max((text_width(cell.rest) + _MARK * len(cell.mark) for cell in figures), default=0.0)
    widest = max(map(text_width, texts), default=0.0)
    word = max((text_width(word) for text in (*texts, heading) for word in text.split()), default=0.0)
    align: Literal["left", "centre"] = "left" if is_stub or (not figures and widest > 4) else "centre"
    return ColumnLayout(
        heading, span, align, before, after, max(widest, before + after), max(word, before + after)
    )
