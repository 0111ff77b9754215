"""The results of a spec's last run, so that after an edit only the steps that it reaches run again."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field

from estimation.results import Finding, StepResult
from estimation.runs.checks.plan import POLICY
from estimation.runs.study import Study
from estimation.spec.document import Place
from estimation.steps.overlays import Adjustable


@dataclass
class StepCache:
    """It holds tables and findings, and no model or data set, so no state passes from one run to the next."""

    _results: dict[str, tuple[StepResult, float]] = field(default_factory=dict)
    """By the hash of all that a step rests on."""
    _findings: list[Finding] = field(default_factory=list)
    """About the data, before any step ran."""
    _shared: str = ""

    def start(self, study: Study) -> None:
        heading, self._findings = study.spec.heading, study.findings()
        files = [
            (block, file.name, hashlib.sha256(file.content).hexdigest())
            for block, file in study.inputs.files.items()
            if not block.startswith(f"{POLICY}.")
        ]
        data = [
            (name, each.model_dump(exclude_unset=True, warnings=False))
            for name, each in study.spec.data.items()
        ]
        self._shared = repr([heading.seed, heading.significance, data, files, self._findings])
        if any(isinstance(step, Adjustable) and step.overlays for step in study.spec.steps.values()):
            self._results = {}  # Their effects are measured on every step's model.

    def recall(self, study: Study, step: str) -> tuple[StepResult, float] | None:
        return self._results.get(self._key(study, step))

    def keep(self, study: Study, steps: Mapping[str, StepResult], seconds: Mapping[str, float]) -> None:
        """Nothing, if running turned up a finding about the data: a recalled step would not raise it
        again."""
        is_repeatable = study.findings() == self._findings
        self._results = {
            self._key(study, name): (result, seconds[name])
            for name, result in steps.items()
            if is_repeatable and result.status == "ok"
        }

    def _key(self, study: Study, step: str) -> str:
        blocks = [_described(study, place) for place in study.upstream(("steps", step)) if place[0] != "data"]
        return hashlib.sha256(repr([self._shared, blocks]).encode()).hexdigest()


def _described(study: Study, place: Place) -> list[object]:
    name, spec = str(place[1]), study.spec
    if place[0] == "scenarios":
        # The paths too, since which columns of a file are read depends on the other steps.
        options, built = spec.scenarios[name], study.scenarios.get(name)
        return [
            place,
            options.model_dump(exclude_unset=True, warnings=False),
            built and built.summary(options.label).model_dump(),
        ]
    step = spec.steps[name]
    # A variant may set a parameter, which any line of the spec may use.
    text = any(variant.parameters for _, variant in step.variants()) and study.inputs.spec.content
    repetition = spec.declared("steps")[name].repetition
    return [
        place,
        step.model_dump(exclude_unset=True, warnings=False),
        repetition,
        study.plan.expected_signs.get(name),
        text,
    ]
