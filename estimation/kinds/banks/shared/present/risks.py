"""How reports print losses against capital."""

from collections.abc import Mapping

from estimation.report import numbers
from estimation.report.blocks import Cell, Group, Number, Table
from estimation.report.view import Rows, StepView, Value

MARKET_RISKS = {"valuation": "Valuation", "repricing": "Repricing", "exchange_rate": "Exchange rate"}


def effect(share_of_capital: Value, digits: int) -> Number | None:
    """A loss as its effect on capital: negative, and in percent."""
    return None if share_of_capital is None else numbers.number(-100 * float(share_of_capital), digits)


def capital_name(view: StepView) -> str:
    chosen = view.option("basic_capital")
    return f"basic capital ({view.label(str(chosen))})" if chosen else "capital"


def bank_risks(
    view: StepView,
    losses: Rows,
    column: str,
    risks: Mapping[Value, str],
    *,
    key: str,
    title: str,
    opening: str,
) -> Table:
    """A line for each bank, by scenario and by the `risks` that `column` holds. `opening` starts the note."""
    scenarios = losses.distinct("scenario")
    shares = {(row["bank"], row["scenario"], row[column]): row["share_of_capital"] for row in losses}
    rows: list[list[Cell]] = [
        [str(bank), *(effect(shares[bank, each, risk], view.digits) for each in scenarios for risk in risks)]
        for bank in losses.distinct("bank")
    ]
    return Table(
        key=key,
        title=title,
        columns=["Bank", *list(risks.values()) * len(scenarios)],
        spans=view.scenario_spans(scenarios, len(risks)),
        body=[Group(rows)],
        note=f"{opening} of the bank's {capital_name(view)}, where that is positive. Losses are negative.",
        supporting=True,
    )
