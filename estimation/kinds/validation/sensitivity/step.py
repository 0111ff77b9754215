from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Annotated

from pydantic import Field, JsonValue

from estimation import catalogue
from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.validation.sensitivity.drivers import Drivers, drivers_between
from estimation.kinds.validation.sensitivity.options import MOST_VARIANTS, Assumption
from estimation.maths.validation.attribution import contributions
from estimation.measures import Measure, Take
from estimation.spec.document import Place
from estimation.spec.options import Digits, Many, Some, Text
from estimation.spec.parameters import flow_style
from estimation.spec.references import StepName
from estimation.steps.base import Context, Output, Step, Variant
from estimation.tables import UndeclaredError
from estimation.words import listing, percent, suggestion

DRIVERS_INTERACT = FindingType(
    "drivers_interact", "The split of the gap depends on the order of the drivers."
)
VARIANT_WITHOUT_EFFECT = FindingType(
    "variant_without_effect", "An assumption or a challenger leaves the result exactly as it is.", "No effect"
)

SETTINGS = "The steps' own shocks"
_ORDER_MATTERS = 0.25
_NOISE = 1e-9

_Row = dict[str, object]
_Steps = dict[str, tuple[float, float]]
"""Each driver's step in one order, and in the reverse."""


class Sensitivity(Step):
    """How a result moves with each driver of a scenario, each assumption and each challenger model.

    It also splits the gap between two scenarios among the drivers. Each variant runs again the steps that it
    reaches.
    """

    default_section = "main"

    result: StepName
    """A bank step, a `forecast` or an `equation_system`."""
    column: Text | None = None
    """By default the capital ratio, or else the NPL ratio, or a forecast's central path."""
    table: Text | None = None
    """The table that has the column. By default `system`, or a forecast's `shown`."""
    where: dict[Text, Text] = {}
    """Picks one path, as in `{series: gdp}` or `{portfolio: card}`. By default, the table's first."""
    take: Take = "last"
    """Which value of the projected path."""
    scenario: Text | None = None
    """One of that step's scenarios. By default `adverse`, or else its last."""
    baseline: Text | None = None
    """The scenario that it is set against. By default `baseline`, or else the step's first."""
    drivers: dict[Text, Some[Text]] | Many[Text] | None = None
    """Series of the scenarios, or groups of them by label. The others make one more group. By default each
    series is a driver, and `[]` leaves drivers out."""
    change: Annotated[float, Field(gt=0, le=1)] = 0.25
    """Each driver's gap from the baseline is made smaller, and larger, by this share."""
    assumptions: Annotated[dict[Text, Assumption], Field(max_length=MOST_VARIANTS)] = {}
    """By label."""
    challengers: Annotated[
        dict[Text, dict[StepName, dict[Text, JsonValue]]], Field(max_length=MOST_VARIANTS)
    ] = {}
    """By label, the keys to change in each step: `{Fixed effects: {projection: {estimator: fe}}}`."""
    digits: Digits = 2
    """The decimals of the result. A ratio is shown in percent."""

    def variants(self) -> Iterator[tuple[Place, Variant]]:
        for name, assumption in self.assumptions.items():
            for position, value in enumerate(assumption.values):
                yield ("assumptions", name, "values", position), assumption.variant(value, self.result)
        for name, changes in self.challengers.items():
            yield ("challengers", name), Variant({str(step): keys for step, keys in changes.items()})

    def run(self, context: Context) -> Output:
        tables, measure = context.outputs[self.result].tables, self._measure(context)
        declared, own = (
            catalogue.table_type(context.kinds[self.result], measure.table),
            measure.scenarios(tables),
        )
        measure = replace(measure, where=measure.keys(tables, declared))
        scenario = self.scenario or ("adverse" if "adverse" in own else own[-1])
        baseline = self.baseline or ("baseline" if "baseline" in own else own[0])
        value, calm = (measure.value(tables, declared, name) for name in (scenario, baseline))

        def result(variant: Variant) -> float:
            context.progress("running variants", 0.0)
            return measure.value(context.rerun(variant, self.result).tables, declared, scenario)

        drivers = None
        if scenario != baseline and self.drivers != []:
            drivers = drivers_between(
                context.scenarios[baseline], context.scenarios[scenario], self.drivers or ()
            )
        rows = [keys | _outcome(result, variant, value) for keys, variant in self._cases(drivers)]
        failures = [
            f"{row['name']} ({row['setting'] or 'challenger'}): {row['reason']}"
            for row in rows
            if row["reason"]
        ]
        try:
            steps = _split(drivers, result, calm, value) if drivers else {}
        except ModelError as error:
            steps = {}
            failures.append(
                f"The gap cannot be split. {error} Put series that belong together in one group of 'drivers'."
            )
        if not (rows or steps or failures):
            raise ModelError(
                "There is nothing to vary. Give 'assumptions' or 'challengers', or two scenarios."
            )
        labels = {name: text for dataset in context.data.values() for name, text in dataset.labels().items()}
        statistics = {
            "result": measure.label(tables, declared, labels),
            "is_fraction": declared.column(measure.column).unit == "fraction",
            "scenario": scenario,
            "value": value,
            "baseline": baseline,
            "baseline_value": calm,
            "gap": value - calm,
        }
        findings = [*_interaction_findings(steps, value - calm), *_idle_findings(rows)]
        return Output(
            {"statistics": [statistics], "variants": rows, "gap": _gap_rows(steps, value - calm)},
            findings,
            failures=failures,
        )

    def _measure(self, context: Context) -> Measure:
        kind, tables = context.kinds[self.result], context.outputs[self.result].tables
        if not (usual := catalogue.measures_of(kind, tables)):
            raise ModelError(
                f"'{self.result}' is a {kind} step. Name a bank step or a forecast under 'result'."
            )
        table, column = self.table or usual[0].table, self.column or usual[0].column
        paths = [
            name for name in tables if {"scenario", "period"} <= set(catalogue.table_type(kind, name).keys)
        ]
        if table not in paths:
            raise ModelError(f"'{self.result}' has no table of paths '{table}'. {suggestion(table, paths)}")
        try:
            for name in (column, *self.where):
                catalogue.table_type(kind, table).column(name)
        except UndeclaredError as error:
            raise ModelError(str(error)) from None
        name = next((each.name for each in usual if each.column == column), "")
        return Measure(table, column, name, self.take, self.where)

    def _cases(self, drivers: Drivers | None) -> Iterator[tuple[_Row, Variant]]:
        for name in filter(drivers.can_scale, drivers.groups) if drivers else ():
            for share in (1 - self.change, 1 + self.change):
                assert drivers is not None
                paths = {drivers.stress.name: drivers.scenario({name: share})}
                yield {"source": "driver", "name": name, "setting": percent(share)}, Variant(scenarios=paths)
        for (source, label, *inner), variant in self.variants():
            setting = flow_style(self.assumptions[str(label)].values[int(inner[1])]) if inner else ""
            yield {"source": str(source).removesuffix("s"), "name": label, "setting": setting}, variant


