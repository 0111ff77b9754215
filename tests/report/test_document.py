"""Where each step's tables go, how they are numbered and captioned, and which reach the first page."""

import re

import numpy as np
import pandas as pd
import pytest

from estimation.errors import EstimationError
from estimation.report.view import Rows, StepView
from estimation.results import Repetition, ScenarioSummary, StepResult
from tests.kinds.banks.shared import credit_specs
from tests.report.pages import by_id, html_report, latex_report, texts
from tests.report.verdicts import PASSED, data_set, results_with
from tests.support import quarters, run_spec, warning

FAILED = StepResult(kind="regression", status="failed", error="Too short.")


@pytest.fixture(scope="module")
def fitted():
    """Steps to rearrange: `a`, `b` and `c` can go side by side, and `summary` cannot."""
    macro = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 4)), columns=[*"abcx"])
    spec = """
        title: Test
        data: {macro: {time: quarter}}
        steps:
          a: {kind: regression, formula: a ~ x}
          b: {kind: regression, formula: b ~ x}
          c: {kind: regression, formula: c ~ x}
          summary: {kind: describe, series: [x], section: main}
    """
    return run_spec(spec, macro=macro.assign(quarter=quarters(30))).steps


def changed(step, **fields):
    return step.model_copy(update=fields)


def repeated(step, label, group="model_<k>", **fields):
    return changed(step, repetition=Repetition(group=group, label=label), **fields)


def page_of(**steps):
    return html_report(results_with(steps=steps))


def captions(page, part="main"):
    return texts(by_id(page, part), "figure/figcaption")


def columns(page):
    """Those of each table of results."""
    return [texts(table, ".//th[@scope='col']")[1:] for table in by_id(page, "main").iter("table")]


def test_parts_come_in_order_and_each_numbers_its_own_tables_and_figures(fitted):
    summary = fitted["summary"]
    steps = {
        "late": changed(summary, section="appendix"),
        "one": summary,
        "a": fitted["a"],
        "early": changed(summary, section="data"),
    }
    results = results_with(PASSED, steps=steps, data={"macro": data_set()})
    page = html_report(results)
    figures = {each.get("id"): texts(each, "figcaption/strong")[0] for each in page.iter("figure")}
    assert list(figures.items()) == [
        ("figure-summary-chart", "Figure H1."),
        ("table-data-samples", "Table D1."),
        ("table-data-reading", "Table D2."),
        ("table-early-summary", "Table D3."),
        ("figure-early-paths", "Figure D1."),
        ("table-checks-all", "Table C1."),
        ("table-one-summary", "Table 1."),
        ("figure-one-paths", "Figure 1."),
        ("table-a-coefficients", "Table 2."),
        ("table-late-summary", "Table A1."),
        ("figure-late-paths", "Figure A1."),
        ("figure-a-fitted", "Figure S1."),
    ]
    assert [link.get("href")[1:] for link in page.iterfind(".//nav//ul/li/details/ul/li/a")] == list(figures)[
        1:
    ]
    placed = re.findall(
        r"\\the(table|figure)\}\{(\w+)\}\n.*?(?:tables|figures)/([\w-]+)", latex_report(results)
    )
    assert {f"{kind}-{slug}": f"{kind.title()} {number}." for kind, number, slug in placed} == figures


def test_each_table_has_a_plain_file_name_of_its_own(fitted):
    page = page_of(**dict.fromkeys(["Crédit A_1", "credit a_1", "CREDIT.A_1", "x" * 200], fitted["summary"]))
    assert [each.get("id") for each in page.iter("figure")][1::2] == [
        "table-credit-a_1-summary",
        "table-credit-a_1-summary-2",
        "table-credit-a_1-summary-3",
        "table-" + "x" * 120,
    ]


def test_neighbours_go_side_by_side_if_they_are_repeats_or_share_a_title(fitted):
    a, b, c = (fitted[name] for name in "abc")

    def widths(**steps):
        return [len(each) for each in columns(page_of(**steps))]

    assert widths(a=a, b=b) == [1, 1]
    assert widths(a=changed(a, title="T"), b=changed(b, title="T"), c=changed(c, title="U")) == [2, 1]
    assert widths(a=changed(a, title="T"), c=c, b=changed(b, title="T")) == [1, 1, 1]
    assert widths(a=repeated(a, "A"), b=repeated(b, "B"), c=repeated(c, "C", "other_<k>")) == [2, 1]


def test_steps_side_by_side_take_a_title_only_if_they_agree_on_it(fitted):
    def caption(first, second):
        steps = {"a": repeated(fitted["a"], "A", title=first), "b": repeated(fitted["b"], "B", title=second)}
        return captions(page_of(**steps))[0]

    assert caption("Loans", "Loans") == "Table 1. Loans"
    assert caption("Loans", "Deposits") == caption(None, None)


def test_a_failed_repeat_leaves_the_others_side_by_side(fitted):
    page = page_of(
        a=repeated(fitted["a"], "Firms"), b=repeated(FAILED, "B"), c=repeated(fitted["c"], "Homes")
    )
    assert columns(page) == [["Firms", "Homes"]]
    assert texts(by_id(page, "appendix"), "p") == ["The step 'b' (regression) failed. Too short."]


