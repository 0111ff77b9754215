import numpy as np
import pytest
from numpy.testing import assert_allclose

from estimation.maths.panel.effects import LagStructure, effects, persistence, unit_effects
from estimation.maths.panel.model import PanelFit

TERMS = ("const", "y1", "y2", "x0", "x1")
STRUCTURE = LagStructure(
    {"y1": 1, "y2": 2}, {"x": {"x0": 1, "x1": 1}, "dropped": {"z": 1}}, {"y1": {1: 1}, "y2": {2: 1}}
)


def fit_with(own_lags):
    covariance = np.diag([1, 0.01, 0.02, 0.03, 0.04])
    covariance[1, 3] = covariance[3, 1] = 0.005
    estimates, sample = np.array([9, *own_lags, 0.3, 0.1]), np.ones((1, 1), bool)
    return PanelFit(
        terms=TERMS, estimates=estimates, covariance=covariance, df=10, sample=sample, residuals=sample
    )


def test_a_case_worked_step_by_step():
    fit = fit_with([0.5, 0.3])
    (effect,) = effects(fit, STRUCTURE)
    assert (effect.short_run.estimate, effect.short_run.std_error) == pytest.approx((0.4, 0.07**0.5))
    # The gradient is 1/0.2 = 5 on x's terms and 0.4/0.2² = 10 on the own lags.
    variance = 25 * 0.07 + 100 * 0.03 + 2 * 50 * 0.005
    assert (effect.long_run.estimate, effect.long_run.std_error) == pytest.approx((2, variance**0.5))
    assert persistence(fit, STRUCTURE).estimate == pytest.approx(0.8)


@pytest.mark.parametrize("own_lags", [[0.5, 0.5], [1.2, 0.1], [-1.5, 0.0], [2.0, -1.2]])
def test_an_unstable_model_has_no_long_run(own_lags):
    assert effects(fit_with(own_lags), STRUCTURE)[0].long_run is None


def test_each_unit_has_its_own_long_run_or_none():
    (found,) = unit_effects(TERMS, np.array([[0, 0.5, 0, 1, 1], [0, 0.5, 0.5, 1, 2]]), STRUCTURE)
    assert_allclose([found.short_run, found.long_run], [[2, 3], [4, np.nan]])
