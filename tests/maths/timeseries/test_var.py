from dataclasses import fields, replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from estimation.errors import ModelError
from estimation.maths.timeseries.dynamics import moving_average, simulate
from estimation.maths.timeseries.roots import (
    companion,
    companion_roots,
    imposed_unit_roots,
    is_stable,
    nearest_to_one,
)
from estimation.maths.timeseries.system import LevelsForm
from estimation.maths.timeseries.var import Var, periods_needed
from estimation.maths.timeseries.vecm import fit_vecm
from tests.maths.timeseries.var_samples import LAG_MATRICES, simulated, system_data, us_macro


def first_equation(model):
    std_errors = np.sqrt(np.diag(model.inverse_moments) * model.levels.covariance[0, 0])
    return dict(zip(model.terms, zip(model.coefficients[:, 0], std_errors, strict=True), strict=True))


def test_exogenous_terms_and_roots_agree_with_r():
    """R's vars 1.6-1: VAR(p = 2, exogen = ...) and roots()."""
    model = Var.fit(us_macro(), 2)
    found = first_equation(model)
    assert_allclose(found["lag(gdp, 1)"], (1.241542472, 0.09081950295), rtol=1e-7)
    assert_allclose(found["lag(money, 2)"], (-0.02355040552, 0.06514441118), rtol=1e-7)
    assert_allclose(found["const"], (-0.09398627788, 0.06511879858), rtol=1e-7)
    assert_allclose(found["lag(oil, 2)"], (-0.002020638592, 0.003952970883), rtol=1e-7)
    roots = companion_roots(model.levels)
    assert_allclose(abs(roots), [1.002459332, 0.97004643, 0.93061742, 0.57026406, 0.28495996, 0.28495996])
    assert not is_stable(roots)
    assert roots[4].imag > 0 > roots[5].imag


def test_trend_and_seasonal_dummies_agree_with_gretl():
    """gretl 2022c: var 2 gdp money credit --trend --seasonals. Its dummies are not centred."""
    found = first_equation(Var.fit(us_macro(oil_lags=(), seasons=4), 2, "trend"))
    assert_allclose(found["lag(gdp, 1)"], (1.30290436, 0.0886619066), rtol=1e-6)
    assert_allclose(found["season_2"], (0.00168283804, 0.00124418423), rtol=1e-6)
    assert_allclose(found["trend"], (0.00010059943, 0.000136887097), rtol=1e-6)
    mean_of_dummies = (-0.0014674599 + 0.00168283804 - 0.000456934962) / 4
    assert_allclose(found["const"][0], 0.0184620029 + mean_of_dummies, rtol=1e-5)


def test_a_long_sample_recovers_the_truth():
    driver = np.random.default_rng(1).standard_normal((5000, 1))
    values = simulated(0, 5000, inputs=driver * [2, -1] + [3, 0])
    levels = Var.fit(system_data(values, driver), 2).levels
    assert_allclose(levels.lag_matrices, LAG_MATRICES, atol=0.05)
    assert_allclose(levels.exog, [[2], [-1]], atol=0.05)
    assert_allclose(levels.deterministic, [[3], [0]], atol=0.3)
    assert_allclose(levels.covariance, np.eye(2), atol=0.06)


def test_roots_are_eigenvalues_and_not_their_inverses():
    # y(t) = 1.3 y(t − 1) − 0.4 y(t − 2) factors as (1 − 0.8 L)(1 − 0.5 L).
    levels = LevelsForm(np.array([[[1.3]], [[-0.4]]]), np.empty((1, 0)), np.empty((1, 0)), np.eye(1))
    assert_allclose(companion_roots(levels), [0.8, 0.5])


@pytest.mark.parametrize("rank", [0, 1, 2, 3])
def test_the_unit_roots_of_a_vecm_are_set_aside(rank):
    model = fit_vecm(us_macro(), 1, "constant", rank)
    roots = companion_roots(model.levels)
    assert imposed_unit_roots(model) == np.sum(abs(roots - 1) < 1e-8) == 3 - rank
    assert np.all(abs(roots[~nearest_to_one(roots, 3 - rank)] - 1) > 1e-6)


