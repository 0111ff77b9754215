"""The tables that `johansen`, `vecm` and `vecm_search` share: rank tests and long-run relations."""

from collections.abc import Sequence

from estimation.kinds.timeseries.shared.present.lag_orders import criteria_table
from estimation.kinds.timeseries.shared.present.systems import coefficient_table, sample_text
from estimation.report import numbers
from estimation.report.blocks import Cell, Group, Number, Span, Stacked, Table
from estimation.report.view import Row, Rows, StepView
from estimation.words import count, listing, percent

CASES = {
    "none": "no constant or trend",
    "restricted_constant": "a constant restricted to the cointegrating relations",
    "constant": "an unrestricted constant",
    "restricted_trend": "an unrestricted constant, and a trend restricted to the cointegrating relations",
    "trend": "an unrestricted constant and trend",
}
_LEVELS = (10, 5, 1)


def deterministic_terms(view: StepView) -> str:
    seasonal = ", with centred seasonal dummies" if view.option("seasonal") else ""
    return f"Deterministic terms: {CASES[str(view.option('deterministic'))]}{seasonal}."


def critical_values_source(view: StepView) -> str:
    if view.option("critical_values") == "asymptotic":
        return "Critical values and p-values are from Doornik's (1998) gamma approximation."
    if view.option("critical_values") == "bootstrap":
        return "Critical values and p-values are from a bootstrap of the model fitted under each rank."
    drift = ", for series without drift" if view.option("deterministic") == "constant" else ""
    return f"Critical values are from Osterwald-Lenum (1992){drift}."


def rank_tables(views: Sequence[StepView], *, headed: bool = False, supporting: bool = False) -> list[Table]:
    """One table for the steps that share their deterministic terms and critical values."""
    alike: dict[tuple[str, str], list[StepView]] = {}
    for view in views:
        alike.setdefault((deterministic_terms(view), critical_values_source(view)), []).append(view)
    tables = [_rank_table(group, headed, supporting) for group in alike.values()]
    drawn = [view for view in views if _ranks(view).first().get("draws")]
    return [*tables, _bootstrap_table(drawn, headed, supporting)] if drawn else tables


def relations_table(view: StepView) -> Table:
    """β, α and the test that a row of α is zero, one row a series."""
    beta, exogeneity = view.table("beta"), view.table("weak_exogeneity")
    relations = beta.distinct("relation")
    rows: list[list[Cell]] = []
    for term in beta.distinct("term"):
        test = exogeneity.first(series=term)
        adjustments = view.table("coefficients").where(equation=term)
        rows.append(
            [
                view.label(term),
                *(_estimate(beta.first(relation=each, term=term), view.digits) for each in relations),
                *(_estimate(adjustments.first(term=f"ec{each}"), view.digits) for each in relations),
                numbers.number(test.get("statistic"), 2, mark=numbers.stars(test.get("p_value"))),
                numbers.p_value(test.get("p_value")),
            ]
        )
    headings = [f"Relation {each}" for each in relations]
    reason = exogeneity.first().get("reason")
    test_note = (
        f"Weak exogeneity is not tested: {reason}."
        if reason
        else f"LR is χ²({len(relations)}) under the null hypothesis that the series adjusts to no relation."
    )
    return Table(
        key="relations",
        title="Cointegrating relations and adjustment",
        spans=[
            Span("", 1),
            Span("Long run (β)", len(relations)),
            Span("Adjustment (α)", len(relations)),
            Span("Weak exogeneity", 2),
        ],
        columns=["", *headings, *headings, "LR", "p-value"],
        body=[Group(rows)],
        note=(
            f"Maximum likelihood, {sample_text(view.statistics)}. The terms times β sum to a stationary "
            "gap; α is the response of each series' change to the previous period's gap. Standard errors "
            "are in parentheses; entries without one are fixed by the "
            f"normalisation{' or the restrictions' if view.option('restrict') else ''}. "
            f"{_restrictions_text(view)}{test_note} {deterministic_terms(view)} {numbers.STARS_NOTE}"
        ),
    )


def short_run_table(view: StepView) -> Table:
    relations = {f"ec{each}": f"Relation {each} (t − 1)" for each in view.table("beta").distinct("relation")}
    return coefficient_table(
        view,
        title="VECM estimates",
        note=f"The estimates take the cointegrating relations as given. {deterministic_terms(view)}",
        heading=lambda series: f"Δ {view.label(series)}",
        term_label=lambda term: relations.get(str(term)) or view.label(term),
        supporting=bool(relations),
    )


def _estimate(row: Row, digits: int) -> Stacked | Number | None:
    if row.get("std_error") is None:
        return numbers.number(row.get("estimate"), digits)
    return numbers.estimate(row["estimate"], row["std_error"], row["p_value"], digits)


def _rank_table(views: Sequence[StepView], headed: bool, supporting: bool) -> Table:
    # P-values come from another source than Osterwald-Lenum's values, so they do not stand beside them.
    with_p = {"asymptotic": "p", "bootstrap": "p_bootstrap"}.get(str(views[0].option("critical_values")), "")
    headings = ["Statistic", *(["p-value"] if with_p else []), *(f"{level}%" for level in _LEVELS)]
    groups = [
        Group(
            [_rank_row(row, with_p) for row in _tests(view)],
            view.heading if headed else "",
        )
        for view in views
    ]
    models = [f"{view.heading}: {_model_text(view)}" if headed else _model_text(view) for view in views]
    has_exog = with_p != "p_bootstrap" and any(
        view.option("exog") or view.option("drivers") for view in views
    )
    return Table(
        key="rank",
        title="Johansen cointegration rank tests",
        spans=[Span("", 2), Span("Trace", len(headings)), Span("Maximum eigenvalue", len(headings))],
        columns=["Null", "Eigenvalue", *headings, *headings],
        body=groups,
        note=(
            "r is the number of cointegrating relations; the columns 10%, 5% and 1% hold critical values. "
            f"{' '.join(models)} {deterministic_terms(views[0])} {critical_values_source(views[0])} "
            f"{'They do not allow for the exogenous terms. ' if has_exog else ''}{numbers.STARS_NOTE}"
        ),
        supporting=supporting,
    )


