"""The first page, in words and in Jupyter."""

import json
import re

import pytest

import estimation
from estimation.report.document import build_document
from estimation.report.points import shortened
from estimation.report.summary import WORDS
from estimation.results import ModelCard
from tests.runs import cycle
from tests.runs.desk import banks, command, write_study
from tests.support import run_spec, run_steps, warning

HISTORY, SHEET = cycle.economy(), cycle.banks("ABD", "2005Q4")


def stress(top=None, **keys):
    return run_spec(json.dumps(cycle.spec(**keys) | (top or {})), economy=HISTORY, banks=SHEET)


def test_the_result_of_a_stress_test():
    b = cycle.fitted(HISTORY)
    calm, hard = (
        {"jobless": jobless, "rate": rate} for jobless, rate in (([5, 5], [3, 3]), ([8, 10], [4, 4]))
    )
    ends = [f"{100 * cycle.closing_ratio(SHEET, b, paths):.2f}%" for paths in (calm, hard)]
    summary = build_document(stress()).summary
    assert summary.result.startswith(
        f"For the 3 banks together, the capital ratio is 10.22% in 2005Q4. By 2006Q2 it is {ends[0]} under "
        f"the baseline scenario and {ends[1]} under the adverse scenario."
    )
    lacking = 50 * (0.08 - cycle.closing_ratio(cycle.banks("D", ""), b, hard))
    assert (
        f"1 bank falls below the minimum capital ratio of 8%, with a shortfall of up to {lacking:.3g}"
        in summary.result
    )
    assert summary.chart.name == "Figure H1"
    assert "Banks under the minimum" not in [point.label for point in summary.points]


def test_a_broken_rule_is_a_sentence_about_its_worst_row():
    check = {"name": "Capital holds", "step": "capital", "table": "system", "require": "car >= 0.1"}
    results = stress({"checks": [check]})
    lowest = min(row["car"] for row in results.steps["capital"].tables["system"])
    point = build_document(results).summary.points[0]
    assert (point.label, point.finding) == ("Check not met: Capital holds", 1)
    assert point.text.startswith(
        f"Capital ratio is {100 * lowest:.4g}% (Adverse, 2006Q2), against a limit of 10%."
    )
    assert point.text.endswith("This fails a check.")


def test_a_rule_and_the_finding_about_the_same_fault_are_told_once():
    checks = [
        {"name": name, "step": "capital", "forbid": "banks_under_minimum"} for name in ("Ours", "Theirs")
    ]
    front = build_document(stress({"checks": checks})).front
    assert [breach.name for breach in front.breaches["Failed checks"]] == ["Ours; Theirs"]
    assert "banks_under_minimum" not in [each.code for each in front.warnings]


def test_a_backtest_that_loses_says_by_how_much():
    spec = cycle.spec(
        steps={"test": {"kind": "backtest", "model": "model", "horizons": [1]}},
        formula="jobless ~ lag(jobless, 3)",
        models=[],
    )
    spec["steps"].pop("capital")
    spec["checks"] = [
        {"name": "Beats it", "step": "test", "table": "accuracy", "require": "rmse_ratio_ar1 < 0.1"}
    ]
    results = run_spec(
        json.dumps(spec), economy=HISTORY.assign(jobless=HISTORY.jobless.cumsum() % 40), banks=SHEET
    )
    ratio = results.steps["test"].tables["accuracy"][0]["rmse_ratio_ar1"]
    document = build_document(results)
    assert (
        f"1 quarter ahead, the model's forecast error was {ratio - 1:.0%} larger than that of an AR(1)"
        in document.summary.points[0].text
    )
    assert [each.code for each in (*document.front.warnings, *document.front.notes)].count(
        "loses_to_benchmark"
    ) == 0


def test_the_page_keeps_its_length_and_its_gravest_points_whatever_it_is_given():
    results, long = (
        stress({"checks": [{"name": "Capital", "step": "capital", "forbid": "banks_under_minimum"}]}),
        "word " * 400,
    )
    many = [warning(f"code_{letter}", long) for letter in "abcdefghijklmnop"]
    card = ModelCard(owner=long, purpose=long, tier=long, limits=[long])
    document = build_document(
        results.model_copy(update={"findings": many, "card": card, "description": long})
    )
    assert document.summary.words <= WORDS
    assert document.summary.points[0].label == "Banks under the minimum"
    assert re.match(r"\d+ further points", document.summary.rest)
    assert [label for label, _ in document.background] == ["Purpose", ""]


def test_text_is_cut_between_sentences():
    assert shortened("One two. Three four five. Six.", 5) == "One two. Three four five."
    assert shortened("One two three.", 2) == "One two …"


def test_a_model_alone_leads_with_its_effects_and_tests_alone_with_their_tables():
    results = run_steps(banks(periods=30), m={"kind": "panel", "formula": "y ~ x", "estimators": ["fe"]})
    slope = results.steps["m"].tables["effects"][0]["short_run"]
    assert f"{slope:.2f} for x (significant)" in build_document(results).summary.result
    tests = run_steps(HISTORY, t={"kind": "unit_root", "series": ["jobless"], "tests": ["adf"]})
    assert "(Table A1)" in build_document(tests).summary.result


def test_a_forecast_leads_with_its_last_value():
    results = run_steps(
        HISTORY,
        m={"kind": "var", "series": ["jobless", "rate"], "lags": 1},
        f={"kind": "forecast", "model": "m", "horizon": 2},
    )
    last = results.steps["f"].tables["forecasts"][1]
    assert (
        f"to {last['mean']:.2f} (95% interval: {last['lower']:.2f} to {last['upper']:.2f}) by 2006Q2"
        in build_document(results).summary.result
    )


def test_the_terminal_gives_a_few_lines_and_more_on_request(tmp_path):
    spec = write_study(tmp_path)
    brief, full = (
        command("run", spec, "--out", tmp_path / "out", "--formats", "json", *flag)[1]
        for flag in ([], ["--verbose"])
    )
    assert len(brief.strip().splitlines()) <= 6
    assert ("panel" in full.split(), "panel" in brief.split()) == (True, False)


def test_a_run_displays_its_summary_and_any_table_or_figure():
    run = estimation.run(cycle.spec() | {"title": "<script>"}, data={"economy": HISTORY, "banks": SHEET})
    page = run._repr_html_()
    assert (
        "&lt;script&gt;" in page,
        "<script>" in page,
        page.count("<img"),
        "the capital ratio is 10.22%" in page,
    ) == (True, False, 1, True)
    name = run.contents.set_index("key").name["capital-income"]
    assert run.show(name.lower()) == run.show("capital-income")
    assert "Net charge-offs" in run.show(name)._repr_html_()
    assert "data:image/svg+xml" in run.show("Figure 1")._repr_html_()
    with pytest.raises(estimation.EstimationError, match="Did you mean 'capital-income'"):
        run.show("capital-incom")
