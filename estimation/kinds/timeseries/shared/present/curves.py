"""Yield curves and their forward curves, side by side."""

from collections.abc import Mapping, Sequence
from itertools import cycle

from estimation.report import charts
from estimation.report.blocks import Canvas
from estimation.report.view import Rows

FORWARD_NOTE = "The forward rate is that of the month which ends at each maturity, at an annual rate."
HEIGHT = 2.6


def draw_curves(
    curves: Mapping[str, Rows],
    canvas: Canvas,
    opening: Rows | None = None,
    points: Mapping[str, Rows] | None = None,
    colours: Sequence[str] = charts.COLOURS,
) -> None:
    """`curves` and their observed `points` are by label. The `opening` curve, before any shock, is black."""
    lines = [(label, rows, shade) for (label, rows), shade in zip(curves.items(), cycle(colours)) if rows]
    if opening:
        lines.insert(0, ("Before the shock", opening, "black"))
    titles = {"yield": "Yield, percent", "forward": "Forward rate, percent"}
    for (column, title), axes in zip(titles.items(), charts.panels(canvas, 2), strict=True):
        for label, rows, shade in lines:
            axes.plot(*_coordinates(rows, column), color=shade, label=label)
            if points and column == "yield":
                axes.plot(*_coordinates(points[label], column), "o", color=shade)
        axes.set_title(title)
        axes.set_xlabel("Maturity, years")
        axes.set_xlim(left=0)
    charts.legend(canvas)


def _coordinates(rows: Rows, column: str) -> tuple[list[float], list[float]]:
    return [months / 12 for months in rows.floats("months")], rows.percents(column)
