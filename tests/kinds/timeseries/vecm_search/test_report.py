import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_array_equal

from tests.kinds.timeseries.shared.economy import run, simulate
from tests.kinds.timeseries.shared.printed import block, figures, fixed, p_value, slugs, with_real_unit_roots
from tests.kinds.timeseries.vecm_search.cases import (
    GRID,
    LATE_WINNER,
    NONE_PASSES,
    SEVERAL_PASS,
    SMALLEST_FAILS,
    STEP,
    WRONG_RANK,
    candidate,
    criteria,
    name,
    residual_tests,
    search,
)
from tests.reader import Report

FRAME = simulate(SEVERAL_PASS)


def without_shading(report):
    """The reader cannot follow the heat map's cells, so its axes are read here."""
    canvas = Figure(layout="constrained")
    figures(report)["search-criteria"].draw(canvas)
    return canvas.axes


def dots(axes):
    return {line.get_label().strip(): [(y, x) for x, y in line.get_xydata()] for line in axes.lines}


def account(report):
    blocks = (item.block for part in report.document.parts for item in part.items if not item.slug)
    return " ".join(each.text for each in blocks).replace("\u00a0", " ")


@pytest.fixture(scope="module")
def report():
    return search(SEVERAL_PASS)


@pytest.fixture(scope="module")
def failed():
    return search(NONE_PASSES)


@pytest.fixture(scope="module")
def expected():
    return criteria(FRAME)


def test_as_printed(report, snapshot):
    assert with_real_unit_roots(report.transcript("search")) == snapshot


def test_a_search_without_a_winner_as_printed(failed, snapshot):
    assert with_real_unit_roots(failed.transcript("search")) == snapshot


def test_every_candidate_has_its_criteria_and_the_lowest_are_marked(report, expected):
    assert [row[:8] for row in report.table("search-candidates")[1:]] == [
        [lags, *(fixed(x) + "†" * int(x == low) for x, low in zip(row, expected.min(), strict=True))]
        for lags, row in expected.iterrows()
    ]


def test_the_rank_is_the_trace_tests_and_the_outcome_the_first_hurdle_missed(report):
    # The 5% values with a restricted constant.
    ranks = [np.argmin(candidate(FRAME, lags).trace > [35.07, 20.16, 9.14]) for lags in GRID]
    outcomes = [
        "Chosen",
        "Not the smallest",
        "Not the smallest",
        "Never lowest",
        "Wrong rank",
        "Never lowest",
    ]
    rows = report.table("search-candidates")[1:]
    assert [row[8:] for row in rows] == [[str(r), text] for r, text in zip(ranks, outcomes, strict=True)]


def test_the_rounds_follow_the_candidates_that_are_lowest_on_something(report, expected):
    lowest = [lags for lags in GRID if name(lags) in set(expected.idxmin())]
    assert report.table("search-rounds")[0][1:] == list(map(name, lowest))
    for criterion, column in expected.items():
        shown = [cell.rstrip("†") for cell in report.row("search-rounds", criterion)]
        assert shown == [fixed(column[name(lags)]) for lags in lowest]
    # Three equations of a relation, three differences a lag and the driver's lags, and three in β.
    assert report.row("search-rounds", "Parameters") == [str(3 * (1 + 3 * p + q) + 3) for p, q in lowest]
    assert report.row("search-rounds", "Shortlisted") == ["Yes", "Yes", "Yes", "No"]
    assert report.row("search-rounds", "Tests failed") == ["0", "0", "0", "Untested"]


def test_the_smallest_candidate_loses_if_a_residual_test_rejects():
    report, frame = search(SMALLEST_FAILS), simulate(SMALLEST_FAILS)
    tests = [residual_tests(frame, lags) for lags in ((1, 1), (2, 1))]
    for test in tests[0]:
        assert report.row("search-rounds", test) == [
            p_value(p[test]) + "‡" * int(p[test] < 0.05) for p in tests
        ]
    assert report.row("search-rounds", "Tests failed") == [
        str(sum(x < 0.05 for x in p.values())) for p in tests
    ]
    assert report.row("search-rounds", "Outcome") == ["Fails tests", "Chosen"]
    assert account(report).endswith(
        "singled out 2. The residual tests ruled out (1, 1). The choice is (2, 1): the best on AIC, it is "
        "the only one left."
    )
    assert [row[1] for row in report.table("search-structure")[1:4]] == ["2", "1", "1"]
    assert {row[0]: row[1:] for row in report.table("search-coefficients")[1:-3]} == candidate(
        frame, (2, 1)
    ).rows()
    assert "with 2 lagged differences, and 1 of Oil price;" in block(report, "search-rank").note


