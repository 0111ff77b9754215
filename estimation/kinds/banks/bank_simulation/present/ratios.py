"""Credit growth, ratings and the regulatory ratios: Figures 4 and 7 of Gamba and others (2017)."""

from collections.abc import Iterator, Mapping
from functools import partial

from estimation.kinds.banks.shared.present import wording
from estimation.report import charts, numbers
from estimation.report.blocks import Axes, Block, Canvas, Cell, Figure, Group, Table
from estimation.report.tabulation import money_digits
from estimation.report.view import Row, Rows, StepView, Value

REGULATED = {"car": "Capital ratio", "cet1_ratio": "CET1 ratio", "liquidity_ratio": "Liquidity ratio"}


def growth_figure(view: StepView) -> Iterator[Block]:
    """Left out if the data and the projection together cover less than a year."""
    rows = view.table("credit_growth")
    if not rows:
        return
    column = "real" if view.option("prices") else "nominal"
    yield Figure(
        key="credit_growth",
        title=f"{column.capitalize()} growth of the system's loans",
        note="Gross loans against a year earlier, of the banks that have them at both dates. The projection "
        "period is shaded.",
        draw=partial(_draw_growth, view, column),
        height=2.4,
    )


def regulated_figure(view: StepView) -> Iterator[Block]:
    yield Figure(
        key="regulated",
        title="The system's capital and liquidity ratios",
        note="Total capital and common equity tier 1 (CET1) are over risk-weighted assets, with market "
        "risk. The liquidity ratio is liquid assets over net cash outflows. A shrinking bank's capital "
        "ratio can rise while it makes losses.",
        draw=partial(_draw_regulated, view),
        height=2.4,
    )


def ratings_table(view: StepView) -> list[Block]:
    ratings, first, last = view.table("ratings"), wording.origin(view), wording.last_period(view)
    money = money_digits(ratings.floats("loans"))

    def line(name: str, row: Row) -> list[Cell]:
        shares = (numbers.in_percent(row[f"share_{rating}"], view.digits) for rating in "abcde")
        return [name, numbers.number(row["loans"], money), *shares]

    def group(rows: Rows, portfolio: Value) -> Group:
        ends = [
            line(f"{view.scenario_label(row['scenario'])}, {last}", row) for row in rows.where(period=last)
        ]
        return Group([line(f"Observed, {first}", rows.first()), *ends], str(portfolio).capitalize())

    table = Table(
        key="ratings",
        title="The system's loans by rating",
        columns=["", "Loans", *"ABCDE"],
        body=[group(ratings.where(portfolio=each), each) for each in ratings.distinct("portfolio")],
        note=f"Gross loans are in {wording.money_unit(view)}, and each rating is in percent of them, after "
        "migration and downgrades.",
    )
    return [table]


def _draw_lines(axes: Axes, view: StepView, paths: Mapping[Value, Rows], column: str) -> None:
    for scenario, path in paths.items():
        time, label = charts.years(path.texts("period")), view.scenario_label(scenario)
        axes.plot(time, path.percents(column), color=view.scenario_colour(scenario), label=label)


def _draw_growth(view: StepView, column: str, canvas: Canvas) -> None:
    rows, axes = view.table("credit_growth"), canvas.add_subplot()
    scenarios = rows.distinct("scenario")
    observed = rows.where(scenario=scenarios[0]).having(lambda row: float(row["horizon"] or 0) <= 0)
    if len(observed) > 1:
        time = charts.years(observed.texts("period"))
        axes.plot(time, observed.percents(column), color="black", label="Observed")
    ahead = rows.having(lambda row: float(row["horizon"] or 0) >= 0)
    _draw_lines(axes, view, {each: ahead.where(scenario=each) for each in scenarios}, column)
    axes.axhline(0, color=charts.GREY, linewidth=0.6)
    charts.shade_projection(axes, wording.origin(view), wording.last_period(view))
    charts.time_axis(axes)
    axes.set_title("Percent over a year")
    charts.legend(canvas)


def _draw_regulated(view: StepView, canvas: Canvas) -> None:
    system = view.table("system")
    paths = {each: system.where(scenario=each) for each in system.distinct("scenario")}
    for (column, name), axes in zip(REGULATED.items(), charts.panels(canvas, 3, 3), strict=True):
        _draw_lines(axes, view, paths, column)
        (minimum,) = view.table("limits").where(ratio=column).percents("minimum")
        axes.axhline(minimum, color=charts.GREY, linestyle="--", linewidth=0.8, label="Minimum")
        ends = [wording.origin(view), wording.last_period(view)]
        axes.set_xticks(charts.years(ends), ends)
        axes.set_title(f"{name}, percent")
    charts.legend(canvas)
