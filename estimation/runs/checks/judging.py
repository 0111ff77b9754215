"""Apply the planned checks and their waivers to a run's results."""

import re
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Literal

from estimation.results import CheckResult, Results, Row, UnappliedCheck, Waiver
from estimation.runs.checks import signs, vocabulary
from estimation.runs.checks.plan import Plan, Planned
from estimation.runs.checks.rules import Evidence, describe_where, examine
from estimation.spec.checks import SIGNIFICANCE, Check, WaiverOptions
from estimation.words import count, listing, suggestion

_Examined = Iterator[tuple[str | None, Evidence]]
"""What was found on each step, or with None on the whole run."""


def judge(plan: Plan, results: Results, today: date) -> Results:
    """The results with their checks."""
    checks: list[CheckResult] = []
    unapplied: list[UnappliedCheck] = []
    for planned in plan.checks:
        check = planned.check
        rule = _rule(check, results.significance)
        waivers = {waiver.step: waiver for waiver in plan.waivers if waiver.check == check.name}
        steps = [name for name, step in results.steps.items() if planned.covers(name, step.kind)]
        examined = (
            _forbidden(planned, steps, results, [name for name in steps if name in waivers])
            if check.forbid
            else _required(check, steps, results)
        )
        judged = [
            _result(planned, rule, step, evidence, waivers.get(step) or waivers.get(None), today)
            for step, evidence in examined
            if not (check.optional and evidence.state == "absent")
        ]
        checks += judged
        if not judged:
            idle = [
                f"A waiver until {each.expires} is not needed: {each.reason}" for each in waivers.values()
            ]
            reason = " ".join([_why_not(check, steps), *idle])
            unapplied.append(UnappliedCheck(name=check.name, reason=reason, policy=planned.policy))
    return results.model_copy(update={"checks": checks, "unapplied_checks": unapplied})


def _required(check: Check, steps: Sequence[str], results: Results) -> _Examined:
    assert check.require is not None
    assert check.table is not None
    for name in steps:
        tables = results.steps[name].tables
        if results.steps[name].status != "ok":
            yield name, _not_run([name])
        elif check.table not in tables:
            yield (
                name,
                Evidence("absent", f"There is no table '{check.table}'. {suggestion(check.table, tables)}"),
            )
        else:
            yield (
                name,
                examine(
                    tables[check.table], check.where, check.require, results.significance, check.optional
                ),
            )


def _forbidden(planned: Planned, steps: Sequence[str], results: Results, waived: Sequence[str]) -> _Examined:
    """A check on the whole run gives one result, and one more for each step that has a waiver of its own."""
    check = planned.check
    able = [name for name in steps if vocabulary.can_raise(results.steps[name].kind, check.forbid)]
    if check.step is not None or check.kind:
        yield from ((name, _raised(check.forbid, [None, name], results)) for name in able)
        return
    if any(name not in waived for name in able) or (not able and planned.policy is None):
        yield None, _raised(check.forbid, [None, *(name for name in steps if name not in waived)], results)
    elif any(finding.code in check.forbid for finding in results.findings):
        yield None, _raised(check.forbid, [None], results)
    yield from ((name, _raised(check.forbid, [name], results)) for name in waived)


def _raised(codes: Sequence[str], owners: Sequence[str | None], results: Results) -> Evidence:
    """The owner None is the data."""
    steps = {name: results.steps[name] for name in owners if name is not None}
    able = [name for name, step in steps.items() if vocabulary.can_raise(step.kind, codes)]
    found = [
        (owner, each) for owner, each in results.all_findings() if owner in owners and each.code in codes
    ]
    if missed := [name for name in able if steps[name].status != "ok"]:
        return _not_run(missed)
    if not found:
        return Evidence("holds", "Not raised" if able else "Not raised; no step of this spec can raise it")
    raisers = list(dict.fromkeys(owner or "the data" for owner, _ in found))
    opening = "" if len(steps) == 1 and raisers == list(steps) else f"Raised by {listing(raisers, most=6)}: "
    first = found[0][1].message.split(". ")[0].removesuffix(".")
    more = f"; and {count(len(found) - 1, 'more finding')}" if len(found) > 1 else ""
    rows: list[Row] = [{"step": owner, "code": each.code, "message": each.message} for owner, each in found]
    return Evidence("broken", opening + first + more, rows)


def _not_run(steps: Sequence[str]) -> Evidence:
    noun = "step" if len(steps) == 1 else "steps"
    return Evidence("unknown", f"Not evaluated, because the {noun} {listing(steps, most=6)} did not run.")


def _result(
    planned: Planned,
    rule: str,
    step: str | None,
    evidence: Evidence,
    written: WaiverOptions | None,
    today: date,
) -> CheckResult:
    waiver = _waiver(written, evidence, today) if written else None
    is_excused = planned.check.severity == "warning" or (waiver is not None and waiver.state == "applied")
    return CheckResult(
        name=planned.check.name,
        status="pass" if evidence.state == "holds" else "warn" if is_excused else "fail",
        severity=planned.check.severity,
        step=step,
        rule=rule,
        found=evidence.found.removesuffix("."),
        failing_rows=list(evidence.failing_rows),
        waiver=waiver,
        policy=planned.policy,
    )


def _waiver(written: WaiverOptions, evidence: Evidence, today: date) -> Waiver:
    """A waiver accepts a known breach. It cannot excuse a check that had nothing to look at."""
    state: Literal["applied", "lapsed", "unused"] = "applied" if evidence.state == "broken" else "unused"
    if today > date.fromisoformat(written.expires):
        state = "lapsed"
    return Waiver(reason=written.reason, expires=written.expires, state=state)


def _rule(check: Check, significance: float) -> str:
    if check.forbid:
        return f"no finding {listing(check.forbid, conjunction='or')}"
    if check.table == signs.TABLE and check.require == "agrees" and not check.where:
        return "each effect, summed over its lags, has its expected sign"
    condition = re.sub(rf"\b{SIGNIFICANCE}\b", repr(significance), str(check.require))
    return f"{condition} in {check.table}" + (f", where {describe_where(check.where)}" if check.where else "")


def _why_not(check: Check, steps: Sequence[str]) -> str:
    if not steps and check.step:
        return f"The step '{check.step}' is no part of this run."
    if not steps:
        return f"There is no step of kind {listing(check.kind, conjunction='or')}."
    if check.forbid:
        return f"No step can raise {listing(check.forbid, conjunction='or')}."
    rows = f" with a row where {describe_where(check.where)}" if check.where else ""
    return f"No step has a table {check.table}{rows}."
