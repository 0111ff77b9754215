"""Loading the checks and waivers of a spec or a policy. Each is read alone, so one fault hides no other."""

from dataclasses import dataclass
from typing import TypeVar

from estimation.spec.checks import Check, Gates, Policy, Sign, WaiverOptions
from estimation.spec.document import SpecDocument, read_document
from estimation.spec.expressions import Expression
from estimation.spec.options import Options
from estimation.spec.validation import validate

_Item = TypeVar("_Item", bound=Options)


@dataclass(frozen=True)
class SoundGates:
    """What is sound of a spec's `Gates`. Checks and waivers are keyed by their positions in the file."""

    policies: list[str]
    expected_signs: dict[str, dict[Expression, Sign]]
    checks: dict[int, Check]
    waivers: dict[int, WaiverOptions]
    is_whole: bool
    """False if a check or a policy was left out for its faults, so a waiver may name what is not here."""


def load_gates(document: SpecDocument) -> SoundGates:
    before = len(document.faults)
    policies = _key(document, "policy").policy
    checks = _items(document, "checks", Check)
    is_whole = len(document.faults) == before
    signs = _key(document, "expected_signs").expected_signs
    return SoundGates(policies, signs, checks, _items(document, "waivers", WaiverOptions), is_whole)


def load_policy(content: bytes, file: str) -> tuple[SpecDocument, dict[int, Check]]:
    """A policy's sound checks by position. What stops the parse raises `InputError`."""
    document = read_document(content, file)
    validate(Policy, document.root.plain(), document, ())
    checks = _items(
        SpecDocument(file, document.root), "checks", Check
    )  # Their faults were reported just above.
    for position, check in checks.items():
        if check.step is not None:
            message = "A policy serves many specs and cannot know their steps' names. Use 'kind'."
            document.report(["checks", position, "step"], message)
    return document, {position: check for position, check in checks.items() if check.step is None}


def _key(document: SpecDocument, key: str) -> Gates:
    entry = document.root.child(key)
    if entry is None or entry.value is None:
        return Gates()
    return validate(Gates, {key: entry.plain()}, document, ()) or Gates()


def _items(document: SpecDocument, key: str, model: type[_Item]) -> dict[int, _Item]:
    entry = document.root.child(key)
    if entry is None or entry.value is None:
        return {}
    if not isinstance(entry.value, list):
        document.report([key], "Expected a list. Start each item with '- '.")
        return {}
    items = [validate(model, item.plain(), document, (key, at)) for at, item in enumerate(entry.value)]
    return {position: item for position, item in enumerate(items) if item is not None}
