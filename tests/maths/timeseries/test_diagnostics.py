from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from estimation.maths.timeseries import diagnostics
from estimation.maths.timeseries.var import Var
from tests.maths.timeseries.var_samples import simulated, system_data, us_macro

# R's vars 1.6-1 (serial.test, arch.test, normality.test), but for Doornik-Hansen: gretl 2022c.
REFERENCE = [
    (partial(diagnostics.portmanteau, lags=8), 128.8172067, 54, 4.700207865e-08),
    (partial(diagnostics.portmanteau, lags=8, adjusted=True), 133.8943675, 54, 9.906443526e-09),
    (partial(diagnostics.breusch_godfrey, lags=4), 60.60639961, 36, 0.006305169322),
    (partial(diagnostics.edgerton_shukur, lags=4), 1.684612259, 36, 0.01036015298),
    (partial(diagnostics.arch, lags=2), 153.4806778, 72, 7.76551708e-08),
    (diagnostics.jarque_bera, 332.0978854, 6, 1.072836375e-68),
    (diagnostics.skewness, 47.75345385, 3, 2.402903743e-10),
    (diagnostics.kurtosis, 284.3444315, 3, 2.430933125e-61),
    (diagnostics.doornik_hansen, 81.32257768, 6, None),
]
EVERY_TEST = [test for test, *_ in REFERENCE] + [partial(diagnostics.lm, lag=2)]


@pytest.fixture(scope="module")
def model():
    return Var.fit(us_macro(), 2)


@pytest.mark.parametrize(("test", "statistic", "df", "p_value"), REFERENCE)
def test_agreement_with_r_and_gretl(model, test, statistic, df, p_value):
    found = test(model)
    assert found.statistic == pytest.approx(statistic, rel=1e-8)
    assert found.df == df
    assert p_value is None or found.p_value == pytest.approx(p_value, rel=1e-6, abs=0)


def test_rao_f_agrees_with_gretl():
    """Only without exogenous terms, a trend or dummies, which gretl 2022c leaves out of m."""
    model = Var.fit(us_macro(oil_lags=()), 2)
    found = [diagnostics.edgerton_shukur(model, lags) for lags in (1, 2, 3)]
    # gretl also rounds the denominator's degrees of freedom, about 300, inside the statistic. R does not.
    assert_allclose([test.statistic for test in found], [1.85979878, 1.49377736, 1.59543081], rtol=1 / 300)
    assert_allclose([test.p_value for test in found], [0.0576198388, 0.0893536817, 0.0327540924], atol=5e-4)


def test_lm_is_the_ratio_of_two_determinants(model):
    residuals = model.residuals
    regressors = np.column_stack([model.regressors, np.vstack([np.zeros((2, 3)), residuals[:-2]])])
    remainder = residuals - regressors @ np.linalg.lstsq(regressors, residuals)[0]
    ratio = np.linalg.det(residuals.T @ residuals) / np.linalg.det(remainder.T @ remainder)
    assert diagnostics.lm(model, 2).statistic == pytest.approx((134 - 9 - 3 - 0.5) * np.log(ratio))


@pytest.mark.filterwarnings("ignore:acorr_.* returns a plain tuple:FutureWarning")
def test_one_series_gives_the_familiar_tests():
    from statsmodels.regression.linear_model import OLS
    from statsmodels.stats.diagnostic import acorr_breusch_godfrey, acorr_ljungbox, het_arch
    from statsmodels.stats.stattools import jarque_bera

    model = Var.fit(us_macro(("gdp",)), 2)
    residuals = model.residuals[:, 0]
    for lags in (1, 2, 4):
        chi_squared, _, f, f_p = acorr_breusch_godfrey(
            OLS(model.data.values[2:, 0], model.regressors).fit(), lags
        )[:4]
        assert diagnostics.breusch_godfrey(model, lags).statistic == pytest.approx(chi_squared)
        found = diagnostics.edgerton_shukur(model, lags)
        assert_allclose((found.statistic, found.p_value), (f, f_p), rtol=1e-6)
    box_pierce = acorr_ljungbox(residuals, [8], boxpierce=True).bp_stat[8]
    assert diagnostics.portmanteau(model, 8).statistic == pytest.approx(box_pierce)
    assert diagnostics.arch(model, 2).statistic == pytest.approx(het_arch(residuals, 2)[0])
    assert diagnostics.jarque_bera(model).statistic == pytest.approx(jarque_bera(residuals)[0])
    assert diagnostics.doornik_hansen(model).statistic == pytest.approx(14.63921092)  # gretl


