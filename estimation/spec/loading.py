"""From a spec's bytes to its typed blocks. Each block is checked alone, so that one fault hides no other."""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Generic, TypeVar

from estimation.errors import InputError, ModelError
from estimation.results import FORMAT
from estimation.spec.checks import Gates
from estimation.spec.document import Entry, Place, SpecDocument, read_document
from estimation.spec.gates import SoundGates, load_gates
from estimation.spec.options import Options
from estimation.spec.parameters import Overrides, take_parameters
from estimation.spec.repeats import expand_repeats, fill_parameters
from estimation.spec.scenarios import SCENARIO_FORMS, ScenarioOptions
from estimation.spec.schema import DataOptions, Heading, StepOptions
from estimation.spec.validation import validate
from estimation.spec.wording import expected
from estimation.words import listing, suggestion

_Step = TypeVar("_Step", bound=StepOptions)
_Value = TypeVar("_Value")

SECTIONS = ("parameters", "repeat", "data", "scenarios", "steps")


@dataclass(frozen=True)
class Spec(Generic[_Step]):
    """The blocks that are sound. The faults of the others are in `document`."""

    document: SpecDocument
    heading: Heading
    data: dict[str, DataOptions]
    scenarios: dict[str, ScenarioOptions]
    steps: dict[str, _Step]
    gates: SoundGates
    kinds: Mapping[str, type[_Step]]
    parameters: dict[str, object]
    """Their values in this run."""

    def declared(self, section: str) -> dict[str, Entry]:
        """The entries of a section, sound or not."""
        return _section(self.document, section)

    def blocks(self) -> Iterator[tuple[Place, Options]]:
        sections: dict[str, Mapping[str, Options]]
        sections = {"data": self.data, "scenarios": self.scenarios, "steps": self.steps}
        for section, blocks in sections.items():
            for name, block in blocks.items():
                yield (section, name), block


def load_spec(
    content: bytes, file: str, kinds: Mapping[str, type[_Step]], settings: Overrides | None = None
) -> Spec[_Step]:
    document = read_document(content, file)
    _refuse_newer_format(document)
    parameters = take_parameters(document, settings or {})
    fill_parameters(document, parameters)
    expand_repeats(document)
    heading = _heading(document)
    data = {
        name: validate(DataOptions, entry.plain(), document, ("data", name))
        for name, entry in _named_blocks(document, "data")
    }
    scenarios = {
        name: _scenario(document, name, entry) for name, entry in _named_blocks(document, "scenarios")
    }
    steps = {name: _step(document, name, entry, kinds) for name, entry in _named_blocks(document, "steps")}
    return Spec(
        document,
        heading,
        _sound(data),
        _sound(scenarios),
        _sound(steps),
        load_gates(document),
        kinds,
        {name: value.plain() for name, value in parameters.items()},
    )


def edited_steps(spec: Spec[_Step], edits: Mapping[str, Mapping[str, object]]) -> dict[str, _Step]:
    """Steps with some keys set anew: `a.b` is `b` under `a`, and None removes one. Raises `ModelError`."""
    document, steps = SpecDocument(spec.document.file, spec.document.root), {}
    for name, changes in edits.items():
        block = spec.declared("steps")[name].plain()
        for path, value in changes.items():
            *parents, key = path.split(".")
            inner = block
            for parent in parents:
                inner = inner.setdefault(parent, {}) if isinstance(inner, dict) else None
            if not isinstance(inner, dict) or path == "kind":
                raise ModelError(f"The step '{name}' has no key '{path}' that can be set alone.")
            inner[key] = value
            if value is None:
                del inner[key]
        steps[name] = validate(type(spec.steps[name]), block, document, ("steps", name))
    if document.faults:
        raise ModelError(" ".join(f"{fault.place}: {fault.message}" for fault in document.faults))
    return _sound(steps)


def _sound(blocks: Mapping[str, _Value | None]) -> dict[str, _Value]:
    return {name: block for name, block in blocks.items() if block is not None}


