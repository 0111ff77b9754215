"""The verdict, and every fault of a run, each once: the steps and checks that failed, and the findings."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from estimation.catalogue import finding_type
from estimation.report import checks
from estimation.report.breaches import told
from estimation.report.remarks import Remark, Said, alike, remark
from estimation.results import CheckResult, Results
from estimation.words import count, listing

_WARNINGS_SHOWN = 6
_NOTES_SHOWN = 4
_FOUND_SHOWN = 8


@dataclass(frozen=True)
class Breach:
    """A check that did not pass, once, with the first few things that it found."""

    name: str
    rule: str
    """Empty if the check forbids findings, which speak for themselves."""
    waiver: str
    found: list[list[Said]]
    checks: list[CheckResult]

    @property
    def shown(self) -> list[Remark]:
        return [remark(group) for group in self.found[:_FOUND_SHOWN]]

    @property
    def more(self) -> int:
        return sum(map(len, self.found[_FOUND_SHOWN:]))

    @property
    def told(self) -> set[Said]:
        return {each._replace(plain="") for group in self.found[:_FOUND_SHOWN] for each in group}


@dataclass(frozen=True)
class Verdict:
    tone: Literal["pass", "warn", "fail"]
    headline: str
    detail: str
    advice: str = ""
    """How far the result can be relied on."""


@dataclass(frozen=True)
class FrontPage:
    verdict: Verdict
    simulated: str
    """A sentence on the simulated data sets, if there are any."""
    parameters: str
    """Their values in this run, if the spec has any."""
    failures: list[Remark]
    warnings: list[Remark]
    """Like the notes, without those that a breach tells."""
    notes: list[Remark]
    breaches: dict[str, list[Breach]]
    """By heading, gravest first."""

    @cached_property
    def entries(self) -> list[Remark | Breach]:
        """In the order in which they are numbered."""
        breaches = [breach for listed in self.breaches.values() for breach in listed]
        return [*self.failures, *breaches, *self.leading_warnings, *self.further_warnings, *self.notes]

    def number(self, entry: Remark | Breach) -> int:
        return self._numbers[id(entry)]

    @cached_property
    def _numbers(self) -> dict[int, int]:
        return {id(entry): number for number, entry in enumerate(self.entries, start=1)}

    def finding_of(self, check: CheckResult) -> int | None:
        """The number under which a broken check is told."""
        own = (
            each
            for each in self.entries
            if isinstance(each, Breach) and any(check is other for other in each.checks)
        )
        return next(map(self.number, own), None)

    @property
    def warnings_heading(self) -> str:
        said = (each for listed in self.breaches.values() for breach in listed for each in breach.told)
        return "Other warnings" if any(each.code for each in said) else "Warnings"

    @property
    def leading_warnings(self) -> list[Remark]:
        """All of a few; of many, the first of each sort, so that repeats of one hide no other."""
        if len(self.warnings) <= _WARNINGS_SHOWN:
            return self.warnings
        firsts: dict[str, Remark] = {}
        for each in self.warnings:
            firsts.setdefault(each.heading, each)
        return list(firsts.values())

    @property
    def further_warnings(self) -> list[Remark]:
        leading = self.leading_warnings
        return [each for each in self.warnings if each not in leading]

    @property
    def folds_notes(self) -> bool:
        return len(self.notes) > _NOTES_SHOWN


def front_page(results: Results) -> FrontPage:
    failures = [
        Remark(f"Step {step.outcome}", step.error or "", (name,))
        for name, step in results.steps.items()
        if step.outcome != "ok"
    ]
    breaches = {
        heading: _breaches((check for check in results.checks if checks.outcome(check) == outcome), results)
        for outcome, heading in (
            ("Failed", "Failed checks"),
            ("Waived", "Waived checks"),
            ("Warning", "Checks that gave a warning"),
        )
    }
    findings = [_findings(results, level) for level in ("warning", "note")]
    shown = {each for listed in breaches.values() for breach in listed for each in breach.told}
    warnings, notes = (
        [remark(group) for group in alike(each for each in said if each not in shown)] for said in findings
    )
    n_warnings, n_notes = (len({(each.heading, each.message) for each in said}) for said in findings)
    verdict = _verdict(results, len(failures), n_warnings, n_notes)
    if results.steps_left_out:
        verdict = _of_partial_run(verdict, results.steps_left_out)
    parameters = "; ".join(f"{name} = {value}" for name, value in results.parameters.items())
    return FrontPage(verdict, _simulated(results), parameters, failures, warnings, notes, breaches)


def _verdict(results: Results, failures: int, warnings: int, notes: int) -> Verdict:
    steps = count(len(results.steps), "step")
    tallies = [count(number, noun) for number, noun in ((warnings, "warning"), (notes, "note")) if number]
    found = f"Findings: {listing(tallies)}." if tallies else "No findings."
    detail = f"{checks.tally(results)} {found}"
    statuses = {check.status for check in results.checks}
    if failures:
        how = " in full" * any(step.outcome == "partly failed" for step in results.steps.values())
        return Verdict(
            "fail",
            "Incomplete",
            f"{failures} of {steps} did not run{how}. {detail}",
            f"{failures} of {steps} did not run{how}, so some results are missing.",
        )
    if "fail" in statuses:
        return Verdict(
            "fail", "Failed", detail, "Do not rely on the result until the failed checks are resolved."
        )
    # Without a check, nothing has been passed.
    headline, detail = ("Passed", detail) if statuses else ("Complete", f"{steps} ran. {detail}")
    unchecked = "Nothing here says that the models are fit for use." * (not statuses)
    if any(check.is_waived for check in results.checks):
        advice = "The result stands only because some broken checks were accepted for a time."
        return Verdict("warn", f"{headline}, with waivers", detail, advice)
    if warnings or "warn" in statuses:
        advice = unchecked or "No check forbids using the result, but the points below limit it."
        return Verdict("warn", f"{headline}, with warnings", detail, advice)
    return Verdict("pass", headline, detail, unchecked or "No check or finding speaks against the result.")


def _of_partial_run(verdict: Verdict, left_out: list[str]) -> Verdict:
    """It can fail, but never pass."""
    text = f"It leaves out {count(len(left_out), 'step')} ({listing(left_out, most=3)}), and their checks."
    has_failed = verdict.tone == "fail"
    return Verdict(
        "fail" if has_failed else "warn",
        f"Partial run, {verdict.headline.lower()}" if has_failed else "Partial run",
        f"{text} {verdict.detail}",
        f"{text} Run the whole spec before you rely on the result.",
    )


def _breaches(broken: Iterable[CheckResult], results: Results) -> list[Breach]:
    """Two checks that found the same are one breach, under both names."""
    groups: dict[tuple[str, str, str], tuple[list[Said], list[CheckResult]]] = {}
    for check in broken:
        forbidden = [
            Said(
                finding_type(code := str(row["code"])).heading,
                str(row["message"]),
                str(row["step"] or "") or None,
                code,
            )
            for row in check.failing_rows
            if row.keys() == {"step", "code", "message"}
        ]
        said, own = groups.setdefault(
            (check.name, "" if forbidden else check.rule, checks.waiver_text(check)), ([], [])
        )
        said += forbidden or _of_rule(check, results)
        own.append(check)
    found: dict[tuple[object, ...], Breach] = {}
    for (name, rule, waiver), (said, own) in groups.items():
        twin = found.get(key := (rule, waiver, *dict.fromkeys(said)))
        found[key] = Breach(
            f"{twin.name}; {name}" if twin else name,
            rule,
            waiver,
            alike(said),
            [*(twin.checks if twin else ()), *own],
        )
    return list(found.values())


def _of_rule(check: CheckResult, results: Results) -> list[Said]:
    """A finding about the same fault takes the rule's place, since it also says what to do."""
    label, text, code = told(check, results)
    own = results.steps[check.step].findings if check.step in results.steps else []
    same = [
        Said(finding_type(code).heading, each.message, check.step, code, text)
        for each in own
        if each.code == code
    ]
    return same or [Said(label, text, check.step, plain=text)]


def _findings(results: Results, level: str) -> list[Said]:
    return [
        Said(finding_type(finding.code).heading, finding.message, step, finding.code)
        for step, finding in results.all_findings()
        if finding.level == level
    ]


def _simulated(results: Results) -> str:
    names = [name for name, data in results.data.items() if data.simulated]
    if not names:
        return ""
    subject = f"data set {names[0]} is" if len(names) == 1 else f"data sets {listing(names)} are"
    return f"The {subject} simulated. Results that rest on simulated data describe no real institution."
