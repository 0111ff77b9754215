import numpy as np
import pytest
from numpy.testing import assert_allclose

from estimation.maths.numerics.optimum import jacobian, polish


def test_the_jacobian_is_exact_for_a_quartic_even_with_a_wide_step():
    def function(point):
        x, y = point
        return np.array([x**4, x * y**3, y])

    assert_allclose(jacobian(function, np.array([2.0, 3]), 0.5), [[32, 0], [27, 54], [0, 1]], atol=1e-12)


def test_the_jacobian_of_a_number_is_its_gradient():
    assert jacobian(lambda x: float(x @ x), np.array([1.0, -2]), 0.1) == pytest.approx([2, -4])


def test_polishing_reaches_the_last_digits():
    mixing = np.array([[2.0, 1], [1, 3]])

    def gradient(x):
        return mixing @ (np.exp(mixing @ x) - [2, 3])

    truth = np.linalg.solve(mixing, np.log([2, 3]))
    start = truth + np.array([1e-3, -2e-3])
    assert_allclose(polish(gradient, start, jacobian(gradient, start, 1e-4)), truth, rtol=0, atol=5e-15)


@pytest.mark.parametrize("hessian", [[[1, 0], [0, -1]], [[1, 0], [0, 0]], [[1, 0], [0, np.nan]]])
def test_a_point_that_is_not_near_a_minimum_is_left_alone(hessian):
    assert polish(lambda x: x, np.full(2, 0.1), np.array(hessian, dtype=float)).tolist() == [0.1, 0.1]


@pytest.mark.parametrize(
    "gradient",
    [lambda x: x - 5, lambda x: 3 * x, lambda x: np.where(x > 0.05, x, np.nan)],
    ids=["far", "diverging", "undefined"],
)
def test_a_step_that_cannot_be_trusted_is_not_kept(gradient):
    assert polish(gradient, np.array([0.1]), np.eye(1)).tolist() == [0.1]


def test_polishing_stops_at_the_precision_asked_for():
    visited = []
    polish(lambda x: visited.append(x[0]) or x, np.array([0.4]), 2 * np.eye(1), precision=0.06)
    assert visited == [0.4, 0.2, 0.1]


def test_there_may_be_nothing_to_polish():
    assert polish(lambda x: x, np.empty(0), np.empty((0, 0))).size == 0
