"""One equation on a time series: least squares, or maximum likelihood if its errors are a moving average."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Flags, Floats, Integers, spread_out
from estimation.maths.numerics.forward import Memory
from estimation.maths.numerics.least_squares import (
    bartlett_covariance,
    default_bandwidth,
    independent_columns,
    least_squares,
)
from estimation.maths.numerics.rounding import symmetric_root, without_noise
from estimation.maths.timeseries.regression_ma import MovingAverage, RegressionEstimate, maximum_likelihood
from estimation.maths.timeseries.system import SystemData
from estimation.words import count

Covariance = Literal["classical", "robust", "newey_west"]

FEWEST_DEGREES_OF_FREEDOM = 3
ROUNDING = 1e-12


@dataclass(frozen=True)
class RegressionSettings:
    covariance: Covariance = "classical"
    bandwidth: int | None = None
    """Of `newey_west`. None takes Newey and West's rule."""
    ma: tuple[int, ...] = ()
    constant: bool = True


@dataclass(frozen=True)
class DrawnEquations:
    """Equations that the data could as well have given, one a row."""

    slopes: Floats
    sigmas: Floats


@dataclass(frozen=True)
class RegressionFit:
    """A fitted equation, with T observations and m coefficients."""

    data: SystemData
    """The dependent variable as the one series, and the regressors, its own lags too, as `exog`."""
    settings: RegressionSettings
    start: int
    """The first row of `data` in the sample."""
    terms: tuple[str, ...]
    """The constant, the seasonal dummies, the regressors and the MA terms, without those dropped."""
    kept: Flags
    """Which of the constant, the seasonal dummies and the regressors are in the equation."""
    dropped_terms: dict[str, str]
    """Each term that was left out, with the reason."""
    estimate: RegressionEstimate
    covariance: Floats
    bandwidth: int | None
    """The one that was used; None unless the covariance is `newey_west`."""

    @property
    def coefficients(self) -> Floats:
        return self.estimate.parameters

    @property
    def residuals(self) -> Floats:
        """With MA terms, the innovations."""
        return self.estimate.residuals

    @property
    def rows(self) -> Integers:
        return self.data.rows(self.start)

    @cached_property
    def innovations(self) -> Floats:
        """For every row from `start` on: the residuals, and outside the window the one-step errors."""
        if not self.data.left_out(self.start):
            return self.residuals
        _, design = design_matrix(self.data, np.arange(self.start, len(self.data.values)))
        errors = self.data.values[self.start :, 0] - design[:, self.kept] @ self.slopes
        return self.moving_average.whiten(errors)[0] if self.settings.ma else errors

    @property
    def slopes(self) -> Floats:
        """Every coefficient but those of the MA terms."""
        return self.coefficients[: self.kept.sum()]

    @property
    def n_obs(self) -> int:
        return len(self.residuals)

    @property
    def df(self) -> int:
        return self.n_obs - len(self.terms)

    @property
    def sigma(self) -> float:
        """The standard error of the regression."""
        return float(np.sqrt(self.residuals @ self.residuals / self.df))

    @property
    def moving_average(self) -> MovingAverage:
        return MovingAverage(self.settings.ma, self.coefficients[self.kept.sum() :])

    def refit(self, data: SystemData) -> "RegressionFit":
        """The same equation on other data, such as `self.data.head(rows)`."""
        return fit_regression(data, self.settings)

    def design(self, regressors: Floats, ahead: int) -> Floats:
        """The terms that have `slopes`, `ahead` periods after the data, from the `data.exog_terms` then."""
        _, fixed = self.data.deterministic("constant", np.array([len(self.data.values) + ahead - 1]))
        fixed = np.broadcast_to(fixed[0], (*regressors.shape[:-1], fixed.shape[1]))
        return np.concatenate([fixed, regressors], axis=-1)[..., self.kept]

    def error(self, ahead: int, shocks: Floats | None = None) -> Floats:
        """The equation's error `ahead` periods after the data.

        The last axis of `shocks` holds the innovations of periods 1 to `ahead`, on the scale of `residuals`;
        without them the result is the expected value. Leading axes, if any, run over paths.
        """
        if not self.settings.ma:
            return np.zeros(()) if shocks is None else shocks[..., -1]
        known = len(self.innovations)
        factor = self.moving_average.factor(known + ahead)
        lags = np.arange(len(factor))
        weights = np.zeros(known + ahead)
        weights[-1 - lags] = factor[lags, -1 - lags]
        expected = self.innovations @ weights[:known]
        return np.asarray(expected if shocks is None else expected + shocks @ weights[known:])

    def predict(self, regressors: Floats, ahead: int = 1, shocks: Floats | None = None) -> Floats:
        """The dependent variable `ahead` periods after the data, given that period's regressors."""
        return np.asarray(self.design(regressors, ahead) @ self.slopes + self.error(ahead, shocks))

    @property
    def memory(self) -> Memory | None:
        """What an average of several equations carries from earlier periods. A single one has none."""
        return None

    def draw(self, draws: int, random: np.random.Generator) -> DrawnEquations:
        """From the posterior under a flat prior, with the fit's covariance. MA terms are taken as known."""
        size = len(self.slopes)
        scales = np.sqrt(self.df / random.chisquare(self.df, draws))
        errors = random.standard_normal((draws, size)) @ covariance_root(self.covariance[:size, :size])
        return DrawnEquations(self.slopes + scales[:, None] * errors, self.sigma * scales)


