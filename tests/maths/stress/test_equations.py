import numpy as np
import pytest
from numpy.testing import assert_allclose

from estimation.maths.stress.equations import (
    blocks,
    correlation,
    fixed_point,
    largest_root,
    normal_shocks,
    resampled_shocks,
)


def test_blocks_come_after_what_they_need():
    needs = np.zeros((4, 4), dtype=bool)
    needs[[0, 1, 2, 2], [1, 2, 1, 3]] = True
    assert blocks(needs) == [[3], [1, 2], [0]]


def test_newton_solves_what_repeated_substitution_would_not():
    feedback, constants = np.array([[0, -3e6], [2e-6, 0]]), np.random.default_rng(0).normal(size=(5, 2))
    scale = np.array([1e6, 1.0])
    solved = fixed_point(lambda x: x @ feedback.T + constants * scale, np.zeros((5, 2)), scale)
    assert_allclose(solved, np.linalg.solve(np.eye(2) - feedback, (constants * scale).T).T, rtol=1e-9)


def test_each_row_is_solved_or_fails_alone():
    # x = x² + c has the roots (1 ± √(1 − 4c)) / 2, and none for c above a quarter.
    c = np.array([[0.09], [1.0], [-2.0]])
    assert_allclose(fixed_point(lambda x: x**2 + c, np.zeros((3, 1)), np.ones(1))[:, 0], [0.1, np.nan, -1])


def test_a_step_out_of_the_domain_is_shortened():
    solved = fixed_point(lambda x: x - np.log(x) - 3, np.full((1, 1), 5.0), np.ones(1))
    assert solved[0, 0] == pytest.approx(np.exp(-3))


def test_equations_that_restate_each_other_have_no_single_solution():
    assert np.isnan(fixed_point(lambda x: x[:, ::-1], np.ones((1, 2)), np.ones(2))).all()


@pytest.mark.parametrize("draw", [normal_shocks, resampled_shocks])
def test_shocks_keep_the_correlation_even_when_it_is_singular(draw):
    random = np.random.default_rng(1)
    residuals = random.normal(size=(60, 2)) @ [[1, 5, 1], [0, 7, -1]]
    residuals -= residuals.mean(axis=0)
    shocks = draw(residuals, (5000, 8), random).reshape(-1, 3)
    assert_allclose(np.cov(shocks.T), np.corrcoef(residuals.T), atol=0.02)


def test_the_root_of_an_ar2():
    assert largest_root(np.array([2.0, -2.6, 0.8]).reshape(3, 1, 1)) == pytest.approx(0.8)


def test_the_root_of_a_system_allows_for_feedback_within_the_period():
    now, first, second = [[1, -0.4], [0.3, 1]], [[-0.7, 0.2], [-0.5, -0.6]], [[0.1, 0.3], [0, 0.45]]
    # The roots are the zeros of the determinant of B(0) z² + B(1) z + B(2).
    (a, b), (c, d) = np.moveaxis([now, first, second], 0, -1)
    expected = np.abs(np.roots(np.polymul(a, d) - np.polymul(b, c))).max()
    assert largest_root(np.array([now, first, second])) == pytest.approx(expected)


def test_correlation_is_about_zero_and_not_about_the_mean():
    # The columns have the lengths 3 and 7, and the product 2 + 6 − 12.
    residuals = np.array([[1.0, 2], [2, 3], [2, -6]])
    assert_allclose(correlation(residuals), [[1, -4 / 21], [-4 / 21, 1]])


def test_resampled_shocks_are_whole_periods_of_standardised_residuals():
    residuals = np.array([[1.0, 30], [2, 10], [6, 20]])
    shocks = resampled_shocks(residuals, (20, 5), np.random.default_rng(0))
    expected = (residuals - [3, 20]) / np.sqrt([14 / 3, 200 / 3])
    assert shocks.shape == (20, 5, 2)
    assert_allclose(np.unique(shocks.reshape(-1, 2), axis=0), expected)


def test_feedback_close_to_one_is_still_solved():
    solved = fixed_point(lambda x: 0.9999 * x + 0.37, np.ones((1, 1)), np.full(1, 250.0))
    assert solved[0, 0] == pytest.approx(3700, rel=1e-6)


def test_a_step_that_overshoots_is_halved():
    # From 3, full Newton steps on the arctangent swing ever wider.
    solved = fixed_point(lambda x: x - np.arctan(x - 0.7), np.full((1, 1), 3.0), np.ones(1))
    assert solved[0, 0] == pytest.approx(0.7, abs=1e-9)
