"""How well a fitted equation fits, and what its residuals say about it."""

from dataclasses import dataclass

import numpy as np

from estimation import limits
from estimation.maths.numerics.arrays import Floats, Integers, lagged_at
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.numerics.least_squares import independent_columns, least_squares
from estimation.maths.timeseries.diagnostics import arch_of
from estimation.maths.timeseries.regression import FEWEST_DEGREES_OF_FREEDOM, RegressionFit, design_matrix


@dataclass(frozen=True)
class FitStatistics:
    r_squared: float
    adjusted_r_squared: float
    sigma: float
    durbin_watson: float
    log_likelihood: float
    aic: float
    """Like bic, per observation, and with the m coefficients as the parameters."""
    bic: float


def fit_statistics(fit: RegressionFit) -> FitStatistics:
    rows, parameters = fit.n_obs, len(fit.terms)
    residuals, spreads = fit.residuals, fit.estimate.spreads
    unexplained = float(np.mean((residuals * spreads) ** 2) / fit.data.values[fit.rows, 0].var())
    deviance = float(1 + np.log(2 * np.pi * np.mean(residuals**2)) + 2 * np.log(spreads).mean())
    return FitStatistics(
        r_squared=1 - unexplained,
        adjusted_r_squared=1 - unexplained * (rows - 1) / fit.df,
        sigma=fit.sigma,
        durbin_watson=float(
            np.nansum((residuals - lagged_at(residuals, fit.rows, 1)) ** 2) / np.sum(residuals**2)
        ),
        log_likelihood=-rows * deviance / 2,
        aic=deviance + 2 * parameters / rows,
        bic=deviance + float(np.log(rows)) * parameters / rows,
    )


def breusch_godfrey(fit: RegressionFit, lags: int) -> HypothesisTest:
    """The LM test of autocorrelation at lags 1 to `lags`, with zeros before the sample.

    With MA terms, the derivatives of the residuals take the place of the regressors (Godfrey 1978).
    """
    if fit.df < lags + FEWEST_DEGREES_OF_FREEDOM:
        needed = len(fit.terms) + lags + FEWEST_DEGREES_OF_FREEDOM
        return HypothesisTest.not_applicable("breusch_godfrey", f"It needs at least {needed} observations.")
    past = [np.nan_to_num(lagged_at(fit.residuals, fit.rows, lag)) for lag in range(1, lags + 1)]
    restricted, rank = _unexplained(fit.estimate.gradient, fit.residuals)
    unrestricted, full_rank = _unexplained(np.column_stack([fit.estimate.gradient, *past]), fit.residuals)
    if full_rank == rank:
        return HypothesisTest.not_applicable("breusch_godfrey", "The terms already span these lags.")
    statistic = fit.n_obs * (1 - unrestricted / restricted)
    return HypothesisTest.chi_squared("breusch_godfrey", statistic, full_rank - rank)


def _unexplained(regressors: Floats, outcome: Floats) -> tuple[float, int]:
    """The residual sum of squares, and the rank of the regressors."""
    kept = independent_columns(regressors)
    return float(np.sum(least_squares(regressors[:, kept], outcome).residuals ** 2)), int(kept.sum())


def jarque_bera(fit: RegressionFit) -> HypothesisTest:
    standardised = (fit.residuals - fit.residuals.mean()) / fit.residuals.std()
    skewness, kurtosis = np.mean(standardised**3), np.mean(standardised**4)
    statistic = fit.n_obs * (skewness**2 / 6 + (kurtosis - 3) ** 2 / 24)
    return HypothesisTest.chi_squared("jarque_bera", float(statistic), 2)


def exactly_fitted_rows(fit: RegressionFit) -> Integers:
    """The rows of the data with a leverage of 1, as a dummy for a single period gives."""
    _, design = design_matrix(fit.data, fit.rows)
    basis, _ = np.linalg.qr(design[:, fit.kept])
    return np.asarray(fit.rows[np.sum(basis**2, axis=1) > 1 - 1e-9])


@dataclass(frozen=True)
class PeriodInfluence:
    """One value or row for each period. NaN for a period that a dummy fits exactly."""

    leverage: Floats
    studentised: Floats
    """The residual over its standard error in a fit without the period."""
    cooks_distance: Floats
    changes: Floats
    """Periods by terms: what leaving the period out adds to each coefficient."""
    changes_in_std_errors: Floats
    """In the classical standard errors of the fit without it: minus DFBETAS."""


