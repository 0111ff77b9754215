import numpy as np
import pytest
from numpy.testing import assert_allclose

from estimation.errors import ModelError
from estimation.maths.timeseries.granger import granger_tests
from estimation.maths.timeseries.var import Var
from tests.maths.timeseries.var_samples import simulated, system_data, us_macro


def test_f_tests_agree_with_r():
    """R's anova() of each equation with and without the cause's lags."""
    tests = {(each.cause, each.effect): each.test for each in granger_tests(Var.fit(us_macro(), 2))}
    assert len(tests) == 6
    for pair, expected in {
        ("gdp", "money"): (4.975243125, 0.008336283098),
        ("money", "gdp"): (1.751114447, 0.1778113678),
        ("money", "credit"): (3.603297088, 0.0300992711),
    }.items():
        assert_allclose((tests[pair].statistic, tests[pair].p_value), expected, rtol=1e-7)
        assert (tests[pair].df, tests[pair].df_denominator) == (2, 125)


def test_causality_is_found_in_the_right_direction():
    one_way = np.array([[[0.5, 0.0], [0.5, 0.5]]])
    samples = (system_data(simulated(seed, 100, one_way)) for seed in range(200))
    forward, backward = np.mean(
        [[each.test.rejects(0.05) for each in granger_tests(Var.fit(data, 1))] for data in samples], axis=0
    )
    assert forward > 0.95
    assert 0.01 < backward < 0.1


@pytest.mark.parametrize(("series", "lags"), [(("gdp",), 2), (("gdp", "money"), 0)])
def test_there_must_be_something_to_test(series, lags):
    with pytest.raises(ModelError, match="at least two series and one lag"):
        granger_tests(Var.fit(us_macro(series), lags))
