from dataclasses import replace

import numpy as np
import pytest

from estimation.errors import ModelError
from estimation.maths.timeseries.criteria import information_criteria, log_determinant
from estimation.maths.timeseries.roots import companion_roots
from estimation.maths.timeseries.vecm import beta_std_errors, fit_vecm, weak_exogeneity
from tests.maths.timeseries.cointegrated import CASES, danish, simulate, system, us_banking, with_drivers

# gretl 2022c, `vecm 2 2 lrm lry ibo ide ; dp` with dp = diff(lpy): the free elements of β relation by
# relation, the first row of α, and the test that the second row of α is zero.
GRETL = {
    "none": {
        "beta": [769.18284, -1636.4401, 380.8243, -813.26891],
        "beta_errors": [252.46151, 409.07049, 125.70995, 203.69137],
        "alpha": [0.08141754, -0.16469944],
        "log_likelihood": 651.9515194,
        "df": 45,
        "weak_exogeneity": 18.5882,
    },
    "restricted_constant": {
        "beta": [5.6486001, -4.21463, -12.500409, 0.52696372, -0.40433834, -6.2138001],
        "beta_errors": [1.0480654, 2.1325249, 0.11294569, 0.84715452, 1.7237265, 0.091294352],
        "alpha": [-0.23817614, 0.080828874],
        "log_likelihood": 662.296011,
        "df": 45,
        "weak_exogeneity": 17.5105,
    },
    "constant": {
        "beta": [5.7938956, -4.4556779, 0.6552855, -0.61946106],
        "beta_errors": [1.0630147, 2.1629426, 0.85159788, 1.7327675],
        "alpha": [-0.23199902, 0.082318474],
        "log_likelihood": 662.3914576,
        "df": 44,
        "weak_exogeneity": 8.87384,
    },
    "restricted_trend": {
        "beta": [4.7989668, -1.6155125, -0.0022127403, -0.13741435, 1.6342292, -0.001600879],
        "beta_errors": [0.80034288, 1.6156312, 0.00090168216, 0.63633398, 1.2845508, 0.00071690648],
        "alpha": [-0.2578038, -0.024754391],
        "log_likelihood": 663.223526,
        "df": 44,
        "weak_exogeneity": 6.61638,
    },
    "trend": {
        "beta": [3.8935799, 0.87026225, -1.4255189, 5.1746803],
        "beta_errors": [0.77795595, 1.5704393, 0.69707779, 1.4071727],
        "alpha": [-0.29347112, 0.00067768237],
        "log_likelihood": 664.7635447,
        "df": 43,
        "weak_exogeneity": 3.67321,
    },
}


@pytest.mark.parametrize("case", CASES)
def test_every_case_matches_gretl(case):
    model, expected = fit_vecm(danish(inflation=True), 1, case, 2), GRETL[case]
    fit = information_criteria(log_determinant(model.residuals), 53, 4, model.free_parameters)
    assert model.beta[:2].tolist() == [[1, 0], [0, 1]]
    assert model.beta[2:].T.ravel() == pytest.approx(expected["beta"], rel=1e-6)
    assert model.alpha[0] == pytest.approx(expected["alpha"], rel=1e-6)
    assert fit.log_likelihood == pytest.approx(expected["log_likelihood"])
    assert weak_exogeneity(model)["lry"].statistic == pytest.approx(expected["weak_exogeneity"], rel=1e-4)
    # gretl's degrees of freedom also count a share of β, where ours are T − m.
    rescaled = beta_std_errors(model) * np.sqrt((53 - len(model.terms)) / expected["df"])
    assert rescaled.T.ravel() == pytest.approx(expected["beta_errors"], rel=1e-6)


