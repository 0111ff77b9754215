from collections.abc import Sequence
from dataclasses import replace

from estimation.kinds.timeseries.shared.present.lag_orders import criteria_table
from estimation.kinds.timeseries.shared.present.systems import coefficient_table, root_figure, root_table
from estimation.report import numbers
from estimation.report.blocks import Block, Cell, Group, Table
from estimation.report.view import StepView


def present(view: StepView) -> list[Block]:
    if not view.table("roots"):
        return [*_estimates(view, supporting=False)]
    roots: list[Block] = [
        root_table(view, title="VAR stability"),
        root_figure(view, title="Roots of the VAR"),
    ]
    return [*roots, *_estimates(view, supporting=True)]


def side_by_side(views: Sequence[StepView]) -> list[Block]:
    """A row for each model, in place of its roots."""
    summary = Table(
        key="models",
        title="VAR models",
        columns=["Model", "Series", "Lags", "Observations", "Largest root", "Autocorrelation, p-value"],
        body=[Group([_summary(view) for view in views])],
        note="A model is stable if the largest modulus of its companion matrix's eigenvalues is below 1. The "
        "p-value is that of the Edgerton-Shukur test, whose null hypothesis is no residual autocorrelation.",
    )
    return [
        summary,
        *(
            replace(table, key=f"{table.key}_{at}", title=f"{view.heading}: {table.title}")
            for at, view in enumerate(views, start=1)
            for table in _estimates(view, supporting=True)
        ),
    ]


def _summary(view: StepView) -> list[Cell]:
    fit, largest = view.statistics, view.table("roots").first().get("modulus")
    # A modulus just short of 1 must not be printed as 1.000.
    digits = min(numbers.digits_to_show(1 - float(largest or 0), view.digits), 8)
    return [
        view.heading,
        "; ".join(map(view.label, view.table("equations").distinct("equation"))),
        numbers.integer(fit["lags"]),
        numbers.integer(fit["n_obs"]),
        numbers.number(largest, digits),
        numbers.p_value(view.table("autocorrelation").first().get("p_value")),
    ]


def _estimates(view: StepView, *, supporting: bool) -> list[Table]:
    criterion = view.option("lags")
    note = "The estimates are by least squares."
    if view.option("seasonal"):
        note += " The seasonal dummies are centred."
    if isinstance(criterion, str):
        longest = view.table("criteria").distinct("lag")[-1]
        note += f" {criterion.upper()} chose the lags, from 0 to {longest}."
    tables = [coefficient_table(view, title="VAR estimates", note=note, supporting=supporting)]
    if isinstance(criterion, str):
        tables.append(criteria_table(view, supporting=True))
    return tables
