"""What a step would give if the spec were a little different. Only what the change reaches is run again."""

import json
from collections.abc import Mapping
from dataclasses import replace

from estimation.data.scenario import Scenario
from estimation.errors import InputError, ModelError
from estimation.runs.named_files import named_files
from estimation.runs.study import Study, prepare
from estimation.spec.dependencies import find_needs, in_order
from estimation.spec.document import Place, SpecDocument
from estimation.spec.loading import edited_steps
from estimation.steps.base import Output, Step, Variant, tidy
from estimation.steps.scenarios import build_scenario


def rerun(study: Study, variant: Variant, target: str) -> Output:
    """Raises `ModelError` if the variant cannot be run."""
    if variant.parameters:
        study = _with_parameters(study, variant.parameters)
    return output_of(
        changed(study, edited_steps(study.spec, variant.options), variant.scenarios, target), target
    )


def changed(study: Study, steps: Mapping[str, Step], scenarios: Mapping[str, Scenario], target: str) -> Study:
    """A study with these steps and paths. It shares the data, and every result that they do not reach."""
    document = SpecDocument(study.spec.document.file, study.spec.document.root)
    spec = replace(study.spec, document=document, steps=study.spec.steps | dict(steps))
    needs = find_needs(spec)
    if document.faults:
        raise ModelError(" ".join(fault.message for fault in document.faults))
    stale: set[Place] = {*(("steps", name) for name in steps), *(("scenarios", name) for name in scenarios)}
    for place in in_order(needs):
        step = spec.steps[str(place[1])] if place[0] == "steps" else None
        is_blind = step is not None and not step.model_needs_scenarios and place[1] != target
        if any(need in stale and not (is_blind and need[0] == "scenarios") for need in needs[place]):
            stale.add(place)
    return Study(
        study.inputs,
        spec,
        needs,
        study.data,
        {name: each for name, each in study.scenarios.items() if ("scenarios", name) not in stale}
        | dict(scenarios),
        {name: each for name, each in study.outputs.items() if ("steps", name) not in stale},
        study.files,
    )


def output_of(study: Study, target: str) -> Output:
    """Runs the step and whatever it still needs, with no checks and no record."""
    needed = set(study.upstream(("steps", target)))
    for section, key in (
        place for place in in_order(study.needs) if place in needed and not study.is_ready(place)
    ):
        name = str(key)
        context = replace(study.context(name), is_variant=True)
        if section == "scenarios":
            study.scenarios[name] = build_scenario(context, study.spec.scenarios[name])
        else:
            output = study.spec.steps[name].run(context)
            study.outputs[name] = replace(
                output, tables={table: tidy(rows) for table, rows in output.tables.items()}
            )
    return study.outputs[target]


def _with_parameters(study: Study, parameters: Mapping[str, object]) -> Study:
    settings = study.inputs.settings | {name: json.dumps(value) for name, value in parameters.items()}
    try:
        other = prepare(replace(study.inputs, files=dict(study.inputs.files), settings=settings, frozen=True))
    except InputError as error:
        raise ModelError(" ".join(fault.message for fault in error.faults)) from None
    if dict(named_files(other.spec)) != dict(named_files(study.spec)):
        raise ModelError(
            "The parameter changes which files are read. Make two runs, and use `estimation compare`."
        )
    return other
