"""Market losses as the paper prints them: a loss is negative, and in percent of capital."""

from collections.abc import Iterator
from functools import partial

from estimation.kinds.banks.shared.present import wording
from estimation.kinds.banks.shared.present.risks import MARKET_RISKS, bank_risks, capital_name, effect
from estimation.kinds.timeseries.shared.present import curves
from estimation.report import numbers
from estimation.report.blocks import Block, Cell, Figure, Group, Span, Table
from estimation.report.tabulation import money_digits
from estimation.report.view import StepView, Value
from estimation.words import count


def present(view: StepView) -> list[Block]:
    return [_summary(view), *_curves(view), *_bands(view), *_banks(view)]


def _scenarios(view: StepView) -> list[Value]:
    return view.table("shocks").distinct("scenario")


def _risks(view: StepView) -> dict[Value, str]:
    return {risk: MARKET_RISKS.get(str(risk), "Total") for risk in view.table("losses").distinct("source")}


def _moved(view: StepView, column: str) -> list[Value]:
    return [row["scenario"] for row in view.table("shocks") if row[column]]


def _summary(view: StepView) -> Table:
    scenarios, shocks, losses = _scenarios(view), view.table("shocks"), view.table("losses")
    units = {name: (f"{name.capitalize()}, basis points", 1e4, 0) for name in ("level", "slope", "curvature")}
    units["exchange_rate"] = ("Price of foreign currency, percent", 100, view.digits)
    sizes: list[list[Cell]] = [
        [label, *(numbers.number(scale * size, digits) for size in shocks.floats(name))]
        for name, (label, scale, digits) in units.items()
        if _moved(view, name)
    ]
    effects: list[list[Cell]] = [
        [label, *(effect(row["share_of_capital"], view.digits) for row in losses.where(source=risk))]
        for risk, label in _risks(view).items()
    ]
    losing: list[Cell] = [
        "Banks that lose",
        *(numbers.integer(row["n_losing"]) for row in losses.where(source="total")),
    ]
    return Table(
        key="losses",
        title="Market risk",
        columns=["", *map(view.scenario_label, scenarios)],
        body=[Group(sizes, "Shocks"), Group(effects, "Effect, percent of capital"), Group([losing])],
        note=_note(view),
    )


def _note(view: StepView) -> str:
    statistics = view.statistics
    sentences = [
        f"Losses are negative. Effects are summed over {count(int(statistics['n_banks'] or 0), 'bank')}, so "
        f"gains offset losses, and divided by their {capital_name(view)} in {statistics['origin']}."
    ]
    if view.table("bands"):
        sentences.append(
            "Valuation is the change in the present value of net cash flows. Repricing is the change in the "
            f"interest from rolling them over until month {view.option('repricing_months')}."
        )
    shocks = view.option("shocks")
    percentiles = [
        f"percentile {rate['percentile']:g} for {view.scenario_label(name)}"
        for name, shock in (shocks.items() if isinstance(shocks, dict) else ())
        if isinstance(shock, dict) and isinstance(rate := shock["exchange_rate"], dict)
    ]
    if percentiles:
        sentences.append(
            f"The exchange rate's shock comes from its {statistics['n_changes']:,} absolute changes over "
            f"{statistics['days']} working days, {statistics['first_day']} to {statistics['last_day']}: "
            f"{'; '.join(percentiles)}."
        )
    return " ".join(sentences)


def _curves(view: StepView) -> Iterator[Figure]:
    rows = view.table("curves")
    stressed = {view.scenario_label(name): rows.where(scenario=name) for name in _scenarios(view)}
    if not any(stressed.values()):
        return
    period = view.statistics["curve_period"]
    colours = [view.scenario_colour(name) for name in _scenarios(view)]
    yield Figure(
        key="curves",
        title="The yield curve under stress",
        note="The curve before the shock is "
        f"{f'that fitted for {period}' if period else 'given in the spec'}. {curves.FORWARD_NOTE}",
        draw=partial(curves.draw_curves, stressed, opening=rows.where(scenario=None), colours=colours),
        height=curves.HEIGHT,
    )


def _bands(view: StepView) -> list[Table]:
    bands = view.table("bands")
    if not bands:
        return []
    scenarios = view.table("curves").distinct("scenario")[1:]
    digits = money_digits(bands.floats("valuation") if scenarios else bands.floats("inflows"))

    def line(band: Value) -> list[Cell]:
        row = bands.first(band=band)
        months = " to ".join(dict.fromkeys(f"{float(row[edge] or 0):g}" for edge in ("start", "end")))
        losses = (
            bands.first(band=band, scenario=each)[risk]
            for each in scenarios
            for risk in ("valuation", "repricing")
        )
        return [
            months,
            *(numbers.number(row[name], digits) for name in ("inflows", "outflows", "net")),
            *(numbers.number(-float(loss or 0), digits) for loss in losses),
        ]

    table = Table(
        key="bands",
        title="Cash flows and interest-rate risk, by maturity",
        columns=["Months", "In", "Out", "Net", *["Valuation", "Repricing"] * len(scenarios)],
        spans=[
            Span("", 1),
            Span("Cash flows", 3),
            *(Span(view.scenario_label(each), 2) for each in scenarios),
        ],
        body=[Group([line(band) for band in bands.distinct("band")])],
        note=f"Sums over all banks, in {wording.money_unit(view)}. Losses are negative. A band is valued at "
        "its midpoint, and reprices as if its cash flows were spread evenly over it.",
        supporting=True,
    )
    return [table]


def _banks(view: StepView) -> Iterator[Block]:
    if losses := view.table("bank_losses"):
        title = "Each bank's market risk"
        yield bank_risks(view, losses, "source", _risks(view), key="banks", title=title, opening="In percent")
