"""The limiting distributions of Johansen's statistics, by the number of common trends, n = K − r."""

import math
from dataclasses import dataclass
from typing import Literal

from scipy import special

from estimation.errors import ModelError
from estimation.maths.timeseries.reduced_rank import Deterministic
from estimation.words import listing

Statistic = Literal["trace", "max_eigen"]
CriticalValues = Literal["asymptotic", "osterwald_lenum", "bootstrap"]

LEVELS = (0.10, 0.05, 0.01)
MOST_SERIES = 12

# Doornik (1998), "Approximations to the asymptotic distributions of cointegration tests", Journal of
# Economic Surveys 12(5). The weights of n², n, √n, 1, [n = 1] and [n = 2] in each mean and variance.
# scripts/simulate_johansen.py checks them against the distributions themselves.
_MEAN: dict[Statistic, dict[Deterministic, tuple[float, ...]]] = {
    "trace": {
        "none": (2, -1.00, 0, 0.07, 0.07, 0),
        "restricted_constant": (2, 2.01, 0, 0, 0.06, 0.05),
        "constant": (2, 1.05, 0, -1.55, -0.50, -0.23),
        "restricted_trend": (2, 4.05, 0, 0.50, -0.23, -0.07),
        "trend": (2, 2.85, 1.35, -5.10, -0.10, -0.06),
    },
    "max_eigen": {
        "none": (0, 6.0019, -2.7764, -2.7558, 0.67185, 0.1149),
        "restricted_constant": (0, 5.9498, -2.3669, 0.43402, 0.04836, 0.018198),
        "constant": (0, 5.8271, -1.5666, -1.6487, -1.6118, -0.25949),
        "restricted_trend": (0, 5.8658, -1.7552, 2.5595, -0.34443, -0.077991),
        "trend": (0, 5.6364, -0.21447, -0.90531, -3.5166, -0.47966),
    },
}
_VARIANCE: dict[Statistic, dict[Deterministic, tuple[float, ...]]] = {
    "trace": {
        "none": (3, -0.33, 0, -0.55, 0, 0),
        "restricted_constant": (3, 3.60, 0, 0.75, -0.40, -0.30),
        "constant": (3, 1.80, 0, 0, -2.80, -1.10),
        "restricted_trend": (3, 5.70, 0, 3.20, -1.30, -0.50),
        "trend": (3, 4.00, 0, 0.80, -5.80, -2.66),
    },
    "max_eigen": {
        "none": (0, 1.8806, 14.714, -15.499, 1.1136, 0.070508),
        "restricted_constant": (0, 2.2231, 12.058, -7.9064, 0.58592, -0.034324),
        "constant": (0, 2.0785, 13.074, -9.7846, -3.368, -0.24528),
        "restricted_trend": (0, 1.9955, 12.841, -5.5428, 1.2425, 0.41949),
        "trend": (0, 2.0899, 12.393, -5.3303, -7.1523, -0.2526),
    },
}

