"""Run a study's steps in the order of what they need. One that fails stops only those that need it."""

import os
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from estimation.errors import EstimationError, describe_defect
from estimation.findings import FindingType
from estimation.results import Finding, ModelCard, Results, StepResult
from estimation.runs.checks import signs, vocabulary
from estimation.runs.checks.judging import judge
from estimation.runs.overlays import with_overlay_effects
from estimation.runs.step_cache import StepCache
from estimation.runs.study import Study
from estimation.runs.variants import rerun
from estimation.spec.dependencies import in_order
from estimation.spec.document import Place
from estimation.spec.parameters import flow_style
from estimation.steps.base import Context, tidy
from estimation.steps.scenarios import build_scenario

NUMERICAL_WARNING = FindingType(
    "numerical_warning", "A computation overflowed or divided by zero.", about="run"
)
SCENARIO_FAILED = FindingType("scenario_failed", "A scenario could not be built.", about="run")

Progress = Callable[[str, float, int], None]
"""Told what is under way, how many steps are done (with the share of a long one), and how many there are."""


@dataclass(frozen=True)
class Execution:
    results: Results
    seconds: dict[str, float]
    """The time that each step took."""


def execute(study: Study, progress: Progress | None = None, cache: StepCache | None = None) -> Execution:
    """A step that `cache` recalls is not run, unless something that does run needs its model."""
    steps: dict[str, StepResult] = {}
    seconds: dict[str, float] = {}
    broken: dict[Place, str] = {}
    recalled: set[Place] = set()
    order = in_order(study.needs)
    if cache:
        cache.start(study)

    def run(place: Place, obstacle: str | None) -> None:
        name, started = str(place[1]), time.perf_counter()
        steps[name] = _run_step(study, _start(study, name, len(steps), progress), obstacle)
        seconds[name] = time.perf_counter() - started
        recalled.discard(place)

    for place in order:
        name = str(place[1])
        obstacle = next((broken[need] for need in study.needs[place] if need in broken), None)
        if cache and not obstacle and place[0] == "steps" and (known := cache.recall(study, name)):
            steps[name], seconds[name] = known
            recalled.add(place)
            continue
        for need in sorted(recalled.intersection(study.upstream(place)), key=order.index):
            run(need, None)
        if place[0] == "steps":
            run(place, obstacle)
            if steps[name].status != "ok":
                broken[place] = obstacle or f"It needs the step '{name}', which failed."
        elif not study.is_ready(place) and (reason := obstacle or _build_scenario(study, name)):
            broken[place] = reason
    if cache:
        cache.keep(study, steps, seconds)
    steps = with_overlay_effects(study, steps)
    return Execution(judge(study.plan, _results(study, steps, broken), study.inputs.today), seconds)


def _build_scenario(study: Study, name: str) -> str | None:
    try:
        study.scenarios[name] = build_scenario(study.context(name), study.spec.scenarios[name])
    except Exception as error:
        return f"The scenario '{name}' could not be built. {_explain(error)}"
    return None


def _start(study: Study, name: str, done: int, progress: Progress | None) -> Context:
    """Announce a step, and give it the means to report its own progress."""
    context, total = replace(study.context(name), rerun=partial(rerun, study)), len(study.spec.steps)
    if progress is None:
        return context
    progress(name, done, total)
    return replace(context, progress=lambda what, share: progress(f"{name}, {what}", done + share, total))


def _run_step(study: Study, context: Context, obstacle: str | None) -> StepResult:
    name = context.name
    step = study.spec.steps[name]
    result = StepResult(
        kind=step.kind,
        status="skipped",
        error=obstacle,
        title=step.title,
        section=step.section or step.default_section,
        data=study.data_of(("steps", name)),
        simulated=study.rests_on_simulated_data(("steps", name)),
        options=step.model_dump(
            mode="json", by_alias=True, exclude={"kind", "title", "section"}, warnings=False
        ),
        repetition=study.spec.declared("steps")[name].repetition,
    )
    if obstacle:
        return result
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", RuntimeWarning)
            output = step.run(context)
            tables = {table: tidy(rows) for table, rows in output.tables.items()}
            if _is_debugging():
                vocabulary.require_declared(step.kind, tables, output.findings)
            if expected := study.plan.expected_signs.get(name):
                tables[signs.TABLE] = signs.sign_table(expected, tables.get("coefficients", []))
    except Exception as failure:
        return result.model_copy(update={"status": "failed", "error": _explain(failure)})
    study.outputs[name] = replace(output, tables=tables)
    findings = list(dict.fromkeys([*output.findings, *_numerical_findings(caught)]))
    error = " ".join(output.failures) or None
    return result.model_copy(update={"status": "ok", "tables": tables, "findings": findings, "error": error})


def _is_debugging() -> bool:
    return bool(os.environ.get("ESTIMATION_DEBUG"))


def _explain(error: Exception) -> str:
    if isinstance(error, EstimationError):
        return str(error)
    if _is_debugging():
        raise error
    return describe_defect(error)


def _numerical_findings(caught: list[warnings.WarningMessage]) -> list[Finding]:
    """No overflow or division by zero inside a library passes in silence."""
    remedy = "Check the step's numbers, and the scale and length of its series."
    return [
        NUMERICAL_WARNING.warning(f"The computation warned: {str(each.message).rstrip('.')}. {remedy}")
        for each in caught
        if issubclass(each.category, RuntimeWarning)
    ]


def _results(study: Study, steps: dict[str, StepResult], broken: dict[Place, str]) -> Results:
    spec = study.spec
    unbuilt = [SCENARIO_FAILED.warning(reason) for place, reason in broken.items() if place[0] == "scenarios"]
    units = {unit for dataset in study.data.values() for unit in dataset.units or ()}
    return Results(
        title=spec.heading.title,
        description=spec.heading.description,
        card=ModelCard.model_validate(dict(spec.heading.card)) if spec.heading.card else None,
        publication=spec.heading.publication,
        withheld_units=sorted(units) if spec.heading.publication else [],
        significance=spec.heading.significance,
        seed=spec.heading.seed,
        parameters={name: flow_style(value) for name, value in spec.parameters.items()},
        data={name: study.data[name].summary(study.inputs.name_of(f"data.{name}")) for name in spec.data},
        scenarios={
            name: study.scenarios[name].summary(options.label)
            for name, options in spec.scenarios.items()
            if name in study.scenarios
        },
        steps={name: steps[name] for name in spec.steps},
        findings=list(dict.fromkeys([*study.findings(), *unbuilt])),
        steps_left_out=study.steps_left_out,
    )
