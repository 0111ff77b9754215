"""Every overlay of a run in one table, with the result with and without it."""

from collections.abc import Iterator

from estimation.report.blocks import Cell, Group, Table
from estimation.report.checks import sentence
from estimation.report.movements import Scale
from estimation.report.view import Row, Rows, StepView
from estimation.results import Results
from estimation.tables import ALL_OVERLAYS, OVERLAYS
from estimation.words import count, listing


def overlay_tables(results: Results) -> Iterator[Table]:
    if not (adjusted := _adjusted(results)):
        return
    groups = [
        Group([_line(view, row) for row in rows], _title(view, rows))
        for view in adjusted
        for rows in view.table(OVERLAYS.name).grouped("overlay")
        if rows.first()["overlay"] != ALL_OVERLAYS
        or _number(adjusted) > 1
        or len(view.table(OVERLAYS.name).distinct("overlay")) == 1
    ]
    fractions = any(row["is_fraction"] for view in adjusted for row in view.table(OVERLAYS.name))
    yield Table(
        key="overlays",
        title="Overlays, and the result with and without them",
        columns=["Result", "Scenario", "With", "Without", "Effect"],
        body=groups,
        stubs=2,
        note="An overlay is a judgemental adjustment. The projections in this report include them. Each is "
        f"taken out alone, with the others kept.{Scale(fractions).note}"
        + " Overlays on single banks are counted only in the total."
        * results.is_for_publication,
    )


def overlay_sentence(results: Results) -> str:
    """For the first page: their joint effect, under the scenario in which it is largest."""
    if not (adjusted := _adjusted(results)):
        return ""
    opening = f"The result includes {count(_number(adjusted), 'judgemental adjustment')}."
    view = adjusted[-1]
    if not (
        rows := view.table(OVERLAYS.name)
        .where(overlay=ALL_OVERLAYS)
        .having(lambda row: row["effect"] is not None)
    ):
        return opening
    row = max(rows, key=lambda row: abs(float(row["effect"] or 0)))
    scale, result = Scale(bool(row["is_fraction"])), str(row["result"])
    return (
        f"{opening} Without {'them' if _number(adjusted) > 1 else 'it'}, the {result[0].lower()}{result[1:]} "
        f"under {view.under(row['scenario'])} is {scale.level(row['without_overlay'])} instead of "
        f"{scale.level(row['with_overlay'])}."
    )


def _adjusted(results: Results) -> list[StepView]:
    return [StepView(name, results) for name, step in results.steps.items() if OVERLAYS.name in step.tables]


def _number(adjusted: list[StepView]) -> int:
    return sum(len(own) for view in adjusted if isinstance(own := view.option("overlays"), dict))


def _line(view: StepView, row: Row) -> list[Cell]:
    scale = Scale(bool(row["is_fraction"]))
    figures = (scale.number(row[column]) for column in ("with_overlay", "without_overlay", "effect"))
    return [str(row["result"]), view.scenario_label(row["scenario"]), *figures]


def _title(view: StepView, rows: Rows) -> str:
    name = str(rows.first()["overlay"])
    if not isinstance(own := view.option("overlays", name), dict):
        return name
    verb, size = next((verb, own[key]) for key, verb in _VERBS.items() if own[key] is not None)
    sizes = listing(
        f"{each:g}" for each in (size if isinstance(size, list) else [size]) if isinstance(each, int | float)
    )
    scope = [f"{word} {own[key]}" for word, key in (("from", "start"), ("to", "end")) if own[key]]
    scope += [f"for {rows.first()['banks']}"] if rows.first()["banks"] else []
    change = " ".join(
        [verb.format(series=view.label(str(own["series"])), size=sizes.replace("-", "−")), *scope]
    )
    state = "Expired after" if rows.first()["expired"] else "Expires after"
    return (
        f"{name}. {change}, in the step {view.name}. {sentence(str(own['reason']).strip())} Owner: "
        f"{own['owner']}. {state} {own['expires']}."
    )


_VERBS = {
    "add": "Adds {size} to {series}",
    "multiply": "Multiplies {series} by {size}",
    "set": "Sets {series} to {size}",
}