def period_influence(fit: RegressionFit) -> PeriodInfluence:
    """Belsley, Kuh and Welsch (1980). With MA terms they are one Gauss-Newton step's."""
    design, residuals = fit.estimate.gradient, fit.residuals
    inverse = least_squares(design, residuals).inverse_moments
    weights = design @ inverse
    leverage = np.sum(np.linalg.qr(design).Q ** 2, axis=1)
    spared = np.where(leverage < 1 - 1e-9, 1 - leverage, np.nan)
    others = np.maximum(residuals @ residuals - residuals**2 / spared, 1e-12 * residuals @ residuals)
    sigmas, changes = np.sqrt(others / (fit.df - 1)), -weights * (residuals / spared)[:, None]
    return PeriodInfluence(
        leverage=leverage,
        studentised=residuals / (sigmas * np.sqrt(spared)),
        cooks_distance=leverage * (residuals / spared / fit.sigma) ** 2 / len(fit.terms),
        changes=changes,
        changes_in_std_errors=changes / np.outer(sigmas, np.sqrt(inverse.diagonal())),
    )


def arch(fit: RegressionFit, lags: int) -> HypothesisTest:
    """Engle's test: the squared residuals on their lags."""
    return arch_of(fit.residuals[:, None] ** 2, fit.rows, lags)


def breusch_pagan(fit: RegressionFit) -> HypothesisTest:
    """Koenker's form: T R² of the squared residuals on the terms."""
    return _variance_test("breusch_pagan", fit, _terms(fit))


def white(fit: RegressionFit) -> HypothesisTest:
    """The same on the terms, their squares and their cross-products."""
    terms = _terms(fit)
    left, right = np.triu_indices(terms.shape[1])
    if len(left) > limits.TERMS:
        return HypothesisTest.not_applicable(
            "white", f"The terms have {len(left):,} products, which is too many."
        )
    return _variance_test("white", fit, terms[:, left] * terms[:, right])


def reset(fit: RegressionFit) -> HypothesisTest:
    """Ramsey's F test that the squares and cubes of the fitted values add nothing."""
    if fit.settings.ma:
        return HypothesisTest.not_applicable("reset", "It rests on least squares, which MA terms rule out.")
    if not fit.settings.constant:
        return HypothesisTest.not_applicable("reset", "It needs an equation with a constant.")
    terms = _terms(fit)
    fitted = fit.data.values[fit.rows, 0] - fit.residuals
    fitted = fitted - fitted.mean()
    unexplained, rank = _unexplained(np.column_stack([terms, fitted**2, fitted**3]), fit.residuals)
    df, df_denominator = rank - terms.shape[1], fit.n_obs - rank
    if not df or df_denominator < 1:
        return HypothesisTest.not_applicable("reset", "The terms or the sample leave no room for the powers.")
    statistic = (fit.residuals @ fit.residuals / unexplained - 1) * df_denominator / df
    return HypothesisTest.f("reset", statistic, df, df_denominator)


def variance_inflation(fit: RegressionFit) -> dict[str, float]:
    """For each term but the constant, 1 / (1 − R²) of its regression on the others."""
    terms = _terms(fit)
    inverse = least_squares(terms, fit.residuals).inverse_moments.diagonal()
    return dict(
        zip(
            fit.terms[fit.settings.constant :],
            map(float, (inverse * np.sum(terms**2, axis=0))[1:]),
            strict=False,
        )
    )


def _terms(fit: RegressionFit) -> Floats:
    """The constant, and the other terms about their means, so that their products are not collinear."""
    design = design_matrix(fit.data, fit.rows)[1][:, 1:][:, fit.kept[1:]]
    return np.column_stack([np.ones(len(design)), design - design.mean(axis=0)])


def _variance_test(name: str, fit: RegressionFit, regressors: Floats) -> HypothesisTest:
    squares = fit.residuals**2
    unexplained, rank = _unexplained(regressors, squares)
    if rank == 1 or fit.n_obs < rank + FEWEST_DEGREES_OF_FREEDOM:
        return HypothesisTest.not_applicable(
            name, "It needs a term besides the constant, and more observations than regressors."
        )
    return HypothesisTest.chi_squared(
        name, fit.n_obs * (1 - unexplained / (fit.n_obs * squares.var())), rank - 1
    )
