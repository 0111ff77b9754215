"""The system over time: its ratios, the counts of banks in trouble, and the spread across banks."""

import math
import re
from collections.abc import Iterator, Sequence
from functools import partial

from estimation.kinds.banks.shared.present import wording
from estimation.kinds.banks.shared.present.wording import RATIOS
from estimation.report import charts
from estimation.report.blocks import Axes, Block, Canvas, Figure, Table
from estimation.report.tabulation import tabulate, under
from estimation.report.view import Rows, StepView, Value
from estimation.words import listing

_COUNTS = {"n_in_loss": "Banks in loss", "n_under_minimum": "Banks under the minimum"}


def system_table(view: StepView, definitions: str = "") -> Table:
    system = view.table("system")
    columns = {name: RATIOS[name] for name in wording.ratios_in(system)}
    columns |= {name: _COUNTS[name] for name in _counts(system)}
    note = " ".join(filter(None, ["Ratios are in percent.", definitions, _coverage(view)]))
    if "shortfall" in system.first():
        columns["shortfall"] = "Shortfall"
        note += (
            f" The shortfall, in {wording.money_unit(view)}, is the capital that brings every bank up to "
            f"{wording.minimum_text(view)}; one bank's surplus does not cover another's gap."
        )
    title = "The banking system under each scenario"
    return tabulate(
        view, system, under(period="Period", **columns), grouped=True, key="system", title=title, note=note
    )


def paths_figure(
    view: StepView, ratios: Sequence[str] = tuple(RATIOS), key: str = "paths"
) -> Iterator[Block]:
    """The system's ratios by scenario, after their history."""
    shown = [name for name in ratios if name in wording.ratios_in(view.table("system"))]
    if not shown:
        return
    yield Figure(
        key=key,
        title=f"The system's {_named(shown)}",
        note=f"The projection period is shaded. {_coverage(view)}",
        draw=partial(draw_paths, view, shown),
        height=2.8 if len(shown) == 1 else charts.grid_height(len(shown), _columns(len(shown)), 2.0),
    )


def counts_figure(view: StepView) -> Iterator[Block]:
    """Left out if no bank is ever in trouble, which the system's table shows well enough."""
    system = view.table("system")
    counts = _counts(system)
    if not any(row[name] for row in system for name in counts):
        return
    meanings = {
        "n_in_loss": "A bank is in loss when its earnings are negative.",
        "n_under_minimum": f"Capital is held against {wording.minimum_text(view)}.",
    }
    yield Figure(
        key="counts",
        title="Number of banks in difficulty",
        note=f"Out of {wording.n_banks(view)}. {' '.join(meanings[name] for name in counts)}",
        draw=partial(_draw_counts, view, counts),
        height=2.3,
    )


def spread_figure(view: StepView) -> Iterator[Block]:
    spread = view.table("spread")
    ratios = [name for name in RATIOS if name in spread.distinct("ratio")]
    if not ratios:
        return
    yield Figure(
        key="spread",
        title="The spread across banks",
        note=f"The line is the median of {wording.n_banks(view)}, each counted once whatever its size. The "
        "dark band runs from the 25th to the 75th percentile, and the light one from the 10th to the 90th."
        + f" The dashed line is {wording.minimum_text(view)}."
        * ("car" in ratios and bool(wording.minimum(view))),
        draw=partial(_draw_spread, view, ratios),
        height=charts.grid_height(len(ratios), 1, 1.5),
    )


def _counts(system: Rows) -> list[str]:
    return [name for name in _COUNTS if name in system.first()]


def _coverage(view: StepView) -> str:
    return (
        f"The system is the sum of {wording.n_banks(view)}, last observed in {wording.origin(view)}."
        + " Balance sheets are constant." * bool(view.option("constant_balance_sheet"))
    )


def _named(ratios: Sequence[str]) -> str:
    return listing(
        re.sub(r"^[A-Z](?=[a-z])", lambda first: first[0].lower(), RATIOS[name]) for name in ratios
    )


def _columns(panels: int) -> int:
    return 3 if panels == 3 else 2


