"""The Colombian paper's Table 3, and its Figures 3 to 5 among the shared blocks."""

from estimation.kinds.banks.shared import present as banks
from estimation.kinds.banks.shared.present import wording
from estimation.kinds.banks.shared.present.wording import EARNINGS_FLOWS
from estimation.report import numbers
from estimation.report.blocks import Block, Cell, Group, Span, Table
from estimation.report.tabulation import by_scenario, money_digits, tabulate, under
from estimation.report.view import Rows, StepView, Value
from estimation.words import count, percent

_SOURCES = {
    "margin_gained": ("Margin on new loans", 1),
    "interest_lost": ("Interest lost on NPLs", -1),
    "provisions_needed": ("Provisions", -1),
    "buffer_used": ("Borne by the dynamic buffer", 1),
}
"""Each one's name, and the sign of its effect on earnings."""


headline, lead = banks.headline, banks.lead


def present(view: StepView) -> list[Block]:
    return [
        _income(view),
        _sources(view),
        banks.system_table(view),
        *banks.paths_figure(view, ["npl_ratio"], key="npl_ratio"),
        *banks.paths_figure(view, ["roa", "car"]),
        *banks.counts_figure(view),
        *banks.constant_table(view),
        *banks.bridge_table(view, EARNINGS_FLOWS),
        *banks.bridge_figure(view, EARNINGS_FLOWS),
        *banks.spread_figure(view),
        *banks.shortfall_table(view),
        _rules(view),
        _growth(view),
        *banks.banks_table(view),
    ]


def _labels(view: StepView) -> dict[Value, str]:
    """Of the portfolios, and of their total."""
    return {row["portfolio"]: str(row["label"]) for row in view.table("rules")} | {None: "Total"}


def _money_digits(view: StepView) -> int:
    return money_digits(view.table("system").floats("earnings"))


def _income(view: StepView) -> Table:
    labels, digits = _labels(view), _money_digits(view)

    def group(scenario: Value) -> Group:
        system = view.table("system").where(scenario=scenario)
        effects = view.table("portfolios").where(scenario=scenario)
        rows: list[list[Cell]] = [
            [
                str(row["period"]),
                *(
                    numbers.number(value if row["horizon"] else None, digits)
                    for value in effects.where(period=row["period"]).floats("earnings_change")
                ),
                numbers.number(row["earnings"], digits),
            ]
            for row in system
        ]
        return Group([*rows, *_shares(system, effects)], view.scenario_label(scenario))

    return Table(
        key="income",
        title="Effects of each scenario on the banks' earnings",
        columns=["Period", *labels.values(), "Earnings\nbefore tax"],
        spans=[Span("", 1), Span(f"Change since {wording.origin(view)}", len(labels)), Span("", 1)],
        body=[group(scenario) for scenario in view.table("system").distinct("scenario")],
        note=f"In {wording.money_unit(view)}, summed over the banks. Rows in percent give the change as a "
        "share of opening earnings, where earnings are lowest and at the end. Earnings are annual. Each "
        "period adds to them the margin on new loans, less the interest and the provisions that new NPLs "
        f"cost. {_interest(view)}",
    )


def _interest(view: StepView) -> str:
    if months := view.option("interest_months"):
        return f"These changes count {count(int(str(months)), 'month')} of interest."
    return "As in the method's source, these changes use one period's interest rates."


def _shares(system: Rows, effects: Rows) -> list[list[Cell]]:
    """None if the system starts in loss, which leaves nothing to take a share of."""
    if effects.first()["share_of_earnings"] is None:
        return []
    lowest = min(system.rows[1:], key=lambda row: float(row["earnings"] or 0))
    return [
        [
            f"Percent, {period}",
            *(numbers.in_percent(row["share_of_earnings"], 1) for row in effects.where(period=period)),
            None,
        ]
        for period in dict.fromkeys([lowest["period"], system.rows[-1]["period"]])
    ]


def _sources(view: StepView) -> Table:
    system, digits = view.table("system"), _money_digits(view)
    first, last = wording.origin(view), wording.last_period(view)

    def line(name: str, period: str, column: str, sign: int = 1) -> list[Cell]:
        values = system.where(period=period).floats(column)
        return [name, *(numbers.number(sign * value, digits) for value in values)]

    buffer = view.option("dynamic_provisions")
    sources = [line(name, last, column, sign) for column, (name, sign) in _SOURCES.items()]
    return Table(
        key="sources",
        title="From opening to closing earnings",
        columns=["", *map(view.scenario_label, system.distinct("scenario"))],
        body=[
            Group([line(f"Earnings before tax, {first}", first, "earnings")]),
            Group(sources if buffer else sources[:-1]),
            Group([line(f"Earnings before tax, {last}", last, "earnings")]),
        ],
        note=f"In {wording.money_unit(view)}, summed over the banks and the periods. {_buffer(view)} "
        "Provisions are released, and interest regained, when NPLs fall.",
    )


def _buffer(view: StepView) -> str:
    buffer = view.option("dynamic_provisions")
    if not isinstance(buffer, dict):
        return "No dynamic buffer is used."
    size = (
        f"It opens at {view.label(str(buffer['size']))}, and releases refill it first."
        if buffer.get("size")
        else "Its size is not limited."
    )
    return (
        f"The dynamic buffer bears {percent(float(str(buffer['relief'])))} of a bank's provisions in each "
        f"period in which this holds: {buffer['when']}. {size}"
    )


def _rules(view: StepView) -> Table:
    charged = "each fall of earnings" + (" to a new low" if view.option("losses") == "new_lows" else "")
    opening = " and any opening loss that lasts" if view.option("charge_opening_loss") else ""
    rates = {"interest_rate": "Interest rate", "margin": "Margin", "provisioning_rate": "Provisioning rate"}
    return tabulate(
        view,
        view.table("rules"),
        under(label="Portfolio", **rates, risk_weight="Risk weight"),
        key="rules",
        title="Rules of the earnings stress",
        note="In percent, averaged over the banks by their opening loans; interest and margin are a "
        "year's. Assets grow with loans, and risk-weighted assets with weighted loans; market risk is "
        f"constant. Capital bears {charged} below zero{opening}, and no profit is added to it. "
        f"{_buffer(view)}",
        supporting=True,
    )


def _growth(view: StepView) -> Table:
    portfolios, labels = view.table("portfolios"), _labels(view)

    def line(rows: Rows) -> list[Cell]:
        rates = (row[name] for row in rows for name in ("npl_growth", "credit_growth"))
        return [str(rows.first()["period"]), *(numbers.in_percent(rate, view.digits) for rate in rates)]

    return Table(
        key="growth",
        title="Growth of NPLs and loans by portfolio",
        columns=["Period", *["NPLs", "Loans"] * len(labels)],
        spans=[Span("", 1), *(Span(label, 2) for label in labels.values())],
        body=by_scenario(view, portfolios, lambda rows: map(line, rows.grouped("period")[1:])),
        note="The system's growth in current money, in percent on the period before.",
        supporting=True,
    )
