"""What a report says first: the verdict, the steps and checks that failed, and the findings."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from estimation.catalogue import finding_type
from estimation.report import checks
from estimation.report.remarks import Remark, Said, alike, remark
from estimation.results import CheckResult, Results
from estimation.words import count, listing

_WARNINGS_SHOWN = 6
_NOTES_SHOWN = 4
_FOUND_SHOWN = 3


@dataclass(frozen=True)
class Breach:
    """A check that did not pass, once, with the first few things that it found."""

    name: str
    rule: str
    """Empty if the check forbids findings, which speak for themselves."""
    waiver: str
    found: list[list[Said]]

    @property
    def shown(self) -> list[Remark]:
        return [remark(group) for group in self.found[:_FOUND_SHOWN]]

    @property
    def more(self) -> int:
        return sum(map(len, self.found[_FOUND_SHOWN:]))

    @property
    def told(self) -> set[Said]:
        return {each for group in self.found[:_FOUND_SHOWN] for each in group}


@dataclass(frozen=True)
class Verdict:
    tone: Literal["pass", "warn", "fail"]
    headline: str
    detail: str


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

    @property
    def warnings_heading(self) -> str:
        told = any(not breach.rule for listed in self.breaches.values() for breach in listed)
        return "Other warnings" if told else "Warnings"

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
        heading: _breaches(check for check in results.checks if checks.outcome(check) == outcome)
        for outcome, heading in (
            ("Failed", "Failed checks"),
            ("Waived", "Waived checks"),
            ("Warning", "Checks that gave a warning"),
        )
    }
    findings = [_findings(results, level) for level in ("warning", "note")]
    told = {each for listed in breaches.values() for breach in listed for each in breach.told}
    warnings, notes = (
        [remark(group) for group in alike(each for each in said if each not in told)] for said in findings
    )
    n_warnings, n_notes = (len({(each.heading, each.message) for each in said}) for said in findings)
    verdict = _verdict(results, len(failures), n_warnings, n_notes)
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
        return Verdict("fail", "Incomplete", f"{failures} of {steps} did not run{how}. {detail}")
    if "fail" in statuses:
        return Verdict("fail", "Failed", detail)
    # Without a check, nothing has been passed.
    headline, detail = ("Passed", detail) if statuses else ("Complete", f"{steps} ran. {detail}")
    if any(check.is_waived for check in results.checks):
        return Verdict("warn", f"{headline}, with waivers", detail)
    if warnings or "warn" in statuses:
        return Verdict("warn", f"{headline}, with warnings", detail)
    return Verdict("pass", headline, detail)


def _breaches(broken: Iterable[CheckResult]) -> list[Breach]:
    groups: dict[tuple[str, str, str], list[Said]] = {}
    for check in broken:
        forbidden = [
            Said(finding_type(str(row["code"])).heading, str(row["message"]), str(row["step"] or "") or None)
            for row in check.failing_rows
            if row.keys() == {"step", "code", "message"}
        ]
        key = check.name, "" if forbidden else check.rule, checks.waiver_text(check)
        groups.setdefault(key, []).extend(forbidden or [Said("", check.found, check.step)])
    return [Breach(*key, alike(found)) for key, found in groups.items()]


def _findings(results: Results, level: str) -> list[Said]:
    return [
        Said(finding_type(finding.code).heading, finding.message, step)
        for step, finding in results.all_findings()
        if finding.level == level
    ]


def _simulated(results: Results) -> str:
    names = [name for name, data in results.data.items() if data.simulated]
    if not names:
        return ""
    subject = f"data set {names[0]} is" if len(names) == 1 else f"data sets {listing(names)} are"
    return f"The {subject} simulated. Results that rest on simulated data describe no real institution."
