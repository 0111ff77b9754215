"""A fitted regression run forward from the end of its data, with the covariance of its forecast errors."""

from dataclasses import replace

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.forward import Anchor, LinearEquation, Regressors, anchored, path_responses
from estimation.maths.timeseries.regression import RegressionFit


def regression_forecast(
    fit: RegressionFit, regressors: Regressors, horizon: int, anchor: Anchor = "none"
) -> tuple[Floats, Floats]:
    """The path without shocks, and the H by H covariance of its errors if the coefficients are known.

    `regressors` has the terms of `fit.data.exog_terms`.
    """
    expected = np.array([fit.error(ahead) for ahead in range(1, horizon + 1)])
    weights = np.zeros((horizon, horizon))
    for row in range(horizon):
        weights[row, : row + 1] = fit.error(row + 1, fit.sigma * np.eye(row + 1)) - expected[row]
    anchors = anchored(np.array([fit.sigma]), anchor, horizon)
    path, responses = path_responses(
        LinearEquation(_terms(fit), np.zeros(1), fit.slopes[None], fit.memory),
        with_deterministic(fit, regressors, horizon),
        expected + anchored(fit.innovations[-1:], anchor, horizon),
        fit.sigma,
    )
    return path[0], responses[0] @ (weights @ weights.T + anchors.T @ anchors) @ responses[0].T


def simulated_paths(
    fit: RegressionFit, regressors: Regressors, horizon: int, draws: int, random: np.random.Generator
) -> Floats:
    """Draws by periods. Each has its own shocks and coefficients, and in an average its own member."""
    drawn = fit.draw(draws, random)
    shocks = random.standard_normal((draws, horizon)) * drawn.sigmas[:, None]
    errors = np.column_stack([fit.error(ahead, shocks[:, :ahead]) for ahead in range(1, horizon + 1)])
    equations = LinearEquation(_terms(fit), np.zeros(1), drawn.slopes[:, None])
    return equations.forward(with_deterministic(fit, regressors, horizon), errors[:, None])[:, 0]


def with_deterministic(fit: RegressionFit, regressors: Regressors, horizon: int) -> Regressors:
    """The terms that have the fit's `slopes`."""
    given = [fit.design(regressors.given[:, period], period + 1) for period in range(horizon)]
    return replace(regressors, terms=_terms(fit), given=np.stack(given, axis=1))


def _terms(fit: RegressionFit) -> tuple[str, ...]:
    return fit.terms[: fit.kept.sum()]
