"""Checks in words, and the tables that list them all."""

from collections.abc import Callable, Iterator, Sequence

from estimation.report.blocks import Cell, Group, Table
from estimation.results import CheckResult, Results
from estimation.words import count, listing

WHOSE = "The checks are the user's own policy. Passing them is not a statement of regulatory compliance."

_WIDEST_STEPS = 32

Pointer = Callable[[CheckResult], int | None]
"""The number of the finding that tells what a check found, if it is broken."""


def outcome(check: CheckResult) -> str:
    return (
        "Waived" if check.is_waived else {"pass": "Passed", "warn": "Warning", "fail": "Failed"}[check.status]
    )


def sentence(text: str) -> str:
    return text if text.endswith((".", "?", "!")) else f"{text}."


def waiver_text(check: CheckResult) -> str:
    """A sentence on the check's waiver; empty if it has none."""
    if (waiver := check.waiver) is None:
        return ""
    opening = {
        "applied": f"Waived until {waiver.expires}",
        "lapsed": f"The waiver lapsed after {waiver.expires}",
        "unused": f"A waiver until {waiver.expires} "
        + ("was not needed" if check.status == "pass" else "does not cover a check that has nothing to read"),
    }[waiver.state]
    return f"{opening}: {sentence(waiver.reason)}"


def tally(results: Results, *, with_unapplied: bool = True) -> str:
    """`Of 9 checks, 1 failed, 2 were waived and 6 passed.`"""
    outcomes = [outcome(check) for check in results.checks]
    verbs = {
        "Failed": ("failed", "failed"),
        "Waived": ("was waived", "were waived"),
        "Warning": ("gave a warning", "gave warnings"),
        "Passed": ("passed", "passed"),
    }
    parts = [f"{n:,} {forms[n > 1]}" for name, forms in verbs.items() if (n := outcomes.count(name))]
    text = f"Of {count(len(outcomes), 'check')}, {listing(parts)}." if parts else "No check was applied."
    if with_unapplied and (unapplied := len(results.unapplied_checks)):
        text += f" {count(unapplied, 'check does', 'checks do')} not apply to this spec."
    return text


def check_tables(results: Results, finding_of: Pointer) -> Iterator[Table]:
    if results.checks:
        yield _applied(results, finding_of)
    if results.unapplied_checks:
        yield Table(
            key="unapplied",
            title="Checks that do not apply",
            columns=["Check", "Set in", "Why"],
            body=[
                Group(
                    [[each.name, each.policy or "the spec", each.reason] for each in results.unapplied_checks]
                )
            ],
            note="These neither pass nor fail: the spec has nothing of the sort that they examine.",
            supporting=bool(results.checks),
        )


def _applied(results: Results, finding_of: Pointer) -> Table:
    by_check: dict[str, list[CheckResult]] = {}
    for check in results.checks:
        source = f" ({check.policy})" if check.policy else ""
        by_check.setdefault(f"{check.name}{source}: {check.rule}", []).append(check)
    notes = [
        "Each check is given with its rule, and with its policy file unless the spec sets it. A rule must "
        "hold on every row that it selects; a missing row or value breaks it. Warning marks a broken rule of "
        "severity warning.",
        "Checks that do not apply are among the supporting tables." * bool(results.unapplied_checks),
        WHOSE,
        "Based on simulated data." * any(data.simulated for data in results.data.values()),
    ]
    return Table(
        key="all",
        title="Checks, with the values found",
        columns=["Step", "Result", "Found"],
        body=[Group(list(_rows(checks, results, finding_of)), title) for title, checks in by_check.items()],
        note=" ".join(filter(None, notes)),
    )


def _rows(checks: Sequence[CheckResult], results: Results, finding_of: Pointer) -> Iterator[list[Cell]]:
    """Steps with the same result share a row, and a waiver is told once, under the steps that it covers."""
    in_use = [
        (check.waiver.reason, check.waiver.expires) for check in checks if check.waiver and check.is_waived
    ]
    by_waiver: dict[str, dict[tuple[str, str], list[str]]] = {"": {}}
    for check in checks:
        waiver = check.waiver
        serves_others = waiver and check.status == "pass" and (waiver.reason, waiver.expires) in in_use
        steps = by_waiver.setdefault("" if serves_others else waiver_text(check), {})
        found = check.found
        if number := finding_of(check):
            found = (
                f"See finding {number}"
                if check.rule.startswith("no finding ")
                else f"{found} (finding {number})"
            )
        steps.setdefault((outcome(check), found), []).append(check.step or "all")
    for text, steps in by_waiver.items():
        for (result, found), names in steps.items():
            named = _named(names, results)
            if len(names) > 1 and len(named) > _WIDEST_STEPS:
                named, found = count(len(names), "step"), f"{found}: {named}"
            yield [named, result, found]
        if text:
            yield [None, None, text]


def _named(names: list[str], results: Results) -> str:
    """All the repeats of a step go by the one name that the spec gives them."""
    groups: dict[str, list[str]] = {}
    for name, step in results.steps.items():
        if step.repetition:
            groups.setdefault(step.repetition.group, []).append(name)
    whole = {
        name: f"{group} (all {len(members)})"
        for group, members in groups.items()
        if len(members) > 1 and set(members) <= set(names)
        for name in members
    }
    return ", ".join(dict.fromkeys(whole.get(name, name) for name in names))
