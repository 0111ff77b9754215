"""The chart of impulse responses: a grid of paths with their bands."""

from collections.abc import Sequence
from typing import NamedTuple

from estimation.report import charts
from estimation.report.blocks import Canvas
from estimation.report.view import Rows


class ResponsePanel(NamedTuple):
    path: Rows
    title: str = ""
    axis_label: str = ""
    scale: int = 1


def draw_responses(panels: Sequence[ResponsePanel], columns: int, time_label: str, canvas: Canvas) -> None:
    """The panels fill the grid row by row."""
    from matplotlib.ticker import MaxNLocator

    grid = canvas.subplots(len(panels) // columns, columns, sharex=True, squeeze=False)
    for (path, title, axis_label, scale), axes in zip(panels, grid.flat, strict=True):
        horizons = path.floats("horizon")
        estimate, *band = ([scale * x for x in path.floats(key)] for key in ("estimate", "lower", "upper"))
        axes.axhline(0, color=charts.GREY, linewidth=0.6)
        charts.band(axes, horizons, band[0], band[1], charts.colour(0))
        axes.plot(horizons, estimate)
        axes.margins(x=0)
        axes.set_title(title)
        axes.set_ylabel(axis_label)
        axes.xaxis.set_major_locator(MaxNLocator(nbins=6, integer=True, steps=[1, 2, 4, 6, 10]))
        axes.yaxis.set_major_locator(MaxNLocator(nbins=4, steps=[1, 2, 5, 10]))
    canvas.align_ylabels()
    canvas.supxlabel(time_label)
