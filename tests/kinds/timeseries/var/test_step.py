"""The steps `lag_selection`, `var` and `granger`."""

import numpy as np
import pytest

from tests.kinds.timeseries.shared.var_specs import MODEL, message, on_us_data, on_values, spec_of
from tests.maths.timeseries.var_samples import simulated
from tests.support import codes, faults_of, table


def test_an_explosive_and_autocorrelated_model_says_so_unasked():
    results = on_us_data(MODEL)
    assert "modulus 1.0025" in message(results, "model", "unstable_model")
    assert "F(36, 328) = 1.68, p = 0.010" in message(results, "model", "residual_autocorrelation")
    fit = table(results, "model", "statistics").iloc[0]
    assert (fit["first"], fit["last"], fit.n_obs, fit.n_parameters) == ("1986Q3", "2019Q4", 134, 27)


def test_a_sound_model_raises_nothing():
    results = on_values(simulated(0), "model: {kind: var, series: [a, b], lags: 2}")
    assert codes(results, "model") == []
    assert table(results, "model", "roots").position.tolist() == [1, 2, 3, 4]


def test_one_series_has_the_fit_of_a_regression():
    values = simulated(0)
    equation = table(on_values(values, "m: {kind: var, series: a, lags: 1}"), "m", "equations").iloc[0]
    r_squared = np.corrcoef(values[1:, 0], values[:-1, 0])[0, 1] ** 2
    assert equation.r_squared == pytest.approx(r_squared)
    assert equation.sigma**2 == pytest.approx((1 - r_squared) * values[1:, 0].var() * 119 / 117)


def test_a_criterion_chooses_on_one_sample_and_fits_on_all_of_it():
    results = on_us_data(MODEL, MODEL.replace("model", "chosen").replace("lags: 2", "lags: bic, max_lags: 6"))
    assert results.steps["chosen"].tables["coefficients"] == results.steps["model"].tables["coefficients"]
    assert set(table(results, "chosen", "criteria").n_obs) == {130}
    assert "longest_lag_selected" not in codes(results, "chosen")


def test_a_choice_at_the_limit_is_noted():
    results = on_us_data(MODEL.replace("var", "lag_selection").replace("lags: 2", "max_lags: 6"))
    assert "By LR, FPE and AIC the best order is 6 lags" in message(results, "model", "longest_lag_selected")


def test_max_lags_beside_a_number_of_lags_is_a_fault():
    (fault,) = faults_of(spec_of("m: {kind: var, series: gdp, lags: 2, max_lags: 4}"))
    assert "'max_lags' has no effect" in fault


def test_a_misspelt_criterion_is_corrected():
    (fault,) = faults_of(spec_of("m: {kind: var, series: gdp, lags: aicc}"))
    assert "Did you mean 'aic'?" in fault


def test_a_hole_is_never_closed_up():
    values = simulated(0)
    values[10, 1] = np.nan
    step = on_values(values, "m: {kind: var, series: [a, b], lags: 1}").steps["m"]
    assert step.status == "failed"
    assert "2002Q3" in step.error


def test_a_model_too_short_to_test_says_so():
    results = on_values(simulated(0, 7), "m: {kind: var, series: [a, b], lags: 1}")
    assert "It needs 7 observations, and there are 6" in message(results, "m", "test_not_applicable")


def test_granger_tests_are_keyed_by_cause_and_effect():
    tests = table(on_us_data(MODEL, "g: {kind: granger, model: model}"), "g", "tests")
    assert tests.set_index(["cause", "effect"]).statistic["gdp", "credit"] == pytest.approx(5.446941811)