def test_exogenous_drivers_match_urca():
    model = fit_vecm(us_banking(3)[0], 2, "restricted_constant", 1)
    estimates = dict(zip(model.terms, model.coefficients[:, 0], strict=True))
    assert model.beta_terms == ("npl", "credit", "const")
    assert model.beta[:, 0] == pytest.approx([1, -0.9052340549, -1.627152293])
    assert estimates["ec1"] == pytest.approx(-0.02012695524)
    assert estimates["lag(diff(gdp), 1)"] == pytest.approx(-0.9354015953)
    assert estimates["lag(diff(npl), 1)"] == pytest.approx(0.3183933908)
    assert model.dynamic_parameters == 10


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("diff_lags", "rank"), [(0, 0), (0, 1), (2, 0), (2, 2), (1, 4)])
def test_the_levels_form_gives_the_same_residuals(case, diff_lags, rank):
    data = danish(inflation=True, seasons=4)
    model = fit_vecm(data, diff_lags, case, rank)
    rows, levels = np.arange(model.start, len(data.values)), model.levels
    fitted = (
        data.deterministic(model.trend, rows)[1] @ levels.deterministic.T + data.exog[rows] @ levels.exog.T
    )
    fitted += sum(data.values[rows - lag] @ matrix.T for lag, matrix in enumerate(levels.lag_matrices, 1))
    assert data.values[rows] - fitted == pytest.approx(model.residuals, abs=1e-10)
    assert levels.covariance == pytest.approx(
        model.residuals.T @ model.residuals / (len(rows) - len(model.terms))
    )
    assert np.sum(np.abs(companion_roots(levels) - 1) < 1e-6) == 4 - rank


def test_a_model_with_no_regressor_is_a_random_walk():
    model = fit_vecm(danish(), 0, "none", 0)
    assert model.terms == ()
    assert model.levels.lag_matrices == pytest.approx(np.eye(4)[None])
    assert beta_std_errors(model).shape == (4, 0)
    assert weak_exogeneity(model)["lrm"].reason


@pytest.mark.parametrize("case", CASES)
def test_the_trace_statistic_is_twice_the_gap_in_log_likelihood(case):
    fits = [fit_vecm(danish(), 1, case, rank) for rank in range(5)]
    gaps = [53 * (log_determinant(fit.residuals) - log_determinant(fits[-1].residuals)) for fit in fits[:-1]]
    assert [fits[1].rank_tests.statistic("trace", rank) for rank in range(4)] == pytest.approx(gaps)


@pytest.mark.parametrize("case", CASES)
def test_batched_refits_equal_single_ones(case):
    data = danish(inflation=True, seasons=4)
    model = fit_vecm(data, 1, case, 1, start=5)
    draws = data.values + 0.01 * np.random.default_rng(0).standard_normal((3, *data.values.shape))
    batched = model.refit_draws(draws)
    for position, values in enumerate(draws):
        single = model.refit(replace(data, values=values))
        assert single.start == 5
        for part, expected in vars(single.levels).items():
            assert getattr(batched, part)[position] == pytest.approx(expected)


def test_units_of_measure_only_rescale_beta():
    data, units = danish(), np.array([1e12, 1, 1e-6, 1])
    model, scaled = (
        fit_vecm(each, 1, "constant", 2) for each in (data, replace(data, values=data.values * units))
    )
    assert scaled.beta * units[:, None] / units[:2] == pytest.approx(model.beta)
    assert beta_std_errors(scaled) * units[2:, None] / units[:2] == pytest.approx(beta_std_errors(model))


def test_tests_on_beta_and_alpha_have_about_their_size_and_power():
    rejections = []
    for seed in range(150):
        values, driver = simulate(seed, 200)
        model = fit_vecm(with_drivers(values, {"x": driver}, 1)[0], 1, "restricted_constant", 1)
        tests = weak_exogeneity(model)
        true_slope = abs(model.beta[1, 0] + 1) > 1.96 * beta_std_errors(model)[0, 0]
        rejections.append([true_slope, tests["y1"].rejects(0.05), tests["y0"].rejects(0.05)])
    slope, exogenous, adjusting = np.mean(rejections, axis=0)
    assert 0.01 < slope < 0.12
    assert 0.01 < exogenous < 0.12
    assert adjusting > 0.95


def test_a_relation_that_leaves_out_the_first_series_cannot_be_normalised_on_it():
    # The two series move in separate stretches of time, so the relation holds the second alone.
    generator = np.random.default_rng(0)
    values = np.zeros((100, 2))
    values[1:48, 0] = generator.standard_normal(47).cumsum()
    values[52:, 1] = generator.standard_normal(48)
    with pytest.raises(ModelError, match="cannot be solved for y0"):
        fit_vecm(system(values), 0, "none", 1)


def test_the_rank_cannot_exceed_the_number_of_series():
    with pytest.raises(ModelError, match="from 0 to 4, not 5"):
        fit_vecm(danish(), 1, "constant", 5)
