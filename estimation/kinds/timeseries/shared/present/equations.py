"""Equations side by side, one column each. A single equation is the same table with one column."""

import re
import textwrap
from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from estimation.report import charts, numbers
from estimation.report.blocks import Block, Canvas, Cell, Figure, Group, Span, Table
from estimation.report.view import Row, StepView, Value
from estimation.words import listing

_PANELS_A_FIGURE = 9
_ROLES_SHOWN = ("own_lag", "regressor", "ma", "constant")


def equation_blocks(views: Sequence[StepView]) -> list[Block]:
    table = Table(
        key="coefficients",
        title=_subject(views),
        columns=["", *_headings(views)],
        body=[Group(_coefficients(views)), Group(_fit(views))],
        note=_note(views),
    )
    equations = list(zip(_headings(views), views, strict=True))
    pages = [equations[start : start + _PANELS_A_FIGURE] for start in range(0, len(views), _PANELS_A_FIGURE)]
    figures = [
        Figure(
            key="fitted",
            title=f"{_subject(views)}: actual and fitted values",
            note=f"Fitted values are one-step predictions within the estimation sample, in the units of "
            f"{listing(dict.fromkeys(map(_dependent, views)))}.",
            draw=partial(_draw, page),
            height=charts.grid_height(len(page), charts.grid_columns(len(page))) + 0.2,
            supporting=True,
        )
        for page in pages
    ]
    return [table, *_effects(views), *figures]


def _dependent(view: StepView) -> str:
    return view.label(view.statistics["dependent"])


def _subject(views: Sequence[StepView]) -> str:
    dependents = list(dict.fromkeys(map(_dependent, views)))
    default = f"Regression of {dependents[0]}" if len(dependents) == 1 else "Regression results"
    return (
        views[0].step.title
        if len({view.step.title for view in views}) == 1 and views[0].step.title
        else default
    )


def _headings(views: Sequence[StepView]) -> list[str]:
    """The repeated items, else the dependent variables, else the steps' names."""
    dependents = [_dependent(view) for view in views]
    if views[0].step.repetition or len(set(dependents)) < len(views):
        return [view.heading for view in views]
    return dependents


def _row_label(view: StepView, row: Row) -> str:
    """Equations share a row when its label is the same, so each one's own lags go by their number."""
    names = {"own_lag": f"Lag {row['lag']}", "ma": f"MA {row['lag']}"}
    return names.get(str(row["role"])) or view.label(row["term"])


def _coefficients(views: Sequence[StepView]) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    for role in _ROLES_SHOWN:
        found = [(view, row) for view in views for row in view.table("coefficients").where(role=role)]
        found.sort(key=lambda each: 0 if role == "regressor" else int(each[1]["lag"] or 0))
        lines = _shared_lines([(_row_label(view, row), view, row) for view, row in found])
        rows += [
            [label, *(_coefficient(view, line.get(view.name)) for view in views)] for label, line in lines
        ]
    return rows


def _coefficient(view: StepView, row: Row | None) -> Cell:
    return numbers.estimate(row["estimate"], row["std_error"], row["p_value"], view.digits) if row else None


def _shared_lines(labelled: Sequence[tuple[str, StepView, Row]]) -> list[tuple[str, dict[str, Row]]]:
    """One line for each label, with each step's row. A label that one step uses twice gets two lines."""
    lines: dict[tuple[str, int], dict[str, Row]] = {}
    uses: Counter[tuple[str, str]] = Counter()
    for label, view, row in labelled:
        uses[label, view.name] += 1
        lines.setdefault((label, uses[label, view.name]), {})[view.name] = row
    return [(label, line) for (label, _), line in lines.items()]


def _fit(views: Sequence[StepView]) -> list[list[Cell]]:
    def line(label: str, column: str, show: Callable[[Value], Cell]) -> list[Cell]:
        return [label, *(show(view.statistics[column]) for view in views)]

    def p_values(label: str, test: str) -> list[Cell]:
        found = (view.table("tests").first(test=test)["p_value"] for view in views)
        return [label, *(numbers.p_value(value) or "n/a" for value in found)]

    def sigma(value: Value) -> Cell:
        return numbers.significant(value, views[0].digits)

    rows = [
        line("R²", "r_squared", numbers.number),
        line("Adjusted R²", "adjusted_r_squared", numbers.number),
        line("Standard error of the regression", "sigma", sigma),
        line("Durbin-Watson", "durbin_watson", numbers.number),
        p_values("Breusch-Godfrey, p-value", "breusch_godfrey"),
        p_values("Jarque-Bera, p-value", "jarque_bera"),
        line("Observations", "n_obs", numbers.tally),
    ]
    if any(view.option("seasonal") for view in views):
        rows.insert(0, ["Seasonal dummies", *("Yes" if view.option("seasonal") else "No" for view in views)])
    return rows


