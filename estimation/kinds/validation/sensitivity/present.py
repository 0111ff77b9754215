"""The tornado of variants, and the waterfall from the baseline to the stress."""

import textwrap
from collections.abc import Iterator
from functools import partial

from estimation.report import charts, numbers
from estimation.report.blocks import Block, Canvas, Cell, Figure, Group, Table
from estimation.report.movements import Scale, waterfall
from estimation.report.view import Rows, StepView

_SOURCES = {
    "driver": "Drivers of the scenario",
    "assumption": "Assumptions",
    "challenger": "Challenger models",
}


def aside(view: StepView) -> str:
    """For the first page."""
    scale, told = _scale(view), []
    if gap := [row for row in view.table("gap") if row["share"] is not None]:
        largest = max(gap, key=lambda row: float(row["share"] or 0))
        told.append(
            f"The largest driver of the gap to the baseline is {view.label(largest['driver'])} "
            f"({scale.change(largest['contribution'])})."
        )
    if others := view.table("variants").having(
        lambda row: row["source"] != "driver" and row["value"] is not None
    ):
        values = [*others.floats("value"), *view.table("statistics").floats("value")]
        told.append(
            f"With other assumptions or models, the {_subject(view)} runs from {scale.level(min(values))} to "
            f"{scale.level(max(values))}."
        )
    return " ".join(told)


def present(view: StepView) -> list[Block]:
    return [*_variants(view), *_gap(view)]


def _scale(view: StepView) -> Scale:
    return Scale(bool(view.statistics["is_fraction"]), view.digits)


def _subject(view: StepView) -> str:
    result = str(view.statistics["result"])
    return result[0].lower() + result[1:]


def _name(view: StepView, rows: Rows) -> str:
    row = rows.first()
    return view.label(row["name"]) if row["source"] == "driver" else str(row["name"])


def _variants(view: StepView) -> Iterator[Block]:
    if not (variants := view.table("variants")):
        return
    scale, scenario = _scale(view), view.scenario_label(view.statistics["scenario"])
    reported: list[Cell] = ["As reported", None, scale.number(view.statistics["value"]), None]
    groups = [
        Group(
            [
                [
                    _name(view, own) if row is own.rows[0] else None,
                    str(row["setting"]),
                    scale.number(row["value"]) or "Failed",
                    scale.number(row["change"]),
                ]
                for own in rows.grouped("name")
                for row in own
            ],
            _SOURCES[str(rows.first()["source"])],
        )
        for rows in variants.grouped("source")
    ]
    note = f"Scenario: {scenario}. One thing changes at a time.{scale.note}"
    note += " A driver's setting is the share of its gap from the baseline that it takes." * bool(
        variants.where(source="driver")
    )
    yield Table(
        key="variants",
        title=f"What moves the {_subject(view)}",
        columns=["", "Setting", "Result", "Change"],
        body=[Group([reported]), *groups],
        note=note,
        stubs=2,
    )
    bars = [
        own
        for rows in variants.having(lambda row: row["value"] is not None).grouped("source")
        for own in rows.grouped("name")
    ]
    if bars:
        yield Figure(
            key="tornado",
            title=f"The range of the {_subject(view)}",
            note=f"{note} Bars start at the result as reported, and their ends give the settings.",
            draw=partial(_draw_tornado, view, bars),
            height=min(0.9 + 0.24 * len(bars), 8.0),
        )


def _draw_tornado(view: StepView, bars: list[Rows], canvas: Canvas) -> None:
    scale, axes = _scale(view), canvas.add_subplot()
    centre = scale.factor * view.table("statistics").floats("value")[0]
    bars = sorted(bars, key=lambda rows: max(0.0, *rows.floats("change")) - min(0.0, *rows.floats("change")))
    for place, rows in enumerate(bars):
        source, changes = str(rows.first()["source"]), [scale.factor * each for each in rows.floats("change")]
        low, high = min(0.0, *changes), max(0.0, *changes)
        axes.barh(
            place,
            high - low,
            0.6,
            centre + low,
            color=charts.colour(list(_SOURCES).index(source)),
            label=_SOURCES[source],
        )
        for end, side in ((low, -1), (high, 1)):
            if end:
                setting = textwrap.shorten(rows.texts("setting")[changes.index(end)], 20, placeholder="…")
                align = "left" if side > 0 else "right"
                axes.annotate(
                    setting,
                    (centre + end, place),
                    (3 * side, 0),
                    textcoords="offset points",
                    ha=align,
                    va="center",
                    color=charts.GREY,
                )
    axes.axvline(centre, color="black", linewidth=0.8)
    axes.set_yticks(
        range(len(bars)), [textwrap.shorten(_name(view, rows), 48, placeholder="…") for rows in bars]
    )
    axes.grid(axis="y", visible=False)
    axes.grid(axis="x", visible=True)
    axes.use_sticky_edges = False
    axes.margins(x=0.12, y=0.03)
    axes.set_xlabel(f"{view.statistics['result']}{scale.unit}")
    charts.legend(canvas)


def _gap(view: StepView) -> Iterator[Block]:
    if not (gap := view.table("gap")):
        return
    scale, ends = _scale(view), view.table("statistics")
    calm, stress = (view.scenario_label(view.statistics[each]) for each in ("baseline", "scenario"))
    first, last = ends.floats("baseline_value")[0], ends.floats("value")[0]
    parts = dict(zip(map(view.label, gap.values("driver")), gap.floats("contribution"), strict=True))
    lines: list[list[Cell]] = [
        [view.label(row["driver"]), scale.number(row["contribution"]), numbers.in_percent(row["share"], 0)]
        for row in gap
    ]
    note = (
        "The drivers are moved from the baseline to the stress one after another, and then in the reverse "
        f"order. A driver's part is the mean of its two steps.{scale.note}"
    )
    yield Table(
        key="gap",
        title=f"The gap in the {_subject(view)}, by driver",
        columns=["", "Result", "Share of the gap (%)"],
        body=[
            Group([[calm, scale.number(first), None]]),
            Group(lines),
            Group([[stress, scale.number(last), None]]),
        ],
        note=note,
    )
    yield waterfall(
        "gap",
        f"From one scenario to the other: the {_subject(view)}",
        note,
        (calm, first),
        parts,
        stress,
        scale,
    )
