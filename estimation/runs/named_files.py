"""The files that a spec names, each under the name of its block."""

from collections.abc import Iterator

from estimation.errors import Fault, InputError
from estimation.runs.checks.plan import POLICY
from estimation.runs.inputs import Inputs
from estimation.runs.patterns import is_pattern
from estimation.spec.loading import Spec
from estimation.spec.references import FileName, mentions
from estimation.spec.scenarios import FileScenario
from estimation.steps.base import Step


def named_files(spec: Spec[Step]) -> Iterator[tuple[str, str | list[str] | None]]:
    for name, data in spec.data.items():
        if not data.collapse:
            yield f"data.{name}", data.file
    for name, scenario in spec.scenarios.items():
        if isinstance(scenario, FileScenario):
            yield f"scenarios.{name}", scenario.file
    for mention in mentions(spec.steps, ("steps",)):
        if isinstance(mention.text, FileName):
            yield ".".join(map(str, mention.place)), mention.text
    for number, file in enumerate(spec.gates.policies, start=1):
        yield f"{POLICY}.{number}", file


def refuse_unnamed_files(spec: Spec[Step], inputs: Inputs) -> None:
    """Of a stored run. A spec with faults may have lost some of its blocks, and is refused for those."""
    named = {
        key
        for block, files in named_files(spec)
        for key in (
            inputs.of(block) if isinstance(files, list) and (files[1:] or is_pattern(files[0])) else [block]
        )
    }
    unnamed = sorted(inputs.files.keys() - named)
    if unnamed and not spec.document.faults:
        message = f"The run's manifest lists a file for '{unnamed[0]}', which the spec does not name."
        raise InputError([Fault(spec.document.file, f"{message} Restore the run from a copy.")])
