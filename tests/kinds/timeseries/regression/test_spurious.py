import numpy as np
import pytest
from statsmodels.tsa.stattools import coint

from tests.simulated import persistent, walks, yearly
from tests.support import codes, run_steps, said, table


def regress(frame, formula="a ~ b + c", **options):
    return run_steps(frame, s={"kind": "regression", "formula": formula, **options})


@pytest.mark.parametrize(("formula", "trend"), [("a ~ b + c", "c"), ("a ~ b + c + trend()", "ct")])
def test_unrelated_walks_are_warned_of_by_engle_and_grangers_test(formula, trend):
    frame = walks(0)
    results = regress(frame, formula)
    theirs = coint(frame.a, frame[["b", "c"]], trend, maxlag=3, autolag="bic")
    ours = table(results, "s", "integration").iloc[-1]
    assert [ours.statistic, ours.p_value] == pytest.approx(theirs[:2])
    assert said(results, "s", "spurious_regression")[0].startswith(
        "warning: A unit root is not rejected in a, b and c, nor in the residuals"
    )


def test_sound_regressions_are_not():
    frame, noise = walks(2, 150), persistent(np.random.default_rng(9).normal(size=(2, 150)), 0.6)
    for results in (
        regress(frame.assign(a=frame.b + noise[0])),
        regress(frame, "diff(a) ~ diff(b)"),
        regress(frame, "a ~ lag(a, 1) + b"),
        regress(frame.assign(a=noise[0])),
        regress(frame.assign(b=noise[1]), "a ~ b + since(1950)"),
    ):
        assert "spurious_regression" not in codes(results, "s")


def test_a_window_with_a_gap_is_tested_along_the_calendar():
    assert "spurious_regression" in codes(
        regress(walks(2), sample={"exclude": [{"start": 1930, "end": 1935}]}), "s"
    )


def test_newey_west_rejections_that_persistence_explains_are_warned_of():
    def outcome(seed):
        a, b = persistent(np.random.default_rng(seed).normal(size=(2, 50)), 0.8)
        results = regress(yearly(a=a, b=b), "a ~ b", covariance="newey_west")
        return table(results, "s", "coefficients").p_value[1] < 0.05, "std_errors_too_small" in codes(
            results, "s"
        )

    rejects, is_warned = np.array([outcome(seed) for seed in range(50)]).T
    assert rejects.sum() >= 8
    assert (rejects & ~is_warned).sum() <= 5
    assert not (is_warned & ~rejects).any()
