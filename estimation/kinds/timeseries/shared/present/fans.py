"""Fan charts and tables of paths, from the tidy tables `shown`, `history` and `statistics`."""

import textwrap
from collections.abc import Sequence
from functools import partial

from estimation.report import charts, numbers
from estimation.report.blocks import LEAD_HEIGHT, Axes, Canvas, Cell, Figure, Group, Lead, Table
from estimation.report.view import Rows, StepView, Value
from estimation.words import listing, percent

_Panel = tuple[StepView, Value]
"""A step, and one of the series that it shows."""


def fan_figure(views: Sequence[StepView], method: str) -> Figure:
    """For any steps with the tables `shown`, `history` and `statistics`. `method` ends the note."""
    panels = [(view, series) for view in views for series in view.table("shown").distinct("series")]
    columns = 3 if len(panels) % 3 == 0 and len(views) in (1, len(panels)) else 2
    return Figure(
        key="fan",
        title=views[0].step.title or "Forecasts",
        note=f"The projection period is shaded. {_bands(views)} {method}",
        draw=partial(_draw, panels, columns),
        height=charts.grid_height(len(panels), columns, 2.0),
    )


def fan_lead(view: StepView) -> Lead:
    """For the first page: the first two series that the step shows."""
    shown = view.table("shown").grouped("series")[:2]
    last = shown[0].texts("period")[-1]

    def told(rows: Rows) -> str:
        ends = [path.rows[-1] for path in rows.grouped("scenario")[:4]]
        values = (
            _brief(row["central"]) + f" under {view.under(row['scenario'])}" * (len(ends) > 1) for row in ends
        )
        observed = view.table("history").where(series=rows.first()["series"]).rows[-1]
        interval = (
            f" ({_coverage([view], 'coverage')} interval: {_brief(ends[0]['lower'])} to "
            f"{_brief(ends[0]['upper'])})"
        )
        return (
            f"{view.label(rows.first()['series'])} goes from {_brief(observed['value'])} in "
            f"{observed['period']} to {listing(values)}{interval * (len(ends) == 1)} by {last}."
        )

    draw = partial(_draw, [(view, rows.first()["series"]) for rows in shown], 2)
    note = f"The projection period is shaded. {_bands([view])}"
    return Lead(
        " ".join(map(told, shown)),
        Figure(key="lead", title="Forecasts", note=note, draw=draw, height=LEAD_HEIGHT),
        2,
    )


def _brief(value: Value) -> str:
    return (
        "no value"
        if value is None
        else str(numbers.number(value, min(numbers.digits_to_show(value, 0, 3), 6)))
    )


def paths_table(
    views: Sequence[StepView], name: str, centre: str, title: str, method: str, *, supporting: bool
) -> Table:
    """The column `centre` of the table `name` with its bounds, by series and scenario."""
    scenarios = scenarios_shown(views)
    groups = [
        Group(
            _rows(view, view.table(name).where(series=series), scenarios, centre), _name(views, view, series)
        )
        for view in views
        for series in view.table(name).distinct("series")
    ]
    return Table(
        key=name,
        title=title,
        columns=["Period", *["Forecast", "Lower", "Upper"] * len(scenarios)],
        spans=views[0].scenario_spans(scenarios, 3),
        body=groups,
        note=f"Lower and upper bound a {_coverage(views, 'coverage')} interval. {method}",
        supporting=supporting,
    )


def scenarios_shown(views: Sequence[StepView]) -> list[Value]:
    return list(dict.fromkeys(name for view in views for name in view.table("shown").distinct("scenario")))


def _rows(view: StepView, rows: Rows, scenarios: list[Value], centre: str) -> list[list[Cell]]:
    largest = max(abs(value) for value in rows.floats(centre))
    # Two decimals suit a growth rate, but would hide the band of the logarithm behind it.
    asked = max(view.digits, 3) if centre == "mean" else view.digits
    digits = min(asked, 0 if largest >= 1e4 else 1 if largest >= 100 else asked)
    return [
        [
            str(period),
            *(
                numbers.number(rows.first(period=period, scenario=scenario).get(column), digits)
                for scenario in scenarios
                for column in (centre, "lower", "upper")
            ),
        ]
        for period in rows.distinct("period")
    ]


def _name(views: Sequence[StepView], view: StepView, series: Value) -> str:
    """A series' label, and its step's if that is needed to tell it from another."""
    label = view.label(series)
    is_shared = any(
        other is not view and label in map(other.label, other.table("shown").distinct("series"))
        for other in views
    )
    return f"{label}: {view.heading}" if is_shared else label


def _coverage(views: Sequence[StepView], column: str) -> str:
    return listing(
        dict.fromkeys(percent(view.table("statistics").floats(column)[0]) for view in views), conjunction="or"
    )


def _bands(views: Sequence[StepView]) -> str:
    if len(scenarios_shown(views)) == 1:
        return f"The bands cover {_coverage(views, 'inner_coverage')} and {_coverage(views, 'coverage')}."
    return f"Each band covers {_coverage(views, 'coverage')}."


def _draw(panels: Sequence[_Panel], columns: int, canvas: Canvas) -> None:
    views = list({view.name: view for view, _ in panels}.values())
    scenarios = scenarios_shown(views)
    for (view, series), axes in zip(panels, charts.panels(canvas, len(panels), columns), strict=True):
        _draw_fan(axes, view, series, scenarios)
        axes.set_title(textwrap.fill(_name(views, view, series), 96 // columns, max_lines=3))
    charts.legend(canvas)


def _draw_fan(axes: Axes, view: StepView, series: Value, scenarios: list[Value]) -> None:
    history = view.table("history").where(series=series)
    origin, last = history.texts("period")[-1], history.floats("value")[-1]
    axes.plot(charts.years(history.texts("period")), history.floats("value"), color="black", label="Observed")
    for scenario in scenarios:
        path = view.table("shown").where(series=series, scenario=scenario)
        time, shade = charts.years([origin, *path.texts("period")]), view.scenario_colour(scenario)
        axes.plot(time, [last, *path.floats("central")], color=shade, label=view.scenario_label(scenario))
        for prefix in ("", "inner_") if len(scenarios) == 1 else ("",):
            lower, upper = ([last, *path.floats(prefix + side)] for side in ("lower", "upper"))
            charts.band(axes, time, lower, upper, shade)
    charts.shade_projection(axes, origin, view.table("shown").texts("period")[-1])
    charts.time_axis(axes)
