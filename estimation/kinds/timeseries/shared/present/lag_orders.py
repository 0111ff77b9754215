"""The table of a VAR's lag-order criteria, for any step that chooses lags by them."""

from estimation.kinds.timeseries.shared.present.systems import sample_text
from estimation.report import numbers
from estimation.report.blocks import Cell, Group, Table
from estimation.report.view import Row, StepView, Value
from estimation.words import listing, percent

CRITERIA = {
    "lr": "Modified LR\nstatistic",
    "fpe": "Final prediction\nerror",
    "aic": "Akaike\n(AIC)",
    "bic": "Schwarz\n(BIC)",
    "hq": "Hannan-Quinn\n(HQ)",
}
_TRENDS = {"none": [], "constant": ["a constant"], "trend": ["a constant", "a trend"]}


def criteria_table(view: StepView, choices: str = "selected", *, supporting: bool = False) -> Table:
    criteria = view.table("criteria")
    selected = {row["criterion"]: row["lag"] for row in view.table(choices)}
    trend = str(view.option("trend") or view.option("deterministic")).removeprefix("restricted_")
    terms = [
        *_TRENDS[trend],
        *(["seasonal dummies"] if view.option("seasonal") else []),
        *([f"the exogenous terms {view.option('exog')}"] if view.option("exog") else []),
    ]
    return Table(
        key="criteria",
        title="VAR lag selection",
        columns=["Lag", *CRITERIA.values()],
        body=[Group([_row(row, selected, view.digits) for row in criteria])],
        note=(
            f"VARs of {listing(view.labels_of('series'))} with {listing(terms) or 'no constant'}, all "
            f"fitted on {sample_text(criteria.first())}. * marks the preferred lag: the minimum of each "
            "criterion, and the longest lag that the likelihood-ratio (LR) test against one lag fewer finds "
            f"significant at {percent(view.results.significance)}. The information criteria are per "
            "observation and include the likelihood's constant."
        ),
        supporting=supporting,
    )


def _row(row: Row, selected: dict[Value, Value], digits: int) -> list[Cell]:
    cells: list[Cell] = [str(row["lag"])]
    for criterion in CRITERIA:
        mark = "*" if selected[criterion] == row["lag"] else ""
        if criterion == "fpe":
            cells.append(numbers.scientific(row[criterion], mark=mark))
        else:
            # Order 0 has no LR statistic, yet the test chooses it when no lag is significant.
            cells.append(numbers.number(row[criterion], digits, mark=mark) or mark)
    return cells
