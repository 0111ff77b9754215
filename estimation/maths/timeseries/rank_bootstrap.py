"""Bootstrap distributions of a VECM's likelihood-ratio tests (Cavaliere, Rahbek and Taylor 2012).

Samples are drawn from the model fitted under the null hypothesis, with the exogenous terms held fixed.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.inference import simulated_p
from estimation.maths.timeseries.bootstrap import resampled_series
from estimation.maths.timeseries.johansen import RankTests
from estimation.maths.timeseries.johansen_tables import Statistic
from estimation.maths.timeseries.reduced_rank import Deterministic, ReducedRank, build_design
from estimation.maths.timeseries.system import SystemData
from estimation.maths.timeseries.vecm import Vecm, fit_vecm, restriction_statistic

CROWDED = 0.05
"""The share of the observations that lags and dummies may take before the limiting distributions mislead."""


@dataclass(frozen=True)
class RankBootstrap:
    draws: int
    seed: int

    def added_to(
        self,
        tests: RankTests,
        data: SystemData,
        diff_lags: int,
        deterministic: Deterministic,
        start: int | None = None,
    ) -> RankTests:
        """A rank's draws are made when they are first needed."""

        @cache
        def gains(rank: int) -> Floats:
            null = fit_vecm(data, diff_lags, deterministic, rank, start)
            return tests.n_obs * self._each(null, lambda solution: solution.likelihood_gains)

        def draws(test: Statistic, rank: int) -> Floats:
            return np.asarray(gains(rank)[:, rank:].sum(axis=1) if test == "trace" else gains(rank)[:, rank])

        return replace(tests, bootstrap=draws)

    def of_model(self, model: Vecm) -> RankTests:
        return self.added_to(model.rank_tests, model.data, model.diff_lags, model.deterministic, model.start)

    def of_restrictions(self, model: Vecm) -> Floats:
        return self._each(model, lambda solution: restriction_statistic(model, solution))

    def exclusion_p_value(self, model: Vecm, row: int) -> float:
        """Of the likelihood-ratio test that this row of β is zero, given the model's own restrictions."""
        restrictions = np.vstack([model.restrictions, np.eye(len(model.beta))[row]])
        null = fit_vecm(
            model.data, model.diff_lags, model.deterministic, model.rank, model.start, restrictions
        )

        def statistic(solution: ReducedRank) -> Floats:
            return restriction_statistic(null, solution) - restriction_statistic(model, solution)

        return simulated_p(float(statistic(model.solution)), self._each(null, statistic))

    def _each(self, null: Vecm, statistic: Callable[[ReducedRank], Floats]) -> Floats:
        samples = resampled_series(null, self.draws, np.random.default_rng([self.seed, null.rank]))
        designs = (
            build_design(null.data, each, null.diff_lags, null.deterministic, null.start) for each in samples
        )
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                return np.concatenate([statistic(design.solve()) for design in designs])
        except (np.linalg.LinAlgError, FloatingPointError):
            raise ModelError(
                f"A bootstrap sample could not be fitted: the model of rank {null.rank} is explosive, or "
                "has too few observations. Use fewer lags or a longer sample."
            ) from None


def tables_mislead(data: SystemData, diff_lags: int, n_obs: int) -> bool:
    """Whether Johansen's limiting distributions are a poor guide to this sample."""
    return bool(data.exog_terms) or len(data.series) * (diff_lags + 1) + data.seasons - 1 > CROWDED * n_obs
