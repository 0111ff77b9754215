import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg

from estimation.maths.numerics.rounding import (
    exceeds,
    first_highest,
    first_lowest,
    symmetric_root,
    without_noise,
)


@pytest.mark.parametrize("unit", [1e-12, 1.0, -1e12])
def test_noise_is_judged_beside_the_scale(unit):
    values = unit * np.array([0.1 + 0.2 - 0.3, -1e-12, 1e-10, -2.0])
    assert_array_equal(without_noise(values, unit), [0, 0, *values[2:]])


@pytest.mark.parametrize("scale", [0.0, np.nan, np.inf])
def test_without_a_finite_scale_nothing_is_noise(scale):
    values = np.array([1e-30, 5, np.inf, np.nan])
    assert_array_equal(without_noise(values, scale), values)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (0.1 + 0.2, 0.3, False),
        (-0.3, -0.1 - 0.2, False),
        (1 + 1e-10, 1, True),
        (2e-30, 1e-30, True),
        (1, 2, False),
        (0, 0, False),
        (np.inf, 1, True),
        (np.nan, 1, False),
    ],
)
def test_exceeding_takes_more_than_rounding(first, second, expected):
    assert exceeds(first, second) == expected


@pytest.mark.parametrize(
    ("values", "place"),
    [
        ([0.1, 0.3, 0.1 + 0.2], 1),
        ([0.1, 0.3, 0.3 + 1e-10], 2),
        ([-1, 0, 1e-17], 1),
        ([np.nan, -2, -1], 2),
        ([1, np.inf, np.inf], 1),
        ([np.nan, np.nan], 0),
        ([[1, 2], [3, 3]], 2),
    ],
)
def test_the_first_of_tied_extremes_is_taken(values, place):
    values = np.array(values, dtype=float)
    assert first_highest(values) == first_lowest(-values) == place


def test_the_symmetric_root_is_the_principal_one():
    covariance = np.array([[4.0, 1, 0], [1, 3, -1], [0, -1, 2]])
    assert_allclose(symmetric_root(covariance, 1.0), linalg.sqrtm(covariance), atol=1e-14)


@pytest.mark.parametrize("noise", [-1e-15, 0, 1e-15])
def test_the_root_of_a_singular_covariance_does_not_magnify_its_noise(noise):
    direction = np.array([1.0, 2, 2]) / 3
    projection = np.outer(direction, direction)
    assert_allclose(symmetric_root(4 * projection + noise * np.eye(3), 1.0), 2 * projection, atol=1e-14)
