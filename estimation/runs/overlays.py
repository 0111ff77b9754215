"""What each overlay does to the result: the study is run again without it, and then without any."""

from collections.abc import Iterator, Mapping

from estimation import catalogue
from estimation.errors import ModelError
from estimation.results import Finding, StepResult
from estimation.runs.study import Study
from estimation.runs.variants import changed, output_of
from estimation.steps.base import tidy
from estimation.steps.overlays import OVERLAY_EXPIRED, OVERLAY_UNMEASURED, Adjustable
from estimation.tables import ALL_OVERLAYS, OVERLAYS

_Effects = dict[str, dict[str, object]]
"""By scenario."""


def with_overlay_effects(study: Study, steps: Mapping[str, StepResult]) -> dict[str, StepResult]:
    adjusted = {
        name: step
        for name, step in study.spec.steps.items()
        if isinstance(step, Adjustable) and step.overlays and steps[name].status == "ok"
    }
    found, number = dict(steps), sum(len(step.overlays) for step in adjusted.values())
    for name, step in adjusted.items():
        target, rows, findings, effects = (
            _result_step(study, name),
            [],
            list(_expiries(study, step)),
            _Effects(),
        )
        for key, overlay in step.overlays.items():
            others = {other: each for other, each in step.overlays.items() if other != key}
            effects = _effects(
                study, {name: step.model_copy(update={"overlays": others})}, target, key, findings
            )
            own = {
                "banks": ", ".join(overlay.banks) or None,
                "expired": overlay.has_expired(study.inputs.today),
            }
            sizes = {scenario: size for (of, scenario), size in study.adjustments[name].items() if of == key}
            # A forecast may reach the result through a scenario of another name.
            largest = max(sizes.values(), default=0.0) if name != target else 0.0
            rows += [
                {
                    "overlay": key,
                    "scenario": scenario,
                    **own,
                    "largest_adjustment": sizes.get(scenario, largest),
                    **each,
                }
                for scenario, each in effects.items()
            ]
        if name == next(reversed(adjusted)):
            bare = {other: each.without_overlays() for other, each in adjusted.items()}
            effects = effects if number == 1 else _effects(study, bare, target, ALL_OVERLAYS, findings)
            rows += [
                {"overlay": ALL_OVERLAYS, "scenario": scenario, "expired": False, **each}
                for scenario, each in effects.items()
            ]
        found[name] = steps[name].model_copy(
            update={
                "tables": steps[name].tables | {OVERLAYS.name: tidy(rows)},
                "findings": [*steps[name].findings, *findings],
            }
        )
    return found


def _result_step(study: Study, adjusted: str) -> str:
    """The last step that projects and rests on the adjusted one, which may be that step itself."""
    return [
        name
        for name, output in study.outputs.items()
        if ("steps", adjusted) in study.upstream(("steps", name))
        and catalogue.measures_of(study.spec.steps[name].kind, output.tables)
    ][-1]


def _effects(
    study: Study, without: Mapping[str, Adjustable], target: str, overlay: str, findings: list[Finding]
) -> _Effects:
    kind, tables = study.spec.steps[target].kind, study.outputs[target].tables
    measure = catalogue.measures_of(kind, tables)[0]
    declared, source = catalogue.table_type(kind, measure.table), study.data_of(("steps", target))
    reported = {scenario: measure.value(tables, declared, scenario) for scenario in measure.scenarios(tables)}
    try:
        other = output_of(changed(study, without, {}, target), target).tables
        bare = {scenario: measure.value(other, declared, scenario) for scenario in reported}
    except ModelError as error:
        findings.append(
            OVERLAY_UNMEASURED.warning(f"Without '{overlay}', the result cannot be computed. {error}")
        )
        bare = dict.fromkeys(reported, float("nan"))
    return {
        scenario: {
            "result_step": target,
            "result": measure.label(tables, declared, study.data[source].labels() if source else {}),
            "is_fraction": declared.column(measure.column).unit == "fraction",
            "with_overlay": value,
            "without_overlay": bare[scenario],
            "effect": value - bare[scenario],
            "relative_effect": (value - bare[scenario]) / abs(bare[scenario]) if bare[scenario] else None,
        }
        for scenario, value in reported.items()
    }


def _expiries(study: Study, step: Adjustable) -> Iterator[Finding]:
    """The date decides the verdict and never the numbers, so an expired overlay still applies."""
    for name, overlay in step.overlays.items():
        if overlay.has_expired(study.inputs.today):
            yield OVERLAY_EXPIRED.warning(
                f"The overlay '{name}' expired after {overlay.expires}, and the result still includes it. "
                f"Ask its owner ({overlay.owner}) to renew it, or remove it."
            )