def test_a_repeat_that_stands_alone_says_whose_it_is_unless_its_title_does(fitted):
    summary = fitted["summary"]
    page = page_of(a=repeated(summary, "Firms"), b=repeated(summary, "Homes", title="Loans for homes"))
    assert captions(page) == [
        "Table 1. Firms. Descriptive statistics",
        "Figure 1. Firms. The series over time",
        "Table 2. Loans for homes",
        "Figure 2. Loans for homes",
    ]
    survivor = page_of(a=repeated(fitted["a"], "Firms", title="Loans"), b=repeated(FAILED, "B"))
    assert captions(survivor) == ["Table 1. Firms. Loans"]


def test_a_caption_that_steps_would_share_names_the_step_unless_the_user_gave_it(fitted):
    summary = fitted["summary"]
    titled = changed(fitted["a"], title="Loans")
    page = page_of(one=summary, a=titled, two=summary, b=titled)
    assert [each for each in captions(page) if each.startswith("Table")] == [
        "Table 1. Descriptive statistics: one",
        "Table 2. Loans",
        "Table 3. Descriptive statistics: two",
        "Table 4. Loans",
    ]
    assert all(each.endswith("fitted values: Loans") for each in captions(page, "supporting"))


def test_a_table_is_marked_if_any_of_its_steps_rests_on_simulated_data(fitted):
    page = page_of(a=repeated(fitted["a"], "A"), b=repeated(fitted["b"], "B", simulated=True), c=fitted["c"])
    notes = texts(page, ".//section/figure/p")
    assert [note.endswith(" Based on simulated data.") for note in notes] == [True, False, True, False]


def test_the_first_pages_chart_is_marked_as_simulated_however_short_its_note(fitted):
    for name in ("summary", "a"):
        (note,) = texts(page_of(one=changed(fitted[name], simulated=True)), ".//header/figure/p")
        assert note.endswith(" Based on simulated data.")


def test_a_finding_sends_the_reader_to_its_table_and_names_a_repeat_by_its_column(fitted):
    def saying(figure):
        return {"findings": [warning("odd", f"It is {figure}.")]}

    page = page_of(
        a=repeated(fitted["a"], "Firms", **saying(2)),
        b=repeated(fitted["b"], "Homes", **saying(2)),
        c=repeated(fitted["c"], "Cards", **saying(3)),
        far=repeated(fitted["summary"], "Elsewhere", "other_<k>", **saying(4)),
    )
    (entry,) = by_id(page, "findings").iterfind("ol/li")
    assert texts(entry, ".") == [
        "Odd (Firms and Homes, Table 1). It is 2. Likewise for Cards (3) and far (4)."
    ]
    assert entry.find(".//a").get("href") == "#table-a-coefficients"


def test_the_main_figures_are_of_the_last_two_stress_tests_of_the_main_part(fitted):
    results = credit_specs.run()
    test = results.steps["npl"]
    steps = {
        "model": results.steps["model"],
        "first": test,
        "second": test,
        "third": changed(test, simulated=True),
        "aside": changed(test, section="appendix"),
        "part": repeated(test, "Part"),
        "broken": changed(test, status="failed"),
        "left": changed(test, title="Pair"),
        "right": changed(test, title="Pair"),
        "plain": fitted["summary"],
    }
    header = by_id(html_report(changed(results, steps=steps)), "scope")
    assert [each.get("id") for each in header.iter("figure")] == [
        "table-second-headline",
        "table-third-headline",
    ]
    assert texts(header, "figure/figcaption/strong") == ["Table H1.", "Table H2."]
    assert ["simulated" in note for note in texts(header, "figure/p")] == [False, True]


@pytest.mark.parametrize("kind", ["newer_kind", "a.b"])
def test_a_kind_of_a_later_release_is_refused_by_name(kind):
    with pytest.raises(EstimationError, match=f"cannot show a step of kind '{kind}'"):
        page_of(a=StepResult(kind=kind, status="ok"))


def test_rows_are_picked_by_every_key_and_fractions_become_percents():
    rows = Rows(
        [
            {"bank": "South", "case": "calm", "car": 0.125},
            {"bank": "North", "case": "bad", "car": None},
            {"bank": "South", "case": "bad", "car": -0.03},
            {"bank": "South", "case": "bad", "car": 0},
        ]
    )
    assert (rows.first(bank="South", case="bad")["car"], rows.first(bank="West")) == (-0.03, {})
    assert (rows.distinct("bank"), rows.texts("case")[:2]) == (["South", "North"], ["calm", "bad"])
    assert rows.percents("car") == pytest.approx([12.5, np.nan, -3, 0], nan_ok=True)
    assert len(rows.where(case="bad")) == 3


def test_a_step_is_read_with_its_own_data_and_the_runs_scenarios():
    def step(**fields):
        return StepResult(kind="var", status="ok", **fields)

    results = results_with(
        data={"q": data_set(labels={"x": "Loans"}), "m": data_set(frequency="monthly", labels={"x": "Oil"})},
        scenarios={"storm": ScenarioSummary(label="A storm", description="", paths=[])},
        steps={
            "a": step(data="q", tables={"t": [{"scenario": "calm"}, {"scenario": None}]}),
            "b": step(data="m", options={"digits": 0}, tables={"t": [{"scenario": "storm"}]}),
            "c": step(),
        },
    )
    views = [StepView("a", results).other(name) for name in "abc"]
    assert [(view.period, view.digits, view.label("x")) for view in views] == [
        ("quarter", 3, "Loans"),
        ("month", 0, "Oil"),
        ("period", 3, "x"),
    ]
    assert [views[0].scenario_label(name) for name in ("storm", "calm")] == ["A storm", "Calm"]
    colours = [views[1].scenario_colour(name) for name in ("calm", "storm", "unknown")]
    assert colours == ["#0072B2", "#D55E00", "#0072B2"]
