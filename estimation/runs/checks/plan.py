"""Gather the checks of a spec and its policies, and report all that is wrong with them before fitting."""

import difflib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from estimation import catalogue
from estimation.data.dataset import Dataset
from estimation.errors import InputError
from estimation.runs.checks import signs, vocabulary
from estimation.runs.inputs import Inputs
from estimation.spec.checks import SIGNIFICANCE, Check, WaiverOptions
from estimation.spec.document import Place, SpecDocument
from estimation.spec.expressions import Expression
from estimation.spec.gates import load_policy
from estimation.spec.loading import Spec
from estimation.steps.base import Step
from estimation.steps.registry import KINDS
from estimation.tables import TableType
from estimation.words import listing, suggestion

POLICY = "policy"
"""The section under which policy files are among the inputs, as `policy.1`, `policy.2` and so on."""


@dataclass(frozen=True)
class Planned:
    check: Check
    policy: str | None = None
    """The name of the file that holds it; None for the spec."""

    def covers(self, step: str, kind: str) -> bool:
        return self.check.step in (None, step) and (not self.check.kind or kind in self.check.kind)


@dataclass(frozen=True)
class Plan:
    checks: Sequence[Planned] = ()
    waivers: Sequence[WaiverOptions] = ()
    expected_signs: Mapping[str, Sequence[signs.Expectation]] = field(default_factory=dict)
    """By step."""


def plan_checks(spec: Spec[Step], inputs: Inputs, data: Mapping[str, Dataset]) -> Plan:
    """`data` is each step's data set. Every fault goes to the spec's document."""
    document = spec.document
    for position, check in spec.gates.checks.items():
        _lint_own(spec, check, ("checks", position))
    _lint_names(spec.gates.checks, document)
    before = len(document.faults)
    shared = [each for at in range(len(spec.gates.policies)) for each in _policy(spec, inputs, at)]
    is_whole = spec.gates.is_whole and len(document.faults) == before
    checks = [*map(Planned, spec.gates.checks.values()), *shared]
    checks += _sign_checks(spec, checks)
    _lint_waivers(spec, checks if is_whole else None)
    expected = {
        name: signs.expectations(name, spec.steps[name], wanted, data[name], document)
        for name, wanted in spec.gates.expected_signs.items()
        if _is_step(spec, name, (signs.TABLE, name)) and name in data
    }
    for name in spec.gates.expected_signs.keys() & spec.steps.keys() - data.keys():
        if not document.faults:
            document.report((signs.TABLE, name), f"The step '{name}' has no formula. Remove its signs.")
    return Plan(checks, list(spec.gates.waivers.values()), expected)


def _policy(spec: Spec[Step], inputs: Inputs, position: int) -> list[Planned]:
    file, place = spec.gates.policies[position], (POLICY, position)
    try:
        [source] = inputs.read(f"{POLICY}.{position + 1}", file)
        document, checks = load_policy(source.content, str(Path(spec.document.file).parent / file))
    except ValueError as error:
        spec.document.report(place, str(error))
        return []
    except InputError as error:
        spec.document.report(
            place, f"'{file}' is not a policy, which is a YAML mapping with the key 'checks'."
        )
        spec.document.faults.extend(error.faults)
        return []
    for at, check in checks.items():
        # A policy may serve several releases: a check on later kinds alone shows as applying to nothing.
        unknown = [kind for kind in check.kind if kind not in KINDS]
        if unknown != check.kind or any(map(_is_misspelt, unknown)):
            _lint_kinds(unknown, document, ("checks", at))
        _lint_target(check, [kind for kind in check.kind if kind in KINDS], document, ("checks", at))
    _lint_names(checks, document)
    spec.document.faults.extend(document.faults)
    spec.document.foreseen.extend(document.foreseen)
    return [Planned(check, source.name) for check in checks.values()]


def _sign_checks(spec: Spec[Step], checks: Sequence[Planned]) -> list[Planned]:
    """Signs that no check reads would be declared in vain."""
    readers = [each for each in checks if each.check.table == signs.TABLE]
    return [
        Planned(Check(name="Expected signs", step=name, table=signs.TABLE, require=Expression("agrees")))
        for name, step in spec.steps.items()
        if name in spec.gates.expected_signs and not any(each.covers(name, step.kind) for each in readers)
    ]


def _is_step(spec: Spec[Step], name: str, place: Place) -> bool:
    """Whether it is a sound step. One that is not declared at all is reported."""
    if name not in (declared := spec.declared("steps")):
        spec.document.report(place, f"There is no step '{name}'. {suggestion(name, declared)}")
    return name in spec.steps


