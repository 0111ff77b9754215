"""The raw link between NPL ratios and their main driver: the Ecuador paper's Figure 5, in two parts."""

from collections.abc import Iterator
from functools import partial

from estimation.report import charts
from estimation.report.blocks import Block, Canvas, Figure
from estimation.report.view import StepView
from estimation.words import percent


def pooled_figure(view: StepView) -> Iterator[Block]:
    if not view.table("curve"):
        return
    yield Figure(
        key="relationship",
        title=f"The NPL ratio against {_driver(view)}",
        note="A quadratic fitted to all banks and periods, in the same period and with no other variable. "
        f"The band covers {percent(1 - view.results.significance)}, with Driscoll-Kraay errors.",
        draw=partial(_draw_pooled, view),
        height=2.1,
    )


def banks_figure(view: StepView) -> Iterator[Block]:
    if not view.table("peaks"):
        return
    yield Figure(
        key="heterogeneity",
        title="Common shocks and unequal slopes",
        note="Left: when each bank's NPL ratio was at its highest; a cluster points to a shock that banks "
        "share. Right: a quadratic fitted to each bank that has 12 periods or more, over the values that "
        f"it has seen.{charts.thinning_note(len(view.table('bank_curves').distinct('bank')), 'level')}",
        draw=partial(_draw_banks, view),
        height=2.6,
    )


def _driver(view: StepView) -> str:
    return view.label(view.table("projection").first()["driver"])


def _draw_pooled(view: StepView, canvas: Canvas) -> None:
    axes, curve = canvas.add_subplot(), view.table("curve")
    values = curve.floats("value")
    charts.band(axes, values, curve.percents("lower"), curve.percents("upper"), charts.colour(0))
    axes.plot(values, curve.percents("npl_ratio"))
    axes.set(xlabel=_driver(view), ylabel="NPL ratio, percent")
    axes.set_ylim(bottom=0)


def _draw_banks(view: StepView, canvas: Canvas) -> None:
    left, right = charts.panels(canvas, 2)
    peaks, curves = view.table("peaks"), view.table("bank_curves")
    left.plot(
        charts.years(peaks.texts("period")), peaks.percents("npl_ratio"), "o", alpha=0.6, markeredgewidth=0
    )
    if view.data:
        left.update_datalim([(year, 0) for year in charts.years([view.data.first, view.data.last])])
    charts.time_axis(left)
    left.set(title="Each bank's highest ratio", ylabel="NPL ratio, percent")
    for curve in charts.thinned(
        sorted(curves.grouped("bank"), key=lambda rows: sum(rows.floats("npl_ratio")))
    ):
        right.plot(
            curve.floats("value"), curve.percents("npl_ratio"), color=charts.colour(0), alpha=0.5, lw=0.8
        )
    right.set(title="Each bank's own curve", xlabel=_driver(view))
    for axes in (left, right):
        axes.set_ylim(bottom=0)
