import textwrap
from functools import partial

from estimation.report import charts, numbers
from estimation.report.blocks import Block, Canvas, Cell, Figure, Group, Table
from estimation.report.view import Row, StepView

_PANELS_A_FIGURE = 12


def present(view: StepView) -> list[Block]:
    summary = view.table("summary")
    is_panel = bool(view.data and view.data.n_units)
    table = Table(
        key="summary",
        title="Descriptive statistics",
        columns=["Series", "First", "Last", "Obs.", "Mean", "Std. dev.", "Minimum", "Maximum"],
        body=[Group([_row(view, row) for row in summary])],
        note=("Over all units and periods of the sample. " if is_panel else "Over the sample. ")
        + "The standard deviation divides by the observations less one.",
    )
    series = [str(row["series"]) for row in summary if row["n_obs"]]
    pages = [series[start : start + _PANELS_A_FIGURE] for start in range(0, len(series), _PANELS_A_FIGURE)]
    spread = "The line is the median across units, and the band runs from the 10th to the 90th percentile."
    figures = [
        Figure(
            key="paths",
            title=view.step.title or "The series over time",
            note=spread if is_panel else "Each series is in the units of its label and its definition.",
            draw=partial(_draw, view, page),
            height=charts.grid_height(len(page), charts.grid_columns(len(page)), 1.6),
        )
        for page in pages
    ]
    return [table, *figures]


def _row(view: StepView, row: Row) -> list[Cell]:
    largest = max(abs(float(row[key] or 0)) for key in ("min", "max"))
    digits = 0 if largest >= 1e4 else min(numbers.digits_to_show(largest, view.digits, 2), 10)
    return [
        view.label(row["series"]),
        str(row["first"] or ""),
        str(row["last"] or ""),
        numbers.integer(row["n_obs"]),
        *(numbers.number(row[key], digits) for key in ("mean", "std", "min", "max")),
    ]


def _draw(view: StepView, series: list[str], canvas: Canvas) -> None:
    for name, axes in zip(
        series, charts.panels(canvas, len(series), charts.grid_columns(len(series))), strict=True
    ):
        path = view.table("paths").where(series=name)
        time = charts.years(path.texts("period"))
        charts.band(axes, time, path.floats("lower"), path.floats("upper"), charts.colour(0))
        axes.plot(time, path.floats("value"))
        axes.set_title(textwrap.fill(view.label(name), 96 // charts.grid_columns(len(series)), max_lines=3))
        charts.time_axis(axes)
