"""The weighted average of a search's admitted candidates: its coefficients, its paths and its uncertainty."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import special

from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.forward import LinearEquation, Regressors
from estimation.maths.numerics.rounding import without_noise
from estimation.maths.selection.design import SearchDesign
from estimation.maths.selection.rules import OwnDynamics
from estimation.maths.selection.search import Admitted, SearchResult
from estimation.maths.selection.subsets import fit_columns
from estimation.maths.timeseries.regression import DrawnEquations

_PATHS_AT_ONCE = 2_000


@dataclass(frozen=True)
class DriverEffect:
    probability: float
    """The weight of the candidates that hold the driver."""
    short_run: float
    long_run: float
    """Both count a candidate without the driver as zero."""
    long_run_if_included: float
    long_run_spread: float
    """The weighted standard deviation among the candidates that hold it."""


@dataclass(frozen=True)
class Average:
    result: SearchResult
    """It has admitted a candidate."""
    own_lags: OwnDynamics
    """The dependent variable's plain lags."""
    _memories: dict[int, Floats] = field(default_factory=dict, init=False, repr=False)

    @property
    def design(self) -> SearchDesign:
        return self.result.evidence.design

    def _total(self, values: Callable[[Admitted], Floats]) -> Floats:
        """For each of the P terms, the weighted sum of a value that each candidate gives its own terms."""
        size = len(self.design.scale)
        parts = (
            np.bincount(batch.columns.ravel(), (weights[:, None] * values(batch)).ravel(), size)
            for batch, weights in self.result.weighted()
        )
        return np.asarray(sum(parts))

    @cached_property
    def inclusion(self) -> Floats:
        return np.minimum(self._total(lambda batch: np.ones(batch.columns.shape)), 1.0)

    @cached_property
    def slopes(self) -> Floats:
        return self._total(lambda batch: batch.slopes)

    @cached_property
    def std_errors(self) -> Floats:
        """√Σ w (se² + (b − estimate)²), with b and se zero where a term is absent."""
        present = self._total(
            lambda batch: batch.variances + (batch.slopes - self.slopes[batch.columns]) ** 2
        )
        return np.asarray(np.sqrt(present + without_noise(1 - self.inclusion, 1.0) * self.slopes**2))

    @property
    def sigma(self) -> float:
        return float(np.sqrt(self.result.weights @ self.result.measure("sigma") ** 2))

    def constants(self, columns: NDArray[np.integer], slopes: Floats) -> Floats:
        """Of a time series' candidates, or the mean of a panel's unit effects."""
        centres = self.design.means[self.design.units].mean(axis=0)
        return np.asarray(centres[-1] - np.vecdot(slopes, centres[columns]))

    @cached_property
    def constant(self) -> tuple[float, float]:
        """The estimate, and in a time series its standard error."""
        result = self.result
        each = np.concatenate([self.constants(batch.columns, batch.slopes) for batch in result.batches])
        estimate = float(result.weights @ each)
        if result.plan.is_panel:
            return estimate, math.nan
        return estimate, math.sqrt(
            result.weights @ (result.measure("constant_variance") + (each - estimate) ** 2)
        )

    def covariance(self) -> Floats:
        """Of the slopes, P by P. It takes far longer than their standard errors."""
        total = -np.outer(self.slopes, self.slopes)
        for batch, weights in self.result.weighted():
            moments = self._covariances(batch.columns) + batch.slopes[:, :, None] * batch.slopes[:, None, :]
            np.add.at(
                total,
                (batch.columns[:, :, None], batch.columns[:, None, :]),
                weights[:, None, None] * moments,
            )
        return total

    def _covariances(self, columns: NDArray[np.int16]) -> Floats:
        scale, fits = self.design.scale[columns], fit_columns(self.design.products, columns.astype(np.int64))
        return np.asarray(self.result.evidence.covariances(fits) * scale[:, :, None] * scale[:, None, :])

    def effects(self) -> list[DriverEffect]:
        """Of each driver in turn. Each candidate's long run is its own short run / (1 − persistence)."""
        admission, base = self.result.plan.admission, self.result.plan.space.base
        size = admission.drivers.max() + 1
        sums = np.zeros((4, size))
        for batch, weights in self.result.weighted():
            drivers = admission.drivers[batch.columns[:, len(base) :]]
            cells = (drivers + size * np.arange(len(weights))[:, None]).ravel()
            holds, short = (
                np.bincount(cells, values, size * len(weights)).reshape(-1, size)
                for values in (None, batch.slopes[:, len(base) :].ravel())
            )
            long = short / (1 - admission.dynamics.of(base, batch.slopes).sum(axis=1, keepdims=True))
            sums += [weights @ each for each in (holds > 0, short, long, long**2)]
        held, short, long, squares = sums
        mean, mean_square = np.array([long, squares]) / np.where(held > 0, held, np.nan)
        spread = np.sqrt(without_noise(mean_square - mean**2, mean_square).clip(0))
        return [
            DriverEffect(*map(float, each))
            for each in zip(held.clip(max=1), short, long, mean, spread, strict=True)
        ]

    def memory(self, horizon: int) -> Floats:
        """H by P: Σ wψ(L)b / Σ wψ(L), where ψ is a candidate's response to its own error."""
        if horizon not in self._memories:
            mean, weighted = np.zeros(horizon), np.zeros((horizon, len(self.slopes)))
            for batch, weights in self.result.weighted():
                lags = self.own_lags.of(self.result.plan.space.base, batch.slopes)
                recent = np.zeros((len(weights), lags.shape[1] + 1))
                recent[:, 0] = weights
                for period in range(horizon):
                    mean[period] += recent[:, 0].sum()
                    parts = (recent[:, :1] * batch.slopes).ravel()
                    weighted[period] += np.bincount(batch.columns.ravel(), parts, len(self.slopes))
                    recent = np.column_stack([np.vecdot(lags, recent[:, :-1]), recent[:, :-1]])
            for period in range(1, horizon):
                weighted[period] -= mean[period:0:-1] @ weighted[:period]
            weighted[0] = 0.0
            self._memories[horizon] = weighted
        return self._memories[horizon]

    def paths(self, regressors: Regressors, centres: Floats, *, unweighted_too: bool) -> Floats:
        """Each candidate's own path, from one row of the P terms. NaN for one without weight, unless asked.

        `centres` are the means of the terms and of the dependent variable, through which all candidates pass.
        """
        horizon, found = regressors.given.shape[1], []
        for batch, weights in self.result.weighted():
            paths = np.full((len(weights), horizon), np.nan)
            wanted = np.flatnonzero((weights > 0) | unweighted_too)
            for first in range(0, len(wanted), _PATHS_AT_ONCE):
                rows = wanted[first : first + _PATHS_AT_ONCE]
                slopes = np.zeros((len(rows), len(self.slopes)))
                np.put_along_axis(slopes, batch.columns[rows], batch.slopes[rows], axis=1)
                equations = LinearEquation(
                    (*regressors.terms,), (centres[-1] - slopes @ centres[:-1])[:, None], slopes[:, None]
                )
                paths[rows] = equations.forward(regressors, np.zeros((len(rows), 1, horizon)))[:, 0]
            found.append(paths)
        return np.concatenate(found)

    def draw(self, draws: int, random: np.random.Generator) -> DrawnEquations:
        """A time series' candidates by their weights, and then each one's constant and P slopes."""
        result, design = self.result, self.design
        chosen = np.searchsorted(result.weights.cumsum(), random.random(draws) * result.weights.sum())
        chosen = np.minimum(chosen, result.n_admitted - 1)
        normal = random.standard_normal((draws, result.plan.space.widest + 1))
        shares = random.random(draws)
        slopes, sigmas = np.zeros((draws, 1 + len(self.slopes))), np.zeros(draws)
        for candidate in np.unique(chosen):
            (batch, row), at = result.locate(candidate), np.flatnonzero(chosen == candidate)
            columns, df = batch.columns[row], result.evidence.df(batch.columns.shape[1])
            scales = np.sqrt(df / special.chdtri(df, shares[at]))
            sigmas[at] = batch.measures["sigma"][row] * scales
            errors = normal[at, : len(columns)] @ np.linalg.cholesky(self._covariances(columns[None])[0]).T
            own = batch.slopes[row] + scales[:, None] * errors
            slopes[at[:, None], 1 + columns] = own
            slopes[at, 0] = self.constants(columns, own) + sigmas[at] * normal[at, -1] / math.sqrt(
                design.n_obs
            )
        return DrawnEquations(slopes, sigmas)