@pytest.mark.parametrize(("lags", "trend"), [(0, "none"), (1, "constant"), (3, "trend")])
def test_the_residuals_as_shocks_rebuild_the_sample(lags, trend):
    data = us_macro(seasons=4, first_season=2)
    model = Var.fit(data, lags, trend)
    start = model.start
    _, deterministic = data.deterministic(trend, np.arange(start, len(data.values)))
    path = simulate(model.levels, data.values[:start], deterministic, data.exog[start:], model.residuals)
    assert_allclose(path, data.values[start:], atol=1e-9)


@pytest.mark.parametrize(("lags", "trend"), [(0, "none"), (2, "trend")])
def test_batched_refits_equal_single_ones(lags, trend):
    model = Var.fit(us_macro(seasons=4), lags, trend, start=5)
    samples = model.data.values + 0.01 * np.random.default_rng(0).standard_normal((3, 136, 3))
    batch = model.refit_draws(samples)
    for draw, values in enumerate(samples):
        single = model.refit(replace(model.data, values=values)).levels
        for field in fields(LevelsForm):
            assert_allclose(getattr(batch, field.name)[draw], getattr(single, field.name), atol=1e-9)


def test_draws_may_have_coefficients_of_their_own():
    rng = np.random.default_rng(0)
    parts = [0.3 * rng.standard_normal((4, *shape)) for shape in [(2, 3, 3), (3, 1), (3, 2), (3, 3)]]
    given = rng.standard_normal((5, 3)), np.ones((6, 1)), rng.standard_normal((6, 2))
    shocks = rng.standard_normal((4, 6, 3))
    together = simulate(LevelsForm(*parts), *given, shocks)
    for draw in range(4):
        assert_allclose(together[draw], simulate(LevelsForm(*(x[draw] for x in parts)), *given, shocks[draw]))


def test_moving_average_matrices_are_powers_of_the_companion():
    powers = [np.linalg.matrix_power(companion(LAG_MATRICES), power)[:2, :2] for power in range(7)]
    assert_allclose(moving_average(LAG_MATRICES, 6), powers, atol=1e-14)


def test_a_refit_keeps_the_first_row_and_leaves_the_first_fit_alone():
    model = Var.fit(us_macro(), 2, start=6)
    before = model.coefficients.copy()
    assert len(model.refit(model.data.head(60)).residuals) == 54
    assert np.array_equal(model.coefficients, before)


def test_units_of_measure_do_not_move_the_roots():
    data = us_macro()
    rescaled = replace(data, values=data.values * [1e9, 1, 1e-6], exog=data.exog * 1e12)
    assert_allclose(*(companion_roots(Var.fit(each, 2).levels) for each in (data, rescaled)), rtol=1e-8)


def test_a_short_sample_is_told_the_smallest_that_would_do():
    assert periods_needed(us_macro(), 2, "constant") == 14
    with pytest.raises(ModelError, match="at least 14 periods, and the sample has 13"):
        Var.fit(us_macro().head(13), 2)
    assert np.linalg.eigvalsh(Var.fit(us_macro().head(14), 2).levels.covariance).min() > 0


@pytest.mark.parametrize(
    ("third", "message"),
    [
        (lambda y: np.full(len(y), 7.0), "constant series. Remove y3"),
        (lambda y: y[:, 0] - y[:, 1], r"collinear.*lag\(y3, 1\)"),
        (lambda y: np.arange(len(y), dtype=float), "account for y3 exactly"),
    ],
)
def test_degenerate_series_are_named(third, message):
    values = simulated(0)
    with pytest.raises(ModelError, match=message):
        Var.fit(system_data(np.column_stack([values, third(values)])), 1)


def test_a_series_that_is_also_exogenous_is_named():
    values = simulated(0)
    with pytest.raises(ModelError, match="account for y2 exactly"):
        Var.fit(system_data(values, values[:, 1:]), 1)
