import numpy as np
import pytest

from estimation.maths.numerics.forward import LinearEquation, Regressors, anchored

# y = intercept + ρ lag(y, 1) + b x. The banks were last at −3 and −2, with residuals of 0.2 and −0.1.
EQUATIONS = LinearEquation(("y1", "x"), np.array([-1.0, -0.5]), np.array([[0.5, -0.1], [0.8, -0.05]]))
REGRESSORS = np.array([[[-3, 2], [np.nan, -4]], [[-2, 2], [np.nan, -4]]])
RESIDUALS = np.array([0.2, -0.1])


def lagged(given):
    return Regressors(EQUATIONS.terms, given, {"y1": 1})


@pytest.mark.parametrize(
    ("anchor", "expected"),
    [
        # −1 + 0.5(−3) − 0.1(2) = −2.7, then −1 + 0.5(−2.7) + 0.4; −0.5 − 1.6 − 0.1, then −0.5 − 1.76 + 0.2.
        ("none", [[-2.7, -1.95], [-2.2, -2.06]]),
        # The residual enters once, and then only through the lag: 0.5(0.2) and 0.8(−0.1).
        ("first", [[-2.5, -1.85], [-2.3, -2.14]]),
        ("always", [[-2.5, -1.65], [-2.3, -2.24]]),
    ],
)
def test_two_banks_step_by_step(anchor, expected):
    np.testing.assert_allclose(
        EQUATIONS.forward(lagged(REGRESSORS), anchored(RESIDUALS, anchor, 2)), expected
    )


def test_a_distant_own_lag_reads_history_until_the_projection_reaches_it():
    equations = LinearEquation(("y2",), np.zeros(1), np.array([[0.5]]))
    regressors = np.array([[[8.0], [4.0], [np.nan], [np.nan]]])
    np.testing.assert_allclose(
        equations.forward(Regressors(["y2"], regressors, {"y2": 2}), np.zeros((1, 4))), [[4, 2, 2, 1]]
    )


def test_no_shock_gives_no_change_from_a_steady_state():
    steady = np.array([-2.4, -3.0])  # (−1 − 0.2) / 0.5 and (−0.5 − 0.1) / 0.2
    regressors = np.stack([np.tile(steady[:, None], 5), np.full((2, 5), 2.0)], axis=2)
    np.testing.assert_allclose(
        EQUATIONS.forward(lagged(regressors), np.zeros((2, 5))), np.tile(steady[:, None], 5)
    )


def test_a_term_made_from_the_path_follows_each_draw():
    # y = 1 + lag(y, 1)² / 2 from 2: 3 and 5.5, or with a shock of −1, 2 and 3.
    def squared(path):
        return {"square": path[..., -1] ** 2} if path.size else {}

    regressors = Regressors(["square"], np.array([[[4.0], [np.nan]]]), {}, squared)
    equation = LinearEquation(("square",), np.ones(1), np.array([[0.5]]))
    paths = equation.forward(regressors, np.array([[[0.0, 0]], [[-1, 0]]]))
    np.testing.assert_allclose(paths[:, 0], [[3, 5.5], [2, 3]])


def test_an_unknown_residual_matters_only_with_an_anchor():
    np.testing.assert_array_equal(anchored(np.array([np.nan]), "none", 2), [[0, 0]])
    np.testing.assert_array_equal(anchored(np.array([np.nan]), "first", 2), [[np.nan, 0]])
