import numpy as np
import pytest

from benchmarks.panel_simulation import autoregression
from estimation.maths.numerics.shared_variance import (
    _PERSISTENCES,
    _expected_autocorrelations,
    shared_variance,
)


@pytest.mark.parametrize("position", [7, 16, 33])
def test_the_expected_autocorrelation_is_the_ratio_of_traces(position):
    persistence = _PERSISTENCES[position]
    basis = np.linalg.qr(np.random.default_rng(0).normal(size=(21, 3)))[0]
    residual_maker = np.eye(21) - basis @ basis.T
    lags = np.abs(np.subtract.outer(np.arange(21), np.arange(21)))
    covariance = residual_maker @ persistence**lags @ residual_maker
    expected = np.trace(covariance, offset=1) / np.trace(covariance)
    assert _expected_autocorrelations(basis)[position] == pytest.approx(expected)


def test_persistence_is_about_unbiased_over_44_periods():
    random = np.random.default_rng(0)
    observed = np.column_stack([np.ones(44), autoregression(random.normal(size=44), 0.7)])
    shocks = autoregression(random.normal(size=(150, 100)), 0.7)[:, -44:]
    found = [shared_variance(observed[:, 1:], shock, observed).persistence for shock in shocks]
    assert np.mean(found) == pytest.approx(0.7, abs=0.03)


def test_a_long_sample_gives_the_true_variance():
    random = np.random.default_rng(0)
    observed = np.column_stack([np.ones(8000), autoregression(random.normal(size=8000), 0.6)])
    shock = autoregression(random.normal(size=8000), 0.5)
    found = shared_variance(np.linalg.pinv(observed).T[:, 1:], shock, observed)
    truth = (1 - 0.6**2) / (1 - 0.5**2) * (1 + 0.3) / (1 - 0.3) / 8000
    assert found.covariance[0, 0] == pytest.approx(truth, rel=0.1)
