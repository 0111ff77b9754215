"""Each finding of a `panel` step, on either side of its threshold."""

import numpy as np
import pytest
from scipy import stats

from tests.kinds.panels.panel.cases import banks, difference_gmm, pooled, run, with_slopes
from tests.kinds.panels.shared.grids import pesaran_cd, said
from tests.kinds.panels.shared.printing import fixed
from tests.support import table

ONE_STEP = "{dgmm: {steps: 1, gmm: 'lag(y, 2:3)', iv: x}}"


def either_side(p, code, *model):
    """The one finding at a level just above p. Just below, there must be none."""
    assert said(run(*model, significance=0.99 * p), code) == []
    (found,) = said(run(*model, significance=1.01 * p), code)
    return found


def p_value_of(results, test):
    return table(results, "model", "tests").set_index("test").p_value[test]


def autoregressions(roots, periods=14):
    """Banks that follow y = 1 + root·y(t − 1) + x almost exactly."""
    frame = banks(len(roots), periods)
    y = (1 + frame.x + 1e-6 * frame.w).to_numpy(copy=True).reshape(len(roots), periods)
    for t in range(1, periods):
        y[:, t] += np.array(roots) * y[:, t - 1]
    return frame.assign(y=y.ravel())


@pytest.mark.parametrize("sign", [1, -1])
def test_a_model_is_unstable_from_a_root_of_one(sign):
    assert said(run("fe", autoregressions([sign * 0.998] * 3)), "unstable_model") == []
    (found,) = said(run("fe", autoregressions([sign * 1.002] * 3)), "unstable_model")
    assert found.startswith("warning: Shocks never die out in fe")
    assert f"(own lags sum to {fixed(sign * 1.002)}; largest root 1.002)" in found


def test_only_the_unstable_banks_are_named():
    frame = autoregressions([0.3, 0.5, 1.002, 0.998, 1.1, 0.2]).query("bank != 'A' or quarter > '2002Q3'")
    results = run("[fe, mg]", frame)
    (found,) = said(results, "unstable_units")
    assert found.startswith("note:")
    assert "no long-run effect: mg (C and E)." in found
    assert said(run("mg", autoregressions([0.3, 0.998, 0.5])), "unstable_units") == []


def one_apart(share, units=10, centre=2.3):
    """C's slope is d above the others' mean, and so makes this share of the variance. Also both means."""
    others = np.linspace(-0.4, 0.4, units - 1)
    kept = (units - 1) / units  # C's square is (kept·d)², and the total is kept·d² + Σ others².
    d = np.sqrt(share * (others @ others) / (kept**2 - share * kept))
    slopes = centre + np.insert(others, 2, d)
    return with_slopes(slopes), slopes.mean()


def dominance(*design, **more):
    return said(run("mg", one_apart(*design, **more)[0], "y ~ x"), "dominant_unit")


def test_a_bank_dominates_with_two_thirds_of_the_variance_among_ten():
    (found,) = dominance(0.67)
    assert found.startswith("note:")
    assert f"C for x (in mg, {one_apart(0.67)[1]:.2g} with it and 2.3 without)" in found
    assert dominance(0.66) == dominance(0.8, units=9) == []


@pytest.mark.parametrize(("ratio", "level"), [(0.98, "warning"), (1.02, "note")])
def test_a_dominant_bank_is_a_warning_if_it_makes_over_half_of_the_mean(ratio, level):
    _, shift = one_apart(0.8, centre=0)
    assert dominance(0.8, centre=ratio * shift)[0].startswith(level)


def test_fixed_effects_are_a_lower_bound_under_thirty_observations_a_bank():
    assert said(run("[pols, fe]", banks(periods=31)), "dynamic_bias") == []
    frame = banks(periods=30)
    assert said(run("[pols, fe]", frame), "dynamic_bias") == [
        "note: With a lagged dependent variable and about 29 observations a unit, persistence is biased "
        f"down in fe ({pooled(frame, ['y1', 'x'], within=True).b.y1:.3f}), which understates long-run "
        "effects and stress. The residuals of fe share a shock, which biases persistence up if it lasts. "
        "Jackknifed ccemg allows for both."
    ]
    (text,) = said(run("fe", frame, "y ~ lag(y, 1) + x + g"), "dynamic_bias")
    assert text.endswith("Read fe as a lower bound, beside GMM.")


