"""Against statsmodels' Kalman filter and smoother, with an exact diffuse start."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.statespace.structural import UnobservedComponents

from estimation.errors import ModelError
from estimation.maths.numerics import structural
from estimation.maths.numerics.optimum import jacobian
from estimation.maths.numerics.structural import StructuralModel

pytestmark = pytest.mark.parametrize("seasons", [4, 12])


def simulated(seasons):
    shocks = np.random.default_rng(3).normal(size=(4, 72))
    pattern = 0.3 * shocks[3].cumsum() * np.cos(2 * np.pi * np.arange(72) / seasons)
    return 0.5 * shocks[0] + 0.5 * shocks[1].cumsum() + 0.1 * shocks[2].cumsum().cumsum() + pattern


def kalman(values, seasons):
    return UnobservedComponents(
        values, "lltrend", freq_seasonal=[{"period": seasons}], use_exact_diffuse=True
    )


def test_the_likelihood_differs_from_the_diffuse_one_by_a_constant(seasons):
    values = simulated(seasons)
    ours, theirs = StructuralModel.of(values, seasons), kalman(values, seasons)
    gaps = [
        theirs.loglike(variances) + len(ours.filtered) * ours._loss(np.sqrt(variances))
        for variances in np.array(structural.STARTING_VARIANCES)
    ]
    assert np.ptp(gaps) < 1e-8


def test_the_gradient_is_that_of_the_likelihood(seasons):
    model, roots = StructuralModel.of(simulated(seasons), seasons), np.array([0.6, 0.4, 0.1, 0.2])
    assert_allclose(model._gradient(roots), jacobian(model._loss, roots, 1e-4), atol=1e-8)


def test_the_variances_are_on_the_peak_of_the_diffuse_likelihood(seasons):
    values = simulated(seasons)
    roots, theirs = np.sqrt(StructuralModel.of(values, seasons).variances()), kalman(values, seasons)
    assert np.abs(jacobian(lambda each: theirs.loglike(each**2), roots, 1e-4)).max() < 1e-5
    assert theirs.loglike(roots**2) >= theirs.fit(disp=False, cov_type="none").llf - 1e-8


def test_the_irregular_is_the_smoothers(seasons):
    values, variances = simulated(seasons), np.array([0.3, 0.2, 0.01, 0.02])
    smoothed = kalman(values, seasons).smooth(variances, cov_type="none")
    irregular = values - smoothed.level.smoothed - smoothed.freq_seasonal[0].smoothed
    assert_allclose(StructuralModel.of(values, seasons).components(variances)[0], irregular, atol=1e-8)


def test_a_search_that_finds_no_peak_is_an_error(seasons, monkeypatch):
    monkeypatch.setattr(structural, "_CONVERGED", 0.0)
    with pytest.raises(ModelError, match="did not converge for this series"):
        StructuralModel.of(simulated(seasons), seasons).variances()
