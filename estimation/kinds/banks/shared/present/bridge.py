"""From the system's opening capital ratio to its closing one, as a table and as a waterfall."""

import textwrap
from collections.abc import Iterator, Mapping
from functools import partial

from estimation.kinds.banks.shared.present import wording
from estimation.report import charts, numbers
from estimation.report.blocks import Block, Canvas, Cell, Figure, Group, Span, Table
from estimation.report.movements import draw_waterfall
from estimation.report.tabulation import by_scenario, money_digits
from estimation.report.view import Row, Rows, StepView, Value

_NOTE = (
    "Ratios are in percent, and their changes in percentage points. Each flow of capital is summed over the "
    "projection and divided by closing risk-weighted assets (RWA). The change in RWA counts by its effect on "
    "the ratio of opening capital."
)


def bridge_table(view: StepView, labels: Mapping[str, str] | None = None) -> Iterator[Block]:
    """`labels` name the step's flows of capital. By default `net_income` is `Net income`."""
    bridge = view.table("bridge")
    if not bridge:
        return
    scenarios = bridge.distinct("scenario")
    rows: list[list[Cell]] = [
        [
            name,
            *(
                numbers.in_percent(bridge.first(scenario=each, item=item).get("value"), view.digits)
                for each in scenarios
            ),
        ]
        for item, name in _items(view, labels).items()
    ]
    yield Table(
        key="bridge",
        title="From the opening to the closing capital ratio",
        columns=["", *map(view.scenario_label, scenarios)],
        body=[Group(rows[:1]), Group(rows[1:-1]), Group(rows[-1:])],
        note=_NOTE,
    )


def bridge_figure(view: StepView, labels: Mapping[str, str] | None = None) -> Iterator[Block]:
    bridge = view.table("bridge")
    if not bridge:
        return
    items, scenarios = _items(view, labels), bridge.distinct("scenario")
    yield Figure(
        key="waterfall",
        title="What moves the system's capital ratio",
        note=f"Light bars raise the ratio, and dark ones lower it. {_NOTE}",
        draw=partial(_draw, view, items),
        height=charts.grid_height(len(scenarios), 3, 0.2 + 0.27 * len(items)),
    )


def _items(view: StepView, labels: Mapping[str, str] | None) -> dict[Value, str]:
    known = {
        "opening": f"Capital ratio, {wording.origin(view)}",
        "rwa": "Change in RWA",
        "closing": f"Capital ratio, {wording.last_period(view)}",
        **(labels or {}),
    }
    return {
        item: known.get(str(item), str(item).replace("_", " ").capitalize())
        for item in view.table("bridge").distinct("item")
    }


def _draw(view: StepView, items: Mapping[Value, str], canvas: Canvas) -> None:
    bridge = view.table("bridge")
    scenarios = bridge.distinct("scenario")
    panels = charts.panels(canvas, len(scenarios), 3)
    for position, (scenario, axes) in enumerate(zip(scenarios, panels, strict=True)):
        values = bridge.where(scenario=scenario).percents("value")
        draw_waterfall(axes, values, view.digits, view.scenario_colour(scenario))
        names = [textwrap.fill(name, 30) if position % 3 == 0 else "" for name in items.values()]
        axes.set_yticks(range(len(items)), names)
        axes.set_title(view.scenario_label(scenario))
        axes.set_xlabel("Percent of RWA")
    left, right = min(axes.dataLim.x0 for axes in panels), max(axes.dataLim.x1 for axes in panels)
    width = max(right - left, 1.0)
    for axes in panels:
        axes.set_xlim(left - 0.1 * width, left + 1.3 * width)  # With room for the numbers.


def constant_table(view: StepView) -> Iterator[Block]:
    """Beside the method's own result, where shrinking loans flatter it."""
    constant, system = view.table("constant_balance_sheet"), view.table("system")
    if not constant:
        return
    money = money_digits([*constant.floats("shortfall"), *system.floats("shortfall")])

    def cells(row: Row) -> list[Cell]:
        counted, lacking = numbers.tally(row["n_under_minimum"]), numbers.number(row["shortfall"], money)
        return [numbers.in_percent(row["car"], view.digits), counted, lacking]

    def lines(rows: Rows) -> Iterator[list[Cell]]:
        for row in rows:
            own = system.first(scenario=row["scenario"], period=row["period"])
            yield [str(row["period"]), *cells(own), *cells(row)]

    yield Table(
        key="constant",
        title="Capital with a constant balance sheet",
        columns=["Period", *["Capital\nratio", "Banks under\nthe minimum", "Shortfall"] * 2],
        spans=[Span("", 1), Span("As projected", 3), Span("Constant balance sheet", 3)],
        body=by_scenario(view, constant, lines),
        note=f"Ratios are in percent, and shortfalls in {wording.money_unit(view)}. With a constant balance "
        "sheet, as in supervisors' tests, no bank can raise its ratio by lending less.",
    )
