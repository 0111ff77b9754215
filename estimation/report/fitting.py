"""How wide a table's columns are on a page, and where a table that is too wide is split. Widths are in
ems."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence

from estimation.report.latex_text import printed
from estimation.report.layout import Layout, text_width

GAP = 1.0
"""Between columns, in ems."""
PAGE = 54.0
"""The text's width in ems of the tables' type. A table that fits on one page may be scaled down a little."""
_WORD = re.compile(r"\([^()]{1,8}\)\S*|\S+")
"""A short parenthesis, such as `(t − 1)`, is not broken."""
_WRAPPED = 11.0
"""Text narrower than this is never wrapped."""


def sheets(
    layout: Layout, room: float, page: float = PAGE
) -> Iterator[tuple[list[int], list[float], dict[int, float]]]:
    """Each sheet's columns, their widths, and those that wrap. A sheet wider than `page` must be scaled
    down."""
    natural = [_natural_width(layout, at) for at in range(len(layout.columns))]
    least = [
        min(width, max(_WRAPPED + 4 * (at == 0), min(column.longest_word, 16.0)))
        if column.align == "left"
        else width
        for at, (column, width) in enumerate(zip(layout.columns, natural, strict=True))
    ]
    for chosen in _split(layout, least, room):
        gaps = GAP * (len(chosen) - 1)
        # A table that must be scaled down anyway reads better a little smaller than with its labels wrapped.
        must_shrink = sum(least[at] for at in chosen) + gaps > page
        widths = _share(
            [least[at] for at in chosen],
            [natural[at] for at in chosen],
            (room if must_shrink else page) - gaps,
        )
        yield (
            chosen,
            widths,
            {at: width for at, width in zip(chosen, widths, strict=True) if width < natural[at]},
        )


def _natural_width(layout: Layout, at: int) -> float:
    column = layout.columns[at]
    texts = [cell for line in layout.lines if line.cells and isinstance(cell := line.cells[at], str)]
    heading = max(
        map(printed_width, wrap(column.heading, max(column.width, printed_width(column.heading) / 2.4, 5.0)))
    )
    width = max(column.width, heading, *map(printed_width, texts))
    if layout.spans:
        span = layout.spans[column.span]
        width = max(width, max(map(printed_width, span.text.split()), default=0.0) / span.columns)
    return width


def _split(layout: Layout, widths: Sequence[float], room: float) -> list[list[int]]:
    """The columns of each sheet: about as many on each, with those under one span together where they fit."""
    stubs = list(range(layout.stubs))
    free = room - sum(widths[at] + GAP for at in stubs) + GAP
    units: list[list[int]] = []
    for _, members in itertools.groupby(range(layout.stubs, len(widths)), lambda at: layout.columns[at].span):
        together = list(members)
        fits = layout.spans and sum(widths[at] + GAP for at in together) <= free
        units += [together] if fits else [[at] for at in together]
    sizes = [sum(widths[at] + GAP for at in unit) for unit in units]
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


def wrap(text: str, room: float) -> list[str]:
    lines = []
    for paragraph in text.split("\n"):
        lines.append("")
        for word in _WORD.findall(paragraph):
            if lines[-1] and printed_width(f"{lines[-1]} {word}") > room + 1e-9:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".strip()
    return lines


def printed_width(text: str) -> float:
    return 1.04 * text_width(printed(text))
