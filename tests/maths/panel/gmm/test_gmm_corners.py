"""Samples and instruments at the edge of what GMM can do."""

import numpy as np
import pytest

from estimation.errors import ModelError
from tests.maths.panel.gmm.samples import errors, fitted, outcomes, simulated

USUAL = ("y ~ y.1 x", [("y", 2, 4)], "x")


def test_an_exactly_identified_model_is_anderson_and_hsiaos_estimator():
    series = simulated(0)
    y, changes = series["y"], np.diff(series["y"], axis=1)
    one, two = (fitted(series, "y ~ y.1", [("y", 2, 2)], system=False, steps=steps) for steps in (1, 2))
    expected = np.sum(y[:, :-2] * changes[:, 1:]) / np.sum(y[:, :-2] * changes[:, :-1])
    assert two.estimates == pytest.approx([expected])
    assert errors(two) == pytest.approx(errors(one))
    for name in ("hansen", "sargan", "y"):
        assert "exactly identified" in outcomes(two)[name].reason


@pytest.mark.parametrize("system", [False, True])
def test_residuals_are_in_levels_on_the_rows_that_are_counted(system):
    series = simulated(0)
    fit = fitted(series, *USUAL, system=system)
    persistence, slope, *constant = fit.estimates
    expected = series["y"][:, 2:] - persistence * series["y"][:, 1:-1] - slope * series["x"][:, 2:]
    assert fit.residuals[:, 2:] == pytest.approx(expected - sum(constant))
    assert np.array_equal(~np.isnan(fit.residuals), fit.sample)
    assert fit.n_obs == 60 * (7 if system else 6)


def test_a_unit_with_one_row_serves_the_equation_in_levels_alone():
    series = simulated(0)
    series["y"][0, 2:] = np.nan
    series["y"][1, 1:] = np.nan
    assert list(fitted(series, *USUAL).dropped_units) == ["1"]
    differences = fitted(series, *USUAL, system=False)
    assert (list(differences.dropped_units), differences.n_groups) == (["0", "1"], 58)


def test_a_missing_iv_instrument_costs_its_row_and_a_missing_gmm_instrument_does_not():
    series = simulated(0)
    series["z"][0, 4] = np.nan
    as_iv = fitted(series, "y ~ y.1 x", [("y", 2, 4)], "z")
    as_gmm = fitted(series, "y ~ y.1 x", [("y", 2, 4), ("z", 0, 1)])
    assert (as_iv.n_obs, as_iv.rows_without_iv, as_gmm.n_obs, as_gmm.rows_without_iv) == (419, 1, 420, 0)


@pytest.mark.parametrize(
    ("term", "settings", "reason"),
    [
        ("twice", {}, "collinear"),
        ("level", {}, "constant in this sample"),
        ("size", {"system": False}, "differencing removes it"),
        ("c", {"time_effects": True}, "time effects absorb it"),
        ("c", {"time_effects": True, "system": False}, "time effects absorb it"),
    ],
)
def test_a_redundant_term_is_dropped_with_its_reason(term, settings, reason):
    series = simulated(0)
    size = np.arange(1.0, 61)[:, None] * series["x"] / series["x"]  # Constant but for rounding.
    series |= {"twice": 2 * series["x"], "level": np.full((60, 8), 3.0), "size": size}
    fit = fitted(series, f"y ~ y.1 x {term}", [("y", 2, 4)], f"x {term}", **settings)
    without = fitted(series, *USUAL, **settings)
    assert reason in fit.dropped_terms[term]
    assert (fit.terms, fit.n_instruments) == (without.terms, without.n_instruments)
    assert fit.estimates == pytest.approx(without.estimates)


def test_a_period_with_one_unit_does_not_let_rounding_into_the_weights():
    series = simulated(0)
    series["y"][1:, -1] = np.nan
    scaled = series | {"y": 3 * series["y"]}
    fit, other = (fitted(each, *USUAL, time_effects=True) for each in (series, scaled))
    assert fit.singular_weights
    assert other.estimates[0] == pytest.approx(fit.estimates[0], rel=1e-9)


def test_tests_that_do_not_apply_say_why():
    fit = fitted(simulated(0, periods=4), "y ~ y.1 x", [("y", 2, 3), ("z", 9, 12)], "x", system=False)
    assert "2 periods apart" in outcomes(fit)["ar2"].reason
    assert "add nothing" in outcomes(fit)["z"].reason
    assert "do not identify" in outcomes(fit)["y"].reason


def test_a_variable_called_iv_keeps_its_own_test():
    series = simulated(0)
    fit = fitted(series | {"iv": series["z"]}, "y ~ y.1 x", [("y", 2, 4), ("iv", 1, 2)], "x")
    assert list(fit.difference_hansen) == ["levels", "y", "gmm(iv)", "iv"]


def test_too_few_units_for_two_steps_leave_one():
    series = simulated(0, units=2, periods=30)
    with pytest.raises(ModelError, match="steps: 1"):
        fitted(series, *USUAL)
    assert "too few units" in outcomes(fitted(series, *USUAL, steps=1))["hansen"].reason


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (("y ~ y.1 x", [("y", 2, 2)]), "2 coefficients but only 1 independent instrument"),
        (("y ~ y.1", [("y", 20, 30)]), "only 0 independent instruments"),
        (("y ~ y.1 late", [], "early early.1"), "no separate information on late"),
        (("y ~ y.7", [("y", 2, 4)]), "two consecutive periods"),
        (("y ~ size", [("y", 2, 4)]), "No term"),
        (("size ~ x", [], "x z"), "never changes"),
        (("y ~ y", [("y", 2, 4)]), "exactly"),
    ],
)
def test_a_model_that_cannot_be_estimated_is_refused(model, message):
    series, unit = simulated(0), np.arange(60.0)[:, None]
    series |= {
        "size": unit + np.zeros(8),
        "early": series["x"] * (unit < 30),
        "late": series["x"] * (unit >= 30),
    }
    with pytest.raises(ModelError, match=message):
        fitted(series, *model, system=False)


def test_too_many_instruments_are_refused_before_they_are_built():
    with pytest.raises(ModelError, match=r"limit is 5,000.*collapse: true"):
        fitted(simulated(0, units=3, periods=2000), "y ~ y.1", [("y", 2, 400)], collapse=False)


def test_a_standard_error_of_zero_is_refused():
    with pytest.raises(ModelError, match="comes out as zero"):
        fitted(simulated(0, units=2), *USUAL, system=False, steps=1, time_effects=True)
