import numpy as np
import pytest
from numpy.testing import assert_allclose

from estimation.errors import ModelError
from estimation.maths.numerics.least_squares import independent_columns, least_squares, require_independent

RANDOM = np.random.default_rng(0)
X, Y = RANDOM.normal(size=(40, 3)), RANDOM.normal(size=40)
UNITS = np.array([1e-9, 1.0, 1e12])


def test_the_fit_does_not_depend_on_units_of_measure():
    fit = least_squares(X * UNITS, Y)
    assert_allclose(fit.coefficients * UNITS, np.linalg.lstsq(X, Y)[0], rtol=1e-10)
    assert_allclose(fit.inverse_moments * np.outer(UNITS, UNITS), np.linalg.inv(X.T @ X), rtol=1e-9)


def test_the_later_of_collinear_columns_goes_whatever_their_units():
    columns = np.column_stack([X[:, 0], np.zeros(40), X[:, 1] * 1e-12, (X[:, 0] - X[:, 1]) * 1e9, X[:, 2]])
    assert list(independent_columns(columns)) == [True, False, True, False, True]
    with pytest.raises(ModelError, match="already account for b and d"):
        require_independent(columns, "abcde")
