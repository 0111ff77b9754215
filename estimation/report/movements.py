"""How a result and its changes are printed and drawn, whether it is a ratio or an amount."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from itertools import accumulate

from estimation.report import charts, numbers
from estimation.report.blocks import Canvas, Figure, Number
from estimation.results import Value


@dataclass(frozen=True)
class Scale:
    is_fraction: bool
    digits: int = 2

    @property
    def factor(self) -> int:
        return 100 if self.is_fraction else 1

    @property
    def unit(self) -> str:
        return ", percent" * self.is_fraction

    @property
    def note(self) -> str:
        return " Results are in percent, and changes in percentage points." * self.is_fraction

    def number(self, value: Value) -> Number | None:
        return None if value is None else numbers.number(self.factor * float(value), self.digits)

    def level(self, value: Value) -> str:
        return f"{self.number(value)}{'%' * self.is_fraction}"

    def signed(self, value: Value) -> str:
        text = str(self.number(value))
        return f"+{text}" if text.strip("0.") and text[0] != "−" else text

    def change(self, value: Value) -> str:
        return self.signed(value) + " points" * self.is_fraction


def waterfall(
    key: str,
    title: str,
    note: str,
    start: tuple[str, float],
    parts: Mapping[str, float],
    end: str,
    scale: Scale,
) -> Figure:
    """From a first level, by parts, to the level that they add up to."""
    draw = partial(_draw, start, parts, end, scale)
    return Figure(key=key, title=title, note=note, draw=draw, height=min(1.1 + 0.24 * len(parts), 8.0))


def _draw(
    start: tuple[str, float], parts: Mapping[str, float], end: str, scale: Scale, canvas: Canvas
) -> None:
    """The two levels are marks and not bars, since the axis does not start at zero."""
    axes, levels = canvas.add_subplot(), list(accumulate(parts.values(), initial=start[1]))
    shown = [scale.factor * level for level in levels]

    def write(text: str, x: float, place: int) -> None:
        axes.annotate(text, (x, place), (6, 0), textcoords="offset points", va="center")

    for place, (size, before, after) in enumerate(
        zip(parts.values(), shown, shown[1:], strict=False), start=1
    ):
        axes.barh(place, after - before, 0.6, before, color=charts.colour(2 if size > 0 else 3))
        write(scale.signed(size), max(before, after), place)
    axes.vlines(shown, range(len(shown)), range(1, len(shown) + 1), color=charts.GREY, linewidth=0.6)
    for place, at in ((0, 0), (len(levels), -1)):
        axes.plot(shown[at], place, "D", color="black", markersize=5)
        write(scale.level(levels[at]), shown[at], place)
    axes.set_yticks(
        range(len(levels) + 1),
        [textwrap.shorten(each, 48, placeholder="…") for each in (start[0], *parts, end)],
    )
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    axes.grid(axis="x", visible=True)
    axes.use_sticky_edges = False
    axes.margins(x=0.12, y=0.06)
    axes.set_xlabel("Percent" * scale.is_fraction)
