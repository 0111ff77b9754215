"""Projected ratios after their history: one portfolio's, or several side by side."""

from collections.abc import Sequence
from functools import partial

from estimation.kinds.banks.shared.present import wording
from estimation.kinds.banks.shared.present.npl_paths import method, weighting
from estimation.kinds.banks.shared.present.paths import draw_ratio
from estimation.report import charts, numbers
from estimation.report.blocks import Axes, Block, Canvas, Cell, Figure, Group, Span, Table
from estimation.report.view import Rows, StepView, Value
from estimation.words import listing

_SHORTEST_HISTORY = 24


def system_figure(view: StepView) -> Figure:
    return Figure(
        key="paths",
        title="The system's NPL ratio",
        note=f"The projection period is shaded. {weighting(view)} Observed ratios are weighted by each "
        "period's loans.",
        draw=partial(_draw_system, view),
    )


def portfolio_blocks(views: Sequence[StepView]) -> list[Block]:
    scenarios = _scenarios(views)
    first, last = (
        listing(dict.fromkeys(map(end, views)), conjunction="or")
        for end in (wording.origin, wording.last_period)
    )

    def line(view: StepView) -> list[Cell]:
        system, end = view.table("system"), wording.last_period(view)
        ratios = [system.first(), *(system.first(scenario=each, period=end) for each in scenarios)]
        return [view.heading, *(numbers.in_percent(row.get("npl_ratio"), view.digits) for row in ratios)]

    note = f"Banks' ratios are weighted by their last observed loans. {method(views)}"
    table = Table(
        key="portfolios",
        title="Projected NPL ratios",
        columns=["", first, *map(views[0].scenario_label, scenarios)],
        spans=[Span("", 1), Span("Observed", 1), Span(f"Projected for {last}", len(scenarios))],
        body=[Group([line(view) for view in views])],
        note=f"In percent. {note}",
    )
    figure = Figure(
        key="paths",
        title="Observed and projected NPL ratios",
        note=f"In percent. The projection period is shaded. {note}",
        draw=partial(_draw, views),
        height=charts.grid_height(len(views), _columns(views), 1.55),
    )
    return [table, figure]


def _scenarios(views: Sequence[StepView]) -> list[Value]:
    return list(dict.fromkeys(name for view in views for name in view.table("system").distinct("scenario")))


def _columns(views: Sequence[StepView]) -> int:
    return 2 if len(views) in (2, 4) else 3


def _draw(views: Sequence[StepView], canvas: Canvas) -> None:
    for view, axes in zip(views, charts.panels(canvas, len(views), _columns(views)), strict=True):
        _draw_paths(axes, view, view.table("history"), _scenarios(views))
        axes.set_ylim(bottom=0)
        axes.set_title(view.heading)
    charts.legend(canvas)


def _draw_system(view: StepView, canvas: Canvas) -> None:
    axes, horizon = canvas.add_subplot(), len(view.table("system").distinct("period")) - 1
    recent = Rows(view.table("history").rows[-max(4 * horizon, _SHORTEST_HISTORY) :])
    _draw_paths(axes, view, recent, _scenarios([view]))
    axes.set_ylabel("NPL ratio, percent")
    charts.legend(canvas)


def _draw_paths(axes: Axes, view: StepView, history: Rows, scenarios: Sequence[Value]) -> None:
    draw_ratio(axes, view, "npl_ratio", history, scenarios)
    charts.shade_projection(axes, wording.origin(view), wording.last_period(view))
    charts.time_axis(axes)