# Osterwald-Lenum (1992), with the figures that R's urca 1.3-3 prints. One row for each n from 1: the
# trace at 10%, 5% and 1%, then the maximum eigenvalue likewise. The table for an unrestricted constant
# is the one for series without drift, whereas Doornik's surfaces assume a drift.
_OSTERWALD_LENUM: dict[Deterministic, tuple[tuple[float, ...], ...]] = {
    "restricted_constant": (
        (7.52, 9.24, 12.97, 7.52, 9.24, 12.97),
        (17.85, 19.96, 24.60, 13.75, 15.67, 20.20),
        (32.00, 34.91, 41.07, 19.77, 22.00, 26.81),
        (49.65, 53.12, 60.16, 25.56, 28.14, 33.24),
        (71.86, 76.07, 84.45, 31.66, 34.40, 39.79),
        (97.18, 102.14, 111.01, 37.45, 40.30, 46.82),
        (126.58, 131.70, 143.09, 43.25, 46.45, 51.91),
        (159.48, 165.58, 177.20, 48.91, 52.00, 57.95),
        (196.37, 202.92, 215.74, 54.35, 57.42, 63.71),
        (236.54, 244.15, 257.68, 60.25, 63.57, 69.94),
        (282.45, 291.40, 307.64, 66.02, 69.74, 76.63),
    ),
    "constant": (
        (6.50, 8.18, 11.65, 6.50, 8.18, 11.65),
        (15.66, 17.95, 23.52, 12.91, 14.90, 19.19),
        (28.71, 31.52, 37.22, 18.90, 21.07, 25.75),
        (45.23, 48.28, 55.43, 24.78, 27.14, 32.14),
        (66.49, 70.60, 78.87, 30.84, 33.32, 38.78),
        (85.18, 90.39, 104.20, 36.25, 39.43, 44.59),
        (118.99, 124.25, 136.06, 42.06, 44.91, 51.30),
        (151.38, 157.11, 168.92, 48.43, 51.07, 57.07),
        (186.54, 192.84, 204.79, 54.01, 57.00, 63.37),
        (226.34, 232.49, 246.27, 59.00, 62.42, 68.61),
        (269.53, 277.39, 292.65, 65.07, 68.27, 74.36),
    ),
    "restricted_trend": (
        (10.49, 12.25, 16.26, 10.49, 12.25, 16.26),
        (22.76, 25.32, 30.45, 16.85, 18.96, 23.65),
        (39.06, 42.44, 48.45, 23.11, 25.54, 30.34),
        (59.14, 62.99, 70.05, 29.12, 31.46, 36.65),
        (83.20, 87.31, 96.58, 34.75, 37.52, 42.36),
        (110.42, 114.90, 124.75, 40.91, 43.97, 49.51),
        (141.01, 146.76, 158.49, 46.32, 49.42, 54.71),
        (176.67, 182.82, 196.08, 52.16, 55.50, 62.46),
        (215.17, 222.21, 234.41, 57.87, 61.29, 67.88),
        (256.72, 263.42, 279.07, 63.18, 66.23, 73.73),
        (303.13, 310.81, 327.45, 69.26, 72.72, 79.23),
    ),
}


@dataclass(frozen=True)
class Gamma:
    """The gamma distribution with a statistic's mean and variance."""

    mean: float
    variance: float

    def p_value(self, statistic: float) -> float:
        return float(special.gammaincc(self.mean**2 / self.variance, statistic * self.mean / self.variance))

    def critical_value(self, level: float) -> float:
        return float(special.gammainccinv(self.mean**2 / self.variance, level)) * self.variance / self.mean


def limiting_distribution(statistic: Statistic, deterministic: Deterministic, trends: int) -> Gamma:
    if trends > MOST_SERIES:
        raise ModelError(f"Johansen's tests take up to {MOST_SERIES} series, not {trends}. Use fewer.")
    terms = (trends**2, trends, math.sqrt(trends), 1, trends == 1, trends == 2)
    mean, variance = (
        sum(weight * term for weight, term in zip(surface[statistic][deterministic], terms, strict=True))
        for surface in (_MEAN, _VARIANCE)
    )
    return Gamma(mean, variance)


def osterwald_lenum_gap(deterministic: Deterministic, trends: int, level: float = 0.05) -> str | None:
    """Why Osterwald-Lenum's tables cannot serve, or None if they can."""
    remedy = "Set critical_values: asymptotic"
    if deterministic not in _OSTERWALD_LENUM:
        return (
            f"There is no Osterwald-Lenum table here for deterministic: {deterministic}. {remedy}, "
            f"or choose {listing(_OSTERWALD_LENUM, conjunction='or')}."
        )
    if trends > (most := len(_OSTERWALD_LENUM[deterministic])):
        return f"Osterwald-Lenum's tables go up to {most} series, not {trends}. {remedy}."
    if level not in LEVELS:
        return (
            f"Osterwald-Lenum's tables have no values for a significance of {level:g}. {remedy}, "
            f"or a significance of {listing(LEVELS, conjunction='or')}."
        )
    return None


def critical_value(
    table: CriticalValues, statistic: Statistic, deterministic: Deterministic, trends: int, level: float
) -> float:
    if table == "asymptotic":
        return limiting_distribution(statistic, deterministic, trends).critical_value(level)
    if gap := osterwald_lenum_gap(deterministic, trends, level):
        raise ModelError(gap)
    row = _OSTERWALD_LENUM[deterministic][trends - 1]
    return (row[:3] if statistic == "trace" else row[3:])[LEVELS.index(level)]
