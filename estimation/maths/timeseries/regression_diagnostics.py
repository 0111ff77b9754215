"""How well a fitted equation fits, and what its residuals say about it."""

from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Floats, Integers, lagged
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.numerics.least_squares import independent_columns, least_squares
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
    unexplained = float(np.mean((residuals * spreads) ** 2) / fit.data.values[fit.start :, 0].var())
    deviance = float(1 + np.log(2 * np.pi * np.mean(residuals**2)) + 2 * np.log(spreads).mean())
    return FitStatistics(
        r_squared=1 - unexplained,
        adjusted_r_squared=1 - unexplained * (rows - 1) / fit.df,
        sigma=fit.sigma,
        durbin_watson=float(np.sum(np.diff(residuals) ** 2) / np.sum(residuals**2)),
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
    past = [np.nan_to_num(lagged(fit.residuals, lag)) for lag in range(1, lags + 1)]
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
    _, design = design_matrix(fit.data, np.arange(fit.start, len(fit.data.values)))
    basis, _ = np.linalg.qr(design[:, fit.kept])
    return fit.start + np.flatnonzero(np.sum(basis**2, axis=1) > 1 - 1e-9)
