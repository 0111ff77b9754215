"""The first page's verdict, broken checks and findings, in the finished HTML and LaTeX, and the inventory."""

import re

import pytest

from estimation.report.index import IndexEntry, index_page
from estimation.report.rendering import Rendering
from estimation.results import StepResult, Waiver
from tests.report.pages import by_id, grid, html_report, latex_report, parsed, plain, texts, words
from tests.report.verdicts import FAILED, PASSED, WAIVED, WARNED, data_set, results_with
from tests.support import note, warning

STABLE = FAILED.model_copy(update={"name": "Stable"})
UNCHECKED = "No check was applied. Nothing here says that the models are fit for use."


def step(*findings, status="ok", error=None):
    """With a table, to which the first page can refer."""
    return StepResult(kind="describe", status=status, error=error, findings=list(findings))


def run(*checks, **fields):
    return results_with(*checks, card=None, **fields)


def lists(results):
    """The HTML's entries under each heading. The LaTeX must have the same."""
    found, heading = {}, None
    for element in by_id(html_report(results), "findings"):
        heading = words(element) if element.tag == "h3" else heading
        if element.tag in ("ol", "details"):
            found.setdefault(heading, []).extend(texts(element, ".//li"))
    latex = latex_report(results).partition("{Findings}")[2]
    items = re.findall(
        r"\\item\[.*?\].*?finding\.\d+\}\{\}(.*?)(?=\\item|\\end\{enumerate)", latex, flags=re.DOTALL
    )
    assert [plain(item).replace(" ", "").replace("\\%", "%") for item in items] == [
        entry.replace(" ", "") for entries in found.values() for entry in entries
    ]
    return found


@pytest.mark.parametrize(
    ("results", "tone", "verdict"),
    [
        (run(steps={"a": step(), "b": step()}), "pass", f"Complete. {UNCHECKED}"),
        (
            run(steps={"a": step(warning("w", "W."))}),
            "warn",
            f"Complete, with warnings. {UNCHECKED}",
        ),
        (
            run(PASSED, findings=[note("n", "One."), note("n", "Two.")]),
            "pass",
            "Passed. Of 1 check, 1 passed. No check or finding speaks against the result.",
        ),
        (
            run(
                STABLE,
                WAIVED,
                findings=[note("n", "N."), warning("v", "W.")],
                steps={"a": step(warning("w", "W.")), "b": step(warning("w", "W."), warning("w", "X."))},
            ),
            "fail",
            "Failed. Of 2 checks, 1 failed and 1 was waived. Do not rely on the result until the failed "
            "checks are resolved.",
        ),
        (
            run(STABLE, steps={"a": step(status="failed"), "b": step(), "c": step(status="skipped")}),
            "fail",
            "Incomplete. Of 1 check, 1 failed. 2 of 3 steps did not run, so some results are missing.",
        ),
        (
            run(PASSED, WAIVED, findings=[warning("w", "W.")]),
            "warn",
            "Passed, with waivers. Of 2 checks, 1 was waived and 1 passed. The result stands only because "
            "some broken checks were accepted for a time.",
        ),
    ],
)
def test_the_verdict_counts_the_checks_and_says_what_follows(results, tone, verdict):
    assert texts(html_report(results), f".//p[@class='verdict {tone}']") == [verdict]
    colour, latex = re.search(r"\\textcolor\{(\w+)\}(.*\n?.*)", latex_report(results)).groups()
    assert (colour, plain(latex).rstrip("}")) == (tone, verdict)


def test_steps_that_did_not_run_give_their_reasons_here_and_in_their_place():
    steps = {"a": step(status="failed", error="Too short."), "b": step(status="skipped", error="It needs a.")}
    assert lists(run(steps=steps)) == {
        "Steps that did not run": ["Step failed (a). Too short.", "Step skipped (b). It needs a."]
    }
    assert texts(by_id(html_report(run(steps=steps)), "appendix"), "p") == [
        "The step 'a' (describe) failed. Too short.",
        "The step 'b' (describe) was skipped. It needs a.",
    ]


def test_broken_checks_come_gravest_first_with_their_rules_values_and_waivers():
    lapsed = STABLE.model_copy(
        update={"step": "old", "waiver": Waiver(reason="Soon", expires="2020-01-31", state="lapsed")}
    )
    other = STABLE.model_copy(update={"step": "b", "found": "modulus = 1.5"})
    assert list(lists(run(WARNED, PASSED, WAIVED, STABLE, other, lapsed)).items()) == [
        (
            "Failed checks",
            [
                "Stable. Rule: modulus < 1. Found (model). modulus = 1.25. Likewise for b (modulus = 1.5).",
                "Stable. Rule: modulus < 1. Found (old). modulus = 1.25. The waiver lapsed after 2020-01-31: "
                "Soon.",
            ],
        ),
        (
            "Waived checks",
            ["Excused. Rule: rank > 0. Found (whole run). rank = 0. Waived until 2030-06-30: Under review."],
        ),
        ("Checks that gave a warning", ["Doubtful. Rule: rmse < 1. Found (whole run). rmse = 3."]),
    ]


def test_a_check_shows_eight_things_that_it_found_and_counts_the_rest():
    checks = [STABLE.model_copy(update={"step": name, "found": name * 2}) for name in "abcdefghij"]
    shown = " ".join(f"Found ({name}). {name * 2}." for name in "abcdefgh")
    assert lists(run(*checks))["Failed checks"] == [
        f"Stable. Rule: modulus < 1. {shown} And 2 more, listed below."
    ]