def test_the_other_residual_tests_can_be_asked_for():
    report = search(SEVERAL_PASS, residual_tests=["lm", "skewness", "kurtosis", "doornik_hansen"])
    fit = candidate(FRAME, (1, 1))
    for stub, test in zip(("LM (3)", "Skewness", "Kurtosis"), (fit.lm(3), *fit.normality()[1:]), strict=True):
        assert report.row("search-rounds", stub)[0].rstrip("‡") == p_value(test.p)


def test_small_errors_get_three_figures():
    report = search(None, frame=FRAME / 100)
    assert report.row("search-candidates", name((2, 2)))[3] == fixed(criteria(FRAME / 100).MAFE.iloc[3], 5)


def test_the_heat_map_shades_by_place_and_marks_the_lowest(report, expected):
    *panels, last = without_shading(report)
    for axes, (_, column) in zip(panels, expected.items(), strict=True):
        (mesh,) = axes.collections
        assert_array_equal(mesh.get_array(), (column.rank() - 1).to_numpy().reshape(3, 2))
        assert mesh.get_coordinates()[[0, -1], [0, -1]].tolist() == [[0.5, 0.5], [2.5, 3.5]]
        assert list(dots(axes).values()) == [[GRID[column.argmin()]]]
    assert_array_equal(last.collections[0].get_array(), [[0, 0], [0, 0], [1, 1]])
    assert dots(last) == {"Chosen": [(1, 1)], "Not the smallest": [(1, 2), (2, 1)], "Wrong rank": [(3, 1)]}


def test_without_a_winner_no_model_is_shown(failed):
    assert slugs(failed, "search") == [
        f"search-{key}" for key in ("structure", "rounds", "criteria", "candidates")
    ]
    summary = [row[1] for row in failed.table("search-structure")[1:]]
    assert summary[:2] + summary[-4:] == ["–", "–", "6", "1", "0", "No model passes"]


def test_an_accepted_nearest_miss_has_the_right_rank_and_is_called_a_miss():
    report = search(WRONG_RANK, accept_nearest_miss=True)
    assert report.row("search-structure", "Result") == ["Nearest miss, accepted"]
    assert account(report).endswith("No model passes. As the spec asks, the nearest miss, (2, 2), is used.")
    assert dots(without_shading(report)[-1]) == {
        "Wrong rank": [(1, 1)],
        "Other nearest misses": [(2, 2), (3, 2)],
    }
    assert report.row("search-rounds", "Place as a near miss") == ["3", "1", "2"]


def test_searches_side_by_side_keep_their_own_winners():
    frame = simulate(LATE_WINNER)
    steps = {
        "long": STEP | {"title": "Searches"},
        "short": STEP | {"title": "Searches", "max_diff_lags": 1, "rank": 2, "accept_nearest_miss": True},
    }
    report = Report(run(steps, frame))
    rows = {row[0]: row[1:] for row in report.table("long-structure")}
    assert rows[""] == ["long", "short"]
    assert rows["Endogenous lags"] == ["2", "1"]
    assert rows["Cointegrating rank"] == ["1", "2"]
    assert rows["Result"] == ["Chosen", "Nearest miss, accepted"]
    assert rows["Sample"] == ["2006Q2 to 2020Q3", "2006Q1 to 2020Q3"]
    assert rows["Candidates"] == ["6", "2"]
    assert [row[2].rstrip("*") for row in report.table("long-rank")[1:4]] == [
        fixed(each, 2) for each in candidate(frame, (2, 2)).trace
    ]
    assert [len(report.table(f"long-candidates-{step}")) - 1 for step in steps] == [6, 2]
    assert block(report, "long-rounds-short").title == "The two rounds of the search: short"
    assert " short. The search fitted 2 models" in account(report)
