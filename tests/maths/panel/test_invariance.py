"""No estimator's answer depends on the order of the units or on units of measure."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks.panel_simulation import ESTIMATORS
from tests.maths.panel.small_panels import ragged, std_errors


def statistics(fit):
    return [test.statistic for test in fit.tests]


@pytest.mark.parametrize("name", ESTIMATORS)
def test_the_order_of_units(name):
    data, order = ragged(units=20, periods=60), np.random.default_rng(0).permutation(20)
    units = tuple(data.units[unit] for unit in order)
    shuffled = replace(data, units=units, dependent=data.dependent[order], regressors=data.regressors[order])
    before, after = ESTIMATORS[name](data), ESTIMATORS[name](shuffled)
    assert_allclose(after.estimates, before.estimates, rtol=1e-7)
    assert_allclose(std_errors(after), std_errors(before), rtol=1e-7)
    assert_allclose(statistics(after), statistics(before), rtol=1e-7)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_units_of_measure(name):
    data, scales = ragged(units=20, periods=60), {"own": 1e9, "macro": 1e-7}
    rescaled = replace(data, regressors=data.regressors * [scales.get(term, 1) for term in data.terms])
    before, after = ESTIMATORS[name](data), ESTIMATORS[name](rescaled)
    back = np.array([scales.get(term, 1) for term in before.terms])
    assert_allclose(after.estimates * back, before.estimates, rtol=1e-7)
    assert_allclose(std_errors(after) * back, std_errors(before), rtol=1e-7)
    assert_allclose(statistics(after), statistics(before), rtol=1e-7)
