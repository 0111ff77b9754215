"""Each finding of a `stability` step, on either side of its threshold."""

from functools import partial

import numpy as np
import pytest
from scipy import optimize

from tests.kinds.panels.shared.grids import rows_of
from tests.kinds.validation.shared.simulated import banks, economy, panel, regression, said, validate
from tests.kinds.validation.stability.by_hand import influence
from tests.reader import Report
from tests.support import table

stability = partial(validate, "stability")
QUICK = "draws: 199, first_origin: 2007Q3"
CLUSTERED = panel("{fe: {covariance: clustered}}", "y ~ x")


def test_a_break_is_a_warning_below_the_level_but_not_at_it():
    test = table(stability(regression(), QUICK), "check", "tests").iloc[0]
    assert said(stability(regression(), QUICK, significance=test.p_value), "structural_break") == []
    level = test.p_value + 0.001
    assert said(stability(regression(), QUICK, significance=level), "structural_break") == [
        f"warning: The sup-F test rejects constant coefficients at {100 * level:.4g}%: y from "
        f"{test.break_period} (p = {test.p_value:.2g}). Model the change with a dummy or an interaction, or "
        "start the sample after it."
    ]


def test_among_several_tests_a_break_is_a_note_until_it_passes_bonferronis_bound():
    model = panel("{fe: , pols: , dgmm: {gmm: 'lag(y, 2)', iv: x}}")
    frame = banks(3).assign(y=lambda rows: rows.y + 0.9 * (rows.quarter >= "2003Q1"))
    run = partial(stability, model, "draws: 199, first_origin: 2005Q3", frame)
    first = table(run(), "check", "tests").sort_values("p_value").iloc[0]
    (doubtful,), (clear,) = (said(run(significance=k * first.p_value), "structural_break") for k in (2, 2.02))
    assert doubtful.startswith("note:")
    assert doubtful.endswith("Among 2 tests that could be chance; look at the recursive coefficients.")
    assert clear.startswith("warning:")
    assert f"%: '{first.estimator}' from {first.break_period} (p = {first.p_value:.2g})" in clear


def test_the_break_test_needs_twenty_periods():
    def run(periods):
        return stability(
            "{kind: var, series: [y, z], lags: 1}", "draws: 199, first_origin: 2004Q3", economy(periods)
        )

    assert said(run(21), "test_not_applicable") == []
    assert said(short := run(20), "test_not_applicable") == [
        "note: There is no break test for y and z: it needs 20 periods, and the sample has 19."
    ]
    assert "check-break-dates" not in Report(short).transcript("check")


def test_estimators_without_a_test_are_grouped_by_the_reason():
    results = stability(panel("[dgmm, amg, sgmm, mg]"), "first_origin: 2002Q3", banks(4, 12))
    assert [each.partition(":")[2].split(",")[0] for each in said(results, "test_not_applicable")] == [
        " There is no break test for 'dgmm' and 'sgmm': it rests on least squares",
        " There is no break test for 'amg': with own lags and estimated factors it finds breaks that are not "
        "there; test 'mg'.",
        " There is no break test for 'mg': it needs 20 periods",
    ]


def with_slopes(slopes):
    """All banks have the same x, so the pooled slope is the mean of these."""
    x = np.sin(np.arange(8))
    return rows_of(y=np.outer(slopes, x) + np.arange(len(slopes))[:, None], x=x)


@pytest.mark.parametrize("change", [0.99, 1.01, -1.01])
def test_a_bank_is_influential_beyond_one_standard_error(change):
    def frame(slope):
        return with_slopes([0.5, 0.6, slope, 0.7, 0.8, 0.9, 0.65, 0.75])

    slope = optimize.newton(lambda each: influence(frame(each), ["x"])[1]["C"][1].x - change, 1.0)
    results = stability(CLUSTERED, "first_origin: 2001Q3", frame(slope))
    message = (
        f"warning: Without C, the coefficient of x in 'fe' moves from {(4.9 + slope) / 8:.3g} to 0.7, by 1.0 "
        "standard errors. Check the data, and report the model both ways."
    )
    assert said(results, "influential_unit") == [message] * (abs(change) > 1)
    assert Report(results).row("check-influence", "Lending")[-1].endswith("†") == (abs(change) > 1)


def test_other_influential_banks_follow_in_order_of_size():
    frame = banks(3, 8, seed=6)
    sizes = {bank: abs(change.x) for bank, (_, change) in influence(frame, ["x"])[1].items()}
    assert sizes["A"] > sizes["C"] > 1 > sizes["B"]
    (found,) = said(stability(CLUSTERED, "first_origin: 2001Q3", frame), "influential_unit")
    assert found.startswith("warning: Without A,")
    assert f"by {sizes['A']:.1f} standard errors. Leaving out C also moves a coefficient by more" in found


def test_a_term_that_one_bank_alone_identifies_is_named():
    frame = banks(4, 8).assign(w=lambda rows: rows.x**2 * (rows.bank == "B"))
    assert said(stability(panel("fe", "y ~ x + w"), "first_origin: 2001Q3", frame), "refits_failed") == [
        "warning: The estimator 'fe' cannot be fitted in full without B (1 of 4 units). Without B: No other "
        "unit identifies w."
    ]


def test_recursive_fits_that_fail_are_left_out():
    # A mean group needs five observations more than its two coefficients.
    results = stability(panel("mg", "y ~ x"), "first_origin: 2001Q2", banks(4, 9))
    assert "cannot be fitted at 1 of 4 origins (2001Q2)" in said(results, "refits_failed")[0]
    assert list(table(results, "check", "recursive").period) == ["2001Q3", "2001Q4", "2002Q1"]
