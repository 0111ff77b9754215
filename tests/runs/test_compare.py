import pytest

import estimation
from estimation.results import Results, StepResult
from estimation.runs.compare import compare_runs
from estimation.runs.compare import tables as compared
from estimation.runs.compare.outcomes import finding_changes, step_changes
from estimation.runs.compare.tables import table_changes
from estimation.tables import (
    TableType,
    choice,
    estimate,
    flag,
    key,
    number,
    p_value,
    text,
    verdict,
)
from tests.runs.desk import SPEC, banks, command, edit, snapshot, stored
from tests.support import note, warning

POSITIVE = "checks: [{name: Positive, step: model, table: effects, require: short_run > 0}]\n"


def cells(changes, topic):
    return [tuple(change.cells) for change in changes if change.topic == topic]


def results(significance=0.05, findings=(), kind="new_kind", **tables):
    step = StepResult(kind=kind, status="ok", tables=tables, findings=list(findings))
    return Results(title="t", significance=significance, steps={"s": step})


def test_the_same_inputs_show_no_change(tmp_path):
    status, output = command(
        "compare", stored(tmp_path / "a"), stored(tmp_path / "b", SPEC + "# A comment\n")
    )
    assert (status, "No change was found" in output) == (0, True)


def test_new_periods_and_units_are_told_from_revised_history(tmp_path):
    old, new = banks(12, "ABCD"), banks(14, "ABCE").assign(z=1.0)
    old.loc[[2, 3], "x"], new.loc[[2, 3], "x"] = [1.0, 1.0], [1.5, 3.0]
    old.loc[13, "y"] = None
    comparison = compare_runs(stored(tmp_path / "a", data=old), stored(tmp_path / "b", data=new))
    assert dict(cells(comparison.changes, "data")) == {
        "File": "changed",
        "New periods": "2: 2003Q1 to 2003Q2",
        "New units": "1: E",
        "Units removed": "1: D",
        "New columns": "1: z",
        "Revised: x": "2 values of A, in 2000Q3 to 2000Q4; the largest in A 2000Q4, from 1 to 3",
        "Filled in: y": "1 value of B, in 2000Q2",
    }


def test_a_file_in_another_order_is_not_revised(tmp_path):
    comparison = compare_runs(stored(tmp_path / "a"), stored(tmp_path / "b", data=banks()[::-1]))
    assert [what for what, _ in cells(comparison.changes, "data")] == ["File", "Values"]
    assert comparison.moves == []