def _rank_row(row: Row, with_p: str) -> list[Cell]:
    cells: list[Cell] = [_null(row), numbers.number(row["eigenvalue"])]
    for test in ("trace", "max_eigen"):
        values = [row[f"{test}_cv_{level}"] for level in _LEVELS]
        stars = "*" * sum(float(row[test] or 0) > float(value or 0) for value in values)
        cells.append(numbers.number(row[test], 2, mark=stars))
        cells += [numbers.p_value(row[f"{test}_{with_p}"])] if with_p else []
        cells += [numbers.number(value, 2) for value in values]
    return cells


def _bootstrap_table(views: Sequence[StepView], headed: bool, supporting: bool) -> Table:
    def line(row: Row) -> list[Cell]:
        cells: list[Cell] = [
            _null(row),
            numbers.number(row["trace"], 2),
            numbers.number(row["trace_adjusted"], 2),
        ]
        for test in ("trace", "max_eigen"):
            cells += [numbers.p_value(row[f"{test}_p"]), numbers.p_value(row[f"{test}_p_bootstrap"])]
        return cells

    def verdict(view: StepView) -> str:
        trace = _ranks(view).first(test="trace")
        return f"r = {trace['rank_bootstrap']}" + f" for {view.heading}" * headed

    draws = listing(dict.fromkeys(f"{_ranks(view).first()['draws']:,}" for view in views), conjunction="or")
    return Table(
        key="rank-bootstrap",
        title="Johansen rank tests in this sample: adjusted and bootstrapped",
        spans=[
            Span("", 1),
            Span("Trace statistic", 2),
            Span("Trace p-value", 2),
            Span("Maximum-eigenvalue p-value", 2),
        ],
        columns=["Null", "Plain", "Adjusted", *["Asymptotic", "Bootstrap"] * 2],
        body=[Group([line(row) for row in _tests(view)], view.heading if headed else "") for view in views],
        note=(
            "The adjusted statistic is the plain one times (T − Kp)/T, for K series and p lags in levels. "
            f"The bootstrap takes {draws} samples from the model fitted under each rank, with any exogenous "
            f"terms held fixed. At {percent(views[0].results.significance)} its trace test selects "
            f"{listing(map(verdict, views))}."
        ),
        supporting=supporting,
    )


def _null(row: Row) -> str:
    return f"r ≤ {row['rank']}" if row["rank"] else "r = 0"


def _tests(view: StepView) -> Rows:
    return view.table("rank_tests" if _is_model(view) else "tests")


def _ranks(view: StepView) -> Rows:
    return view.table("selected_ranks" if _is_model(view) else "selected")


def _restrictions_text(view: StepView) -> str:
    imposed = view.option("restrict")
    if not (imposed and isinstance(imposed, list)):
        return ""
    test = view.table("restrictions").first()
    plain, drawn = (numbers.p_value(test[column]) for column in ("p_value", "p_value_bootstrap"))
    return (
        f"The coefficients of every relation satisfy {listing(imposed)}. The likelihood-ratio test of that "
        f"is χ²({test['df']}) = {numbers.number(test['statistic'], 2)}, with the p-value {plain}"
        f"{f', or {drawn} by the bootstrap' if drawn else ''}. "
    )


def _is_model(view: StepView) -> bool:
    return "rank_tests" in view.step.tables


def _lags_text(view: StepView) -> str:
    asked = view.option("diff_lags")
    if isinstance(asked, str):
        order = int(view.table("selected_lags").where(criterion=asked).floats("lag")[0])
        return f"{count(max(order - 1, 0), 'lagged difference')}, as {asked.upper()} chose"
    lags = asked if isinstance(asked, int) else int(view.table("selected").floats("diff_lags")[0])
    return count(lags, "lagged difference")


def lag_tables(view: StepView) -> list[Table]:
    is_chosen = isinstance(view.option("diff_lags"), str)
    return [criteria_table(view, "selected_lags", supporting=True)] if is_chosen else []


def _model_text(view: StepView) -> str:
    terms = [_lags_text(view)]
    if view.option("drivers"):
        terms.append(f"{view.table('selected').first()['exog_lags']} of {listing(view.labels_of('drivers'))}")
    if view.option("exog"):
        terms.append(f"the exogenous terms {view.option('exog')}")
    trace, max_eigen = (_ranks(view).first(test=test)["rank"] for test in ("trace", "max_eigen"))
    verdict = (
        f"both tests select r = {trace}"
        if trace == max_eigen
        else f"the trace selects r = {trace} and the maximum eigenvalue r = {max_eigen}"
    )
    sample = sample_text(view.statistics)
    return (
        f"{listing(view.labels_of('series'))}, {sample}, with {', and '.join(terms)}; "
        f"at {percent(view.results.significance)} {verdict}."
    )
