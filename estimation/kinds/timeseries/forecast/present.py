from collections.abc import Sequence
from itertools import compress

from estimation.kinds.timeseries.shared.present.fans import fan_figure, fan_lead, paths_table, scenarios_shown
from estimation.report import numbers
from estimation.report.blocks import Block, Cell, Group, Table
from estimation.report.view import Rows, StepView, Value
from estimation.words import listing

_MOST_LINES = 16
"""A longer table of forecasts goes to the supplement, and leaves the figure to speak."""
lead = fan_lead


def side_by_side(views: Sequence[StepView]) -> list[Block]:
    title = f"{views[0].step.title or 'Forecasts'}: projected values"
    lines = sum(len({(row["series"], row["period"]) for row in view.table("shown")}) for view in views)
    blocks: list[Block] = [
        fan_figure(views, _method(views)),
        _table(views, "shown", "central", title, supporting=lines > _MOST_LINES),
    ]
    if any(view.option("show") for view in views):
        blocks.append(
            _table(views, "forecasts", "mean", "Forecasts in the model's own units", supporting=True)
        )
    return blocks + [_shock_table(view) for view in views if _active_shocks(view.table("shocks"))]


def _active_shocks(shocks: Rows) -> list[Value]:
    return [shock for shock in shocks.distinct("shock") if any(shocks.where(shock=shock).floats("size"))]


def _shock_table(view: StepView) -> Table:
    shocks = view.table("shocks")
    active = _active_shocks(shocks)
    columns = [(scenario, shock) for scenario in shocks.distinct("scenario") for shock in active]
    rows: list[list[Cell]] = [
        [
            str(period),
            *(
                numbers.number(shocks.first(period=period, scenario=scenario, shock=shock)["size"], 2)
                for scenario, shock in columns
            ),
        ]
        for period in shocks.distinct("period")
    ]
    return Table(
        key="shocks",
        title="Shocks that deliver the scenarios",
        columns=["Period", *(f"{str(shock).replace('_', ' ').capitalize()} shock" for _, shock in columns)],
        spans=view.scenario_spans(shocks.distinct("scenario"), len(active)),
        body=[Group(rows)],
        note="The likeliest structural shocks of the DSGE model that give the scenario's values, in standard "
        "deviations. Each comes as a surprise. Any other shock is zero on the mean path.",
        supporting=True,
    )


def _table(views: Sequence[StepView], name: str, centre: str, title: str, *, supporting: bool) -> Table:
    transformed = name == "shown" and any(view.option("show") for view in views)
    simulated = (
        "A transformed series follows the mean path of the model's own, and its bounds are percentiles of "
        f"{views[0].option('draws'):,} simulated paths. "
    )
    method = f"{simulated if transformed else ''}{_method(views)}"
    return paths_table(views, name, centre, title, method, supporting=supporting)


def _method(views: Sequence[StepView]) -> str:
    origins = listing(dict.fromkeys(view.table("statistics").texts("origin")[0] for view in views))
    drawn = [bool(view.statistics.get("includes_estimates")) for view in views]
    known = "take the coefficients and the exogenous paths as known"
    if any(drawn):
        whose = "" if all(drawn) else f" of {listing(view.heading for view in compress(views, drawn))}"
        known = f"allow for the uncertainty of the coefficients{whose} and of any search among models"
    text = f"The sample ends in {origins}. Intervals assume normal errors, and {known}."
    given: dict[str, list[str]] = {}
    for scenario in scenarios_shown(views):
        fixed = [
            view.label(series)
            for view in views
            for series in view.table("forecasts").where(scenario=scenario, fixed=True).distinct("series")
        ]
        if fixed:
            given.setdefault(listing(dict.fromkeys(fixed)), []).append(views[0].scenario_label(scenario))
    for series, names in given.items():
        text += (
            f" {listing(names)} {'is' if len(names) == 1 else 'are'} conditional on given values of {series}."
        )
    if shocks := [str(shock) for view in views for shock in _active_shocks(view.table("shocks"))]:
        text += f" They are delivered by {listing(dict.fromkeys(shocks)).replace('_', ' ')} shocks."
    return text
