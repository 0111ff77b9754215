"""The first page, the inventory and `junit.xml`."""

import html
import re
import shutil
from xml.etree import ElementTree

import pytest

from estimation.report.checks import check_tables
from estimation.report.front_page import front_page
from estimation.report.index import IndexEntry, index_page
from estimation.report.rendering import Rendering
from estimation.results import StepResult
from tests.report.verdicts import AWKWARD, EVERYTHING, FAILED, PASSED, WAIVED, WARNED, results_with, written
from tests.support import note, warning

STOPPED = {"model": StepResult(kind="var", status="failed", error="Too short.\x07")}


@pytest.mark.parametrize(
    ("results", "headline", "tone"),
    [
        (results_with(), "Complete", "pass"),
        (results_with(PASSED), "Passed", "pass"),
        (results_with(PASSED, findings=[note("a", "A.")]), "Passed", "pass"),
        (results_with(PASSED, findings=[warning("a", "A.")]), "Passed, with warnings", "warn"),
        (results_with(PASSED, WARNED), "Passed, with warnings", "warn"),
        (results_with(WARNED, WAIVED), "Passed, with waivers", "warn"),
        (EVERYTHING, "Failed", "fail"),
        (results_with(PASSED, steps=STOPPED), "Incomplete", "fail"),
    ],
)
def test_the_verdict(results, headline, tone):
    verdict = front_page(results).verdict
    assert (verdict.headline, verdict.tone) == (headline, tone)


@pytest.mark.parametrize(("format_", "end"), [("html", 'id="checks"'), ("tex", r"\section{Checks")])
def test_the_opening_pages_keep_their_order(tmp_path, format_, end):
    results = EVERYTHING.model_copy(update={"findings": [note("a", "Aside."), warning("b", "Beware.")]})
    page = (written(results, tmp_path, format_) / f"report.{format_}").read_text(encoding="utf-8")
    page = page[: page.index(end)]
    texts = ["Projects losses", "Of 4 checks, 1 failed, 1 was waived", "odulus = 1.25", "Beware."]
    texts += ["Limits of use", "Failed checks", "Waived checks", "Under review", "Aside."]
    assert sorted(texts, key=page.index) == texts
    assert AWKWARD not in page
    assert "Fine" not in page


def test_the_report_lists_every_check(tmp_path):
    page = (written(EVERYTHING, tmp_path, "html") / "report.html").read_text(encoding="utf-8")
    section = html.unescape(page.split('<section id="checks">')[1])
    for text in (
        "Fine",
        "p = 0.4",
        AWKWARD,
        "Waived until 2030-06-30",
        "Idle",
        "not a statement of regulatory",
    ):
        assert text in section


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_first_page_compiles(tmp_path):
    assert (written(EVERYTHING, tmp_path, "pdf") / "report.pdf").read_bytes().startswith(b"%PDF")


def test_repeats_of_one_warning_hide_no_other():
    findings = [
        *(warning("short_sample", f"Only {n}.") for n in range(20)),
        warning("unstable_model", "Root."),
    ]
    front = front_page(results_with(findings=findings))
    assert [remark.message for remark in front.leading_warnings] == ["Only 0.", "Root."]
    assert len(front.further_warnings) == 19


def test_a_check_broken_by_many_steps_is_told_once():
    results = results_with(*(FAILED.model_copy(update={"step": f"m{n}"}) for n in range(10)))
    (breach,) = front_page(results).breaches["Failed checks"]
    (remark,) = breach.shown
    assert (len(remark.steps), breach.more) == (10, 0)


def raising(**messages):
    return {
        name: StepResult(kind="var", status="ok", findings=[warning("unstable_model", text)])
        for name, text in messages.items()
    }


def test_warnings_that_differ_only_in_figures_are_told_once_and_keep_their_figures():
    steps = raising(
        a="At lag 4, p = 0.011.", b="At lag 4, p < 0.001.", c="At lag 4, p = 0.011.", d="No root."
    )
    first, second = front_page(results_with(steps=steps)).warnings
    assert (first.steps, first.likewise) == (("a", "c"), (("b", "p < 0.001"),))
    assert second.steps == ("d",)


def test_a_finding_is_told_under_the_check_that_forbids_it_or_among_the_warnings():
    steps = raising(**{name: f"{name} is unstable." for name in "abcdefghij"})
    checks = [
        FAILED.model_copy(update={"step": name, "failing_rows": [row]})
        for name in "abcdefghi"
        for row in [{"step": name, "code": "unstable_model", "message": f"{name} is unstable."}]
    ]
    front = front_page(results_with(*checks, steps=steps))
    (breach,) = front.breaches["Failed checks"]
    assert [remark.steps for remark in breach.shown] == [(name,) for name in "abcdefgh"]
    assert [remark.steps for remark in front.warnings] == [("i",), ("j",)]
    assert "10 warnings" in front.verdict.detail


def test_the_table_of_checks_tells_a_waiver_once():
    unused = WAIVED.waiver.model_copy(update={"state": "unused"})
    checks = [WAIVED.model_copy(update={"step": f"m{n}", "found": f"rank = -{n}"}) for n in range(3)]
    checks.append(WAIVED.model_copy(update={"step": "m3", "status": "pass", "waiver": unused}))
    (group,) = next(check_tables(results_with(*checks), lambda _: None)).body
    assert [row[1] for row in group.rows] == ["Passed", "Waived", "Waived", "Waived", None]
    assert repr(group).count("Under review") == 1


def test_the_inventory_puts_the_gravest_first(tmp_path):
    entries = [IndexEntry(f"fine{n}", results_with(PASSED), ()) for n in range(197)]
    entries += [IndexEntry("waived", results_with(WAIVED), ()), IndexEntry("failed", EVERYTHING, ())]
    entries += [IndexEntry("unread", None, ["No <file>."])]
    page = index_page(entries, tmp_path, Rendering())
    verdicts = re.findall('data-verdict="(.*?)"', page)
    assert verdicts == ["Could not run", "Failed", "Passed, with waivers", *["Passed"] * 197]
    for text in ("Passed: <strong>197", "<td>Risk &amp; Co</td>", "ends 2030-06-30", "No &lt;file&gt;."):
        assert text in page


def test_junit_fails_only_for_what_fails_the_run(tmp_path):
    results = EVERYTHING.model_copy(update={"steps": STOPPED})
    suite = ElementTree.parse(written(results, tmp_path, "junit") / "junit.xml").find("testsuite")
    outcomes = {case.get("name"): [part.tag for part in case if part.tag != "system-out"] for case in suite}
    skipped = {name: ["skipped"] for name in ["Doubtful", "Excused", "Idle"]}
    assert outcomes == {"model": ["error"], "Fine": [], AWKWARD: ["failure"], **skipped}
    assert [suite.get(key) for key in ("tests", "failures", "errors", "skipped")] == ["6", "1", "1", "3"]
    assert suite.find("*/failure").get("message") == "Failed. Rule: modulus < 1. Found: modulus = 1.25."
