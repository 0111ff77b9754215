"""The figure of how effects differ from unit to unit."""

import math
import statistics
import textwrap
from collections.abc import Sequence
from functools import partial

from estimation.kinds.panels.panel.present import notes
from estimation.kinds.panels.shared.present import Columns, EstimatorColumn
from estimation.report import charts
from estimation.report.blocks import Axes, Canvas, Figure

_TALLEST = 7.5
_RUNS = {"short_run": "short run", "long_run": "long run"}


def spread_figures(columns: Columns, suffix: str) -> list[Figure]:
    """A strip for each mean group and a row of panels for each variable, over as many pages as that takes."""
    groups = [column for column in columns if column.table("unit_effects")]
    if not groups:
        return []
    labels = list(dict.fromkeys(label for column in groups for label in _variables(column)))
    dynamic = any(column.statistics["persistence"] is not None for column in groups)
    panels = [(label, run) for label in labels for run in (_RUNS if dynamic else ["short_run"])]
    each = 0.75 + 0.22 * len(groups)
    size = 2 * max(int(_TALLEST / each), 1)
    note = [
        notes.dependent(groups),
        "Each dot is the effect in one unit's own regression, and the bar is the effect at the mean "
        "coefficients.",
        "A triangle stands for units far beyond that edge.",
    ]
    if dynamic:
        note.append("An unstable unit has no long run.")
    most_units = max(int(column.statistics["n_groups"] or 0) for column in groups)
    return [
        Figure(
            key="spread",
            title=f"The spread of effects across units{suffix}" + ", continued" * (start > 0),
            note=" ".join(note) + charts.thinning_note(most_units),
            draw=partial(_draw, groups, panels[start : start + size], dynamic),
            height=charts.grid_height(len(panels[start : start + size]), 2, each),
            supporting=start > 0,
        )
        for start in range(0, len(panels), size)
    ]


def _variables(column: EstimatorColumn) -> dict[str, str]:
    return {column.view.label(variable): variable for variable in column.table("effects").texts("variable")}


def _draw(columns: Columns, panels: Sequence[tuple[str, str]], dynamic: bool, canvas: Canvas) -> None:
    for position, axes in enumerate(charts.panels(canvas, len(panels))):
        label, run = panels[position]
        _draw_panel(axes, columns, label, run)
        axes.set_title(textwrap.fill(f"{label}: {_RUNS[run]}" if dynamic else label, 44, max_lines=2))
        names = [textwrap.shorten(column.name, 32, placeholder="…") for column in columns]
        axes.set_yticks(range(len(columns)), names if position % 2 == 0 else [""] * len(columns))
    canvas.supxlabel("Change in the dependent variable for a rise of one")


def _draw_panel(axes: Axes, columns: Columns, label: str, run: str) -> None:
    variables = [_variables(column).get(label) for column in columns]
    strips = [
        _thinned(column.table("unit_effects").where(variable=variable).floats(run))
        for column, variable in zip(columns, variables, strict=True)
    ]
    means = [
        column.table("effects").first(variable=variable).get(run)
        for column, variable in zip(columns, variables, strict=True)
    ]
    low, high = _limits(
        [value for strip in strips for value in strip], [float(m) for m in means if m is not None]
    )
    for level, (strip, mean) in enumerate(zip(strips, means, strict=True)):
        inside = [value for value in strip if low <= value <= high]
        heights = [level + 0.1 * ((2 * rank) % 5 - 2) for rank in range(len(inside))]
        axes.plot(inside, heights, "o", color=charts.colour(0), alpha=0.55, markeredgewidth=0)
        for edge, marker, beyond in (
            (low, "<", min(strip, default=low) < low),
            (high, ">", max(strip, default=high) > high),
        ):
            if beyond:
                axes.plot([edge], [level], marker, color=charts.colour(0))
        if mean is not None:
            axes.plot([float(mean)] * 2, [level - 0.36, level + 0.36], color=charts.colour(1), linewidth=1.8)
    axes.axvline(0, color=charts.GREY, linewidth=0.6)
    axes.set_ylim(len(columns) - 0.5, -0.5)
    axes.locator_params(axis="x", nbins=5)
    axes.tick_params(axis="y", length=0)
    axes.grid(False)


def _thinned(values: Sequence[float]) -> list[float]:
    return charts.thinned(sorted(value for value in values if not math.isnan(value)))


def _limits(values: Sequence[float], means: Sequence[float]) -> tuple[float, float]:
    """Tukey's outer fences, as a unit with persistence near one would flatten all the others."""
    if len(values) < 2:
        return -math.inf, math.inf
    lower, _, upper = statistics.quantiles(values)
    return min([lower - 3 * (upper - lower), *means]), max([upper + 3 * (upper - lower), *means])
