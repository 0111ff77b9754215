"""Granger causality in a VAR: do the lags of one series help to predict another?"""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.timeseries.var import Var


@dataclass(frozen=True)
class Causality:
    cause: str
    effect: str
    test: HypothesisTest


def granger_tests(model: Var) -> list[Causality]:
    """For each ordered pair, the F(p, T − m) test that the cause's lags are zero in the effect's equation."""
    series = model.data.series
    if len(series) < 2 or model.lags == 0:
        raise ModelError(
            "Granger causality needs a VAR with at least two series and one lag. "
            "Change the model's 'series' or 'lags'."
        )
    pairs = permutations(range(len(series)), 2)
    return [
        Causality(series[cause], series[effect], _f_test(model, cause, effect)) for cause, effect in pairs
    ]


def _f_test(model: Var, cause: int, effect: int) -> HypothesisTest:
    n_obs, n_terms = model.regressors.shape
    terms = cause + len(model.data.series) * np.arange(model.lags)
    estimates = model.coefficients[terms, effect]
    covariance = model.levels.covariance[effect, effect] * model.inverse_moments[np.ix_(terms, terms)]
    wald = float(estimates @ np.linalg.solve(covariance, estimates))
    return HypothesisTest.f("granger", wald / model.lags, model.lags, n_obs - n_terms)
