"""The paths and the equations of single banks. A run without their rows has neither."""

from collections.abc import Iterator
from functools import partial

from estimation.kinds.banks.shared.present import wording
from estimation.kinds.banks.shared.present.npl_paths import method
from estimation.report import charts, numbers
from estimation.report.blocks import Block, Canvas, Cell, Figure, Group, Span, Table
from estimation.report.view import Row, StepView


def bank_paths_figure(view: StepView) -> Iterator[Block]:
    if not view.table("banks"):
        return
    yield Figure(
        key="bank_paths",
        title="Each bank's projected NPL ratio",
        note=f"Each thin line is a bank, and the black one is their mean weighted by loans. {method([view])}"
        + charts.thinning_note(len(view.table("banks").distinct("bank")), "their last ratio"),
        draw=partial(_draw, view),
        height=charts.grid_height(len(view.table("system").distinct("scenario")), 3, 2.2),
    )


def equations_table(view: StepView) -> list[Block]:
    equations = view.table("equations")
    if not equations:
        return []
    driver = view.table("projection").first()["driver"]
    effects = view.table("bank_effects").where(variable=driver, coefficients=str(view.option("coefficients")))
    by_bank = {row["bank"]: row for row in effects}

    def line(row: Row) -> list[Cell]:
        effect = by_bank.get(row["bank"], {})
        return [
            str(row["bank"]),
            numbers.number(row["persistence"], mark="" if row["stable"] else "†"),
            numbers.number(row["last_residual"]),
            *(
                numbers.in_percent(effect[run], view.digits + 1)
                for run in ("short_run", "long_run")
                if effect
            ),
        ]

    meaning = " Effects are in percentage points of the NPL ratio, for a lasting rise of one." * bool(effects)
    table = Table(
        key="equations",
        title="Each bank's equation in the projection",
        columns=["Bank", "Persistence", "Last residual", *["Short run", "Long run"] * bool(effects)],
        spans=[Span("", 3), Span(view.label(driver), 2)] if effects else [],
        body=[Group([line(row) for row in equations])],
        note="Persistence is the sum of the dependent variable's own lags, and † marks a bank in which "
        f"shocks never die out. The residual is that of {wording.origin(view)}, in the dependent variable's "
        f"units.{meaning} {method([view])}",
        supporting=True,
    )
    return [table]


def _draw(view: StepView, canvas: Canvas) -> None:
    system = view.table("system")
    scenarios = system.distinct("scenario")
    top = 1.05 * max(view.table("banks").percents("npl_ratio"))
    panels = charts.panels(canvas, len(scenarios), 3)
    for scenario, axes in zip(scenarios, panels, strict=True):
        banks = view.table("banks").where(scenario=scenario).grouped("bank")
        paths = sorted((rows.percents("npl_ratio") for rows in banks), key=lambda path: path[-1])
        for path in charts.thinned(paths):
            axes.plot(path, color=view.scenario_colour(scenario), alpha=0.5, lw=0.7)
        mean = system.where(scenario=scenario)
        axes.plot(mean.percents("npl_ratio"), color="black", linewidth=1.6)
        charts.period_axis(axes, mean.texts("period"))
        axes.set(title=view.scenario_label(scenario), ylim=(0, top or 1))
    panels[0].set_ylabel("NPL ratio, percent")
