"""Losses by portfolio and the income statement over the horizon, then the usual tables of capital."""

import math
import textwrap
from collections.abc import Sequence
from functools import partial

from estimation.kinds.banks.shared import present as banks
from estimation.kinds.banks.shared.present import wording
from estimation.report import charts, numbers
from estimation.report.blocks import Block, Canvas, Cell, Figure, Group, Table
from estimation.report.tabulation import money_digits
from estimation.report.view import Rows, StepView, Value
from estimation.words import count, span_text

_FLOWS = {"provision_expense": "Provisions"}
_DEFINITIONS = (
    "The leverage ratio is capital over total assets, or over the data's exposure. The cumulative loss "
    "rate is net charge-offs since the opening, over opening loans."
)
lead = banks.lead


def headline(view: StepView) -> Table:
    return banks.headline(view, _DEFINITIONS)


def present(view: StepView) -> list[Block]:
    portfolios = view.table("portfolios").distinct("portfolio")
    columns = charts.grid_columns(len(portfolios))
    rates = Figure(
        key="chargeoffs",
        title="Projected charge-off rates",
        note="The system's net charge-offs, in percent of loans at an annual rate.",
        draw=partial(_draw_rates, view, portfolios, columns),
        height=charts.grid_height(len(portfolios), columns),
        supporting=True,
    )
    return [
        banks.system_table(view, _DEFINITIONS),
        *banks.paths_figure(view),
        _losses(view),
        _income(view),
        *banks.constant_table(view),
        *banks.bridge_figure(view, _FLOWS),
        *banks.shortfall_table(view),
        rates,
        *banks.banks_table(view, ("car", "cumulative_loss_rate")),
    ]


def _label(view: StepView, portfolio: Value) -> str:
    name = str(portfolio)
    return str(view.option("portfolios", name, "label") or name.replace("_", " ").capitalize())


def _span(view: StepView) -> str:
    return span_text(view.table("system").texts("period")[1], wording.last_period(view))


def _losses(view: StepView) -> Table:
    system = view.table("system")
    scenarios, digits = system.distinct("scenario"), money_digits(system.floats("cumulative_chargeoffs"))

    def line(label: str, rows: Rows) -> list[Cell]:
        cells: list[Cell] = [label, numbers.number(rows.first()["loans"], digits)]
        for path in rows.grouped("scenario"):
            cells.append(numbers.number(sum(path.floats("chargeoffs")), digits))
            cells.append(numbers.in_percent(path.rows[-1]["cumulative_loss_rate"], view.digits))
        return cells

    parts = [
        line(_label(view, each.first()["portfolio"]), each)
        for each in view.table("portfolios").grouped("portfolio")
    ]
    return Table(
        key="losses",
        title=f"Loan losses by portfolio, {_span(view)}",
        columns=["", f"Loans, {wording.origin(view)}", *["Amount", "Rate (%)"] * len(scenarios)],
        spans=view.scenario_spans(scenarios, 2, stubs=2),
        body=[Group(parts), Group([line("All loans", system)])],
        note=f"Net charge-offs of {wording.n_banks(view)}, in {wording.money_unit(view)} and in percent of "
        "opening loans.",
    )


def _income(view: StepView) -> Table:
    paths = view.table("system").grouped("scenario")
    digits = money_digits(sum(path.floats("net_revenue")) for path in paths)

    def line(label: str, column: str, sign: int = -1) -> list[Cell]:
        return [label, *(numbers.number(sign * sum(path.floats(column)), digits) for path in paths)]

    def stock(label: str, column: str, at: int) -> list[Cell]:
        return [label, *(numbers.number(path.rows[at][column], digits) for path in paths)]

    added: list[Cell] = ["Change in the allowance"]
    added += [
        numbers.number(path.floats("allowance")[0] - path.floats("allowance")[-1], digits) for path in paths
    ]
    flows = [line("Net revenue", "net_revenue", 1), line("Net charge-offs", "chargeoffs"), added]
    flows += [line("Other losses", "other_losses"), line("Tax", "tax"), line("Dividends", "dividends")]
    return Table(
        key="income",
        title=f"From income to capital, {_span(view)}",
        columns=["", *(view.scenario_label(path.first()["scenario"]) for path in paths)],
        body=[
            Group([stock(f"Capital, {wording.origin(view)}", "capital", 0)]),
            Group(flows),
            Group([stock(f"Capital, {wording.last_period(view)}", "capital", -1)]),
        ],
        note=f"The sum of {wording.n_banks(view)}, in {wording.money_unit(view)}. Each line has the sign of "
        f"its effect on capital. {_rules(view)}",
    )


def _rules(view: StepView) -> str:
    periods, multiple = view.option("allowance_periods"), view.option("release_above")
    coming = count(periods, view.period) if isinstance(periods, int) else "year"
    allowance = f"The allowance covers the charge-offs of the coming {coming}"
    allowance += (
        "."
        if multiple == 1
        else f", and falls only when it is over {str(multiple).removesuffix('.0')} times as much."
    )
    payout = f"{wording.rate(view, 'retention')} of the rest is kept"
    if view.option("dividends"):
        payout = f"dividends are {view.label(str(view.option('dividends')))} a year"
    assets = view.table("system").floats("assets")
    sheet = (
        "The balance sheet is constant."
        if math.isclose(min(assets), max(assets))
        else "Risk-weighted assets grow with total assets."
    )
    return (
        f"{'Provisions equal charge-offs.' if periods == 0 else allowance} A profit is taxed at "
        f"{wording.rate(view, 'tax_rate')}, and {payout}. No dividend takes a bank below "
        f"{wording.minimum_text(view)}. {sheet}"
    )


def _draw_rates(view: StepView, portfolios: Sequence[Value], columns: int, canvas: Canvas) -> None:
    for portfolio, axes in zip(portfolios, charts.panels(canvas, len(portfolios), columns), strict=True):
        for path in view.table("portfolios").where(portfolio=portfolio).grouped("scenario"):
            scenario = path.first()["scenario"]
            axes.plot(
                path.percents("chargeoff_rate")[1:],
                color=view.scenario_colour(scenario),
                label=view.scenario_label(scenario),
            )
            charts.period_axis(axes, path.texts("period")[1:])
        axes.set_title(textwrap.fill(f"{_label(view, portfolio)}, percent", 96 // columns, max_lines=2))
    charts.legend(canvas)
