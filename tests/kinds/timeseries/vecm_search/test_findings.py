import pytest

from tests.kinds.timeseries.shared.economy import run, simulate
from tests.kinds.timeseries.shared.printed import p_equals
from tests.kinds.timeseries.vecm_search.cases import (
    LATE_WINNER,
    NONE_PASSES,
    SEVERAL_PASS,
    STEP,
    WRONG_RANK,
    name,
    residual_tests,
    search,
)
from tests.support import codes, said, table


def test_the_only_shortlisted_model_is_lost_as_its_test_turns_significant():
    p = residual_tests(simulate(NONE_PASSES), (1, 1))["Adjusted portmanteau (9)"]
    below, above = (
        search(NONE_PASSES, share * p, residual_tests="portmanteau_adjusted").results
        for share in (0.99, 1.01)
    )
    assert said(below, "search", "no_model_passes") == []
    (text,) = said(above, "search", "no_model_passes")
    assert text.startswith("warning: The search tried 6 candidates, but none on its shortlist of 1 passes")
    assert f"lags: (1, 1), which fails the adjusted portmanteau test ({p_equals(p)}); " in text
    assert "No model is chosen" in text
    assert codes(above, "search") == ["no_model_passes", "exog_critical_values"]


def test_an_empty_shortlist_blames_the_rank():
    results = search(WRONG_RANK, residual_tests=[], accept_nearest_miss=True).results
    assert said(results, "search", "no_model_passes") == [
        "warning: The search tried 6 candidates, but none that minimises a criterion has rank 1 by the trace "
        "test. The nearest misses, as (endogenous, exogenous) lags: (2, 2), which minimises no criterion; "
        "(3, 2), which minimises no criterion; (1, 1), which has rank 2. The first of these is used, as "
        "'accept_nearest_miss' asks. Reconsider the series, 'deterministic' and the sample."
    ]
    assert table(results, "search", "selected").to_numpy().tolist() == [[2, 2, False]]


def test_a_test_that_cannot_be_computed_counts_as_failed():
    report = search(SEVERAL_PASS, residual_tests="arch", test_lags={"arch": 9})
    assert (
        "(1, 1), which cannot be tested by ARCH in this sample"
        in said(report.results, "search", "no_model_passes")[0]
    )
    assert set(report.row("search-rounds", "ARCH (9)")) == {"n.a."}


def test_a_winner_at_a_limit_is_noted_unless_that_limit_left_no_choice():
    (text,) = said(search(LATE_WINNER).results, "search", "longest_lag_selected")
    assert text.startswith("note: The chosen model has the longest lags that 'max_exog_lags: 2' would allow")
    for limit in (1, 2):
        assert said(search(SEVERAL_PASS, max_exog_lags=limit).results, "search", "longest_lag_selected") == []


@pytest.mark.parametrize(("at", "is_held_out"), [(-5, True), (-6, False)])
def test_only_a_zero_that_is_held_out_removes_the_percentage_errors(at, is_held_out):
    frame = simulate(SEVERAL_PASS)
    report = search(None, frame=frame.assign(credit=frame.credit - frame.credit.iloc[at]))
    found = [text[:20] for text in said(report.results, "search", "percentage_errors_undefined")]
    assert found == ["note: credit is zero"] * is_held_out
    assert [cell == "" for cell in report.row("search-candidates", name((1, 1)))[3:7]] == [
        False,
        is_held_out,
    ] * 2


def test_by_default_48_candidates_forecast_the_last_eight_periods():
    step = {key: STEP[key] for key in ("kind", "series", "drivers")}
    results = run({"search": step}, simulate(SEVERAL_PASS, 100))
    assert table(results, "search", "candidates")[["diff_lags", "exog_lags"]].max().tolist() == [8, 6]
    assert table(results, "search", "sample").to_numpy().tolist() == [["2007Q3", "2030Q1", 91, "2028Q2"]]
    assert table(results, "search", "residual_tests").lag[:5].tolist() == [16, 16, 4, 4, 2]
