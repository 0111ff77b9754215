"""Models side by side in their error-correction form, and then their bounds tests."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from estimation.kinds.timeseries.shared.present.equations import equation_blocks
from estimation.kinds.timeseries.shared.present.systems import sample_text
from estimation.report import numbers
from estimation.report.blocks import Block, Cell, Group, Span, Table
from estimation.report.tabulation import tabulate, under
from estimation.report.view import Row, Rows, StepView
from estimation.words import listing, percent

_CASES = {
    "none": "no constant or trend (case I)",
    "restricted_constant": "a constant in the long run (case II)",
    "constant": "an unrestricted constant (case III)",
    "restricted_trend": "an unrestricted constant, and a trend in the long run (case IV)",
    "trend": "an unrestricted constant and trend (case V)",
}
_VERDICTS = {
    "rejected": "Rejected",
    "not_rejected": "Not rejected",
    "inconclusive": "Inconclusive",
    "relation": "Relation",
    "no_relation": "No relation",
}
_COVARIANCES = {
    "classical": "classical",
    "robust": "robust to heteroskedasticity",
    "newey_west": "Newey-West",
}
_LEVELS = (10, 5, 1)


def side_by_side(views: Sequence[StepView]) -> list[Block]:
    levels, *_, figure = equation_blocks(views)
    assert isinstance(levels, Table)
    return [
        _error_correction(views),
        _bounds(views),
        replace(levels, title="The ARDL equation in levels", supporting=True),
        *(_candidates(view, len(views) > 1) for view in views if view.table("candidates")),
        figure,
    ]


def _dependent(view: StepView) -> str:
    return view.label(view.statistics["dependent"])


def _name(view: StepView) -> str:
    return f"ARDL({', '.join(view.table('orders').texts('lags'))})"


def _each(views: Sequence[StepView], say: Callable[[StepView], str]) -> str:
    said = {view.heading: say(view) for view in views}
    return (
        say(views[0])
        if len(set(said.values())) == 1
        else "; ".join(f"{text} for {name}" for name, text in said.items())
    )


def _lines(views: Sequence[StepView], rows: Callable[[StepView], Rows]) -> list[list[Cell]]:
    found = [{view.label(row["term"]): row for row in rows(view)} for view in views]
    return [
        [label, *(_estimate(own.get(label), views[0].digits) for own in found)]
        for label in dict.fromkeys(label for own in found for label in own)
    ]


def _estimate(row: Row | None, digits: int) -> Cell:
    if row is None:
        return None
    is_adjustment = "role" in row and row["role"] == "adjustment"
    return numbers.estimate(
        row["estimate"], row["std_error"], None if is_adjustment else row["p_value"], digits
    )


def _short_run(view: StepView) -> Rows:
    in_long_run = view.table("long_run").texts("term")
    return view.table("error_correction").having(
        lambda row: (
            row["role"] in ("change", "other")
            and row["term"] not in in_long_run
            and not str(row["term"]).startswith("season_")
        )
    )


def _error_correction(views: Sequence[StepView]) -> Table:
    speeds = [
        _estimate(view.table("error_correction").first(role="adjustment"), view.digits) for view in views
    ]
    summary: list[list[Cell]] = [
        ["Orders", *map(_name, views)],
        ["Bounds tests", *(_VERDICTS[str(view.statistics["verdict"])] for view in views)],
        [
            "Standard error of the regression",
            *(numbers.significant(view.statistics["sigma"], view.digits) for view in views),
        ],
        [
            "Breusch-Godfrey, p-value",
            *(
                numbers.p_value(view.table("tests").first(test="breusch_godfrey")["p_value"])
                for view in views
            ),
        ],
        ["Observations", *(numbers.tally(view.statistics["n_obs"]) for view in views)],
    ]
    groups = [
        Group([["Speed of adjustment", *speeds]]),
        Group(_lines(views, lambda view: view.table("long_run")), "Long run"),
        Group(_lines(views, _short_run), "Short run"),
        Group(summary),
    ]

    def lags(view: StepView) -> str:
        asked = view.option("lags")
        return f"chosen by {asked.upper()}" if isinstance(asked, str) else "fixed in advance"

    sentences = [
        f"Least squares of the change in {_each(views, _dependent)}, "
        f"{_each(views, lambda view: sample_text(view.statistics))}.",
        f"The orders are {_each(views, lags)}.",
        "The speed of adjustment is the response to the previous period's gap from the long run. It has no "
        "stars: the bounds t test is its test.",
        "An unstable model has no long run." * any(not view.table("long_run") for view in views),
        "Seasonal dummies are not shown." * any(view.option("seasonal") for view in views),
        "Standard errors, in parentheses, are "
        f"{_each(views, lambda view: _COVARIANCES[str(view.option('covariance'))])}; the long run's are by "
        "the delta method.",
        numbers.STARS_NOTE,
    ]
    return Table(
        key="error-correction",
        title="Error-correction form of the ARDL model",
        columns=["", *(view.heading if len(views) > 1 else f"Δ {_dependent(view)}" for view in views)],
        body=[group for group in groups if group.rows],
        note=" ".join(filter(None, sentences)),
    )


def _bounds(views: Sequence[StepView]) -> Table:
    def line(name: str, row: Row) -> list[Cell]:
        bounds = (numbers.number(row[f"i{order}_{level}"], 2) for level in _LEVELS for order in (0, 1))
        statistic = numbers.number(row["statistic"], 2)
        p_values = (numbers.p_value(row[column]) for column in ("p_value_i0", "p_value"))
        return [name, statistic, *bounds, *p_values, _VERDICTS[str(row["verdict"])]]

    draws = listing(dict.fromkeys(f"{view.option('draws'):,}" for view in views), conjunction="or")
    return Table(
        key="bounds",
        title="Bounds tests of a long-run relation",
        spans=[Span("", 2), *(Span(f"{level}%", 2) for level in _LEVELS), Span("p-value", 2), Span("", 1)],
        columns=["Test", "Statistic", *["I(0)", "I(1)"] * 4, f"At {percent(views[0].results.significance)}"],
        body=[
            Group(
                [line(name, view.table("tests").first(test=f"bounds_{name.lower()}")) for name in "Ft"],
                view.heading if len(views) > 1 else "",
            )
            for view in views
        ],
        note=(
            "Pesaran, Shin and Smith (2001). The null hypothesis of F is that no level enters the "
            "equation, and that of t is that the dependent variable's does not. I(0) and I(1) are the "
            "critical values if all drivers are stationary or integrated; between them a test is "
            "inconclusive. A relation needs both to reject. Deterministic terms: "
            f"{_each(views, lambda view: _CASES[str(view.option('deterministic'))])}. The bounds are from "
            f"{draws} simulated samples with the model's length and lags."
        ),
    )


def _candidates(view: StepView, is_one_of_several: bool) -> Table:
    return tabulate(
        view,
        Rows(view.table("candidates").rows[:10]),
        under(lags="Orders", log_likelihood="Log-likelihood", aic="AIC", bic="BIC", hq="HQ"),
        key=f"orders-{view.name}" if is_one_of_several else "orders",
        title="The best ARDL orders" + f": {view.heading}" * is_one_of_several,
        note=f"The longest lags of {listing(view.labels_of('series'))}, best first by "
        f"{str(view.option('lags')).upper()}. All are fitted on the sample of the longest lags; the chosen "
        "model then uses every period that it can.",
        supporting=True,
    )