def _outcome(result: Callable[[Variant], float], variant: Variant, reported: float) -> _Row:
    try:
        value = result(variant)
    except ModelError as error:
        return {"value": None, "change": None, "reason": str(error)}
    return {"value": value, "change": value - reported, "reason": None}


def _split(drivers: Drivers, result: Callable[[Variant], float], calm: float, stressed: float) -> _Steps:
    def with_stress_in(names: frozenset[str]) -> float:
        if len(names) == len(drivers.groups):
            return stressed
        paths = drivers.scenario({name: float(name in names) for name in drivers.groups})
        return result(Variant(scenarios={paths.name: paths}))

    steps = contributions(with_stress_in, list(drivers.groups))
    # A step may shock one scenario by name, with a downgrade say, which no path shows.
    rest = stressed - calm - sum(forward for forward, _ in steps.values())
    return steps | ({SETTINGS: (rest, rest)} if abs(rest) > _NOISE * max(abs(calm), abs(stressed)) else {})


def _gap_rows(steps: _Steps, gap: float) -> list[_Row]:
    return [
        {
            "driver": name,
            "contribution": (forward + backward) / 2,
            "forward": forward,
            "backward": backward,
            "share": (forward + backward) / 2 / gap if gap else None,
        }
        for name, (forward, backward) in steps.items()
    ]


def _interaction_findings(steps: _Steps, size: float) -> Iterator[Finding]:
    swings = {name: abs(forward - backward) for name, (forward, backward) in steps.items()}
    if size and (moved := [name for name, swing in swings.items() if swing > _ORDER_MATTERS * abs(size)]):
        yield DRIVERS_INTERACT.warning(
            f"The part of {listing(moved)} depends on the order in which the drivers are stressed, by up to "
            f"{max(swings.values()) / abs(size):.0%} of the gap. Read the split as approximate, or group "
            "those drivers."
        )


def _idle_findings(rows: list[_Row]) -> Iterator[Finding]:
    moving = {(row["source"], row["name"]) for row in rows if row["change"] != 0}
    idle = dict.fromkeys(
        row["name"]
        for row in rows
        if row["source"] != "driver" and (row["source"], row["name"]) not in moving
    )
    if idle:
        yield VARIANT_WITHOUT_EFFECT.note(
            f"The result is exactly the same under {listing(idle)}. Check that the result rests on the steps "
            "and keys that are changed."
        )
