"""What each scenario holds besides its paths."""

from collections.abc import Iterator

from estimation.kinds.banks.shared.present import wording
from estimation.report.blocks import Block
from estimation.report.tabulation import tabulate, under
from estimation.report.view import Row, StepView
from estimation.words import count, span_text


def shocks_table(view: StepView) -> Iterator[Block]:
    if shocks := view.table("shocks"):
        yield tabulate(
            view,
            shocks,
            under(shock="Shock", first="When", amount="Amount"),
            cells={"shock": _described, "first": lambda row: span_text(row["first"], row["last"])},
            grouped=True,
            key="shocks",
            title="Shocks besides the macroeconomic paths",
            note=f"The amount, in {wording.money_unit(view)}, is the loans downgraded or the bonds sold.",
        )


def _described(row: Row) -> str:
    if row["shock"] == "sale":
        return "Other investors sell bonds"
    if row["shock"] == "release":
        return "Countercyclical provisions are released"
    drop = f"to {row['to']}" if row["to"] else f"by {count(int(row['notches'] or 0), 'rating')}"
    name = str(row["name"]).replace("_", " ")
    return f"{name[:1].upper()}{name[1:]}: loans drop {drop}"
