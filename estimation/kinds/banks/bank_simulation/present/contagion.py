"""The feedback's result, contagion by period, and the log of who sold or defaulted."""

from itertools import groupby

from estimation.kinds.banks.bank_simulation.present.ratios import REGULATED
from estimation.kinds.banks.shared.present import wording
from estimation.report import numbers
from estimation.report.blocks import Block, Cell, Paragraph, Span, Table
from estimation.report.tabulation import by_scenario, in_percent, money_digits, tabulate, under
from estimation.report.view import Row, Rows, StepView
from estimation.words import listing, percent

_OUTCOMES = {
    "converged": "Converged",
    "too_little_credit": "Banks cannot lend so much",
    "too_much_credit": "Loans cannot shrink so fast",
    "jump": "Credit jumps past it",
    "not_asked": "Liabilities were given",
}
_CAUSES = {"cet1": "CET1", "car": "capital", "liquidity": "liquidity", "cash": "cash"}


def feedback_table(view: StepView) -> Table:
    growth = under(
        "Average growth",
        scenario_growth="Credit, as assumed",
        credit_growth="Credit, as simulated",
        liability_growth="Liabilities",
    )
    return tabulate(
        view,
        view.table("feedback"),
        under(scenario="Scenario"),
        growth,
        under(n_trials="Trials", outcome="Outcome"),
        cells={name: in_percent(name, view.digits + 1) for name in growth.columns}
        | {"outcome": lambda row: _OUTCOMES[str(row["outcome"])]},
        key="feedback",
        title="Feedback between the banks and the scenario",
        note="In percent a period. Each trial simulates the banks with another growth of the system's "
        "liabilities, in search of that at which they lend as the scenario assumed.",
    )


def contagion_table(view: StepView) -> Block:
    if not (active := view.table("contagion").having(lambda row: row["n_rounds"])):
        return Paragraph(f"There is no contagion: no bank sells in distress or defaults. {_limits(view)}")
    return tabulate(
        view,
        active,
        under(period="Period", n_rounds="Rounds"),
        under("Banks that", n_sellers="Sell", n_defaults="Default"),
        under(sales="Sales"),
        under("Losses", fire_sale_losses="Fire sales", interbank_losses="Interbank"),
        under("Defaults so far", n_defaulted="Banks", defaulted_share="Assets"),
        grouped=True,
        key="contagion",
        title="Contagion in each period",
        note=f"Only periods with a sale or a default are listed. Amounts are in {wording.money_unit(view)}, "
        f"and assets in percent of the system's in {wording.origin(view)}. {_limits(view)}",
    )


def rounds_table(view: StepView) -> list[Block]:
    log = view.table("rounds")
    if not log:
        return []
    money = money_digits(log.floats("amount"))

    def line(run: list[Row]) -> list[Cell]:
        first, last = run[0], run[-1]
        causes = [_CAUSES.get(cause, cause) for cause in str(first["cause"]).split(", ")]
        return [
            str(first["period"]),
            str(first["round"]) if first is last else f"{first['round']}–{last['round']}",
            str(first["bank"]),
            str(first["event"]).capitalize(),
            listing(causes),
            numbers.number(sum(Rows(run).floats("amount")), money),
            *(
                numbers.in_percent(first[name], view.digits if name != "liquidity_ratio" else 0)
                for name in REGULATED
            ),
        ]

    table = Table(
        key="rounds",
        title="Who sold or defaulted in which round",
        columns=["Period", "Round", "Bank", "Event", "Short of", "Amount", "Capital", "CET1", "Liquidity"],
        spans=[Span("", 6), Span("Ratios just before", 3)],
        body=by_scenario(view, log, lambda rows: map(line, _runs(rows))),
        note=f"The amount, in {wording.money_unit(view)}, is the securities sold, or the debts to other "
        "banks on which it defaults. A bank's sales in successive rounds are added up. Ratios are in "
        f"percent. {_limits(view)}",
        stubs=3,
    )
    return [table]


def _runs(log: Rows) -> list[list[Row]]:
    """The events in their order, with each sale joined to the same bank's in the round before."""
    runs: list[list[Row]] = []
    for _, events in groupby(log, key=lambda row: row["period"]):
        latest: dict[object, list[Row]] = {}
        for row in events:
            run = latest.get((row["bank"], row["event"]))
            if run and run[-1]["round"] == int(row["round"] or 0) - 1:
                run.append(row)
            else:
                runs.append([row])
                latest[row["bank"], row["event"]] = runs[-1]
    return runs


def _limits(view: StepView) -> str:
    limits = view.table("limits")

    def levels(column: str) -> str:
        return listing(
            (percent(limits.where(ratio=name).floats(column)[0]) for name in REGULATED), conjunction="or"
        )

    return (
        "A bank sells trading securities when its capital, CET1 or liquidity ratio is under "
        f"{levels('target')}, and defaults under {levels('minimum')}, or when it runs out of cash."
    )
