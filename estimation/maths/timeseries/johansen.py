"""Johansen's likelihood-ratio tests of the number of cointegrating relations.

max_eigen(r) = −T ln(1 − λ(r + 1))        trace(r) = max_eigen(r) + ... + max_eigen(K − 1)
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.inference import simulated_critical_value, simulated_p
from estimation.maths.timeseries.johansen_tables import (
    CriticalValues,
    Statistic,
    critical_value,
    limiting_distribution,
)
from estimation.maths.timeseries.reduced_rank import Deterministic, ReducedRank, checked_design
from estimation.maths.timeseries.system import SystemData


@dataclass(frozen=True)
class RankTests:
    """Both tests of each null hypothesis, "at most `rank` relations", for ranks 0 to K − 1."""

    deterministic: Deterministic
    n_obs: int
    eigenvalues: Floats
    max_eigen: Floats
    bootstrap: Callable[[Statistic, int], Floats] | None = None
    """A statistic's draws under a rank."""

    @classmethod
    def of(cls, solution: ReducedRank, deterministic: Deterministic, n_obs: int) -> Self:
        return cls(deterministic, n_obs, solution.eigenvalues, n_obs * solution.likelihood_gains)

    @property
    def n_series(self) -> int:
        return len(self.eigenvalues)

    def statistic(self, test: Statistic, rank: int) -> float:
        return float(np.sum(self.max_eigen[rank:]) if test == "trace" else self.max_eigen[rank])

    def p_value(self, test: Statistic, rank: int) -> float:
        distribution = limiting_distribution(test, self.deterministic, self.n_series - rank)
        return distribution.p_value(self.statistic(test, rank))

    def bootstrap_p_value(self, test: Statistic, rank: int) -> float | None:
        return simulated_p(self.statistic(test, rank), self.bootstrap(test, rank)) if self.bootstrap else None

    def critical_value(self, test: Statistic, rank: int, level: float, table: CriticalValues) -> float:
        if table == "bootstrap":
            assert self.bootstrap
            return simulated_critical_value(self.bootstrap(test, rank), level)
        return critical_value(table, test, self.deterministic, self.n_series - rank, level)

    def rejects(self, test: Statistic, rank: int, level: float, table: CriticalValues) -> bool:
        return self.statistic(test, rank) > self.critical_value(test, rank, level, table)

    def selected_rank(self, test: Statistic, level: float, table: CriticalValues = "asymptotic") -> int:
        """The first rank, counting up from 0, that is not rejected; K if all are."""
        kept = (rank for rank in range(self.n_series) if not self.rejects(test, rank, level, table))
        return next(kept, self.n_series)


def johansen(data: SystemData, diff_lags: int, deterministic: Deterministic) -> RankTests:
    design = checked_design(data, diff_lags, deterministic)
    return RankTests.of(design.solve(), deterministic, design.n_obs)
