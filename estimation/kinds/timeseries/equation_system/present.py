from collections.abc import Iterator
from dataclasses import replace

from estimation.kinds.timeseries.shared.present.fans import fan_figure, fan_lead, paths_table
from estimation.report import numbers
from estimation.report.blocks import Block, Cell, Group, Span, Table
from estimation.report.view import Row, Rows, StepView, Value
from estimation.words import count, listing

_ROLES = {"macro": "Macro block", "equation": "Regression", "identity": "Identity"}

lead = fan_lead


def present(view: StepView) -> list[Block]:
    title, method = view.step.title or "Projections of the system", _method(view)
    return [
        replace(fan_figure([view], method), title=title),
        paths_table([view], "shown", "central", f"{title}: projected values", method, supporting=True),
        _equations(view),
        *_adjustments(view),
        *_correlations(view),
    ]


def _method(view: StepView) -> str:
    draws = (
        "normal shocks that keep the correlation between equations"
        if view.option("residuals") == "normal"
        else "shocks resampled from whole periods of residuals"
    )
    sentences = [
        f"The sample ends in {view.statistics['origin']}. The central path solves "
        f"{count(len(view.table('equations')), 'equation')} together without shocks. Bounds are percentiles "
        f"of {view.option('draws'):,} paths with {draws}, and {_estimates(view)}."
    ]
    forecasts = view.table("forecasts")
    if scenario := view.option("calibrate"):
        free = forecasts.where(scenario=str(scenario), fixed=False)
        series = _labels(view, free.having(lambda row: row["adjustment"]))
        sentences.append(f"{view.scenario_label(str(scenario))} is calibrated to a given path of {series}.")
    for name in forecasts.distinct("scenario"):
        if fixed := forecasts.where(scenario=name, fixed=True):
            sentences.append(
                f"{view.scenario_label(name)} holds {_labels(view, fixed)} at given values, without "
                "uncertainty."
            )
    return " ".join(sentences)


def _labels(view: StepView, rows: Rows) -> str:
    return listing(_name(view, series) for series in rows.distinct("series"))


def _name(view: StepView, series: Value) -> str:
    """A series' label, and its equation's heading if others have that label too."""
    equations, label = view.table("equations"), view.label(series)
    if sum(view.label(each) == label for each in equations.distinct("series")) == 1:
        return label
    own = equations.first(series=series)
    return f"{label}: {own['equation'] if own['role'] == 'identity' else view.other(own['equation']).heading}"


def _equations(view: StepView) -> Table:
    def line(row: Row) -> list[Cell]:
        return [
            _name(view, row["series"]),
            _ROLES[str(row["role"])],
            numbers.integer(row["stage"]),
            numbers.number(row["sigma"], numbers.digits_to_show(row["sigma"], 3, 2)),
            numbers.number(row["largest_root"]) or "n/a",
        ]

    equations = view.table("equations")
    note = (
        "Each period is solved stage by stage, and equations that share a stage are solved at once. The "
        "root is that of the equation and all with which it has feedback, linearised at the end of the "
        "sample: below 1, shocks die out."
    )
    if equations.where(largest_root=None):
        note += " n/a: the feedback runs through an accumulated level, or the lags are too long."
    return Table(
        key="equations",
        title="The system's equations, in the order of solution",
        columns=["Series", "Kind", "Stage", "Std. dev. of shocks", "Largest root"],
        body=[Group([line(row) for row in equations])],
        note=note,
        supporting=True,
    )


def _adjustments(view: StepView) -> Iterator[Table]:
    forecasts = view.table("forecasts")
    adjusted = forecasts.having(lambda row: row["adjustment"])
    if not adjusted:
        return
    series = {
        name: adjusted.where(scenario=name).distinct("series") for name in adjusted.distinct("scenario")
    }
    columns = [(name, each) for name in series for each in series[name]]
    rows: list[list[Cell]] = [
        [
            str(period),
            *(
                numbers.number(
                    forecasts.first(scenario=name, series=each, period=period)["adjustment"], view.digits
                )
                for name, each in columns
            ),
        ]
        for period in forecasts.distinct("period")
    ]
    yield Table(
        key="adjustments",
        title="What the scenarios add to the equations",
        columns=["Period", *(_name(view, each) for _, each in columns)],
        spans=[Span("", 1), *(Span(view.scenario_label(name), len(each)) for name, each in series.items())],
        body=[Group(rows)],
        note="The central path less the equation's own prediction along it, in the series' units. Set "
        "against the standard deviation of the equation's shocks, it shows how far a scenario departs from "
        "the model.",
        supporting=True,
    )


def _correlations(view: StepView) -> Iterator[Table]:
    values = {(row["equation"], row["other"]): row["correlation"] for row in view.table("correlations")}
    names = view.table("correlations").distinct("equation")
    if len(names) < 2:
        return
    rows: list[list[Cell]] = [
        [
            f"{at + 1}. {_name(view, view.table('equations').first(equation=name)['series'])}",
            *(numbers.number(values[name, other], 2) for other in names[:at]),
            *[None] * (len(names) - 1 - at),
        ]
        for at, name in enumerate(names)
    ]
    yield Table(
        key="correlations",
        title="Correlation between the equations' residuals",
        columns=["", *map(str, range(1, len(names)))],
        body=[Group(rows)],
        note=f"Over the {view.statistics['n_residuals']} periods that all the equations "
        "cover. The simulated shocks keep it.",
        supporting=True,
    )


def _estimates(view: StepView) -> str:
    if view.statistics.get("includes_estimates"):
        return "allow for the uncertainty of the coefficients and of any search among models"
    return "take the coefficients as known"
