"""A fitted equation run forward. Projections, simulations and backtests all use this one recursion."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimation.maths.numerics.arrays import Floats

Anchor = Literal["none", "first", "always"]
"""In which projected periods the last residual is added."""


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
class LinearEquation:
    """y = intercept + slopes · x for each of N units. A time series is one unit."""

    terms: tuple[str, ...]
    intercepts: Floats
    slopes: Floats
    """N by terms. NaN for a unit that has no equation."""

    def predict(self, regressors: Floats) -> Floats:
        """In one period, from N by terms or from draws of that."""
        return np.asarray(self.intercepts + (self.slopes * regressors).sum(axis=-1))

    def forward(self, regressors: Regressors, add_factors: Floats) -> Floats:
        """The path on which each period's add factor joins its prediction, and so feeds later periods."""
        path = add_factors.copy()
        for period in range(path.shape[-1]):
            path[..., period] += self.predict(regressors.after(path[..., :period]))
        return path


def anchored(last_residuals: Floats, anchor: Anchor, horizon: int) -> Floats:
    """Add factors, N by periods.

    Wezel, Canta and Luy (section 3.C) add the predicted change to the last observation, which is to add
    the last residual to the prediction. Added once it fades as any shock does; added always it stays.
    """
    periods = {"none": 0, "first": 1, "always": horizon}[anchor]
    return np.where(np.arange(horizon) < periods, last_residuals[:, np.newaxis], 0.0)
