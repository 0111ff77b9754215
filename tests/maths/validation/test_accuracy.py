import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special

from estimation.maths.validation.accuracy import Accuracy, ForecastRecord, covers_too_little, diebold_mariano
from estimation.maths.validation.benchmarks import ar1
from estimation.maths.validation.dynamic import panel_error_covariance

NAN = np.nan


def test_accuracy_worked_step_by_step_on_the_shared_sample():
    actual = np.array([[1.0, 2.0], [3.0, NAN], [5.0, 9.0]])
    errors = np.array([[1.0, -2.0], [4.0, 0.0], [0.0, 50.0]])
    rival = actual + np.array([[2.0, 2.0], [2.0, 2.0], [2.0, NAN]])
    record = ForecastRecord(actual, actual + errors, np.ones((3, 2)), {"rival": rival})
    found = Accuracy.of(record, 0.05)
    assert (found.n_forecasts, found.coverage, found.mae, found.bias) == (4, 0.5, 1.75, 0.75)
    assert_allclose([found.rmse, found.rmse_ratios["rival"]], [21**0.5 / 2, 21**0.5 / 4])
    assert_allclose(record.loss_differential("rival"), [2.5 - 4, 16 - 4, 0 - 4])


def test_diebold_mariano_one_step_ahead_is_the_t_test():
    from scipy import stats

    differential = np.random.default_rng(0).normal(0.3, 1, 25)
    found, expected = diebold_mariano(differential, 1), stats.ttest_1samp(differential, 0)
    assert_allclose([found.statistic, found.p_value], [expected.statistic, expected.pvalue])


def test_diebold_mariano_worked_step_by_step():
    # The mean is 3.5, γ0 = 17.5/6 and γ1 = 8.75/6. The correction is (6 + 1 − 4 + 2/6)/6.
    statistic = 3.5 / np.sqrt(35 / 36) * np.sqrt(10 / 18)
    found = diebold_mariano(np.arange(1.0, 7.0), 2)
    assert_allclose([found.statistic, found.p_value], [statistic, 2 * special.stdtr(5, -statistic)])
    # A missing period takes one product, (−0.5)(0.5), out of γ1.
    with_gap = diebold_mariano(np.array([1, 2, 3, NAN, 4, 5, 6]), 2)
    assert_allclose(with_gap.statistic, 3.5 / np.sqrt(35.5 / 36) * np.sqrt(10 / 18))


def test_diebold_mariano_survives_a_negative_variance_and_says_when_it_does_not_apply():
    assert diebold_mariano(np.array([2.0, 0.0] * 5), 2).statistic > 0
    assert "needs 8 origins" in diebold_mariano(np.arange(7.0), 4).reason
    assert "never varies" in diebold_mariano(np.zeros(9), 1).reason


@pytest.mark.parametrize(
    ("coverage", "n", "horizon", "poor"),
    [(0.85, 20, 1, False), (0.8, 20, 1, True), (0.8, 20, 4, False), (0.92, 5000, 1, False)],
)
def test_coverage_is_poor_only_if_far_off_and_beyond_chance(coverage, n, horizon, poor):
    # Of 20 binomial trials at 5%, 3 or more miss with probability 0.075, and 4 or more with 0.016.
    assert covers_too_little(Accuracy(1, 1, 0, {}, coverage, n), horizon, 0.05) is poor


def test_the_panel_ar1_is_least_squares_with_unit_dummies_and_skips_holes():
    history = np.random.default_rng(1).normal(size=(3, 12)).cumsum(axis=1)
    history[1, 4] = NAN
    unit, period = np.nonzero(~np.isnan(history[:, 1:] + history[:, :-1]))
    design = np.column_stack([np.eye(3)[unit], history[unit, period]])
    *intercepts, slope = np.linalg.lstsq(design, history[unit, period + 1])[0]
    first = intercepts + slope * history[:, -1]
    assert_allclose(ar1(history, 2), np.column_stack([first, intercepts + slope * first]))
    assert_allclose(ar1(np.full((1, 6), 0.1), 2), 0.1)


def test_holding_a_shared_shock_adds_the_variance_of_its_change():
    random = np.random.default_rng(2)
    errors = random.normal(size=(200, 3000)) + 2 * random.normal(size=3000)
    found = panel_error_covariance(errors, 1, np.zeros(2), np.ones(2))
    assert_allclose(found, [[1 + 8, 4], [4, 1 + 8]], rtol=0.1)
