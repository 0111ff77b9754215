"""The Central Bank of Chile's summary of risks and capital-weighted distributions, then the usual tables."""

import textwrap
from collections.abc import Iterator
from functools import partial

from estimation.kinds.banks.shared import present as banks
from estimation.kinds.banks.shared.present import wording
from estimation.kinds.banks.shared.present.risks import MARKET_RISKS, bank_risks, capital_name, effect
from estimation.report import charts
from estimation.report.blocks import Axes, Block, Canvas, Cell, Figure, Group, Table
from estimation.report.view import Row, StepView, Value

_RISKS = {"market": "Market risk", "credit": "Credit risk"}
_FLOWS = {"provisions": "Provision expense", "market_risk": "Market risk"}


headline, lead = banks.headline, banks.lead


def present(view: StepView) -> list[Block]:
    return [
        _summary(view),
        _distribution(view),
        banks.system_table(view),
        *banks.constant_table(view),
        *banks.bridge_table(view, _FLOWS),
        *banks.shortfall_table(view),
        *_banks(view),
        *banks.banks_table(view),
    ]


def _source(view: StepView, risk: Value, source: Value) -> str:
    if risk == "market":
        return MARKET_RISKS[str(source)]
    return str(view.option("credit", "portfolios", str(source), "label") or str(source).capitalize())


def _year(view: StepView) -> str:
    return f"the year to {view.table('distribution').texts('period')[-1]}"


def _summary(view: StepView) -> Table:
    risks = view.table("losses")
    scenarios = risks.distinct("scenario")

    def line(label: str, risk: Value, source: Value) -> list[Cell]:
        found = (risks.first(scenario=each, risk=risk, source=source) for each in scenarios)
        return [label, *(effect(row["share_of_capital"], view.digits) for row in found)]

    def group(risk: str) -> Group:
        sources = [each for each in risks.where(risk=risk).distinct("source") if each != "total"]
        rows = [line(_source(view, risk, source), risk, source) for source in sources]
        return Group([*rows, line("Total", risk, "total")], _RISKS[risk])

    groups = [group(risk) for risk in _RISKS if risks.where(risk=risk)]
    note = (
        f"Effects over {_year(view)}, before tax, in percent of the {capital_name(view)} of "
        f"{wording.n_banks(view)} in {wording.origin(view)}. "
        "Losses are negative. Credit risk is the whole provision expense, write-offs included, at the "
        "system's rates on each bank's portfolios."
    )
    if len(groups) > 1:
        groups.append(Group([line("Market and credit risk", "total", "total")]))
    if risks.where(source="valuation"):
        note += " Valuation and repricing together are interest-rate risk."
    columns = ["", *map(view.scenario_label, scenarios)]
    return Table(key="risks", title="Risk summary", columns=columns, body=groups, note=note)


def _banks(view: StepView) -> Iterator[Block]:
    if totals := view.table("bank_losses").where(source="total"):
        risks = ("market", "credit", "total") if totals.where(risk="market") else ("credit",)
        note = f"Effects over {_year(view)}, in percent"
        names: dict[Value, str] = {risk: risk.capitalize() for risk in risks}
        yield bank_risks(
            view, totals, "risk", names, key="bank_risks", title="Each bank's risks", opening=note
        )


def _distribution(view: StepView) -> Figure:
    note = (
        f"As observed, and at the end of {_year(view)}. Banks are weighted by their opening "
        f"{capital_name(view)}: a box holds the middle half of it, with a line at the median, and the "
        "whiskers reach the 5th and 95th percentiles. ROE is the year's profit after tax over closing "
        f"equity. A year's profit is taxed at {wording.rate(view, 'tax_rate')}, and "
        f"{wording.rate(view, 'retention')} of the rest is kept."
    )
    if not view.option("rwa_may_fall"):
        note += " Risk-weighted assets rise with loans, but never fall below their opening level."
    if min(view.table("distribution").floats("n_banks")) < view.table("statistics").floats("n_banks")[0]:
        note += " Banks without opening capital are left out, and those without closing equity have no ROE."
    return Figure(
        key="distribution",
        title="ROE and capital ratios under each scenario, weighted by capital",
        note=note,
        draw=partial(_draw, view),
    )


def _draw(view: StepView, canvas: Canvas) -> None:
    for name, axes in zip(("roe", "car"), charts.panels(canvas, 2), strict=True):
        rows = view.table("distribution").where(ratio=name)
        projected = [row for row in rows if row["horizon"]]
        _draw_box(axes, 0, rows.first(horizon=0), charts.GREY)
        for at, row in enumerate(projected):
            _draw_box(axes, at + 1, row, view.scenario_colour(row["scenario"]))
        labels = [wording.origin(view), *(view.scenario_label(row["scenario"]) for row in projected)]
        axes.set_xticks(
            range(len(labels)), [textwrap.fill(each, 48 // len(labels)) for each in labels], color="black"
        )
        axes.set_xlim(-0.6, len(labels) - 0.4)
        axes.set_title(f"{wording.RATIOS[name]}, percent")
        if name == "car" and (minimum := wording.minimum(view)):
            axes.axhline(100 * minimum, color=charts.GREY, linestyle="--", linewidth=0.8, label="Minimum")
    charts.legend(canvas)


def _draw_box(axes: Axes, position: int, row: Row, shade: str) -> None:
    if row["p50"] is None:
        return
    lowest, lower, median, upper, highest = (
        100 * float(row[f"p{rank}"] or 0) for rank in (5, 25, 50, 75, 95)
    )
    left, right = position - 0.25, position + 0.25
    charts.band(axes, [left, right], [lower] * 2, [upper] * 2, shade)
    axes.plot(
        [left, right, right, left, left], [lower, lower, upper, upper, lower], color=shade, linewidth=0.8
    )
    axes.hlines(median, left, right, color=shade, linewidth=1.8)
    axes.vlines([position] * 2, [lowest, upper], [lower, highest], color=shade, linewidth=0.8)
    axes.hlines([lowest, highest], position - 0.08, position + 0.08, color=shade, linewidth=0.8)
