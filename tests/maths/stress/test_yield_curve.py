"""Loadings against the factors' dynamics, and fits against curves whose factors are known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from estimation.errors import ModelError
from estimation.maths.stress.yield_curve import (
    Curve,
    Loadings,
    best_loadings,
    fit_factors,
    half_loading_maturity,
    innovations,
)

MONTHS = np.array([1.0, 3, 6, 12, 24, 36, 60, 84, 120])
# Each model's b and F, as section 2.1 of the paper writes them.
MODELS = [
    (Loadings.nelson_siegel(0.9), [1, 1, 0], [[1, 0, 0], [0, 0.9, 0.1], [0, 0, 0.9]]),
    (Loadings("vasicek", 0.97, 0.85), [1, 1, 1], [[1, 0, 0], [0, 0.97, 0], [0, 0, 0.85]]),
    (Loadings("balduzzi", 0.97, 0.85), [1, 1, 0], [[1, 0, 0], [0, 0.97, 0.03], [0, 0, 0.85]]),
]


def factors(periods=40):
    return np.random.default_rng(0).normal([0.05, -0.02, 0.0], 0.01, (periods, 3))


@pytest.mark.parametrize(("phi", "months"), [(0.9, 16.47), (0.94, 27.10)])
def test_the_papers_half_loading_maturities(phi, months):
    found = half_loading_maturity(phi)
    assert round(found, 2) == months
    assert Loadings.nelson_siegel(phi).yields(np.array([found]))[0, 1] == pytest.approx(0.5)


@pytest.mark.parametrize(("loadings", "b", "transition"), MODELS)
def test_a_yield_is_the_average_of_expected_short_rates(loadings, b, transition):
    now, months = np.array([0.05, -0.03, 0.02]), np.arange(1.0, 241)
    expected = np.array([b @ np.linalg.matrix_power(transition, ahead) @ now for ahead in range(240)])
    curve = Curve(loadings, now)
    assert_allclose(curve.log_forwards(months - 1), expected, rtol=1e-10)
    assert_allclose(curve.log_yields(months), expected.cumsum() / months, rtol=1e-12)
    assert_allclose(curve.discount_factors(months), np.exp(-expected.cumsum() / 12), rtol=1e-12)
    assert_allclose(loadings.transition, transition, atol=1e-15)


def test_balduzzis_loadings_tend_to_nelson_and_siegels():
    near = Loadings("balduzzi", 0.9, 0.900001).yields(MONTHS)
    assert_allclose(near, Loadings.nelson_siegel(0.9).yields(MONTHS), atol=1e-5)


@pytest.mark.parametrize("loadings", [model[0] for model in MODELS])
def test_known_factors_and_phi_are_recovered_despite_missing_maturities(loadings):
    log_yields = factors() @ loadings.yields(MONTHS).T
    log_yields[5, [0, 8]] = log_yields[6, 3:] = log_yields[7, 2:] = np.nan
    best = best_loadings(log_yields, MONTHS, loadings.family)
    assert (best.phi, best.third_phi) == pytest.approx((loadings.phi, loadings.third_phi), abs=1e-6)
    fitted = fit_factors(log_yields, MONTHS, loadings)
    assert np.isnan(fitted[7]).all()
    assert_allclose(np.delete(fitted, 7, axis=0), np.delete(factors(), 7, axis=0), atol=1e-12)


def test_innovations_undo_the_dynamics_over_a_month_or_a_quarter():
    loadings, _, transition = MODELS[0]
    shocks, path = factors(7), [np.zeros(3)]
    for shock in shocks:
        path.append(transition @ path[-1] + shock)
    assert_allclose(innovations(np.array(path), loadings), shocks)
    over_a_quarter = shocks[2] + transition @ (shocks[1] + transition @ shocks[0])
    assert_allclose(innovations(np.array(path)[::3], loadings, 3)[0], over_a_quarter)


def test_loadings_that_cannot_be_told_apart_are_refused():
    log_yields = factors() @ MODELS[0][0].yields(MONTHS).T
    with pytest.raises(ModelError, match="two different values"):
        fit_factors(log_yields, MONTHS, Loadings("vasicek", 0.9, 0.9))
    with pytest.raises(ModelError, match="cannot tell the factors apart"):
        fit_factors(log_yields[:, 3:], MONTHS[3:], Loadings.nelson_siegel(0.0609))
    with pytest.raises(ModelError, match="at least 4 maturities"):
        best_loadings(log_yields[:, :3], MONTHS[:3], "nelson_siegel")
