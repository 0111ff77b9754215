"""The vector autoregression with exogenous terms, by least squares on each equation.

    y(t) = A1 y(t − 1) + ... + Ap y(t − p) + C d(t) + B x(t) + u(t)

Lütkepohl (2005), sections 3.2 and 10.3.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import CACHED_VALUES, Floats
from estimation.maths.numerics.least_squares import independent_columns, least_squares, require_independent
from estimation.maths.timeseries.system import FittedSystem, LevelsForm, SystemData, Trend
from estimation.words import count, listing


@dataclass(frozen=True)
class Var(FittedSystem):
    """Its terms are every series at lag 1, then at lag 2 and so on, then d(t), then x(t)."""

    @classmethod
    def fit(cls, data: SystemData, lags: int, trend: Trend = "constant", start: int | None = None) -> Self:
        """Fit from row `start`, by default the first that the lags allow."""
        start = data.first_usable_row(lags) if start is None else start
        if start < data.first_usable_row(lags):
            raise ValueError(f"Row {start} lacks some of its lags.")
        _require_periods(data, lags, trend, start)
        fixed_terms, fixed = _fixed_regressors(data, trend, start)
        lag_terms = (f"lag({name}, {lag})" for lag in range(1, lags + 1) for name in data.series)
        terms = (*lag_terms, *fixed_terms)
        regressors = np.hstack([*_lags(data, data.values, lags, start), fixed])
        _require_full_rank(data, start, regressors, terms)
        fit = least_squares(regressors, data.values[data.rows(start)])
        covariance = fit.residuals.T @ fit.residuals / (len(regressors) - len(terms))
        return cls(
            data=data,
            start=start,
            trend=trend,
            levels=_levels_form(fit.coefficients, covariance, lags, len(data.exog_terms)),
            terms=terms,
            regressors=regressors,
            coefficients=fit.coefficients,
            inverse_moments=fit.inverse_moments,
            residuals=fit.residuals,
        )

    @property
    def lags(self) -> int:
        return len(self.levels.lag_matrices)

    @property
    def dynamic_parameters(self) -> int:
        return self.levels.lag_matrices.size

    def refit(self, data: SystemData) -> Self:
        return self.fit(data, self.lags, self.trend, self.start)

    def refit_draws(self, values: Floats) -> LevelsForm:
        n_obs, n_terms = self.regressors.shape
        fixed = self.regressors[:, self.lags * len(self.data.series) :]
        columns = [
            *_lags(self.data, values, self.lags, self.start),
            np.broadcast_to(fixed, (len(values), *fixed.shape)),
            _at_lag(self.data, values, 0, self.start),
        ]
        # The triangle of [X Y] holds the coefficients and the residuals' sums of squares.
        triangle = _triangles(columns)
        on_terms, on_series = np.split(triangle[:, :n_terms], [n_terms], axis=-1)
        coefficients = np.asarray(np.linalg.solve(on_terms, on_series))
        unexplained = triangle[:, n_terms:, n_terms:]
        covariance = unexplained.mT @ unexplained / (n_obs - n_terms)
        return _levels_form(coefficients, covariance, self.lags, len(self.data.exog_terms))


def periods_needed(data: SystemData, lags: int, trend: Trend) -> int:
    """The shortest sample that will do: the residual covariance has full rank only if T − m ≥ K."""
    size = len(data.series)
    deterministic, _ = data.deterministic(trend, np.arange(0))
    n_terms = size * lags + len(deterministic) + len(data.exog_terms)
    start = data.first_usable_row(lags)
    return start + data.left_out(start) + max(n_terms + size, 2)


def _lags(data: SystemData, values: Floats, lags: int, start: int) -> list[Floats]:
    return [_at_lag(data, values, lag, start) for lag in range(1, lags + 1)]


def _at_lag(data: SystemData, values: Floats, lag: int, start: int) -> Floats:
    """Over the estimation sample. Without a window it is a view, which a bootstrap need not copy."""
    every = values[..., start - lag : values.shape[-2] - lag, :]
    return every if data.window is None else every[..., data.window[start:], :]


def _triangles(blocks: list[Floats]) -> Floats:
    """For each draw, R of the QR decomposition of these blocks of columns, side by side."""
    draws, rows, _ = blocks[0].shape
    width = sum(block.shape[-1] for block in blocks)
    at_once = max(CACHED_VALUES // (rows * width), 1)
    triangles = np.empty((draws, min(rows, width), width))
    for first in range(0, draws, at_once):
        some = slice(first, first + at_once)
        columns = np.empty((len(triangles[some]), width, rows)).mT
        np.concatenate([block[some] for block in blocks], axis=-1, out=columns)
        triangles[some] = np.linalg.qr(columns, mode="r")
    return triangles


def _fixed_regressors(data: SystemData, trend: Trend, start: int) -> tuple[tuple[str, ...], Floats]:
    names, deterministic = data.deterministic(trend, data.rows(start))
    return (*names, *data.exog_terms), np.hstack([deterministic, data.exog[data.rows(start)]])


def _levels_form(coefficients: Floats, covariance: Floats, lags: int, n_exog: int) -> LevelsForm:
    *draws, n_terms, size = coefficients.shape
    on_lags, deterministic, exog = np.split(coefficients, [lags * size, n_terms - n_exog], axis=-2)
    return LevelsForm(on_lags.reshape(*draws, lags, size, size).mT, deterministic.mT, exog.mT, covariance)


def _require_periods(data: SystemData, lags: int, trend: Trend, start: int) -> None:
    forgone = len(data.rows(data.first_usable_row(lags))) - len(data.rows(start))
    needed = periods_needed(data, lags, trend) + forgone
    if len(data.values) < needed:
        raise ModelError(
            f"This VAR of {len(data.series)} series with {count(lags, 'lag')} needs at least {needed:,} "
            f"periods, and the sample has {len(data.values):,}. Use fewer lags, series or exogenous terms, "
            f"or a longer sample.{data.window_remark}"
        )


def _require_full_rank(data: SystemData, start: int, regressors: Floats, terms: tuple[str, ...]) -> None:
    outcomes = data.values[data.rows(start)]
    constant = [name for name, column in zip(data.series, outcomes.T, strict=True) if np.ptp(column) == 0]
    if constant:
        raise ModelError(f"A VAR cannot explain a constant series. Remove {listing(constant)} from 'series'.")
    independent = independent_columns(np.hstack([regressors, outcomes]))
    if independent.all():
        return
    require_independent(regressors, terms)
    exact = [name for name, kept in zip(data.series, independent[len(terms) :], strict=True) if not kept]
    raise ModelError(
        f"The regressors and the other series account for {listing(exact)} exactly, so the residual "
        "covariance is singular. Remove a series that is an identity of the others or that 'exog' repeats."
    )