def _lint_own(spec: Spec[Step], check: Check, place: Place) -> None:
    document = spec.document
    _lint_kinds([kind for kind in check.kind if kind not in KINDS], document, place)
    kinds = [kind for kind in check.kind if kind in KINDS]
    if check.step is not None and _is_step(spec, check.step, (*place, "step")):
        kinds = [spec.steps[check.step].kind]
    elif kinds and not check.optional and not _declares_kind(spec, kinds):
        named = listing(kinds, conjunction="or")
        document.report((*place, "kind"), f"The spec has no step of kind {named}. Remove the check.")
        return
    _lint_target(check, kinds, document, place)


def _declares_kind(spec: Spec[Step], kinds: Sequence[str]) -> bool:
    written = (entry.child("kind") for entry in spec.declared("steps").values())
    return any(kind is not None and kind.value in kinds for kind in written)


def _lint_kinds(unknown: Iterable[str], document: SpecDocument, place: Place) -> None:
    for kind in unknown:
        document.report((*place, "kind"), f"Unknown kind '{kind}'. {suggestion(kind, KINDS)}")


def _lint_target(check: Check, kinds: Sequence[str], document: SpecDocument, place: Place) -> None:
    """Whether a step gives a table or a column under its options is known only once it has run."""
    codes = catalogue.finding_files()
    for code in check.forbid:
        if code not in codes:
            document.report((*place, "forbid"), f"There is no finding '{code}'. {suggestion(code, codes)}")
        elif kinds and not any(vocabulary.can_raise(kind, [code]) for kind in kinds):
            raisers = listing(vocabulary.kinds_that_raise(code), conjunction="or")
            document.report(
                (*place, "forbid"),
                f"A step of kind {listing(kinds, conjunction='or')} never raises '{code}', so this check "
                f"could not fail. Check a step of kind {raisers}.",
            )
    if kinds and check.table is not None:
        _lint_table(
            check, [each for kind in kinds for each in catalogue.tables_of(kind).values()], document, place
        )


def _lint_table(check: Check, tables: Sequence[TableType], document: SpecDocument, place: Place) -> None:
    columns = [column for table in tables if table.name == check.table for column in table.columns]
    if not columns:
        known = suggestion(
            str(check.table), dict.fromkeys(table.name for table in tables if table.name != signs.TABLE)
        )
        document.report((*place, "table"), f"There is no table '{check.table}'. {known}")
        return
    read = [name for name in check.require.names if name != SIGNIFICANCE] if check.require else []
    for keys, name in [
        *((("where", name), name) for name in check.where),
        *((("require",), name) for name in read),
    ]:
        if name not in columns:
            known = suggestion(name, dict.fromkeys(columns))
            document.foresee((*place, *keys), f"The table '{check.table}' has no column '{name}'. {known}")


def _is_misspelt(kind: str) -> bool:
    return bool(difflib.get_close_matches(kind.casefold(), KINDS, n=1, cutoff=0.8))


def _lint_names(checks: Mapping[int, Check], document: SpecDocument) -> None:
    seen = set()
    for position, check in checks.items():
        if (key := (check.name, check.step, *check.kind)) in seen:
            document.report(
                ("checks", position, "name"), f"Another check is called '{check.name}'. Rename one."
            )
        seen.add(key)


def _lint_waivers(spec: Spec[Step], checks: Sequence[Planned] | None) -> None:
    """`checks` is None if some could not be read."""
    document, seen = spec.document, set()
    for position, waiver in spec.gates.waivers.items():
        place = ("waivers", position)
        if (waiver.check, waiver.step) in seen:
            document.report(place, f"'{waiver.check}' has this waiver already. Remove one.")
        seen.add((waiver.check, waiver.step))
        step = (
            waiver.step if waiver.step is not None and _is_step(spec, waiver.step, (*place, "step")) else None
        )
        if checks is None:
            continue
        named = [each for each in checks if each.check.name == waiver.check]
        if not named:
            known = suggestion(waiver.check, (each.check.name for each in checks))
            document.report((*place, "check"), f"There is no check '{waiver.check}'. {known}")
        elif step and not any(each.covers(step, spec.steps[step].kind) for each in named):
            message = (
                f"The check '{waiver.check}' does not cover the step '{step}'. Name a step that it does."
            )
            document.report((*place, "step"), message)