def test_portmanteau_takes_the_residuals_as_they_are():
    # Residuals 1, 2, 3 have autocorrelation (2 + 6)/14 about zero, and none about their mean.
    model = Var.fit(system_data(np.array([[1.0], [2.0], [3.0]])), 0, "none")
    assert diagnostics.portmanteau(model, 1).statistic == pytest.approx(3 * (8 / 14) ** 2)


def test_portmanteau_without_degrees_of_freedom_does_not_reject(model):
    found = diagnostics.portmanteau(model, 2)
    assert found.statistic is None
    assert not found.rejects(0.05)
    assert "from lag 3 on" in found.reason


def test_only_jarque_bera_depends_on_the_order_of_the_series(model):
    reordered = Var.fit(us_macro(("credit", "gdp", "money")), 2)
    assert diagnostics.doornik_hansen(reordered).statistic == pytest.approx(81.32257768)
    assert abs(diagnostics.jarque_bera(reordered).statistic - diagnostics.jarque_bera(model).statistic) > 10


@pytest.mark.parametrize("test", EVERY_TEST)
def test_units_of_measure_do_not_matter(model, test):
    rescaled = model.refit(replace(model.data, values=model.data.values * [1e9, 1, 1e-7]))
    assert test(rescaled).statistic == pytest.approx(test(model).statistic)


@pytest.mark.parametrize("test", EVERY_TEST)
@pytest.mark.parametrize("size", [1, 2])
def test_every_sample_length_gives_a_number_or_the_length_that_would(test, size):
    values = simulated(3, 30)[:, :size]
    models = [Var.fit(system_data(values[:periods]), 1) for periods in range(2 * size + 2, 31)]
    found = {len(model.residuals): test(model) for model in models}
    enough = min(n_obs for n_obs, each in found.items() if each.reason is None)
    for n_obs, each in found.items():
        if n_obs >= enough:
            assert 0 <= each.p_value <= 1
        else:
            assert each.reason == f"It needs {enough} observations, and there are {n_obs}."


def test_residuals_whose_squares_never_vary_have_no_arch_test():
    model = Var.fit(system_data(np.tile([1.0, -1.0], 20)[:, None]), 0)
    assert "collinear" in diagnostics.arch(model, 1).reason


def test_with_a_persistent_driver_the_f_test_keeps_its_size_and_portmanteau_does_not():
    rejections = []
    for seed in range(300):
        driver = simulated(1000 + seed, 80, np.array([[[0.95]]]))
        model = Var.fit(system_data(simulated(seed, 80, 0.7 * np.eye(2)[None], 2 * driver), driver), 1)
        tests = diagnostics.edgerton_shukur(model, 2), diagnostics.portmanteau(model, 2)
        rejections.append([test.rejects(0.05) for test in tests])
    f_test, portmanteau = np.mean(rejections, axis=0)
    assert 0.02 < f_test < 0.09
    assert portmanteau > 0.12


def test_an_omitted_lag_is_detected():
    data = system_data(simulated(0, 200, np.array([0.2 * np.eye(2), 0.5 * np.eye(2)])))
    for test in (diagnostics.portmanteau, diagnostics.breusch_godfrey, diagnostics.lm):
        assert test(Var.fit(data, 1), 2).rejects(0.001)
    assert not diagnostics.edgerton_shukur(Var.fit(data, 2), 2).rejects(0.05)
