"""The autoregressive distributed lag model, and Pesaran, Shin and Smith's (2001) bounds tests.

    y(t) = Σ ρⱼ y(t − j) + Σ bᵢⱼ xᵢ(t − j) + other terms + e(t)

Its error-correction form has α = Σρ − 1 on y(t − 1), and πᵢ = Σⱼ bᵢⱼ on the level of each xᵢ.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Literal

import numpy as np

from estimation import limits
from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats, Integers
from estimation.maths.numerics.inference import (
    Coefficient,
    coefficient,
    simulated_critical_value,
    simulated_p,
)
from estimation.maths.numerics.least_squares import independent_columns
from estimation.maths.timeseries.bootstrap import BATCH_VALUES
from estimation.maths.timeseries.criteria import InformationCriteria, information_criteria
from estimation.maths.timeseries.reduced_rank import triangle_of
from estimation.maths.timeseries.regression import FEWEST_DEGREES_OF_FREEDOM, RegressionFit, design_matrix
from estimation.maths.timeseries.system import SystemData

Orders = tuple[int, ...]
"""The longest lag in levels of y, and then of each x."""
Verdict = Literal["rejected", "inconclusive", "not_rejected"]


@dataclass(frozen=True)
class LagTerms:
    """The names of the terms: y at lags 1 and up, and then each x at lags 0 and up."""

    names: tuple[tuple[str, ...], ...]

    @property
    def orders(self) -> Orders:
        return tuple(len(own) - bool(at) for at, own in enumerate(self.names))

    @property
    def every(self) -> list[str]:
        return [name for own in self.names for name in own]

    def up_to(self, orders: Orders) -> "LagTerms":
        pairs = enumerate(zip(self.names, orders, strict=True))
        return LagTerms(tuple(own[: order + bool(at)] for at, (own, order) in pairs))


def rank_orders(data: SystemData, widest: LagTerms, *, constant: bool) -> dict[Orders, InformationCriteria]:
    """Every set of orders up to the widest, fitted on its sample. Other terms of the data are in all."""
    if (number := math.prod(map(len, widest.names))) > limits.LAG_ORDERS:
        raise ModelError(
            f"There are {number:,} sets of lags to try; the limit is {limits.LAG_ORDERS:,}. Lower 'max_lags'."
        )
    rows = data.rows(data.first_usable_row(0))
    names, design = design_matrix(data, rows)
    if len(rows) < (needed := len(names) + FEWEST_DEGREES_OF_FREEDOM):
        raise ModelError(
            f"The longest lags need {needed} observations, and leave {len(rows)}. Lower 'max_lags', or "
            "lengthen the sample."
        )
    fixed = [at for at, name in enumerate(names) if name not in widest.every and (constant or at)]
    fixed = [at for at, is_kept in zip(fixed, independent_columns(design[:, fixed]), strict=True) if is_kept]
    columns = np.column_stack([design[:, [*fixed, *map(names.index, widest.every)]], data.values[rows, 0]])
    if not independent_columns(columns).all():
        raise ModelError(
            "The lags are collinear, or fit exactly. Remove a series that is constant or repeats others."
        )
    triangle = triangle_of(columns)[len(fixed) :, len(fixed) :]
    found = {}
    for orders in product(*(range(not at, order + 1) for at, order in enumerate(widest.orders))):
        chosen = [*map(widest.every.index, widest.up_to(orders).every), -1]
        log_variance = 2 * math.log(abs(triangle_of(triangle[:, chosen])[-1, -1])) - math.log(len(rows))
        found[orders] = information_criteria(log_variance, len(rows), 1, len(fixed) + len(chosen) - 1)
    return found


@dataclass(frozen=True)
class BoundsTest:
    statistic: float
    stationary: Floats
    """The statistic's draws under the null hypothesis if every x is I(0)."""
    integrated: Floats
    """If every x is I(1)."""
    sign: int
    """1 if it rejects above, and −1 if below."""

    def bounds(self, level: float) -> tuple[float, ...]:
        return tuple(self.sign * simulated_critical_value(self.sign * each, level) for each in self._draws)

    @property
    def p_values(self) -> tuple[float, ...]:
        return tuple(simulated_p(self.sign * self.statistic, self.sign * each) for each in self._draws)

    def verdict(self, level: float) -> Verdict:
        rejections = sum(p_value <= level for p_value in self.p_values)
        return "rejected" if rejections == 2 else "inconclusive" if rejections else "not_rejected"

    @property
    def _draws(self) -> tuple[Floats, Floats]:
        return self.stationary, self.integrated


