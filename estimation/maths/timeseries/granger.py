"""Granger causality: does the past of one series help to predict another?"""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.timeseries.system import FittedSystem
from estimation.maths.timeseries.var import Var
from estimation.maths.timeseries.vecm import Vecm, beta_covariance


@dataclass(frozen=True)
class Causality:
    cause: str
    effect: str
    test: HypothesisTest
    short_run: HypothesisTest | None = None
    """In a VECM, of the cause's lagged differences alone."""
    long_run: HypothesisTest | None = None
    """And of its level in the relations alone."""


def granger_tests(model: Var, extra_lags: int = 0) -> list[Causality]:
    """For each ordered pair, the F(p, T − m) test that the cause's lags are zero in the effect's equation.

    Toda and Yamamoto's (1995) `extra_lags` are fitted but not tested, which makes it valid with unit roots.
    """
    series = model.data.series
    if len(series) < 2 or model.lags == 0:
        raise ModelError(
            "Granger causality needs a VAR with at least two series and one lag. "
            "Change the model's 'series' or 'lags'."
        )
    fit = Var.fit(model.data, model.lags + extra_lags, model.trend) if extra_lags else model
    lags = np.eye(len(fit.terms))[: len(series) * model.lags]
    return [
        Causality(series[cause], series[effect], _f_test(fit, effect, lags[cause :: len(series)]))
        for cause, effect in permutations(range(len(series)), 2)
    ]


def error_correction_causality(model: Vecm) -> list[Causality]:
    """The cause acts through its lagged differences, and through its level: its element of αβ'.

    That element's variance counts β's too. Otherwise a series that is in no relation would seem to be a
    cause.
    """
    if not (model.rank or model.diff_lags):
        raise ModelError(
            "Granger causality needs a relation or a lag. Raise the model's 'rank' or 'diff_lags'."
        )
    series, identity = model.data.series, np.eye(len(model.terms))
    by_row, by_relation = beta_covariance(model) if model.rank else (np.zeros(len(series)), np.empty((0, 0)))
    found = []
    for cause, effect in permutations(range(len(series)), 2):
        names = (f"lag(diff({series[cause]}), {lag + 1})" for lag in range(model.diff_lags))
        changes = identity[[model.terms.index(name) for name in names]]
        level = (model.beta[cause] @ identity[: model.rank])[None][: int(model.beta[cause].any())]
        of_beta = float(by_row[cause] * model.alpha[effect] @ by_relation @ model.alpha[effect])
        tests = (
            _f_test(model, effect, np.vstack([level, changes]), of_beta * len(level)),
            _f_test(model, effect, changes),
            _f_test(model, effect, level, of_beta),
        )
        found.append(Causality(series[cause], series[effect], *tests))
    return found


def _f_test(model: FittedSystem, effect: int, weights: Floats, added: float = 0.0) -> HypothesisTest:
    """That each row of weights gives zero. The first row's variance is larger by `added`."""
    if not len(weights):
        return HypothesisTest.not_applicable("granger", "The model has no such term.")
    n_obs, n_terms = model.regressors.shape
    estimates = weights @ model.coefficients[:, effect]
    covariance = model.levels.covariance[effect, effect] * weights @ model.inverse_moments @ weights.T
    covariance[0, 0] += added
    wald = float(estimates @ np.linalg.solve(covariance, estimates))
    return HypothesisTest.f("granger", wald / len(weights), len(weights), n_obs - n_terms)