def _by_equation(views: Sequence[StepView], describe: Callable[[StepView], str]) -> str:
    """What all the equations share, or else each answer with the equations that it is for."""
    headings: dict[str, list[str]] = {}
    for heading, view in zip(_headings(views), views, strict=True):
        headings.setdefault(describe(view), []).append(heading)
    if len(headings) == 1:
        return next(iter(headings))
    usual = max(headings, key=lambda text: len(headings[text]))
    said = {text: f"{text} for {listing(names)}" for text, names in headings.items()}
    if len(headings[usual]) > 2:
        del said[usual]
        return "; ".join([*said.values(), f"otherwise {usual}"])
    return "; ".join(said.values())


def _estimator(view: StepView) -> str:
    return (
        "exact maximum likelihood with moving-average (MA) errors" if view.option("ma") else "least squares"
    )


def _covariance(view: StepView) -> str:
    match view.option("covariance"):
        case "newey_west":
            return f"Newey-West with bandwidth {view.statistics['bandwidth']}"
        case "robust":
            return f"robust to heteroskedasticity ({'sandwich' if view.option('ma') else 'HC1'})"
    return "classical"


def _sample(view: StepView) -> str:
    return f"{view.statistics['first']} to {view.statistics['last']}"


def _note(views: Sequence[StepView]) -> str:
    lags = _by_equation(views, lambda view: str(view.table("tests").first(test="breusch_godfrey")["lag"]))
    sentences = []
    if _headings(views) != [_dependent(view) for view in views]:
        sentences.append(f"Dependent variable: {_by_equation(views, _dependent)}.")
    sentences += [
        f"Estimator: {_by_equation(views, _estimator)}.",
        f"Sample: {_by_equation(views, _sample)}.",
        f"Standard errors, in parentheses: {_by_equation(views, _covariance)}.",
    ]
    if any(view.table("coefficients").where(role="own_lag") for view in views):
        sentences.append("Rows headed Lag are lags of the dependent variable.")
    sentences.append(
        f"The null hypothesis of Breusch-Godfrey is no residual autocorrelation up to lag {lags}, and "
        f"that of Jarque-Bera is normal residuals."
    )
    if any(view.table("coefficients").where(role="ma", std_error=None) for view in views):
        sentences.append("MA terms that are not invertible have no standard errors.")
    if any(test["reason"] for view in views for test in view.table("tests")):
        sentences.append("n/a marks a test that the sample cannot support.")
    return " ".join([*sentences, numbers.STARS_NOTE])


def _effects(views: Sequence[StepView]) -> list[Table]:
    """Shown only where it says more than the coefficients do."""
    if not any(
        view.statistics["persistence"] is not None
        or len(view.table("effects")) < len(view.table("coefficients").where(role="regressor"))
        for view in views
    ):
        return []
    lines = _shared_lines(
        [
            (view.label(row["variable"]), view, row)
            for view in views
            for row in view.table("effects")
            if not re.fullmatch(r"during\([^,()]*\)", str(row["variable"]))  # One period has no long run.
        ]
    )
    rows: list[list[Cell]] = [
        [
            label,
            *(_effect(view, line.get(view.name), run) for view in views for run in ("short_run", "long_run")),
        ]
        for label, line in lines
    ]
    note = (
        "The short run is the sum of a variable's coefficients over its lags. The long run divides it by "
        "1 − the sum of those on the dependent variable's lags. An interaction counts as a variable of "
        "its own. Delta-method standard errors are in parentheses. "
    )
    if levels := [view.label(level) for view in views if (level := view.statistics.get("level"))]:
        note += (
            f"An error-correction model's effects are those on its level, {listing(dict.fromkeys(levels))}. "
        )
    if any("n/a" in row for row in rows):
        note += "n/a: the equation is unstable, or has feedback that is not linear in its lags. "
    table = Table(
        key="effects",
        title=f"{_subject(views)}: short- and long-run effects",
        spans=[Span("", 1), *(Span(heading, 2) for heading in _headings(views))],
        columns=["", *["Short run", "Long run"] * len(views)],
        body=[Group(rows)],
        note=note + numbers.STARS_NOTE,
        supporting=True,
    )
    return [table] if rows else []


def _effect(view: StepView, row: Row | None, run: str) -> Cell:
    if row is None:
        return None
    return numbers.estimate(row[run], row[f"{run}_std_error"], row[f"{run}_p_value"], view.digits) or "n/a"


def _draw(equations: Sequence[tuple[str, StepView]], canvas: Canvas) -> None:
    columns = charts.grid_columns(len(equations))
    for (heading, view), axes in zip(equations, charts.panels(canvas, len(equations), columns), strict=True):
        fitted = view.table("fitted")
        periods = fitted.texts("period")
        axes.plot(*charts.with_gaps(periods, fitted.floats("actual")), label="Actual")
        axes.plot(
            *charts.with_gaps(periods, fitted.floats("fitted")), label="Fitted", linestyle="--", linewidth=1
        )
        axes.set_title(textwrap.fill(heading, 96 // columns, max_lines=2))
        charts.time_axis(axes)
    charts.legend(canvas)