@pytest.mark.parametrize("estimators", ["mg", "{amg: {jackknife: true}}"])
def test_either_missing_correction_of_a_mean_group_is_a_warning(estimators):
    (found,) = said(run(estimators, banks(periods=36)), "dynamic_bias")
    assert found.startswith("warning: With a lagged dependent variable and about 35 observations")


def test_driscoll_kraay_errors_need_ten_periods():
    assert said(run("{fe: {bandwidth: 1}}", banks(periods=11)), "short_sample") == []
    (found,) = said(run("{fe: {bandwidth: 1}, pols: }", banks(periods=10)), "short_sample")
    assert found.startswith("warning: In fe, the Driscoll-Kraay standard errors rest on 9 periods")


def test_dependence_is_raised_at_the_p_value_of_cd():
    frame = banks(shared=0.2)
    p = 2 * stats.norm.sf(abs(pesaran_cd(pooled(frame, ["y1", "x"], within=True).residuals)[0]))
    found = either_side(p, "cross_section_dependence", "fe", frame)
    assert found.startswith("warning: The units' residuals move together: CD rejects independence in fe (p")
    assert "Try ccemg" in found
    assert "too small" not in found


def test_dependence_names_the_errors_that_it_spoils_and_the_estimator_that_passes():
    frame, formula = banks(10, shared=1.5), "y ~ lag(y, 1) + x + g"
    estimators = "{fe: , clustered: {method: fe, covariance: clustered}, mg: , ccemg: }"
    (found,) = said(run(estimators, frame, formula), "cross_section_dependence")
    assert "CD rejects independence in fe, clustered and mg (p < 0.001)." in found
    assert "common regressors in clustered are then too small" in found
    assert "Compare with ccemg," in found
    assert said(run("fe", frame, formula), "cross_section_dependence")[0].startswith("note:")


def test_unequal_slopes_are_a_warning_until_there_is_a_mean_group():
    frame = banks(spread=0.3)
    p = p_value_of(run("mg", frame), "slope_homogeneity")
    found = either_side(p, "slopes_differ", "fe", frame)
    assert found.startswith("warning:")
    assert f"across units in fe (p = {p:.3f})." in found
    assert found.endswith("Add mg, amg or ccemg.")
    (found,) = said(run("{fe: , mg: {formula: y ~ w}}", frame, significance=1.01 * p), "slopes_differ")
    assert found.startswith("note:")
    assert ", though not in mg." in found


def test_common_regressors_are_named_once_with_the_estimators_that_purge_them():
    (found,) = said(run("[fe, mg, ccemg]", banks(), "y ~ x + lag(g, 0:1)"), "common_regressors")
    assert found.startswith("note: All units share g. In mg and ccemg,")
    assert "counted as its effect. The common process or period means of ccemg are purged of it." in found
    (found,) = said(run("mg", banks().eval("h = g ** 2"), "y ~ x + g + h"), "common_regressors")
    assert "share g and h." in found
    assert "counted as their effect. Tests use" in found


def test_hansens_test_rejects_at_its_p_value():
    frame = banks(40, 7, seed=2, spread=0)
    p = stats.chi2.sf(difference_gmm(frame)[1], 1)
    found = either_side(p, "instruments_rejected", ONE_STEP, frame)
    assert found.startswith(f"warning: Hansen's test rejects the instruments of dgmm (p = {p:.3f})")


@pytest.mark.parametrize(("seed", "lowest", "highest"), [(48, 0.88, 0.9), (221, 0.9, 0.92)])
def test_hansens_p_value_is_implausible_above_nine_tenths(seed, lowest, highest):
    frame = banks(40, 7, seed=seed, spread=0)
    p = stats.chi2.sf(difference_gmm(frame)[1], 1)
    assert lowest < p < highest
    found = said(run(ONE_STEP, frame), "hansen_implausible")
    assert [f"above 0.9 in dgmm (p = {p:.3f})" in each for each in found] == [True] * int(p > 0.9)


