import math
from dataclasses import replace

import pytest
from numpy.testing import assert_allclose

from estimation.errors import ModelError
from estimation.maths.timeseries.criteria import information_criteria, log_determinant
from estimation.maths.timeseries.lag_selection import default_max_lags, select_lags
from estimation.maths.timeseries.var import Var
from tests.maths.timeseries.var_samples import LAG_MATRICES, simulated, system_data, us_macro


def test_criteria_agree_with_gretl():
    """gretl 2022c, var 6 --lagselect; fpe and lr follow from its log-likelihoods."""
    selection = select_lags(us_macro(), 6, "constant", 0.05)
    second = selection.orders[2]
    found = second.criteria.aic, second.criteria.bic, second.criteria.hq, second.lr.statistic
    assert_allclose(found, [-20.96635579, -20.37079094, -20.72435789, 77.46145918], rtol=1e-8)
    assert_allclose(math.exp(second.log_fpe), 1.575046456e-13, rtol=1e-8)
    assert_allclose(selection.orders[0].criteria.aic, -5.277560347)
    assert selection.orders[0].lr is None
    assert selection.selected == {"lr": 6, "fpe": 6, "aic": 6, "bic": 2, "hq": 2}


def test_the_log_likelihood_agrees_with_gretl():
    model = Var.fit(us_macro(oil_lags=(), seasons=4), 2, "trend")
    criteria = information_criteria(log_determinant(model.residuals), 134, 3, model.coefficients.size)
    assert_allclose(criteria.log_likelihood, 1439.243024)


def test_lr_tests_downwards_at_the_given_level():
    # The statistics at lags 5, 4 and 3 are 5.96, 11.28 and 17.18, against 16.92 at 5% and 21.67 at 1%.
    data = us_macro()
    data = replace(data, values=data.values[1:], exog=data.exog[1:])
    assert select_lags(data, 5, "constant", 0.05).selected["lr"] == 3
    assert select_lags(data, 5, "constant", 0.01).selected["lr"] == 2


def test_the_true_order_is_found():
    chosen = [select_lags(system_data(simulated(seed, 500)), 4, "constant", 0.05) for seed in range(20)]
    assert sum(selection.selected["hq"] == 2 for selection in chosen) >= 18


def test_the_trend_takes_part_in_the_choice():
    noise = simulated(0, 200, lag_matrices=0 * LAG_MATRICES)
    data = system_data(noise + [[0.2 * row, -0.1 * row] for row in range(200)])
    assert select_lags(data, 4, "trend", 0.05).selected["bic"] == 0
    assert select_lags(data, 4, "constant", 0.05).selected["bic"] > 0


def test_extreme_units_do_not_change_the_choice():
    data = us_macro()
    tiny = replace(data, values=data.values * 1e-70)
    assert select_lags(tiny, 6, "constant", 0.05).selected == select_lags(data, 6, "constant", 0.05).selected


def test_too_many_lags_name_the_most_that_fit():
    with pytest.raises(ModelError, match=r"at least 38 periods.*'max_lags' to 6 or less"):
        select_lags(us_macro().head(30), 8, "constant", 0.05)
    assert len(select_lags(us_macro().head(30), 6, "constant", 0.05).orders) == 7


@pytest.mark.parametrize(("periods", "lags"), [(136, 12), (54, 5), (12, 1)])
def test_the_default_longest_lag_shrinks_with_the_sample(periods, lags):
    assert default_max_lags(us_macro().head(periods), "constant") == lags