def _section(document: SpecDocument, section: str) -> dict[str, Entry]:
    entry = document.root.child(section)
    return entry.mapping if entry else {}


def _refuse_newer_format(document: SpecDocument) -> None:
    entry = document.root.child("format")
    if entry and isinstance(entry.value, int) and entry.value > FORMAT:
        document.report(["format"], f"This release reads format {FORMAT}. Upgrade estimation-workbench.")
        raise InputError(document.faults)


def _heading(document: SpecDocument) -> Heading:
    known = [*Heading.model_fields, *SECTIONS, *Gates.model_fields]
    keys = {}
    for key, entry in document.root.mapping.items():
        if key in Heading.model_fields:
            keys[key] = entry.plain()
        elif key not in known and "kind" in entry.mapping:
            document.report([key], f"Unknown key '{key}'. If it is a step, indent it under 'steps'.")
        elif key not in known:
            document.report([key], f"Unknown key '{key}'. {suggestion(key, known)}")
    if not ((steps := document.root.child("steps")) and steps.value):
        document.report(["steps"], "The spec has no steps. Under 'steps', give each a name and a kind.")
    return validate(Heading, keys, document, ()) or Heading(title="")


def _named_blocks(document: SpecDocument, section: str) -> Iterator[tuple[str, Entry]]:
    entry = document.root.child(section)
    if entry and entry.value is not None and not isinstance(entry.value, dict):
        document.report([section], "Expected a mapping from names to their options, as in 'name: {...}'.")
    for name, block in _section(document, section).items():
        if placeholder := re.search(r"<(\w+)>", name):
            document.report([section, name], f"There is no list '{placeholder[1]}' under 'repeat'. Add it.")
        elif not re.fullmatch(r"\w[\w .-]{0,79}", name):
            rule = "up to 80 letters, digits, spaces, '_', '-' and '.', starting with a letter or a digit"
            document.report([section, name], f"'{name}' cannot be a name. Use {rule}.")
        if isinstance(block.value, dict):
            yield name, block
        else:
            document.report(
                [section, name], "Expected a mapping of keys to values. Indent a name's keys further than it."
            )


def _scenario(document: SpecDocument, name: str, entry: Entry) -> ScenarioOptions | None:
    forms = [key for key in SCENARIO_FORMS if key in entry.mapping]
    if not forms and "time" in entry.mapping:  # Its DataFrame comes from Python.
        forms = ["file"]
    if len(forms) != 1:
        keys = listing(map(repr, SCENARIO_FORMS), conjunction="or")
        hint = "" if forms else _misspelling(entry, SCENARIO_FORMS)
        document.report(["scenarios", name], f"A scenario has exactly one of the keys {keys}. {hint}".strip())
        return None
    return validate(SCENARIO_FORMS[forms[0]], entry.plain(), document, ("scenarios", name))


def _step(document: SpecDocument, name: str, entry: Entry, kinds: Mapping[str, type[_Step]]) -> _Step | None:
    written = entry.child("kind")
    kind = written.value if written else None
    if not isinstance(kind, str) or kind not in kinds:
        if written is None:
            fault = f"The key 'kind' is missing. {_misspelling(entry, ['kind']) or suggestion('', kinds)}"
        elif isinstance(kind, str):
            fault = f"Unknown kind '{kind}'. {suggestion(kind, kinds)}"
        else:
            fault = f"{expected(['the name of one kind'], written.plain())} {suggestion('', kinds)}"
        document.report(["steps", name, "kind"], fault)
        return None
    return validate(kinds[kind], entry.plain(), document, ("steps", name))


def _misspelling(entry: Entry, wanted: Iterable[str]) -> str:
    """A question about the block's key that looks like one of these, if it has one."""
    for key in entry.mapping:
        if nearest := difflib.get_close_matches(key.casefold(), list(wanted), n=1, cutoff=0.7):
            return f"Did you mean '{nearest[0]}' for '{key}'?"
    return ""