def test_a_forbidden_finding_is_told_under_its_check_and_not_again():
    rows = [
        {"step": "a", "code": "root", "message": "A root."},
        {"step": None, "code": "gap", "message": "Gap."},
    ]
    results = run(
        STABLE.model_copy(update={"failing_rows": rows}),
        WARNED,
        findings=[note("gap", "Gap.")],
        steps={"a": step(warning("root", "A root."), warning("thin_tails", "Thin"))},
    )
    found = lists(results)
    assert found.pop("Failed checks") == ["Stable. Root (a, Table A1). A root. Gap (data). Gap."]
    assert found.pop("Other warnings") == ["Thin tails (a, Table A1). Thin."]
    assert list(found) == ["Checks that gave a warning"]


def test_rows_of_a_table_are_not_taken_for_findings():
    check = STABLE.model_copy(update={"failing_rows": [{"bank": "North", "car": 0.07}]})
    assert lists(run(check, findings=[warning("gap", "Gap.")])) == {
        "Failed checks": ["Stable. Rule: modulus < 1. Found (model). modulus = 1.25."],
        "Warnings": ["Gap (data). Gap."],
    }


def test_steps_that_say_the_same_share_an_entry_with_the_figures_that_differ():
    said = "In 2008Q4, lag 4 gives F(2, 30) = {} and a loss of {}."
    steps = {
        "a": step(warning("odd", said.format("3.1", "1,200"))),
        "b": step(warning("odd", said.format("4.5", "−2.5e−03"))),
        "c": step(warning("odd", said.format("3.1", "1,200"))),
        "d": step(warning("odd", said.format("3.1", "7%"))),
        "e": step(warning("odd", said.format("4.5", "−2.5e−03"))),
    }
    assert lists(run(steps=steps))["Warnings"] == [
        f"Odd (a, Table A1; c, Table A3). {said.format('3.1', '1,200')} Likewise for b and e "
        "(F(2, 30) = 4.5, −2.5e−03) and d (F(2, 30) = 3.1, 7%)."
    ]


def test_findings_are_kept_apart_if_they_differ_in_a_name_a_code_or_are_of_one_step_or_of_the_data():
    steps = {
        "a": step(note("odd", "x1 has 2."), note("odd", "x1 has 3.")),
        "b": step(note("odd", "x2 has 2."), note("even", "x1 has 2."), note("odd", "x1 has 5.")),
    }
    assert lists(run(steps=steps, findings=[note("odd", "x1 has 9.")]))["Notes"] == [
        "Odd (data). x1 has 9.",
        "Odd (a, Table A1). x1 has 2. Likewise for b (5).",
        "Odd (a, Table A1). x1 has 3.",
        "Odd (b, Table A2). x2 has 2.",
        "Even (b, Table A2). x1 has 2.",
    ]


@pytest.mark.parametrize(
    ("level", "number", "folded"),
    [(warning, 6, []), (warning, 7, ["6 further warnings: Gap"]), (note, 4, []), (note, 5, ["5 notes: Gap"])],
)
def test_many_findings_fold_and_none_is_lost(level, number, folded):
    results = run(findings=[level("gap", f"Row {at}.") for at in range(number)])
    assert texts(by_id(html_report(results), "findings"), "details/summary") == folded
    assert list(lists(results).values()) == [[f"Gap (data). Row {at}." for at in range(number)]]


@pytest.mark.parametrize(
    ("simulated", "subject"), [("", None), ("b", "The data set b is"), ("bc", "The data sets b and c are")]
)
def test_simulated_data_sets_are_named(simulated, subject):
    page = html_report(run(data={name: data_set(simulated=name in simulated) for name in "abc"}))
    said = [
        text.split(" simulated. ")[0]
        for text in texts(page, ".//section[@id='scope']/p")
        if "Simulated" in text
    ]
    assert said == ([f"Simulated data. {subject}"] if subject else [])


def test_the_inventory_gives_each_runs_failures_first_waiver_and_files(tmp_path):
    def waived(expires, state):
        return WAIVED.model_copy(update={"waiver": Waiver(reason="R", expires=expires, state=state)})

    for file in ("late/report.html", "late/results.xlsx", "broken/report.html", "fine/results.json"):
        (tmp_path / file).parent.mkdir(exist_ok=True)
        (tmp_path / file).touch()
    waivers = [waived(day, "applied") for day in ("2031-01-31", "2030-03-31", "2032-01-31")]
    entries = [
        IndexEntry("fine", run(), ()),
        IndexEntry("late", results_with(STABLE, waived("2029-01-31", "unused"), *waivers), ()),
        IndexEntry("doubtful", run(WARNED), ()),
        IndexEntry("broken", None, ["No data."]),
    ]
    page = parsed(index_page(entries, tmp_path, Rendering()))
    _, broken, late, doubtful, fine = grid(page)
    assert broken == ["broken broken", "–", "–", "Could not run No data.", ""]
    assert [*late[:3], late[4]] == ["Study late. Projects losses", "Risk & Co", "tier 1", "HTML, Excel"]
    assert late[3].endswith("Failed: Stable. First waiver ends 2030-03-31.")
    assert (doubtful[0], fine[0], fine[4]) == ("Study doubtful", "Study fine", "JSON")
    assert [each.get("class") for each in page.iter("label")] == ["fail", "fail", "warn", "pass"]