@dataclass(frozen=True)
class Ardl:
    fit: RegressionFit
    lags: LagTerms
    restricted: str | None
    """The deterministic term that belongs to the long run, if any."""

    def combination(
        self, name: str, terms: Sequence[str], sign: float = 1.0, less: float = 0.0
    ) -> Coefficient:
        weights = sign * self._sum(terms)
        variance = float(weights @ self.fit.covariance @ weights)
        return coefficient(
            name, float(weights @ self.fit.coefficients) - less, math.sqrt(variance), self.fit.df
        )

    def long_run(self, name: str, terms: Sequence[str]) -> Coefficient:
        """Σb / (1 − Σρ), with the delta method's standard error."""
        own, weights, estimates = self._sum(self.lags.names[0]), self._sum(terms), self.fit.coefficients
        ratio = float(weights @ estimates / (1 - own @ estimates))
        gradient = (weights + ratio * own) / (1 - own @ estimates)
        return coefficient(name, ratio, math.sqrt(gradient @ self.fit.covariance @ gradient), self.fit.df)

    def bounds_tests(self, draws: int, random: np.random.Generator) -> tuple[BoundsTest, BoundsTest]:
        """The F test that no level matters, and the t test that y's does not, under classical errors.

        Their distributions are simulated with this model's periods, lags and other terms.
        """
        fit, sums = self.fit, [*self.lags.names, *([[self.restricted]] if self.restricted else [])]
        weights = np.array([self._sum(terms) for terms in sums])
        gaps = weights @ fit.coefficients - np.eye(len(weights))[0]
        covariance = fit.sigma**2 * weights @ fit.estimate.inverse_moments @ weights.T
        f_ratio = float(gaps @ np.linalg.solve(covariance, gaps)) / len(gaps)
        lower, upper = (np.hstack(list(self._simulated(draws, random, walks))) for walks in (False, True))
        t_ratio = float(gaps[0] / math.sqrt(covariance[0, 0]))
        return BoundsTest(f_ratio, lower[0], upper[0], 1), BoundsTest(t_ratio, lower[1], upper[1], -1)

    def _sum(self, terms: Sequence[str]) -> Floats:
        return np.array([term in terms for term in self.fit.terms], dtype=float)

    def _simulated(self, draws: int, random: np.random.Generator, are_walks: bool) -> Iterator[Floats]:
        """Batches of F and t, for a random walk y that is unrelated to the x."""
        fit, orders = self.fit, self.lags.orders
        others = [at for at, term in enumerate(fit.terms) if term not in self.lags.every]
        others.sort(key=lambda at: fit.terms[at] == self.restricted)
        fixed, tested = fit.estimate.gradient[:, others], len(orders) + bool(self.restricted)
        free = fixed.shape[1] - bool(self.restricted)
        rows: Integers = fit.rows - fit.rows[0] + max(orders)
        batch = max(BATCH_VALUES // fit.estimate.gradient.size, 1)
        for done in range(0, draws, batch):
            series = random.standard_normal((min(batch, draws - done), len(orders), rows[-1] + 1))
            series[:, : len(orders) if are_walks else 1] = series[
                :, : len(orders) if are_walks else 1
            ].cumsum(axis=-1)
            changes = np.diff(series, prepend=0.0)
            given = list(np.broadcast_to(fixed.T[:, None], (fixed.shape[1], len(series), len(rows))))
            columns = [
                *given[:free],
                *(
                    changes[:, at, rows - lag]
                    for at, order in enumerate(orders)
                    for lag in range(not at, order)
                ),
                *given[free:],
                *(series[:, at, rows] for at in range(1, len(orders))),
                series[:, 0, rows - 1],
                changes[:, 0, rows],
            ]
            triangle = triangle_of(np.stack(columns, axis=1).mT)
            explained = triangle[:, -1 - tested : -1, -1] * math.sqrt(fit.df) / np.abs(triangle[:, -1:, -1])
            yield np.array([np.mean(explained**2, axis=1), explained[:, -1] * np.sign(triangle[:, -2, -2])])