def test_a_slope_that_flips_shows_in_the_terminal_and_on_the_page(tmp_path):
    first = stored(tmp_path / "a", SPEC + POSITIVE)
    spec = SPEC.replace("Banks", "<script>") + POSITIVE.replace("> 0", "> 0.1")
    second = stored(tmp_path / "b", spec, banks(slope=-1), status=1)
    comparison = compare_runs(first, second)
    std_error = estimation.load(first).table("model", "coefficients").set_index("term").std_error["x"]
    move = next(move for move in comparison.moves if move.what == "estimator=fe, term=x")
    assert move.size == pytest.approx(-1.5 / std_error, rel=1e-5)
    assert cells(comparison.changes, "signs")[0][0] == move.what
    assert cells(comparison.changes, "checks")[0][:3] == ("Positive (model)", "pass", "fail")
    assert cells(comparison.changes, "spec") == [
        ("title", "Banks", "<script>"),
        ("checks.Positive.require", "short_run > 0", "short_run > 0.1"),
    ]
    before = snapshot(first), snapshot(second)
    for _ in range(2):
        status, output = command("compare", first, second, "--out", tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert (status, "Flipped signs" in output, "Flipped signs" in page) == (0, True, True)
    assert "<script>" not in page
    (tmp_path / "page.html").write_text("mine")
    assert command("compare", first, second, "--out", tmp_path / "page.html")[0] == 2
    assert (snapshot(first), snapshot(second)) == before


def test_an_edited_run_is_compared_with_a_caveat(tmp_path):
    first, second = stored(tmp_path / "a"), stored(tmp_path / "b")
    edit(second / "results.json", lambda content: None)
    assert "results.json has changed" in command("compare", first, second)[1]


@pytest.fixture
def declared(monkeypatch):
    tables = [
        TableType("betas", "", desk=key("Desk"), beta=estimate("Beta"), beta_std_error=number("Its error")),
        TableType("tests", "", test=key("Test"), trace=number("Trace"), trace_p=p_value("Its p-value")),
        TableType("criteria", "", lag=key("Lag", "count"), aic=number("AIC")),
        TableType("selected", "", lag=choice("Lag"), ok=verdict("Met"), fixed=flag("Set"), why=text("Why")),
    ]
    monkeypatch.setattr(compared, "table_type", lambda kind, name: {t.name: t for t in tables}[name])


def desks(beta, p, lag):
    rows = [
        {"desk": "a", "beta": 1.0, "beta_std_error": 0.5},
        {"desk": "b", "beta": beta, "beta_std_error": 0.5},
    ]
    selected = {"lag": lag, "ok": lag == 1, "fixed": lag == 1, "why": f"Lag {lag}"}
    return results(betas=rows, tests=[{"test": "t", "trace": 1.0, "trace_p": p}], selected=[selected])


def test_the_units_say_what_is_a_verdict_and_what_a_selection(declared):
    changes, moves = table_changes(desks(0.25, 0.04, 1), desks(-0.75, 0.06, 2))
    assert [(move.what, move.size) for move in moves] == [("desk=b: beta", -2.0)]
    assert cells(changes, "signs") == [("desk=b: beta", "0.25 (0.5)", "−0.75 (0.5)")]
    assert cells(changes, "verdicts") == [
        ("test=t: trace", "rejected (p = 0.04)", "not rejected (p = 0.06)"),
        ("ok", "yes", "no"),
    ]
    assert cells(changes, "selections") == [("lag", "1", "2")]


def test_rows_are_matched_by_their_declared_keys_in_any_order(declared):
    rows = [{"lag": lag, "aic": 1.5 * lag} for lag in range(4)]
    changes, _ = table_changes(results(criteria=rows[:3]), results(criteria=rows[:0:-1]))
    assert cells(changes, "others") == [("s.criteria", "1 row added: [lag=3]; 1 row removed: [lag=0]")]


def test_a_table_of_a_later_release_is_compared_row_by_row():
    changes, moves = table_changes(desks(0.25, 0.04, 1), desks(-0.75, 0.06, 2))
    assert [(move.what, move.size) for move in moves] == [("row=2: beta", -2.0)]
    assert [table for table, _ in cells(changes, "others")] == ["s.betas", "s.tests", "s.selected"]


def test_a_new_significance_level_alone_flips_a_verdict(declared):
    tests = [{"test": "t", "trace_p": 0.03}]
    changes, _ = table_changes(results(0.05, tests=tests), results(0.01, tests=tests))
    assert cells(changes, "verdicts") == [("test=t: trace", "rejected (p = 0.03)", "not rejected (p = 0.03)")]


def test_a_move_uses_the_standard_error_that_the_p_value_does():
    row = {"term": "gdp", "estimate": 1.0, "std_error": 0.1, "std_error_shared": 0.5}
    first, second = (results(kind="panel", coefficients=[row | {"estimate": each}]) for each in (1.0, 2.0))
    assert table_changes(first, second)[1][0].size == 2


def test_findings_are_matched_whatever_their_numbers():
    old = results(findings=[warning("weak", "gdp has p = 0.21."), note("short", "Short.")])
    new = results(findings=[warning("weak", "oil has p = 0.30."), warning("weak", "gdp has p = 0.25.")])
    assert cells(finding_changes(old, new), "findings") == [
        ("short", "gone note", "Short."),
        ("weak", "new warning", "oil has p = 0.30."),
    ]


def test_steps_that_come_go_or_fail_are_listed():
    good, bad = StepResult(kind="var", status="ok"), StepResult(kind="var", status="failed", error="Short.")
    old = Results(title="t", steps={"same": good, "gone": good, "broken": good})
    new = Results(title="t", steps={"same": good, "broken": bad, "new": good})
    assert cells(step_changes(old, new), "steps") == [
        ("gone", "ok (var)", "absent", ""),
        ("broken", "ok (var)", "failed (var)", "Short."),
        ("new", "absent", "ok (var)", ""),
    ]
