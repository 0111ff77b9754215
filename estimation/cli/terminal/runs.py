"""A short summary of each run."""

from collections.abc import Sequence
from pathlib import Path

from rich.table import Table
from rich.text import Text

from estimation.cli.terminal.console import (
    ERR,
    OUT,
    STYLES,
    printable,
    show_digest,
    show_line,
    show_notices,
    show_path,
    show_problems,
)
from estimation.report.checks import tally
from estimation.report.front_page import front_page
from estimation.report.points import points
from estimation.report.presentation import leading
from estimation.results import CheckResult, Finding, Results
from estimation.runs.batch import Outcome
from estimation.words import count, listing

_MOST_LABELS = 4


def show_outcome(outcome: Outcome, *, verbose: bool) -> None:
    if outcome.results is None:
        ERR.print(f"{outcome.spec} could not run:", style="bold red", soft_wrap=True)
    else:
        OUT.print(
            Text.assemble((printable(outcome.results.title), "bold"), f" ({outcome.spec})"), soft_wrap=True
        )
        _show_verdict(outcome.results)
        if verbose:
            OUT.print(_steps(outcome.results))
        _show_checks(
            [each for each in outcome.results.checks if verbose or each.status == "fail"], verbose=verbose
        )
        show_problems(
            f"{outcome.spec}: step '{name}' {step.outcome}: {step.error}"
            for name, step in outcome.results.steps.items()
            if step.outcome != "ok"
        )
    show_problems(outcome.problems)
    show_notices(outcome.notices)
    if outcome.folder:
        report = outcome.folder / "report.html"
        show_path("Written", report if report.exists() else outcome.folder)
    if outcome.digest:
        show_digest(outcome.digest)
    OUT.print()


def show_sound(spec: Path, findings: Sequence[Finding]) -> None:
    OUT.print(Text.assemble(f"{spec}: ", ("no faults", "green")), soft_wrap=True)
    for finding in findings:
        line = Text.assemble(f"  {finding.level}: ", printable(finding.message), style=STYLES[finding.level])
        OUT.print(line, soft_wrap=True)


def _show_verdict(results: Results) -> None:
    front = front_page(results)
    verdict, (view, lead) = front.verdict, leading(results) or (None, None)
    style = STYLES[verdict.tone]
    OUT.print(
        Text.assemble((f"{verdict.headline}. ", style), tally(results, with_unapplied=False)), soft_wrap=True
    )
    if lead:
        show_line(lead.text)
    if labels := [each.label for each in points(front, results, view.name if view else None) if each.finding]:
        show_line(f"Warnings: {listing(labels, most=_MOST_LABELS)}.", STYLES["warning"])


def _show_checks(checks: Sequence[CheckResult], *, verbose: bool) -> None:
    """Each that did not pass."""
    verdicts = ["waived" if check.is_waived else check.status for check in checks]
    for check, verdict in zip(checks, verdicts, strict=True):
        if verdict == "pass":
            continue
        name = f"{check.name} ({check.step})" if check.step else check.name
        OUT.print(Text.assemble((f"  {verdict:<7}", STYLES[verdict]), printable(name)), soft_wrap=True)
        if verbose:
            show_line(f"         Rule: {check.rule}")
        show_line(f"         Found: {check.found}")
        if check.waiver and check.waiver.state != "unused":
            state = "Waived until" if check.is_waived else "The waiver lapsed after"
            show_line(f"         {state} {check.waiver.expires}: {check.waiver.reason}")


def _steps(results: Results) -> Table:
    table = Table(box=None, show_header=False, padding=(0, 0, 0, 2))
    for overflow in ("ellipsis", "ellipsis", "ellipsis", "fold"):
        table.add_column(no_wrap=overflow != "fold", overflow=overflow)
    if results.findings:
        table.add_row(Text("ok", STYLES["ok"]), "data", "", _findings(results.findings))
    for name, step in results.steps.items():
        table.add_row(
            Text(step.outcome, STYLES[step.outcome.removeprefix("partly ")]),
            name,
            step.kind,
            _findings(step.findings),
        )
    return table


def _findings(findings: Sequence[Finding]) -> Text:
    """Warnings by their codes, and notes by their number."""
    codes = dict.fromkeys(finding.code for finding in findings if finding.level == "warning")
    parts = [Text(code, STYLES["warning"]) for code in codes]
    if notes := sum(finding.level == "note" for finding in findings):
        parts.append(Text(count(notes, "note"), STYLES["note"]))
    return Text(", ").join(parts)
