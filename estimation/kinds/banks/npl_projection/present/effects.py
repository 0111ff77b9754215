"""Short- and long-run effects in points of the NPL ratio, for the system and bank by bank."""

import math
import statistics
from collections.abc import Iterator
from functools import partial

from estimation.kinds.banks.shared.present import wording
from estimation.kinds.banks.shared.present.npl_paths import estimator_name, weighting
from estimation.report import charts, numbers
from estimation.report.blocks import Block, Canvas, Cell, Figure, Group, Span, Table
from estimation.report.view import Rows, StepView

_RUNS = {"short_run": "Short run", "long_run": "Long run"}
_SLOPES = {"mean": "Mean slopes", "unit": "Each bank's own slopes"}
_MOST_NAMES = 45


def effects_table(view: StepView) -> Iterator[Block]:
    effects = view.table("effects")
    if not effects:
        return
    kinds = effects.distinct("coefficients")
    rows: list[list[Cell]] = [
        [
            view.label(variable),
            *(
                numbers.in_percent(effects.first(variable=variable, coefficients=kind)[run], view.digits + 1)
                or "unstable"
                for kind in kinds
                for run in _RUNS
            ),
        ]
        for variable in effects.distinct("variable")
    ]
    yield Table(
        key="effects",
        title="Effects on the system's NPL ratio",
        columns=["", *list(_RUNS.values()) * len(kinds)],
        spans=[Span("", 1), *(Span(_SLOPES[str(kind)], 2) for kind in kinds)] if len(kinds) > 1 else [],
        body=[Group(rows)],
        note=f"{_meaning(view, 'the variable')} {weighting(view)} One unstable bank leaves no long run.",
    )


def effects_figure(view: StepView) -> Iterator[Block]:
    """With the banks' own slopes where there are any, as in the Ecuador paper's Figure 6."""
    driver = view.table("projection").first()["driver"]
    effects = view.table("bank_effects").where(variable=driver)
    if not effects:
        return
    own = effects.where(coefficients="unit")
    ranked = Rows(sorted(own or effects, key=lambda row: float(row["short_run"] or 0)))
    slopes = "Each bank has its own slopes, which are far less certain than their mean."
    yield Figure(
        key="effects",
        title=f"Each bank's response to {view.label(driver)}",
        note=f"{_meaning(view, 'this variable')} "
        f"{slopes if own else 'Banks share their slopes, and differ only by their ratios.'} They are "
        "ordered by the short run. An unstable bank has no long run, and a bar that would dwarf the rest "
        f"is cut and labelled.{charts.thinning_note(len(ranked))}",
        draw=partial(_draw, Rows(charts.thinned(ranked.rows))),
        height=3.0,
    )


def _meaning(view: StepView, variable: str) -> str:
    estimator = estimator_name(view, view.table("projection").first()["estimator"])
    return (
        f"Percentage points of the NPL ratio for a lasting rise of one in {variable}, by {estimator}, to "
        f"first order at each bank's ratio in {wording.origin(view)}. The short run sums the variable's "
        "lags, and the long run is the short run / (1 − persistence)."
    )


def _draw(banks: Rows, canvas: Canvas) -> None:
    axes = canvas.add_subplot()
    sizes = [abs(value) for run in _RUNS for value in banks.percents(run) if not math.isnan(value)]
    limit = 12 * statistics.median(sizes) or math.inf
    for position, (run, label) in enumerate(_RUNS.items()):
        places = [at - 0.2 + 0.4 * position for at in range(len(banks))]
        values = banks.percents(run)
        heights = [math.copysign(limit, value) if abs(value) > limit else value for value in values]
        axes.bar(places, heights, 0.4, color=charts.colour(position), label=label)
        for place, value, height in zip(places, values, heights, strict=True):
            if abs(value) > limit:
                text = f" {numbers.in_percent(value / 100, 1)}"
                axes.text(place + 0.2, height, text, va="bottom" if value < 0 else "top")
    named = len(banks) <= _MOST_NAMES
    axes.set_xticks(
        range(len(banks)) if named else [], [_short(name) for name in banks.texts("bank")] * named
    )
    axes.tick_params(axis="x", rotation=90, length=0)
    axes.axhline(0, color=charts.GREY, linewidth=0.6)
    axes.margins(x=0.01)
    axes.set_ylabel("Percentage points")
    charts.legend(canvas)


def _short(name: str) -> str:
    return name if len(name) <= 18 else f"{name[:17]}…"
