"""A fitted equation run forward. Projections, simulations and backtests all use this one recursion."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimation import limits
from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats

Anchor = Literal["none", "first", "always"]
"""In which projected periods the last residual is added."""

NUDGE = 1e-4
"""In standard deviations: the shock from which responses are measured."""


@dataclass(frozen=True)
class Regressors:
    """An equation's terms after an origin, for N units. A path is N by periods, or draws of that."""

    terms: Sequence[str]
    given: Floats
    """N by periods by terms: what does not depend on the path, such as a scenario or an observed lag."""
    own_lags: Mapping[str, int]
    """The terms that are plain lags of the dependent variable."""
    feedback: Callable[[Floats], Mapping[str, Floats]] = lambda path: {}
    """From the path so far, the next value of any other term that is made from it."""

    def after(self, path: Floats) -> Floats:
        """The terms in the period that follows the path."""
        done, computed = path.shape[-1], self.feedback(path)
        values = np.broadcast_to(self.given[:, done], (*path.shape[:-1], len(self.terms))).copy()
        for column, term in enumerate(self.terms):
            if term in self.own_lags and self.own_lags[term] <= done:
                values[..., column] = path[..., -self.own_lags[term]]
            elif term in computed:
                values[..., column] = computed[term]
        return values


@dataclass(frozen=True)
class Memory:
    """What makes an equation with averaged slopes give the average of its members' own paths.

    The members' paths part, and each one's lags carry its own path forward. The effect on their mean is
    linear in the terms of the projection's earlier periods.
    """

    weights: Callable[[int], Floats]
    """For a horizon H, H by terms: row j weighs the terms of j periods before. Row 0 is zero."""
    centres: Floats
    """N by terms: the values at which all members predict the same."""

    def carried(self, earlier: Sequence[Floats], horizon: int) -> Floats:
        """Into the period that follows these, which start at the first that is projected."""
        weights = self.weights(horizon)
        parts = (
            (terms - self.centres) @ weights[lag] for lag, terms in enumerate(reversed(earlier), start=1)
        )
        return np.asarray(sum(parts))


@dataclass(frozen=True)
class LinearEquation:
    """y = intercept + slopes · x for each of N units. A time series is one unit."""

    terms: tuple[str, ...]
    intercepts: Floats
    slopes: Floats
    """N by terms. NaN for a unit that has no equation."""
    memory: Memory | None = None

    def predict(self, regressors: Floats) -> Floats:
        """In one period, from N by terms or from draws of that."""
        return np.asarray(self.intercepts + (self.slopes * regressors).sum(axis=-1))

    def forward(self, regressors: Regressors, add_factors: Floats) -> Floats:
        """The path on which each period's add factor joins its prediction, and so feeds later periods."""
        path = add_factors.copy()
        horizon = path.shape[-1]
        earlier: list[Floats] = []
        for period in range(horizon):
            terms = regressors.after(path[..., :period])
            path[..., period] += self.predict(terms)
            if self.memory:
                path[..., period] += self.memory.carried(earlier, horizon)
                earlier.append(terms)
        return path


def anchored(last_residuals: Floats, anchor: Anchor, horizon: int) -> Floats:
    """Add factors, N by periods.

    Wezel, Canta and Luy (section 3.C) add the predicted change to the last observation, which is to add
    the last residual to the prediction. Added once it fades as any shock does; added always it stays.
    """
    periods = {"none": 0, "first": 1, "always": horizon}[anchor]
    return np.where(np.arange(horizon) < periods, last_residuals[:, np.newaxis], 0.0)


def path_responses(
    equation: LinearEquation, regressors: Regressors, add_factors: Floats, sigma: float
) -> tuple[Floats, Floats]:
    """The path, N by H, and its response to each period's error, N by H by H."""
    units, horizon = add_factors.shape
    if units * horizon * max(horizon, len(equation.terms)) > limits.SIMULATED_VALUES:
        raise ModelError(f"{horizon} periods of {units:,} units are too many to forecast. Use fewer periods.")
    nudge = NUDGE * sigma
    # Path 0 has no shock, and path j a small one in period j.
    paths = equation.forward(regressors, add_factors + nudge * np.eye(horizon + 1, horizon, k=-1)[:, None, :])
    return paths[0], np.moveaxis(paths[1:] - paths[0], 0, -1) / nudge
