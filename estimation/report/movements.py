"""How a result and its changes are printed and drawn, whether it is a ratio or an amount."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

from estimation.report import charts, numbers
from estimation.report.blocks import Axes, Canvas, Figure, Number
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
    return Figure(
        key=key,
        title=title,
        note=f"Light bars raise the result, and dark ones lower it. {note}".strip(),
        draw=draw,
        height=min(1.1 + 0.24 * len(parts), 8.0),
    )


def _draw(
    start: tuple[str, float], parts: Mapping[str, float], end: str, scale: Scale, canvas: Canvas
) -> None:
    axes, values = canvas.add_subplot(), [start[1], *parts.values(), start[1] + sum(parts.values())]
    draw_waterfall(axes, [scale.factor * value for value in values], scale.digits, charts.colour(0))
    axes.set_yticks(
        range(len(values)), [textwrap.shorten(each, 48, placeholder="…") for each in (start[0], *parts, end)]
    )
    axes.use_sticky_edges = False
    axes.margins(x=0.12)
    axes.set_xlabel("Percent" * scale.is_fraction)


def draw_waterfall(axes: Axes, values: list[float], digits: int, shade: str) -> None:
    """The first and last values are points and not bars, so that the axis need not reach zero and dwarf the
    changes."""
    level, last = 0.0, len(values) - 1
    for at, value in enumerate(values):
        if at in (0, last):
            start = level = value
            axes.plot(value, at, "D", color="black", markersize=5, zorder=3)
        else:
            start, level = level, level + value
            axes.barh(at, value, 0.6, left=start, color=shade, alpha=0.35 if value > 0 else 1.0)
        if at < last:
            axes.plot([level, level], [at, at + 1], color=charts.GREY, linewidth=0.5)
        text = str(numbers.number(value, digits))
        axes.annotate(text, (max(start, level), at), xytext=(5, 0), textcoords="offset points", va="center")
    axes.set_ylim(last + 0.5, -0.5)
    axes.grid(visible=False, axis="y")
    axes.tick_params(axis="y", length=0, labelcolor="black")
