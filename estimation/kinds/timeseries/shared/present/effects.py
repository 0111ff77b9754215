"""A model's effects in a few sentences and one chart, for the first page."""

import textwrap
from collections.abc import Callable, Sequence
from functools import partial

from estimation.report import charts, numbers
from estimation.report.blocks import LEAD_HEIGHT, Canvas, Figure, Lead
from estimation.report.view import Row, Rows, StepView

_MOST_VARIABLES = 3


def effects_lead(view: StepView, sample: str, name: Callable[[Row], str] = lambda row: "") -> Lead | None:
    """From a table `effects`. `sample` says what the model was fitted on, and `name` gives a row's
    estimator."""
    by_variable = (
        view.table("effects")
        .having(lambda row: row["short_run"] is not None)
        .grouped("variable")[:_MOST_VARIABLES]
    )
    if not by_variable:
        return None
    dependent = view.label(view.statistics.get("level") or view.statistics["dependent"])
    sentences = [f"The model explains {dependent}, {sample}. The short-run effect of a rise of one is:"]
    sentences.append("; ".join(_told(view, rows) for rows in by_variable) + ".")
    figure = Figure(
        key="lead",
        title=f"Short-run effects on {dependent}",
        note="Each line spans two standard errors on either side of the estimate.",
        draw=partial(_draw, view, by_variable, name),
        height=min(LEAD_HEIGHT, 0.9 + 0.25 * max(map(len, by_variable))),
    )
    return Lead(" ".join(sentences), figure, 1)


def _told(view: StepView, rows: Rows) -> str:
    ends = (pick(rows.floats("short_run")) for pick in (min, max))
    size = " to ".join(dict.fromkeys(str(numbers.significant(end, 2)) for end in ends))
    clear = sum(p < view.results.significance for p in rows.floats("short_run_p_value"))
    verdict = (
        "not significant"
        if not clear
        else "significant" + f" by {clear} of {len(rows)} estimators" * (clear < len(rows))
    )
    return f"{size} for {view.label(rows.first()['variable'])} ({verdict})"


def _draw(view: StepView, by_variable: Sequence[Rows], name: Callable[[Row], str], canvas: Canvas) -> None:
    names = list(dict.fromkeys(name(row) for rows in by_variable for row in rows))
    grid = canvas.subplots(1, len(by_variable), sharey=True, squeeze=False)[0]
    for rows, axes in zip(by_variable, grid, strict=True):
        reach = [2 * each for each in rows.floats("short_run_std_error")]
        axes.errorbar(
            rows.floats("short_run"),
            [names.index(name(row)) for row in rows],
            xerr=reach,
            fmt="o",
            color=charts.colour(0),
        )
        axes.axvline(0, color=charts.GREY, linewidth=0.8)
        axes.locator_params(axis="x", nbins=4)
        axes.set_title(
            textwrap.fill(view.label(rows.first()["variable"]), 90 // len(by_variable), max_lines=2)
        )
    grid[0].set_yticks(range(len(names)), names)
    grid[0].set_ylim(len(names) - 0.5, -0.5)