def covariance_root(covariance: Floats) -> Floats:
    """R with R'R = covariance: the correlations' symmetric root, unique even if they are singular."""
    spreads = np.sqrt(np.diag(covariance))
    scale = np.where(spreads > 0, spreads, 1.0)
    return symmetric_root(covariance / np.outer(scale, scale), 1.0) * spreads


def ma_term(lag: int) -> str:
    return f"ma({lag})"


def fit_regression(data: SystemData, settings: RegressionSettings) -> RegressionFit:
    start = data.first_usable_row(0)
    rows = data.rows(start)
    dependent = data.values[rows, 0]
    names, design = design_matrix(data, rows)
    _require_length(len(dependent), len(names), start if data.window is None else 0, settings)
    if settings.ma and rows[-1] - rows[0] >= len(rows):
        raise ModelError(
            "MA terms need consecutive periods, so 'sample' cannot exclude any. Give each such period a "
            "dummy, as in 'during(2020Q2)', or remove 'ma'."
        )
    wanted = np.arange(len(names)) >= (not settings.constant)
    kept = independent_columns(design * wanted)
    estimate = _least_squares(design[:, kept], dependent, data.series[0])
    if settings.ma:
        estimate = maximum_likelihood(design[:, kept], dependent, settings.ma)
    bandwidth = None
    if settings.covariance == "newey_west":
        bandwidth = default_bandwidth(len(dependent)) if settings.bandwidth is None else settings.bandwidth
    return RegressionFit(
        data=data,
        settings=settings,
        start=start,
        terms=(*(names[column] for column in np.flatnonzero(kept)), *map(ma_term, settings.ma)),
        kept=kept,
        dropped_terms={
            names[column]: _why_dropped(design[:, column]) for column in np.flatnonzero(wanted & ~kept)
        },
        estimate=estimate,
        covariance=_covariance(estimate, rows, settings.covariance, bandwidth),
        bandwidth=bandwidth,
    )


def design_matrix(data: SystemData, rows: Integers) -> tuple[tuple[str, ...], Floats]:
    """The constant and the seasonal dummies come first, so that a term that repeats them is the one to go."""
    names, deterministic = data.deterministic("constant", rows)
    return (*names, *data.exog_terms), np.column_stack([deterministic, data.exog[rows]])


def _least_squares(regressors: Floats, dependent: Floats, name: str) -> RegressionEstimate:
    size = np.abs(dependent).max()
    if np.ptp(dependent) <= ROUNDING * size:
        raise ModelError(
            f"{name} is constant in this sample, so there is nothing to explain. Check its definition, or "
            f"lengthen the sample."
        )
    fit = least_squares(regressors, dependent)
    if np.abs(fit.residuals).max() <= ROUNDING * (np.abs(regressors) @ np.abs(fit.coefficients)).max():
        raise ModelError(
            f"The terms reproduce {name} exactly, so the equation is an identity and has no standard errors. "
            f"Remove the term that is computed from {name}."
        )
    scores = regressors * fit.residuals[:, None]
    return RegressionEstimate(
        fit.coefficients, fit.residuals, np.ones(len(dependent)), regressors, scores, fit.inverse_moments
    )


def _covariance(
    estimate: RegressionEstimate, positions: Integers, kind: Covariance, bandwidth: int | None
) -> Floats:
    rows, parameters = estimate.scores.shape
    if kind == "classical":
        variance = float(estimate.residuals @ estimate.residuals) / (rows - parameters)
        return np.asarray(variance * estimate.inverse_moments)
    influence = estimate.scores @ estimate.inverse_moments
    # No period moves an MA root that lies on the unit circle, so its sandwich variance is zero, not noise.
    usual = np.mean(estimate.residuals**2) * estimate.inverse_moments.diagonal()
    influence = influence * (without_noise((influence**2).sum(axis=0), usual) > 0)
    return np.asarray(
        rows
        / (rows - parameters)
        * bartlett_covariance(spread_out(influence, positions, 0.0), bandwidth or 0)
    )


def _why_dropped(column: Floats) -> str:
    if not column.any():
        return "it is zero throughout the sample"
    if np.ptp(column) <= ROUNDING * np.abs(column).max():
        return "it is constant in the sample"
    return "it is collinear with the terms before it"


def _require_length(rows: int, regressors: int, lost: int, settings: RegressionSettings) -> None:
    parameters, longest_ma = regressors + len(settings.ma), max(settings.ma, default=0)
    needed = parameters + longest_ma + FEWEST_DEGREES_OF_FREEDOM
    if rows < needed:
        errors = f" and an MA term at lag {longest_ma}" if longest_ma else ""
        after_lags = f" once its lags have taken {lost}" if lost else ""
        raise ModelError(
            f"An equation with {count(parameters, 'coefficient')}{errors} needs at least {needed} "
            f"observations, and this one has {rows}{after_lags}. Lengthen the sample, or use fewer terms "
            f"or shorter lags."
        )
    if settings.covariance == "newey_west" and (settings.bandwidth or 0) >= rows:
        raise ModelError(
            f"A bandwidth of {settings.bandwidth} is too long for {rows} observations. Lower `bandwidth`, "
            f"or leave it out for the default of {default_bandwidth(rows)}."
        )
