"""The steps, checks and findings that differ between two runs."""

import re
from collections.abc import Iterator, Sequence

from estimation.report.comparison import Change
from estimation.results import CheckResult, Finding, Results, StepResult


def step_changes(first: Results, second: Results) -> Iterator[Change]:
    """A step that failed in both is listed too, since its absence from the rest would pass for no change."""
    for name in first.steps | second.steps:
        old, new = first.steps.get(name), second.steps.get(name)
        if not are_comparable(old, new):
            cause = (new and new.error) or (old and old.error) or ""
            yield Change("steps", "", (name, _state(old), _state(new), cause))


def are_comparable(old: StepResult | None, new: StepResult | None) -> bool:
    return bool(old and new and old.kind == new.kind and old.status == new.status == "ok")


def _state(step: StepResult | None) -> str:
    return "absent" if step is None else f"{step.outcome} ({step.kind})"


def check_changes(first: Results, second: Results) -> Iterator[Change]:
    ours, theirs = _by_name(first.checks), _by_name(second.checks)
    for name in ours | theirs:
        old, new = ours.get(name), theirs.get(name)
        if _verdict(old) != _verdict(new):
            yield Change("checks", "", (name, _verdict(old), _verdict(new), (new or ours[name]).found))


def _by_name(checks: Sequence[CheckResult]) -> dict[str, CheckResult]:
    named: dict[str, CheckResult] = {}
    for check in checks:
        name = f"{check.name} ({check.step})" if check.step else check.name
        while name in named:
            name += ", again"
        named[name] = check
    return named


def _verdict(check: CheckResult | None) -> str:
    return "absent" if check is None else "waived" if check.is_waived else check.status


def finding_changes(first: Results, second: Results) -> Iterator[Change]:
    """The findings of a step that no longer runs are not gone, so they are left out."""
    lists = [("data", first.findings, second.findings)]
    for name, step in second.steps.items():
        if step.status == "ok":
            lists.append((name, first.steps[name].findings if name in first.steps else [], step.findings))
    for owner, old, new in lists:
        for what, findings in zip(("gone", "new"), _unmatched(old, new), strict=True):
            for finding in findings:
                yield Change("findings", owner, (finding.code, f"{what} {finding.level}", finding.message))


def _unmatched(old: Sequence[Finding], new: Sequence[Finding]) -> tuple[list[Finding], list[Finding]]:
    """Among those of one code, findings that read alike are matched first, and then any."""
    gone, fresh = list(old), list(new)
    for key in (_wording, _code):
        for finding in list(fresh):
            if twin := next((each for each in gone if key(each) == key(finding)), None):
                gone.remove(twin)
                fresh.remove(finding)
    return gone, fresh


def _code(finding: Finding) -> tuple[str, ...]:
    return finding.code, finding.level


def _wording(finding: Finding) -> tuple[str, ...]:
    return *_code(finding), re.sub(r"[-−=<]? ?\b\d[\d.,]*", "", finding.message)
