from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from estimation.errors import ModelError
from estimation.maths.timeseries import bootstrap
from estimation.maths.timeseries.dynamics import simulate
from estimation.maths.timeseries.impulses import Bootstrap, analyse_impulses, multipliers
from estimation.maths.timeseries.var import Var
from estimation.maths.timeseries.vecm import fit_vecm
from tests.maths.timeseries.var_samples import simulated, system_data, us_macro

OIL = [("oil", 1), ("oil", 2)]


def draws(number, method="bias_corrected", seed=0, coverage=0.95):
    return Bootstrap(number, coverage, np.random.default_rng(seed), method)


@pytest.fixture(scope="module")
def model():
    return Var.fit(us_macro(), 2)


def test_estimates_agree_with_r(model):
    """R's vars 1.6-1: irf, fevd, and Phi times the coefficients of oil."""
    found = analyse_impulses(model, OIL, 12)
    assert found.shocks.bands is None
    assert_allclose(found.shocks.estimate[0, 0], [0.005081620086, 0, 0])
    assert_allclose(found.shocks.estimate[4, 2, 0], 0.0047923353)
    assert_allclose(found.shocks.estimate[4, 1, 2], -0.001063683888)
    assert_allclose(found.variance_shares[11, 0], [0.9049276872, 0.003630596323, 0.09144171652])
    assert_allclose(found.variance_shares.sum(axis=-1), np.ones((12, 3)))
    assert found.multipliers.impulses == ("oil",)
    assert_allclose(found.multipliers.estimate[12, :, 0], [-0.004038991053, 0.004148281477, -0.00157472879])


@pytest.mark.parametrize(
    "fit", [lambda data: Var.fit(data, 2), lambda data: fit_vecm(data, 1, "constant", 1)]
)
def test_multipliers_are_the_gap_between_two_paths(fit):
    system = fit(us_macro(oil_lags=(0, 3)))
    found = analyse_impulses(system, [("oil", 0), ("oil", 3)], 8)

    def path(oil):
        exog = np.column_stack([oil, np.r_[np.zeros(3), oil[:-3]]])
        return simulate(system.levels, system.data.values, np.ones((9, 1)), exog)

    baseline = path(np.zeros(9))
    assert_allclose(found.multipliers.estimate[..., 0], path(np.eye(9)[0]) - baseline, atol=1e-12)
    assert_allclose(found.cumulative_multipliers.estimate[..., 0], path(np.ones(9)) - baseline, atol=1e-12)


def test_each_variable_has_its_own_multipliers_and_a_late_lag_has_none(model):
    found = multipliers(model.levels, [("oil", 0), ("rate", 5)], 2)
    assert_allclose(found[0, :, 0], model.levels.exog[:, 0])
    assert not found[..., 1].any()


def test_bands_follow_from_the_seed(model):
    first, again, other = (analyse_impulses(model, OIL, 4, draws(50, seed=seed)) for seed in (1, 1, 2))
    assert np.array_equal(first.shocks.bands, again.shocks.bands)
    assert not np.array_equal(first.shocks.bands, other.shocks.bands)


def test_batches_do_not_change_the_bands(model, monkeypatch):
    whole = analyse_impulses(model, OIL, 4, draws(50))
    monkeypatch.setattr(bootstrap, "BATCH_VALUES", 12_000)
    assert_allclose(analyse_impulses(model, OIL, 4, draws(50)).shocks.bands, whole.shocks.bands, atol=1e-10)


def test_bands_hold_a_strong_driver_fixed_and_match_its_standard_error():
    driver = 10 * np.random.default_rng(1).standard_normal((400, 1))
    model = Var.fit(system_data(simulated(0, 400, inputs=driver), driver), 2)
    found = analyse_impulses(model, [("x1", 0)], 1, draws(1000, coverage=0.9))
    std_errors = np.sqrt(model.inverse_moments[-1, -1] * np.diag(model.levels.covariance))
    lower, upper = found.multipliers.bands[:, 0, :, 0]
    assert_allclose(upper - lower, 2 * 1.645 * std_errors, rtol=0.1)
    # A standard deviation of 1 from T observations has the standard error 1/√(2T).
    assert np.ptp(found.shocks.bands[:, 0, 0, 0]) == pytest.approx(2 * 1.645 / np.sqrt(800), rel=0.2)


def test_the_measured_bias_is_kendalls():
    """An AR(1) with a constant has the bias −(1 + 3ρ)/T."""
    model = Var.fit(system_data(simulated(0, 101, np.array([[[0.6]]]))), 1)
    bias = bootstrap.Bias.measure(model, 5000, np.random.default_rng(0))
    assert bias.lag_matrices.item() == pytest.approx(
        -(1 + 3 * model.levels.lag_matrices.item()) / 100, abs=0.005
    )


def test_bias_corrected_bands_cover_a_persistent_response_and_percentile_bands_do_not():
    """A quick version of benchmarks/impulse_bands.py."""
    truth = 0.95 ** np.arange(9)
    covered = {"bias_corrected": [], "percentile": []}
    for seed in range(150):
        model = Var.fit(system_data(simulated(seed, 60, np.array([[[0.95]]]))), 1)
        for method, record in covered.items():
            lower, upper = analyse_impulses(model, [], 8, draws(199, method, seed)).shocks.bands[..., 0, 0]
            record.append((lower <= truth) & (truth <= upper))
    assert 0.88 < np.mean(covered["bias_corrected"]) < 0.98
    assert np.mean(covered["percentile"]) < 0.75


@pytest.mark.parametrize("rank", [0, 1, 2])
def test_corrected_draws_of_a_vecm_keep_its_rank(rank):
    model = fit_vecm(us_macro(), 1, "restricted_constant", rank)
    (fits,) = bootstrap.bias_corrected_fits(model, 30, np.random.default_rng(0))
    long_run = fits.lag_matrices.sum(axis=1) - np.eye(3)
    assert set(np.linalg.matrix_rank(long_run, tol=1e-10)) == {rank}


@pytest.mark.parametrize(
    "fit", [lambda data: Var.fit(data, 2), lambda data: fit_vecm(data, 1, "constant", 1)]
)
def test_bands_scale_with_the_units_of_the_series(fit):
    data, units = us_macro(), np.array([1e4, 1, 1e-3])
    plain, scaled = (
        analyse_impulses(fit(each), OIL, 8, draws(40)).shocks.bands
        for each in (data, replace(data, values=data.values * units))
    )
    assert_allclose(scaled / units[:, None], plain, atol=1e-8)


def test_without_lags_a_shock_lasts_one_period():
    found = analyse_impulses(Var.fit(system_data(simulated(0)), 0), [], 3, draws(40))
    assert found.shocks.bands[0, 0, 0, 0] > 0
    assert not found.shocks.bands[:, 1:].any()


def test_too_many_draws_are_refused_before_the_memory_is_taken(model):
    with pytest.raises(ModelError, match="Set 'draws' to 27,731 or less"):
        analyse_impulses(model, OIL, 600, draws(1_000_000))


def test_explosive_responses_are_an_error_and_not_infinite():
    model = Var.fit(system_data(simulated(0, 12, np.array([[[4.0]]]))), 1)
    with pytest.raises(ModelError, match="Shorten 'horizon'"):
        analyse_impulses(model, [], 600)


def test_a_sample_too_short_to_resample_says_so():
    with pytest.raises(ModelError, match="draws: 0"):
        analyse_impulses(Var.fit(system_data(simulated(0, 6)), 1), [], 4, draws(2000))
