"""Cumulative losses by source: Figure 3 of Gamba and others (2017), and its table."""

from functools import partial

from estimation.kinds.banks.shared.present import wording
from estimation.report import charts, numbers
from estimation.report.blocks import Block, Canvas, Cell, Figure, Group, Table
from estimation.report.tabulation import money_digits
from estimation.report.view import Rows, StepView, Value

_SOURCES = {
    "migration": "General migration of ratings",
    "downgrades": "Downgraded sectors and borrowers",
    "writeoffs": "Write-offs",
    "lending": "Provisions on net new lending",
    "countercyclical": "Countercyclical provisions",
    "market": "Other investors' sale of bonds",
    "fire_sales": "Contagion: banks' fire sales",
    "interbank": "Contagion: interbank defaults",
}
_SIGNS = "A negative loss is a release of provisions. Losses are before the revenue that offsets them."


def loss_blocks(view: StepView) -> list[Block]:
    figure = Figure(
        key="losses",
        title="Cumulative losses by source",
        note=f"In percent of the system's regulatory capital in {wording.origin(view)}. {_SIGNS}",
        draw=partial(_draw, view),
        height=charts.grid_height(len(view.table("losses").distinct("scenario")), 3, 2.6),
    )
    return [_table(view), figure]


def _table(view: StepView) -> Table:
    final = view.table("losses").where(period=wording.last_period(view))
    scenarios, money = final.distinct("scenario"), money_digits(final.floats("cumulative"))

    def line(name: str, rows: Rows) -> list[Cell]:
        cells: list[Cell] = [name]
        for scenario in scenarios:
            own = rows.where(scenario=scenario)
            share = None if own.first()["share_of_capital"] is None else sum(own.floats("share_of_capital"))
            cells += [
                numbers.number(sum(own.floats("cumulative")), money),
                numbers.in_percent(share, view.digits),
            ]
        return cells

    return Table(
        key="loss_sources",
        title="Losses by source",
        columns=["Source", *["Amount", "Percent of capital"] * len(scenarios)],
        spans=view.scenario_spans(scenarios, 2),
        body=[
            Group([line(name, final.where(source=source)) for source, name in _SOURCES.items()]),
            Group([line("Total", final)]),
        ],
        note=f"Summed to {wording.last_period(view)}, in {wording.money_unit(view)} and in percent of the "
        f"system's regulatory capital in {wording.origin(view)}. {_SIGNS}",
    )


def _draw(view: StepView, canvas: Canvas) -> None:
    losses = view.table("losses")
    scenarios, periods = losses.distinct("scenario"), [str(each) for each in losses.distinct("period")]
    shown: list[Value] = [source for source in _SOURCES if any(losses.where(source=source).floats("loss"))]
    panels = charts.panels(canvas, len(scenarios), 3)
    for scenario, axes in zip(scenarios, panels, strict=True):
        above, below = [0.0] * len(periods), [0.0] * len(periods)
        for source in shown:
            values = losses.where(scenario=scenario, source=source).percents("share_of_capital")
            bases = [
                high if value >= 0 else low for value, high, low in zip(values, above, below, strict=True)
            ]
            shade = charts.colour(list(_SOURCES).index(str(source)))
            axes.bar(range(len(periods)), values, 0.7, bottom=bases, color=shade, label=_SOURCES[str(source)])
            above = [high + max(value, 0) for high, value in zip(above, values, strict=True)]
            below = [low + min(value, 0) for low, value in zip(below, values, strict=True)]
        axes.use_sticky_edges = False
        axes.axhline(0, color=charts.GREY, linewidth=0.6)
        charts.period_axis(axes, periods)
        axes.set_title(view.scenario_label(scenario))
        if axes is not panels[0]:
            axes.sharey(panels[0])
    panels[0].autoscale(axis="y")
    panels[0].set_ylabel("Percent of opening capital")
    canvas.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
