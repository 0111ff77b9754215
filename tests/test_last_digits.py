"""Another processor rounds otherwise. Here the inputs' last bits stand in for it, and no result may move."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from estimation.data.seasonal import adjust
from estimation.maths.dsge.model import state_space
from estimation.maths.dsge.posterior import Posterior, climb, curvature
from estimation.maths.dsge.priors import Prior
from estimation.maths.dsge.state_space import kalman_filter, projection
from estimation.maths.stress.accounts import Accounts
from estimation.maths.stress.equations import fixed_point, normal_shocks
from estimation.maths.stress.fire_sale import BondMarket
from estimation.maths.stress.ledger import Ledger
from estimation.maths.stress.ratings import migrate
from estimation.maths.stress.reverse import BreakingPoint, breaking_point
from estimation.maths.stress.systemic.conduct import Conduct
from estimation.maths.stress.systemic.contagion import Links, cascade
from estimation.maths.stress.yield_curve import Loadings, best_loadings
from estimation.maths.timeseries.regression import RegressionSettings, fit_regression
from estimation.maths.timeseries.roots import companion_roots, nearest_to_one
from estimation.maths.timeseries.system import LevelsForm, SystemData
from estimation.maths.validation.accuracy import ForecastRecord
from estimation.maths.validation.breaks import BreakTest
from tests.maths.dsge.economies import CHANNEL, US, simulate
from tests.maths.stress.systemic.support import regulation, sheet
from tests.support import DATA

BANKING = pd.read_csv(DATA / "us_banking.csv")
QUARTERS = pd.PeriodIndex(BANKING["quarter"], freq="Q")
UNADJUSTED = BANKING["unemployment_nsa"].to_numpy()
JUST_OVER = 0.1 + 0.2
"""0.3 and one last bit."""


def assert_unmoved(function, values, within):
    nudged = values * (1 + np.finfo(float).eps * np.random.default_rng(0).integers(-2, 3, values.shape))
    assert_allclose(function(nudged), function(values), rtol=within, atol=within * 1e-2)


def test_harveys_adjustment():
    assert_unmoved(lambda values: adjust(values, QUARTERS, "harvey"), UNADJUSTED, 1e-12)


def test_harveys_adjustment_is_the_exact_diffuse_smoother_at_the_peak():
    from scipy.optimize import root
    from statsmodels.tsa.statespace.structural import UnobservedComponents

    model = UnobservedComponents(UNADJUSTED, "lltrend", freq_seasonal=[{"period": 4}], use_exact_diffuse=True)

    def slope(roots):
        steps = 1e-5 * np.eye(4)
        return [(model.loglike((roots + h) ** 2) - model.loglike((roots - h) ** 2)) / 2e-5 for h in steps]

    near = model.fit([1e-4, 0.01, 0.02, 1e-4], method="nm", maxiter=300, disp=False, cov_type="none").params
    smoothed = model.smooth(root(slope, np.sqrt(near)).x ** 2, cov_type="none").freq_seasonal[0].smoothed
    assert_allclose(adjust(UNADJUSTED, QUARTERS, "harvey"), UNADJUSTED - smoothed, rtol=0, atol=1e-7)


def regression(dependent, regressor, settings):
    return fit_regression(SystemData(("y",), dependent[:, None], ("x",), regressor[:, None], 1, 0), settings)


def test_a_regression_with_moving_average_errors():
    def results(losses):
        fit = regression(losses, BANKING["unemployment"].to_numpy(), RegressionSettings("robust", ma=(1, 4)))
        return np.append(fit.coefficients, np.sqrt(fit.covariance.diagonal()))

    assert_unmoved(results, BANKING["chargeoff_ratio"].to_numpy(), 1e-10)


def test_a_moving_average_root_on_the_unit_circle_has_no_sandwich_variance():
    noise, regressor = np.random.default_rng(1).normal(size=(2, 61))
    fit = regression(np.diff(noise), regressor[1:], RegressionSettings("robust", ma=(1,)))
    assert fit.coefficients[-1] == pytest.approx(-1, abs=1e-12)
    assert (fit.covariance.diagonal() > 0).tolist() == [True, True, False]


@pytest.mark.parametrize(
    ("truth", "family"),
    [
        (Loadings.nelson_siegel(0.9), "nelson_siegel"),
        (Loadings("balduzzi", 0.97, 0.85), "balduzzi"),
        (Loadings("balduzzi", 0.97, 0.3), "balduzzi"),
    ],
)
def test_a_yield_curves_speeds(truth, family):
    random, months = np.random.default_rng(0), np.array([1.0, 3, 6, 12, 24, 36, 60, 84, 120])
    curves = random.normal([0.05, -0.02, 0], 0.01, (30, 3)) @ truth.yields(months).T
    yields = curves + random.normal(0, 1e-4, curves.shape)
    assert_unmoved(lambda each: best_loadings(each, months, family).yields(months), yields, 1e-11)
    # Other units round every sum otherwise.
    found = best_loadings(yields, months, family).yields(months)
    assert_allclose(best_loadings(1e4 * yields, months, family).yields(months), found, rtol=0, atol=1e-11)


def test_the_speed_of_a_curve_without_noise_is_found_to_the_last_digits():
    months = np.array([1.0, 3, 6, 12, 24, 60, 120])
    truth = Loadings.nelson_siegel(0.9).yields(months)
    yields = np.random.default_rng(0).normal([0.05, -0.02, 0], 0.01, (30, 3)) @ truth.T
    assert_allclose(best_loadings(yields, months, "nelson_siegel").yields(months), truth, rtol=0, atol=1e-12)


def test_a_posterior_mode_and_its_standard_errors():
    system = state_space(US)
    priors = {"rho_a": Prior("beta", 0.5, 0.2, 0.01, 0.999), "habit": Prior("beta", 0.7, 0.1, 0.01, 0.99)}

    def results(data):
        posterior = Posterior(lambda at: kalman_filter(state_space(at), data).log_likelihood, priors, US)
        mode = climb(posterior, posterior.start(US))
        return np.append(posterior.estimates(mode), curvature(posterior, mode).std_errors)

    assert_unmoved(results, simulate(system, 24), 2e-8)


def test_a_mode_that_presses_on_a_bound_is_put_on_it():
    posterior = Posterior(lambda at: 3 * at["a"], dict.fromkeys("ab", Prior("normal", 0.2, 1, -1, 1)), {})
    assert_allclose(posterior.estimates(climb(posterior, np.zeros(2))), [1, 0.2], rtol=0, atol=1e-9)


def test_a_projections_draws_do_not_depend_on_the_signs_of_eigenvectors(monkeypatch):
    system, eigh = state_space(US | CHANNEL), np.linalg.eigh
    filtered = kalman_filter(system, simulate(system, 9))
    usual = projection(system, filtered, 4).loadings
    monkeypatch.setattr(np.linalg, "eigh", lambda matrix: (eigh(matrix)[0], -eigh(matrix)[1]))
    assert_allclose(projection(system, filtered, 4).loadings, usual, atol=1e-12)


def test_shocks_with_a_singular_correlation():
    residuals = np.random.default_rng(0).normal(size=(30, 2)) @ [[1, 0, 1, 2, 1], [0, 1, 1, -1, 3]]
    assert_unmoved(lambda each: normal_shocks(each, (5, 4), np.random.default_rng(0)), residuals, 1e-11)


def test_simultaneous_equations_are_solved_to_the_last_digits():
    solved = fixed_point(lambda x: 0.9 * x + 0.37, np.linspace(3.69, 3.71, 9)[:, None] + 0.5, np.ones(1))
    assert_allclose(solved, 3.7, rtol=1e-14)


def test_a_bank_does_not_sell_what_rounding_left_of_its_securities():
    none = np.zeros(1)
    links = Links(BondMarket(np.ones((1, 1)), np.array([1000.0]), np.ones(1)), np.zeros((1, 1)), 1.0)

    def events(securities):
        bank = sheet(loans=[80], capital=[9], trading_securities=[securities])
        return [
            e.kind
            for e in cascade(
                bank, none, none > 0, regulation(1), Ledger(none, none + 1), links, Conduct()
            ).events
        ]

    assert events(1e-14) == []
    assert events(1e-3) == ["sale"]


def test_gains_and_losses_that_cancel_add_up_to_zero():
    system = Accounts({"earnings": np.array([[0.1, 1], [0.2, np.inf], [-0.3, 1]])}).system()
    assert system.amounts["earnings"].tolist() == [[0, np.inf]]


def test_a_rating_that_empties_exactly_is_not_said_to_be_limited():
    opening, split = np.array([0.7, 0.3, 0, 0, 0]), np.array([1.0, 0, 0, 0])
    assert not migrate(opening, np.array([-JUST_OVER]), split)[1].any()
    assert migrate(opening, np.array([-0.31]), split)[1].all()


@pytest.mark.parametrize("noise", [-1e-17, 0, 1e-17])
def test_a_measure_that_comes_to_rest_on_its_target_breaks_where_it_arrives(noise):
    point = breaking_point(lambda growth: max(0.21 - growth, 0) + noise, 1.0)
    assert point == BreakingPoint("solved", pytest.approx(0.21, abs=1e-11))


def test_roots_of_one_modulus_keep_their_order():
    lag_matrices = np.diag([0.3, -JUST_OVER])[np.newaxis]
    roots = companion_roots(LevelsForm(lag_matrices, np.empty((2, 0)), np.empty((2, 0)), np.eye(2)))
    assert roots.real == pytest.approx([0.3, -0.3])
    assert nearest_to_one(np.array([1 + 1e-15, 1 + 0j]), 1).tolist() == [True, False]


def test_ties_in_a_break_test():
    statistics, draws = np.array([0.1, 0.3, JUST_OVER]), np.array([0.1, 0.2, 0.3])
    test = BreakTest(dates=np.array([5, 6, 7]), statistics=statistics, tested=(), held=(), df=1, draws=draws)
    assert (test.date, test.p_value) == (6, 0.5)


def test_a_model_that_is_its_benchmark_neither_wins_nor_loses():
    ones = np.ones((6, 1))
    record = ForecastRecord(0.25 * ones, JUST_OVER * ones, ones, {"random_walk": 0.3 * ones})
    assert not record.loss_differential("random_walk").any()
