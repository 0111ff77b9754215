"""How much the system's path depends on the choice of estimator."""

from functools import partial

from estimation.kinds.banks.shared.present import wording
from estimation.kinds.banks.shared.present.npl_paths import assumptions, estimator_name, weighting
from estimation.report import charts, numbers
from estimation.report.blocks import Block, Canvas, Cell, Figure, Group, Table
from estimation.report.view import Rows, StepView

_CHOSEN = " (used)"
_SHADES = [shade for shade in charts.COLOURS if shade != "#000000"]


def estimator_blocks(view: StepView) -> list[Block]:
    variants = _variants(view)
    if len(variants) < 2:
        return []
    scenarios = view.table("estimators").distinct("scenario")
    last = wording.last_period(view)

    def cells(path: Rows) -> list[Cell]:
        ratios = path.floats("npl_ratio")
        return [numbers.in_percent(ratio, view.digits) for ratio in (ratios[-1], max(ratios[1:]))]

    opening = numbers.in_percent(view.table("system").first()["npl_ratio"], view.digits)
    common = f"{weighting(view)} {assumptions(view)}"
    table = Table(
        key="estimators",
        title="The projected NPL ratio under each estimator",
        columns=["Estimator", *[last, "Peak"] * len(scenarios)],
        spans=view.scenario_spans(scenarios, 2),
        body=[
            Group(
                [
                    [name, *(cell for each in scenarios for cell in cells(rows.where(scenario=each)))]
                    for name, rows in variants.items()
                ]
            )
        ],
        note=f"In percent, from {opening} in {wording.origin(view)}. The peak is the highest projected "
        f"value. Mean groups use their mean slopes unless it says otherwise. {common}",
    )
    figure = Figure(
        key="estimators",
        title="The system's path under each estimator",
        note=f"The black line is the projection that this report uses. {common}",
        draw=partial(_draw, view),
        height=charts.grid_height(len(scenarios), 3, 2.2) + 0.2,
    )
    return [table, figure]


def _variants(view: StepView) -> dict[str, Rows]:
    table, found = view.table("estimators"), {}
    chosen = view.table("projection").first()["estimator"], view.option("coefficients")
    for estimator, coefficients in dict.fromkeys((row["estimator"], row["coefficients"]) for row in table):
        name = estimator_name(view, estimator) + ", own slopes" * (coefficients == "unit")
        found[name + _CHOSEN * ((estimator, coefficients) == chosen)] = table.where(
            estimator=estimator, coefficients=coefficients
        )
    return found


def _draw(view: StepView, canvas: Canvas) -> None:
    scenarios = view.table("estimators").distinct("scenario")
    panels = charts.panels(canvas, len(scenarios), 3)
    for scenario, axes in zip(scenarios, panels, strict=True):
        for position, (name, rows) in enumerate(_variants(view).items()):
            path, is_used = rows.where(scenario=scenario), name.endswith(_CHOSEN)
            axes.plot(
                path.floats("horizon"),
                path.percents("npl_ratio"),
                color="black" if is_used else _SHADES[position % len(_SHADES)],
                linewidth=2.0 if is_used else 1.0,
                linestyle="-" if is_used or position < len(_SHADES) else "--",
                zorder=3 if is_used else 2,
                label=name,
            )
        charts.period_axis(axes, [str(period) for period in view.table("system").distinct("period")])
        axes.set_title(view.scenario_label(scenario))
        if axes is not panels[0]:
            axes.sharey(panels[0])
    panels[0].autoscale(axis="y")
    panels[0].set_ylabel("NPL ratio, percent")
    charts.legend(canvas)
