"""One shape for every hypothesis test and for every table of coefficients."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from estimation.maths.numerics.arrays import Floats


@dataclass(frozen=True)
class HypothesisTest:
    """A test's outcome. One that does not apply has a `reason` in place of its numbers."""

    test: str
    statistic: float | None = None
    df: int | None = None
    p_value: float | None = None
    df_denominator: float | None = None
    reason: str | None = None

    @classmethod
    def chi_squared(cls, test: str, statistic: float, df: int) -> Self:
        return cls(test, float(statistic), int(df), float(special.chdtrc(df, max(statistic, 0.0))))

    @classmethod
    def f(cls, test: str, statistic: float, df: int, df_denominator: float) -> Self:
        p_value = float(special.fdtrc(df, df_denominator, max(statistic, 0.0)))
        return cls(test, float(statistic), int(df), p_value, df_denominator)

    @classmethod
    def normal(cls, test: str, statistic: float) -> Self:
        """A two-sided test against the standard normal."""
        return cls(test, float(statistic), None, two_sided_p(statistic, None))

    @classmethod
    def not_applicable(cls, test: str, reason: str) -> Self:
        return cls(test, reason=reason)

    def rejects(self, significance: float) -> bool:
        return self.p_value is not None and self.p_value < significance


@dataclass(frozen=True)
class Coefficient:
    term: str
    estimate: float
    std_error: float
    statistic: float
    p_value: float


def two_sided_p(statistic: float, df: float | None) -> float:
    """From Student's t with `df` degrees of freedom, or from the normal if `df` is None."""
    tail = special.ndtr(-abs(statistic)) if df is None else special.stdtr(df, -abs(statistic))
    return 2 * float(tail)


def coefficient(term: str, estimate: float, std_error: float, df: float | None) -> Coefficient:
    statistic = float(estimate / std_error) if std_error > 0 else math.nan
    return Coefficient(term, float(estimate), float(std_error), statistic, two_sided_p(statistic, df))


def coefficients(
    terms: Sequence[str], estimates: Floats, covariance: Floats, df: float | None
) -> list[Coefficient]:
    variances = np.diag(covariance)
    std_errors = np.sqrt(np.where(variances >= 0, variances, np.nan))
    return [coefficient(*row, df) for row in zip(terms, estimates, std_errors, strict=True)]


def simulated_p(statistic: float, draws: Floats) -> float:
    """For a test that rejects above. The sample counts as one more draw."""
    return (1 + int(np.sum(draws >= statistic))) / (1 + len(draws))


def simulated_critical_value(draws: Floats, level: float) -> float:
    """A statistic exceeds it exactly when its `simulated_p` is at most `level`."""
    beyond = int(level * (len(draws) + 1) + 1e-9)
    return float(np.sort(draws)[-beyond]) if beyond else math.inf
