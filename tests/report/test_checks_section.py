"""The table of checks and their tally, as the finished page shows them."""

import pytest

from estimation.report.checks import tally
from estimation.results import Repetition, StepResult, UnappliedCheck, Waiver
from tests.report.pages import by_id, grid, html_report, texts
from tests.report.verdicts import FAILED, PASSED, WAIVED, WARNED, data_set, results_with

IDLE = [
    UnappliedCheck(name="Idle", reason="No VAR.", policy="p.yaml"),
    UnappliedCheck(name="Own", reason="-"),
]


def changed(check, **fields):
    return check.model_copy(update=fields)


def waiver(state, reason="Under review"):
    return Waiver(reason=reason, expires="2030-06-30", state=state)


def lines(*checks, **fields):
    return grid(by_id(html_report(results_with(*checks, **fields)), "table-checks-all"))[1:]


@pytest.mark.parametrize(
    ("checks", "sentence"),
    [
        ([], "No check was applied."),
        ([PASSED], "Of 1 check, 1 passed."),
        ([PASSED, PASSED, WARNED, WAIVED], "Of 4 checks, 1 was waived, 1 gave a warning and 2 passed."),
        (
            [PASSED] * 1200 + [WARNED] * 2 + [FAILED] * 4 + [WAIVED] * 3,
            "Of 1,209 checks, 4 failed, 3 were waived, 2 gave warnings and 1,200 passed.",
        ),
        ([changed(FAILED, waiver=waiver("lapsed"))], "Of 1 check, 1 failed."),
    ],
)
def test_the_tally(checks, sentence):
    assert tally(results_with(*checks)) == sentence


def test_checks_that_do_not_apply_are_counted_apart():
    assert tally(results_with(PASSED, unapplied_checks=IDLE)).startswith("Of 1 check, 1 passed. 2 checks ")
    assert tally(results_with(unapplied_checks=IDLE[:1])).startswith("No check was applied. 1 check ")


def test_each_check_has_its_rule_its_source_and_a_row_for_each_result():
    stable = changed(FAILED, name="Stable", policy="house.yaml")
    assert lines(
        stable,
        WARNED,
        changed(stable, step="b", status="pass", found="modulus = 0.8"),
        changed(stable, step="c"),
        changed(stable, step="d", found="modulus = 1.5"),
        WAIVED,
    ) == [
        ["Stable (house.yaml): modulus < 1"],
        ["model, c", "Failed", "modulus = 1.25 (finding 1)"],
        ["b", "Passed", "modulus = 0.8"],
        ["d", "Failed", "modulus = 1.5 (finding 1)"],
        ["Doubtful: rmse < 1"],
        ["all", "Warning", "rmse = 3 (finding 3)"],
        ["Excused: rank > 0"],
        ["all", "Waived", "rank = 0 (finding 2)"],
        ["", "", "Waived until 2030-06-30: Under review."],
    ]


@pytest.mark.parametrize(
    ("check", "state", "result", "told"),
    [
        (FAILED, "lapsed", "Failed", "The waiver lapsed after 2030-06-30: Why?"),
        (PASSED, "unused", "Passed", "A waiver until 2030-06-30 was not needed: Why?"),
        (
            FAILED,
            "unused",
            "Failed",
            "A waiver until 2030-06-30 does not cover a check that has nothing to read: Why?",
        ),
    ],
)
def test_a_waiver_that_excuses_nothing_says_why(check, state, result, told):
    assert lines(changed(check, waiver=waiver(state, "Why?")))[1:] == [
        ["model", result, check.found + " (finding 1)" * (result == "Failed")],
        ["", "", told],
    ]


def test_a_waiver_in_use_elsewhere_is_still_told_for_a_failure_or_if_it_is_another():
    rows = lines(
        WAIVED,
        changed(WAIVED, step="b", status="fail", waiver=waiver("unused")),
        changed(WAIVED, step="c", status="pass", waiver=waiver("unused", "Old")),
    )
    assert [row[0] or row[2].split(" 2030-06-30")[1][:9] for row in rows[1:]] == [
        *("all", ": Under r", "b", " does not", "c", " was not ")
    ]


@pytest.mark.parametrize(
    ("names", "row"),
    [
        (["a" * 15, "b" * 15], [f"{'a' * 15}, {'b' * 15}", "Passed", "p = 0.4"]),
        (["a" * 15, "b" * 16], ["2 steps", "Passed", f"p = 0.4: {'a' * 15}, {'b' * 16}"]),
        (["a" * 40], ["a" * 40, "Passed", "p = 0.4"]),
        (["m_a", "x", "m_b"], ["m_<k> (all 2), x", "Passed", "p = 0.4"]),
        (["m_a", "x"], ["m_a, x", "Passed", "p = 0.4"]),
        (["m_a", "m_b"], ["m_<k> (all 2)", "Passed", "p = 0.4"]),
        (["lone_a"], ["lone_a", "Passed", "p = 0.4"]),
    ],
)
def test_steps_with_one_result_are_named_briefly(names, row):
    steps = {
        name: StepResult(kind="var", status="failed", repetition=Repetition(group=group, label=name))
        for name, group in (("m_a", "m_<k>"), ("m_b", "m_<k>"), ("lone_a", "lone_<k>"))
    }
    assert lines(*(changed(PASSED, step=name) for name in names), steps=steps)[1:] == [row]


@pytest.mark.parametrize(("checks", "name"), [([PASSED], "Table S1."), ([], "Table C1.")])
def test_checks_that_do_not_apply_are_in_the_supplement_unless_they_are_all(checks, name):
    table = by_id(html_report(results_with(*checks, unapplied_checks=IDLE)), "table-checks-unapplied")
    assert texts(table, "figcaption/strong") == [name]
    assert grid(table) == [
        ["Check", "Set in", "Why"],
        ["Idle", "p.yaml", "No VAR."],
        ["Own", "the spec", "-"],
    ]


@pytest.mark.parametrize(("idle", "simulated"), [(True, False), (False, True)])
def test_the_note_mentions_the_supplement_and_simulated_data_only_if_there_are_any(idle, simulated):
    data = {"real": data_set(), "other": data_set(simulated=simulated)}
    page = html_report(results_with(PASSED, unapplied_checks=IDLE * idle, data=data))
    (note,) = texts(by_id(page, "table-checks-all"), "p")
    assert ("supporting tables" in note, "Based on simulated data." in note) == (idle, simulated)