def test_second_order_autocorrelation_is_raised_at_its_p_value():
    frame = banks(40, 7, seed=2, spread=0)
    p = p_value_of(run(ONE_STEP, frame), "ar2")
    assert f"in dgmm (p = {p:.3f})" in either_side(p, "residual_autocorrelation", ONE_STEP, frame)


def test_instruments_may_equal_the_banks_but_not_outnumber_them():
    estimators = "{dgmm: {gmm: 'lag(y, 2:6)', iv: x}}"
    assert said(run(estimators, banks(6)), "too_many_instruments") == []
    assert "dgmm has 6 instruments for 5 units" in said(run(estimators, banks(5)), "too_many_instruments")[0]


@pytest.mark.parametrize(("seed", "side"), [(3, "below"), (33, "above")])
def test_leaving_the_credible_range_is_a_warning_from_the_p_value_of_the_distance(seed, side):
    frame = banks(12, 7, seed=seed, spread=0)
    fit, _ = difference_gmm(frame)
    lower, upper = (pooled(frame, ["y1", "x"], within=within).b.y1 for within in (True, False))
    distance = lower - fit.b.y1 if side == "below" else fit.b.y1 - upper
    p = 2 * stats.norm.sf(distance / np.sqrt(fit.covariance.y1.y1))
    for factor, level in [(0.99, "note"), (1.01, "warning")]:
        (found,) = said(run(ONE_STEP, frame, significance=factor * p), "outside_credible_range")
        assert found.startswith(level)
        assert f"It is {fixed(fit.b.y1)} in dgmm, against {fixed(lower)} to {fixed(upper)}." in found
        assert ("Sampling error can explain that" in found) == (level == "note")


def test_lost_rows_are_counted_by_cause():
    frame = banks().set_index(["bank", "quarter"])
    frame.loc[[("B", "2001Q3"), ("D", "2000Q4"), ("D", "2003Q1")], "x"] = np.nan
    frame.loc[("E", "2002Q2"), "y"] = np.nan  # The next quarter then lacks its lag.
    (found,) = said(run("fe", frame.reset_index()), "rows_dropped")
    assert found.startswith(
        "note: In fe, 5 of the sample's 132 rows cannot be used: y is missing in 1, x is missing in 3 and "
        "in 1 a lag falls in a gap or a term is undefined. The first is B in 2001Q3."
    )


def test_rows_without_an_instrument_are_counted():
    # Lag 3 of x is missing in each bank's second and third quarters.
    (found,) = said(run("{sgmm: {gmm: 'lag(y, 2:3)', iv: 'lag(x, 3)'}}", banks()), "rows_dropped")
    assert found.startswith("note: In sgmm, a term of 'iv' has no value in 12 complete observations")


def test_a_mean_group_keeps_a_bank_with_five_more_observations_than_coefficients():
    def dropped(last):
        return said(run("[fe, mg]", banks().query(f"bank != 'C' or quarter <= '{last}'")), "units_dropped")

    assert dropped("2002Q1") == []
    (found,) = dropped("2001Q4")
    assert found.startswith("warning: In mg, 1 of 6 units is left out: C (")


def test_a_term_that_time_effects_absorb_is_named():
    (found,) = said(run("{fe: {time_effects: true}, pols: }", banks(), "y ~ x + g"), "terms_dropped")
    assert found.startswith("warning: In fe, no coefficient can be estimated for g (")


@pytest.mark.parametrize(
    ("formula", "term"),
    [("diff(y) ~ lag(exp(y), 1) + x", "lag(exp(y), 1)"), ("y ~ lag(y, 1):x + x", "lag(y, 1):x")],
)
def test_feedback_outside_plain_lags_is_named(formula, term):
    (found,) = said(run("fe", banks(), formula), "effects_incomplete")
    assert found.startswith(f"note: In fe, the dependent variable also feeds back through {term},")
    assert said(run("fe", banks(), "diff(y) ~ lag(diff(y), 1) + diff(x)"), "effects_incomplete") == []
