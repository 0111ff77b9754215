import numpy as np
import pandas as pd
import pytest

from tests.support import codes, faults_of, quarters, run_spec, shown, table

US = """
    format: 1
    title: Roots
    significance: {significance}
    data:
      us:
        file: us_banking.csv
        time: quarter
        variables:
          npl: logit(npl_ratio / 100)
          credit: log(loans / cpi)
          gdp: log(real_gdp)
          line: trend()
        labels: {{npl: NPL ratio}}
    steps:
      roots: {{kind: unit_root, {options}}}
"""


def spec(options, significance=0.05):
    return US.format(options=options, significance=significance)


@pytest.fixture(scope="module")
def battery():
    return run_spec(spec("series: [npl, gdp], trends: [none, constant, trend], lags: 3, bandwidth: 4"))


def test_a_test_without_a_form_gives_no_row(battery):
    tests = table(battery, "roots", "tests")
    assert len(tests) == 2 * 2 * 10
    assert set(tests.query("trend == 'none'")["test"]) == {"adf", "pp"}


def test_orders_and_disagreement(battery):
    orders = table(battery, "roots", "orders").set_index("series")
    assert orders.loc["gdp", "order"] == 1
    assert "unit_root_tests_disagree" in codes(battery, "roots")
    message = battery.steps["roots"].findings[0].message
    assert "in levels with a constant, by ERS and KPSS but not ADF or PP" in message


def test_the_verdict_follows_the_significance():
    """The statistic is −2.697, with a p-value of 0.074 in urca."""
    options = "series: npl, tests: adf, trends: constant, differences: 0, lags: 3"
    rows = [run_spec(spec(options, level)).steps["roots"].tables["tests"][0] for level in (0.07, 0.085)]
    assert [(row["reject"], row["rejected_at"]) for row in rows] == [(False, 0.1), (True, 0.1)]


@pytest.mark.parametrize(
    ("options", "level", "words"),
    [
        ("series: credit", "warning", "evenly split in levels"),
        ("series: gdp, differences: 0", "note", "add 1 to 'differences'"),
        ("series: gdp, differences: [1, 2]", "warning", "levels were not tested"),
    ],
)
def test_an_order_that_the_tests_cannot_tell_is_null(options, level, words):
    step = run_spec(spec(options)).steps["roots"]
    (finding,) = (each for each in step.findings if each.code == "order_undetermined")
    assert step.tables["orders"][0]["order"] is None
    assert finding.level == level
    assert words in finding.message


def test_each_series_has_its_own_span():
    noise = np.random.default_rng(0).normal(size=(2, 80))
    noise[1, :60] = np.nan
    frame = pd.DataFrame({"quarter": quarters(80), "long": noise[0], "late": noise[1]})
    results = run_spec(
        """
        format: 1
        title: Spans
        data: {own: {file: own.csv, time: quarter}}
        steps: {roots: {kind: unit_root, series: [long, late], tests: kpss, trends: constant}}
        """,
        own=frame,
    )
    assert table(results, "roots", "tests")["n_obs"].tolist() == [80, 79, 20, 19]
    assert {"sample_trimmed", "short_sample"} <= set(codes(results, "roots"))


def test_a_series_that_cannot_be_tested_is_named():
    assert "line cannot be tested in levels" in run_spec(spec("series: [gdp, line]")).steps["roots"].error


@pytest.mark.parametrize(
    ("options", "words"),
    [("tests: kpss, trends: none", "no form without a constant"), ("lags: 2, max_lags: 4", "'max_lags'")],
)
def test_options_that_conflict_are_faults(options, words):
    (fault,) = faults_of(spec(f"series: gdp, {options}"))
    assert words in fault


def test_one_test_shows_the_forms_across():
    results = run_spec(spec("series: npl, tests: adf, trends: [none, constant], lags: 3"))
    headings, npl = shown(results, "roots-tests")
    assert headings == ["Series", *["No constant, no trend", "Constant, no trend"] * 2, "Order"]
    statistics = ["−0.068 [3; 132]", "−2.697* [3; 132]", "−2.629*** [3; 131]", "−2.727* [3; 131]"]
    assert npl == ["NPL ratio", *statistics, "Unclear"]


def test_several_tests_show_a_table_for_each_difference(battery):
    _, no_constant, _, constant, *_ = shown(battery, "roots-levels")
    assert no_constant[5:] == [""] * 4
    assert constant[1:3] == ["−2.697* [3; 132]", "−2.884"]
    assert constant[7:] == ["0.360* [4; 136]", "0.461"]
    assert shown(battery, "roots-first_differences")[3][1] == "−2.727* [3; 131]"
    assert shown(battery, "roots-orders")[2][:3] == ["gdp", "1986Q1 to 2019Q4", "I(1)"]
