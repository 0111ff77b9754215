"""The tables that show single banks. A run without their rows has none of them."""

from collections.abc import Container, Iterator

from estimation.kinds.banks.shared.present import wording
from estimation.kinds.banks.shared.present.wording import RATIOS
from estimation.report import numbers
from estimation.report.blocks import Block, Cell, Group, Span, Table
from estimation.report.tabulation import tabulate, under
from estimation.report.view import Rows, StepView


def shortfall_table(view: StepView) -> Iterator[Block]:
    """The banks that are ever under the minimum, the largest shortfall first."""
    parts = view.table("shortfalls").having(lambda row: row["shortfall"]).grouped("scenario")
    short = [row for rows in parts for row in sorted(rows, key=lambda row: -float(row["shortfall"] or 0))]
    first, last = wording.origin(view), wording.last_period(view)
    if short:
        yield tabulate(
            view,
            Rows(short),
            under(bank="Bank"),
            under(
                "Capital ratio",
                opening_car=first,
                closing_car=last,
                lowest_car="Lowest",
                lowest_period="Reached in",
            ),
            under("Shortfall", shortfall="Largest", closing_shortfall=last),
            grouped=True,
            key="shortfalls",
            title="Each bank's capital shortfall",
            note=f"Only banks under {wording.minimum_text(view)} at some point are listed. Ratios are in "
            f"percent. The shortfall, in {wording.money_unit(view)}, is the capital that restores the "
            "minimum.",
        )


def banks_table(view: StepView, shown: Container[str] = RATIOS) -> Iterator[Block]:
    """Every bank's ratios at the start, and at the end of each scenario."""
    banks = view.table("banks")
    ratios, scenarios = (
        [name for name in wording.ratios_in(banks) if name in shown],
        banks.distinct("scenario"),
    )
    if not ratios:
        return
    first, last = wording.origin(view), wording.last_period(view)
    found = {(row["bank"], row["scenario"], row["period"]): row for row in banks}
    moments = [(scenarios[0], first), *((scenario, last) for scenario in scenarios)]
    rows: list[list[Cell]] = [
        [
            str(bank),
            *(
                numbers.in_percent(found[bank, *moment][name], view.digits)
                for name in ratios
                for moment in moments
            ),
        ]
        for bank in banks.distinct("bank")
    ]
    yield Table(
        key="banks",
        title="Each bank at the start and at the end",
        columns=["Bank", *[first, *map(view.scenario_label, scenarios)] * len(ratios)],
        spans=[Span("", 1), *(Span(RATIOS[name], len(moments)) for name in ratios)],
        body=[Group(rows)],
        note=f"In percent: as observed in {first}, and as projected for {last} under each scenario.",
        supporting=True,
    )
