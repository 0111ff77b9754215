"""Each finding of a `panel_tests` step, on either side of its threshold."""

import numpy as np
import pytest
from scipy import stats

from tests.kinds.panels.panel_tests.cases import banks, run, series
from tests.kinds.panels.shared.grids import pesaran_cd, said
from tests.support import table


def test_dependence_is_raised_at_the_p_value_of_cd():
    cd, _ = pesaran_cd(series("y").groupby("bank").diff())
    p = 2 * stats.norm.sf(abs(cd))
    options = "series: [x, diff(y)], tests: cd"
    assert said(run(options, significance=0.99 * p), "cross_section_dependence") == []
    assert said(run(options, significance=1.01 * p), "cross_section_dependence") == [
        f"note: Units move together in diff(y) (CD = {cd:.1f}). Prefer estimators that allow for a common "
        "factor, such as ccemg."
    ]


def test_tests_disagree_at_levels_between_their_p_values():
    options = "series: x, tests: [ips, fisher], lags: 2"
    p_values = table(run(options), "pre", "tests").set_index("test").p_value.sort_values()
    low, high = p_values
    rejecting, other = p_values.index.map({"ips": "IPS", "fisher": "Fisher"})
    for outside in (0.99 * low, 1.01 * high):
        assert said(run(options, significance=outside), "unit_root_tests_disagree") == []
    (found,) = said(run(options, significance=1.01 * low), "unit_root_tests_disagree")
    assert found.startswith(
        f"note: At {101 * low:.4g}%, a unit root is rejected in x by {rejecting} but not {other}."
    )


def test_a_bank_needs_five_more_rows_than_coefficients():
    # Two quarters go to the lags. The coefficients are the constant, the level and one lagged difference.
    def dropped(last):
        frame = banks().query(f"bank != 'C' or quarter <= '{last}'")
        return said(run("series: y, tests: [ips, fisher]", frame), "units_dropped")

    assert dropped("2002Q2") == []
    (found,) = dropped("2002Q1")
    assert found.startswith(
        "warning: For y, 1 of 4 units is left out of IPS and Fisher; to take IPS: C (it has 7"
    )


def test_cips_remarks_on_a_bank_with_under_five_degrees_of_freedom():
    # Without lags, one quarter goes to the difference, and there are four coefficients.
    def remarks(last):
        frame = banks(periods=12).query(f"bank != 'C' or quarter <= '{last}'")
        return said(run("series: y, tests: cips, lags: 0", frame), "short_sample")

    assert remarks("2002Q2") == []
    assert "fewer than 5 degrees of freedom: 1 of 4 units for y." in remarks("2002Q1")[0]


@pytest.mark.parametrize(
    ("tests", "level", "advice"),
    [
        ("[cd, fisher, ips]", "warning", "IPS and Fisher can then reject {}: add cips to 'tests'. "),
        ("[cd, fisher, cips]", "note", "Fisher can then reject {}: rely on CIPS. "),
        ("[cips, cd]", "note", ""),
    ],
)
def test_dependence_is_a_warning_if_every_unit_root_test_ignores_it(tests, level, advice):
    frame = banks(periods=12).assign(y=lambda rows: rows.y + 3 * np.tile(np.sin(np.arange(12)), 4))
    cd, _ = pesaran_cd(frame.set_index(["bank", "quarter"]).y)
    advice = advice.format("a true unit root far too often")
    assert said(run(f"series: y, tests: {tests}, lags: 0", frame), "cross_section_dependence") == [
        f"{level}: Units move together in y (CD = {cd:.1f}). {advice}"
        "Prefer estimators that allow for a common factor, such as ccemg."
    ]


def test_a_series_that_all_banks_share_has_one_warning_and_empty_cells():
    results = run("series: x, tests: [cd, ips, cips]", banks().assign(x=np.tile(np.sin(np.arange(24)), 4)))
    (found,) = results.steps["pre"].findings
    assert (found.level, found.code) == ("warning", "test_not_applicable")
    assert found.message.startswith("x has no CD, IPS or CIPS test. ")
    empty = ["statistic", "p_value", "cv_1", "cv_5", "cv_10", "reject", "n_groups", "n_obs", "draws"]
    assert table(results, "pre", "tests")[empty].isna().all(axis=None)


def test_series_that_lose_the_same_banks_share_a_warning_that_gives_each_reason():
    frame = banks(5).query("bank != 'A' or quarter == '2001Q1'").query("bank != 'D' or quarter < '2000Q3'")
    frame.loc[frame.bank == "D", ["y", "x"]] = 2.0
    (found,) = said(run("series: [y, x], tests: cd", frame), "units_dropped")
    assert found.startswith(
        "warning: For y and x, 2 of 5 units are left out of CD: A (it has fewer than two values) and "
        "D (it is constant)."
    )
