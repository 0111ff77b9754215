"""Granger tests of integrated series: Toda and Yamamoto's, and those of a VECM."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

from tests.reader import Report
from tests.simulated import DANISH, persistent, walks, yearly
from tests.support import run_steps, said, table

SERIES = ["lrm", "lry", "ibo"]


def causes(frame, model, **options):
    return run_steps(frame, m=model, s={"kind": "granger", "model": "m", **options})


def pairs(results):
    return table(results, "s", "tests").set_index(["cause", "effect"])


def test_extra_lags_are_fitted_but_not_tested():
    past = pd.concat({lag: DANISH[SERIES].shift(lag) for lag in (1, 2, 3)}, axis=1)[3:]
    past[0, "const"] = 1.0
    theirs = (
        sm.OLS(DANISH.lrm[3:], past)
        .fit()
        .compare_f_test(sm.OLS(DANISH.lrm[3:], past.drop(columns=[(1, "ibo"), (2, "ibo")])).fit())
    )
    results = causes(DANISH, {"kind": "var", "series": SERIES, "lags": 2}, extra_lags=1)
    assert pairs(results).loc["ibo", "lrm"][["statistic", "p_value", "df"]].tolist() == pytest.approx(theirs)
    assert (
        "1 more lag of each series is fitted but not tested, on 1974Q4 to 1987Q3 (52 observations)"
        in Report(results).transcript("s")
    )


def test_a_rejection_that_unit_roots_explain_is_warned_of():
    model = {"kind": "var", "series": list("abc"), "lags": 1}
    results = causes(walks(1), model)
    assert (pairs(results).p_value < 0.05).any()
    assert "Set 'extra_lags: 1'" in said(results, "s", "test_rejects_too_often")[0]
    assert said(causes(walks(1), model, extra_lags=0), "s", "test_rejects_too_often") == []


def test_at_full_rank_a_vecms_joint_test_is_that_of_the_var_in_levels():
    ours = pairs(
        causes(DANISH, {"kind": "vecm", "series": SERIES, "rank": 3, "deterministic": "constant", "draws": 0})
    )
    theirs = pairs(causes(DANISH, {"kind": "var", "series": SERIES, "lags": 2}))
    pd.testing.assert_frame_equal(ours[theirs.columns], theirs)


def test_a_cause_that_acts_through_the_relation_alone_is_found_and_a_bystander_is_not(snapshot):
    random = np.random.default_rng(0)
    x, z = random.normal(size=(2, 200)).cumsum(axis=1)
    frame = yearly(y=persistent(0.4 * np.r_[0, x[:-1]] + random.normal(size=200), 0.6), x=x, z=z)
    results = causes(frame, {"kind": "vecm", "series": list("yxz"), "draws": 0})
    tests = pairs(results)
    assert (tests.p_value < 0.01).to_dict() == {pair: pair == ("x", "y") for pair in tests.index}
    assert tests.loc["x", "y"].long_run_p_value < 0.001 < 0.05 < tests.loc["x", "y"].short_run_p_value
    lagged = table(results, "m", "coefficients").set_index(["equation", "term"]).loc["y", "lag(diff(x), 1)"]
    assert tests.loc["x", "y"].short_run_statistic == pytest.approx(lagged.statistic**2)
    assert Report(results).transcript("s") == snapshot


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ({}, {"extra_lags": 1}, "'extra_lags' is for a VAR"),
        ({"rank": 0, "diff_lags": 0}, {}, "needs a relation or a lag"),
    ],
)
def test_what_a_vecm_cannot_take(model, options, message):
    assert (
        message
        in causes(DANISH, {"kind": "vecm", "series": SERIES, "draws": 0, **model}, **options).steps["s"].error
    )