def _draw_minimum(axes: Axes, view: StepView, ratio: str) -> None:
    if ratio == "car" and (minimum := wording.minimum(view)):
        axes.axhline(100 * minimum, color=charts.GREY, linestyle="--", linewidth=0.8, label="Minimum")


def draw_ratio(axes: Axes, view: StepView, name: str, history: Rows, scenarios: Sequence[Value]) -> None:
    """One of the system's ratios as observed, and then under each scenario."""
    if len(history) > 1 and name in history.first():
        axes.plot(
            charts.years(history.texts("period")), history.percents(name), color="black", label="Observed"
        )
    for scenario in scenarios:
        path = view.table("system").where(scenario=scenario)
        axes.plot(
            charts.years(path.texts("period")),
            path.percents(name),
            color=view.scenario_colour(scenario),
            label=view.scenario_label(scenario),
        )


def draw_paths(view: StepView, ratios: Sequence[str], canvas: Canvas) -> None:
    system, history = view.table("system"), view.table("history")
    if len(ratios) > 2:  # In a narrow panel a long history would squeeze the projection out of sight.
        history = Rows(history.rows[-3 * len(system.distinct("period")) :])
    for name, axes in zip(ratios, charts.panels(canvas, len(ratios), _columns(len(ratios))), strict=True):
        draw_ratio(axes, view, name, history, system.distinct("scenario"))
        _draw_minimum(axes, view, name)
        charts.shade_projection(axes, wording.origin(view), wording.last_period(view))
        charts.time_axis(axes)
        if (
            len(history) < 2 or name not in history.first()
        ):  # A short projection alone may span no whole year.
            periods = list(dict.fromkeys(system.texts("period")))
            periods = periods[:: math.ceil(len(periods) * min(len(ratios), _columns(len(ratios))) / 10)]
            axes.set_xticks(charts.years(periods), periods)
        axes.set_title(f"{RATIOS[name]}, percent")
    charts.legend(canvas)


def _draw_counts(view: StepView, counts: Sequence[str], canvas: Canvas) -> None:
    from matplotlib.ticker import MaxNLocator

    system = view.table("system")
    scenarios = system.distinct("scenario")
    width, highest = 0.8 / len(scenarios), max(max(system.floats(name)) for name in counts)
    for name, axes in zip(counts, charts.panels(canvas, len(counts)), strict=True):
        for position, scenario in enumerate(scenarios):
            path = system.where(scenario=scenario)
            axes.bar(
                [at - 0.4 + (position + 0.5) * width for at in path.floats("horizon")],
                path.floats(name),
                width,
                color=view.scenario_colour(scenario),
                label=view.scenario_label(scenario),
            )
        charts.period_axis(axes, [str(period) for period in system.distinct("period")])
        axes.yaxis.set_major_locator(MaxNLocator(nbins=5, integer=True))
        axes.set_ylim(0, 1.05 * highest)
        axes.set_title(_COUNTS[name])
    charts.legend(canvas)


def _draw_spread(view: StepView, ratios: Sequence[str], canvas: Canvas) -> None:
    spread = view.table("spread")
    scenarios = spread.distinct("scenario")
    grid = canvas.subplots(len(ratios), len(scenarios), sharex=True, sharey="row", squeeze=False)
    for row, name in zip(grid, ratios, strict=True):
        row[0].set_ylabel(f"{RATIOS[name]}, percent")
        for axes, scenario in zip(row, scenarios, strict=True):
            path, shade = spread.where(scenario=scenario, ratio=name), view.scenario_colour(scenario)
            for lower, upper in (("p10", "p90"), ("p25", "p75")):
                charts.band(axes, path.floats("horizon"), path.percents(lower), path.percents(upper), shade)
            axes.plot(path.floats("horizon"), path.percents("p50"), color=shade)
            _draw_minimum(axes, view, name)
            charts.period_axis(axes, path.texts("period"))
    for axes, scenario in zip(grid[0], scenarios, strict=True):
        axes.set_title(view.scenario_label(scenario))
