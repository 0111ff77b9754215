"""Reference numbers are from R 4: lm, arima, sandwich and lmtest."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import lagged
from estimation.maths.timeseries import regression_ma
from estimation.maths.timeseries.regression import RegressionSettings, fit_regression
from estimation.maths.timeseries.regression_diagnostics import (
    breusch_godfrey,
    exactly_fitted_rows,
    fit_statistics,
    jarque_bera,
)
from estimation.maths.timeseries.system import SystemData
from tests.support import DATA

BANKING = pd.read_csv(DATA / "us_banking.csv")
LOSSES, JOBLESS, RATE = BANKING[["chargeoff_ratio", "unemployment", "policy_rate"]].to_numpy().T


def equation(dependent, seasons=1, first_season=0, **terms):
    regressors = np.array(list(terms.values()), dtype=float).reshape(len(terms), len(dependent)).T
    return SystemData(("y",), dependent[:, None], tuple(terms), regressors, seasons, first_season)


PLAIN = equation(LOSSES, own=lagged(LOSSES, 1), jobless=JOBLESS, rate=lagged(RATE, 1))
SEASONAL = replace(PLAIN, seasons=4)


def std_errors(fit):
    return np.sqrt(np.diag(fit.covariance))


@pytest.mark.parametrize(
    ("covariance", "expected"),
    [
        ("classical", [0.078131525836, 0.036354497219, 0.043159263199, 0.005135460158]),
        ("robust", [0.064822449306, 0.047635754762, 0.059892938189, 0.004026643931]),
        ("newey_west", [0.081614128709, 0.044400634695, 0.059500921395, 0.004522170336]),
    ],
)
def test_least_squares_agrees_with_r(covariance, expected):
    fit = fit_regression(SEASONAL, RegressionSettings(covariance))
    assert fit.terms == ("const", "season_1", "season_2", "season_3", "own", "jobless", "rate")
    shown = [0, 1, 4, 6]
    assert fit.coefficients[shown] == pytest.approx([-0.0564063535, -0.13251655, 0.94993656, 0.008866743632])
    assert std_errors(fit)[shown] == pytest.approx(expected)


def test_fit_and_residual_tests_agree_with_r_and_scipy():
    from scipy import stats

    fit = fit_regression(SEASONAL, RegressionSettings())
    found = fit_statistics(fit)
    assert (found.r_squared, found.adjusted_r_squared) == pytest.approx((0.9335794929, 0.9304660316))
    assert (found.sigma, found.durbin_watson) == pytest.approx((0.148533046, 1.394679974))
    assert found.log_likelihood == pytest.approx(69.47525756)
    assert found.bic == pytest.approx((-2 * 69.47525756 + 7 * np.log(135)) / 135)
    assert breusch_godfrey(fit, 4).statistic == pytest.approx(50.47411873)
    assert jarque_bera(fit).statistic == pytest.approx(stats.jarque_bera(fit.residuals).statistic)


def test_moving_average_errors_agree_with_arima():
    """arima(y, c(0, 0, 4), xreg, fixed = c(NA, 0, 0, NA, ...), method = "ML"), which divides by T."""
    fit = fit_regression(PLAIN, RegressionSettings(ma=(1, 4)))
    assert fit.terms[-2:] == ("ma(1)", "ma(4)")
    estimates = [-0.19818997, 0.82753191, 0.05346797, 0.01073670, 0.21827517, 0.49895663]
    errors = [0.10086656, 0.05417067, 0.02071713, 0.00712422, 0.07256653, 0.06625016]
    assert fit.coefficients == pytest.approx(estimates, abs=1e-6)
    assert std_errors(fit) * np.sqrt(fit.df / fit.n_obs) == pytest.approx(errors, rel=1e-4)
    assert fit_statistics(fit).log_likelihood == pytest.approx(85.18299416)
    forecasts = [fit.predict(np.array([0.5, 5, 2]), ahead) for ahead in range(1, 6)]
    assert forecasts == pytest.approx([0.5421110, 0.5200211, 0.5227405, 0.5360914, 0.5043892], abs=1e-6)


def test_the_sandwich_with_moving_average_errors_agrees_with_statsmodels():
    from statsmodels.tools.numdiff import approx_fprime, approx_hess
    from statsmodels.tsa.statespace.sarimax import SARIMAX

    fit = fit_regression(PLAIN, RegressionSettings("robust", ma=(1, 4)))
    model = SARIMAX(LOSSES[1:], np.column_stack([np.ones(135), PLAIN.exog[1:]]), order=(0, 0, [1, 4]))
    parameters = np.append(fit.coefficients, np.mean(fit.residuals**2))
    scores = approx_fprime(parameters, model.loglikeobs, centered=True)
    influence = scores @ np.linalg.inv(approx_hess(parameters, model.loglike))
    expected = np.sqrt((influence**2).sum(axis=0)[:-1] * fit.n_obs / fit.df)
    assert std_errors(fit) == pytest.approx(expected, rel=3e-4)


@pytest.mark.parametrize("covariance", ["classical", "newey_west"])
@pytest.mark.parametrize("ma", [(), (1, 4)])
def test_units_do_not_matter(ma, covariance):
    plain = fit_regression(PLAIN, RegressionSettings(covariance, ma=ma))
    rescaled = replace(PLAIN, values=1e9 * PLAIN.values, exog=PLAIN.exog * [1e9, 1e-8, 1e12])
    fit = fit_regression(rescaled, RegressionSettings(covariance, ma=ma))
    factors = np.array([1e9, 1, 1e17, 1e-3, *[1] * len(ma)])
    assert fit.coefficients / factors == pytest.approx(plain.coefficients, rel=1e-5)
    assert std_errors(fit) / factors == pytest.approx(std_errors(plain), rel=1e-5)
    assert breusch_godfrey(fit, 4).statistic == pytest.approx(breusch_godfrey(plain, 4).statistic, rel=1e-4)


def test_a_seasonal_moving_average_is_recovered_and_leaves_clean_residuals():
    shocks, driver = np.random.default_rng(2).normal(size=(2, 612))
    values = 1 + 2 * driver[12:] + shocks[12:] + 0.4 * shocks[11:-1] - 0.3 * shocks[:-12]
    data = equation(values, x=driver[12:])
    fit = fit_regression(data, RegressionSettings(ma=(1, 12)))
    assert (np.abs(fit.coefficients - [1, 2, 0.4, -0.3]) < 2.5 * std_errors(fit)).all()
    assert not breusch_godfrey(fit, 12).rejects(0.05)
    assert breusch_godfrey(fit_regression(data, RegressionSettings(ma=(1,))), 12).rejects(0.001)


def test_the_invertible_twin_is_reported():
    shocks = np.random.default_rng(0).normal(size=401)
    fit = fit_regression(equation(shocks[1:] + 2 * shocks[:-1]), RegressionSettings(ma=(1,)))
    assert (fit.coefficients[1], fit.sigma) == pytest.approx((0.5, 2), rel=0.15)


def test_overdifferencing_puts_the_root_on_the_unit_circle():
    fit = fit_regression(
        equation(np.diff(np.random.default_rng(0).normal(size=100))), RegressionSettings(ma=(1,))
    )
    assert fit.moving_average.largest_root >= regression_ma.INVERTIBLE_BELOW


def test_a_search_that_stops_short_is_an_error(monkeypatch):
    from scipy import optimize

    monkeypatch.setattr(optimize, "minimize", lambda loss, start, **_: optimize.OptimizeResult(x=start))
    monkeypatch.setattr(
        "estimation.maths.timeseries.regression_ma.polish", lambda gradient, start, hessian: start
    )
    with pytest.raises(ModelError, match="did not converge with MA terms at 1 and 4"):
        fit_regression(PLAIN, RegressionSettings(ma=(1, 4)))


def test_a_refit_predicts_the_next_seasons():
    time = np.arange(43)
    noise = np.random.default_rng(0).normal(0, 1e-6, 43)
    values = np.array([5.0, -1, 0, 2])[(time + 2) % 4] + 3 * JOBLESS[:43] + noise
    data = equation(values, seasons=4, first_season=2, late=time == 40, jobless=JOBLESS[:43])
    early = fit_regression(data, RegressionSettings()).refit(data.head(37))
    assert early.dropped_terms == {"late": "it is zero throughout the sample"}
    assert early.coefficients[1] == pytest.approx(5 - 2, abs=1e-5)
    predicted = [early.predict(data.exog[36 + ahead], ahead) for ahead in range(1, 7)]
    assert predicted == pytest.approx(values[37:], abs=1e-5)


def test_shocks_pass_through_the_moving_average():
    fit = fit_regression(PLAIN, RegressionSettings(ma=(1, 4)))
    paths = np.tile([0.5, 5, 2], (5, 1))
    responses = fit.predict(paths, 5, shocks=np.eye(5)) - fit.predict(paths, 5)
    assert responses == pytest.approx([0.49895663, 0, 0, 0.21827517, 1], abs=1e-5)


def test_redundant_terms_are_dropped_with_their_reason():
    data = equation(LOSSES, jobless=JOBLESS, twice=2 * JOBLESS + 1, level=np.full(136, 3.0))
    fit = fit_regression(data, RegressionSettings())
    assert fit.dropped_terms == {
        "twice": "it is collinear with the terms before it",
        "level": "it is constant in the sample",
    }
    assert fit.coefficients == pytest.approx(np.polyfit(JOBLESS, LOSSES, 1)[::-1])


def test_a_dummy_for_one_period_fits_it_exactly():
    time = np.arange(136)
    data = equation(LOSSES, own=lagged(LOSSES, 1), one=time == 90, two=np.isin(time, [5, 6]))
    assert exactly_fitted_rows(fit_regression(data, RegressionSettings())).tolist() == [90]


@pytest.mark.parametrize(
    ("data", "settings", "message"),
    [
        (
            PLAIN.head(6),
            RegressionSettings(),
            "at least 7 observations, and this one has 5 once its lags have taken 1",
        ),
        (PLAIN.head(15), RegressionSettings(ma=(12,)), "MA term at lag 12 needs at least 20"),
        (PLAIN, RegressionSettings("newey_west", 200), "Lower `bandwidth`"),
        (equation(np.zeros(136), x=JOBLESS), RegressionSettings(), "y is constant"),
        (equation(JOBLESS - RATE, a=JOBLESS, b=RATE), RegressionSettings(ma=(1,)), "identity"),
    ],
)
def test_what_cannot_be_fitted_is_refused(data, settings, message):
    with pytest.raises(ModelError, match=message):
        fit_regression(data, settings)


def test_autocorrelation_is_not_tested_without_degrees_of_freedom():
    assert "at least 11" in breusch_godfrey(fit_regression(PLAIN.head(9), RegressionSettings()), 4).reason
