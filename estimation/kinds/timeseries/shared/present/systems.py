"""The layouts that every fitted system shares: its coefficients, its roots and the tests of its residuals."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from estimation.kinds.timeseries.shared.tables import TEST_NAMES
from estimation.report import charts, numbers
from estimation.report.blocks import Canvas, Cell, Figure, Group, Table
from estimation.report.view import Row, Rows, StepView, Value
from estimation.words import count, listing

NOT_APPLICABLE = "n.a."


def sample_text(row: Row) -> str:
    return f"{row['first']} to {row['last']} ({count(int(row['n_obs'] or 0), 'observation')})"


def model_text(view: StepView) -> str:
    """`a VAR(2) of GDP and credit with 2 exogenous terms, fitted on ...`, from the step that fitted it."""
    fit = view.statistics
    series = listing(map(view.label, view.table("equations").distinct("equation")))
    lags, n_exog = int(fit["lags"] or 0), int(fit["n_exog"] or 0)
    parts = [count(n_exog, "exogenous term")] if n_exog else []
    name = f"VAR({lags})"
    if fit["model"] == "vecm":
        name, parts = "VECM", [count(lags - 1, "lagged difference"), *parts]
    return f"a {name} of {series}{' with ' if parts else ''}{listing(parts)}, fitted on {sample_text(fit)}"


def coefficient_table(
    view: StepView,
    *,
    title: str,
    note: str = "",
    heading: Callable[[Value], str] | None = None,
    term_label: Callable[[Value], str] | None = None,
    supporting: bool = True,
) -> Table:
    """One column an equation, with the fit beneath. `heading` and `term_label` replace the plain labels."""
    coefficients, equations = view.table("coefficients"), view.table("equations")
    fit = view.statistics
    estimates = {
        (row["term"], row["equation"]): numbers.estimate(
            row["estimate"], row["std_error"], row["p_value"], view.digits
        )
        for row in coefficients
    }
    terms: list[list[Cell]] = [
        [(term_label or view.label)(term), *(estimates[term, each["equation"]] for each in equations)]
        for term in coefficients.distinct("term")
    ]
    summary: list[list[Cell]] = [
        ["R²", *(numbers.number(each["r_squared"], view.digits) for each in equations)],
        ["Residual std. dev.", *(numbers.significant(each["sigma"], view.digits) for each in equations)],
        ["Observations", *(numbers.tally(fit["n_obs"]) for _ in equations)],
    ]
    likelihood, aic, bic, hq = (
        numbers.number(fit[key], view.digits) for key in ("log_likelihood", "aic", "bic", "hq")
    )
    sentences = [
        f"Each column is an equation of {model_text(view)}.",
        note,
        f"Standard errors, in parentheses, and t tests allow for the {fit['n_regressors']} regressors of "
        f"each equation. {numbers.STARS_NOTE}",
        f"For the system, the log-likelihood is {likelihood}, AIC {aic}, BIC {bic} and HQ {hq}.",
        _autocorrelation_text(view),
    ]
    return Table(
        key="coefficients",
        title=title,
        columns=["", *((heading or view.label)(each["equation"]) for each in equations)],
        body=[Group(rows) for rows in (terms, summary) if rows],
        note=" ".join(filter(None, sentences)),
        supporting=supporting,
    )


def root_table(view: StepView, *, title: str, supporting: bool = False) -> Table:
    roots = view.table("roots")
    # A modulus just short of 1 must not be printed as 1.000.
    gaps = [1 - modulus for modulus in roots.where(imposed=False).floats("modulus")]
    digits = min(numbers.digits_to_show(min(map(abs, gaps), default=0), view.digits), 8)
    rows: list[list[Cell]] = [
        [
            str(root["position"]),
            numbers.number(root["real"], digits),
            numbers.number(root["imag"] or None, digits),
            numbers.number(root["modulus"], digits, mark="†" if root["imposed"] else ""),
        ]
        for root in roots
    ]
    imposed = " † marks a unit root that the rank imposes." if roots.where(imposed=True) else ""
    return Table(
        key="roots",
        title=title,
        columns=["Root", "Real part", "Imaginary part", "Modulus"],
        body=[Group(rows)],
        note=_root_note(view) + imposed,
        supporting=supporting,
    )


def root_figure(view: StepView, *, title: str, supporting: bool = False) -> Figure:
    return Figure(
        key="unit_circle",
        title=title,
        note=_root_note(view),
        draw=partial(_draw_roots, view),
        height=2.9,
        supporting=supporting,
    )


def residual_test_table(
    tests: Mapping[str, Rows], *, key: str, title: str, note: str, digits: int, supporting: bool = False
) -> Table:
    """One row a test, in a group for each heading of `tests`. An empty heading shows none."""
    groups = [Group([_test_row(test, digits) for test in rows], heading) for heading, rows in tests.items()]
    every = [test for rows in tests.values() for test in rows]
    return Table(
        key=key,
        title=title,
        columns=["Test", "Statistic", "Degrees of freedom", "p-value"],
        body=groups,
        note=" ".join(filter(None, [note, not_applicable_text(every), numbers.STARS_NOTE])),
        supporting=supporting,
    )


def statistic_cells(test: Row, digits: int) -> list[Cell]:
    """A statistic with its stars, and its p-value. Both are empty for a test that was not asked for."""
    if test.get("reason"):
        return [NOT_APPLICABLE, None]
    p_value = test.get("p_value")
    return [
        numbers.number(test.get("statistic"), digits, mark=numbers.stars(p_value)),
        numbers.p_value(p_value),
    ]


def not_applicable_text(tests: Sequence[Row]) -> str:
    """Why tests have no numbers: each reason once, after the first test that it concerns."""
    first = {test["reason"]: test for test in reversed(tests) if test.get("reason")}
    reasons = [f"{_test_name(test)}: {reason}" for reason, test in reversed(first.items())]
    return f"{NOT_APPLICABLE} means not applicable. {' '.join(reasons[:4])}" if reasons else ""


def test_heading(test: Row) -> str:
    name = TEST_NAMES[str(test["test"])]
    return name[0].upper() + name[1:]


def _test_name(test: Row) -> str:
    name = test_heading(test)
    if not test.get("lag"):
        return name
    return (
        f"{name}, lag {test['lag']}"
        if test["test"] == "lm"
        else f"{name}, {count(int(test['lag'] or 0), 'lag')}"
    )


def _test_row(test: Row, digits: int) -> list[Cell]:
    statistic, p_value = statistic_cells(test, digits)
    df = (
        f"{test['df']}, {test['df_denominator']}"
        if test.get("df_denominator")
        else numbers.integer(test["df"])
    )
    return [_test_name(test), statistic, df, p_value]


def _autocorrelation_text(view: StepView) -> str:
    test = view.table("autocorrelation").first()
    if test.get("p_value") is None:
        return ""
    return (
        f"The Edgerton-Shukur test of no residual autocorrelation up to lag {test['lag']} has the p-value "
        f"{numbers.p_value(test['p_value'])}."
    )


def _root_note(view: StepView) -> str:
    estimated = "estimated " if view.table("roots").where(imposed=True) else ""
    unstable = any(finding.code == "unstable_model" for finding in view.step.findings)
    verdict = "this one is not" if unstable else "this one is"
    return (
        f"The eigenvalues of the companion matrix of {model_text(view)}. A model is stable if every "
        f"{estimated}root lies inside the unit circle, with a modulus below 1: {verdict}."
    )


def _draw_roots(view: StepView, canvas: Canvas) -> None:
    from matplotlib.patches import Circle

    axes = canvas.add_subplot(aspect="equal")
    axes.add_patch(Circle((0, 0), 1, fill=False, edgecolor=charts.GREY, linewidth=0.8))
    roots = view.table("roots")
    estimated = roots.where(imposed=False)
    outside = [modulus >= 1 for modulus in estimated.floats("modulus")]
    kinds = {
        "Inside the circle": (
            Rows([row for row, out in zip(estimated, outside, strict=True) if not out]),
            "o",
        ),
        "On or outside it": (Rows([row for row, out in zip(estimated, outside, strict=True) if out]), "X"),
        "Imposed": (roots.where(imposed=True), "s"),
    }
    for position, (name, (rows, marker)) in enumerate(kinds.items()):
        if rows:
            points = rows.floats("real"), rows.floats("imag")
            axes.plot(*points, marker, color=charts.colour(position), markersize=5, label=name)
    reach = 1.12 * max(1.0, *roots.floats("modulus"))
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), xlabel="Real part", ylabel="Imaginary part")
    axes.locator_params(nbins=5)
    axes.grid(visible=True, axis="both")
    if len(axes.lines) > 1:
        axes.legend(loc="center left", bbox_to_anchor=(1.02, 0.5))
