"""The tables and findings that every fitted system has: a VAR, a VECM or the winner of a search."""

import numpy as np

from estimation.kinds.timeseries.shared.findings import SAMPLE_TRIMMED, autocorrelation_remedy
from estimation.kinds.timeseries.shared.samples import sample_span, short_system_findings
from estimation.kinds.timeseries.shared.systems import SystemModel
from estimation.maths.numerics.inference import HypothesisTest, coefficients
from estimation.maths.timeseries.criteria import information_criteria, log_determinant
from estimation.maths.timeseries.diagnostics import centred, edgerton_shukur
from estimation.maths.timeseries.roots import companion_roots, imposed_unit_roots, is_stable, nearest_to_one
from estimation.maths.timeseries.system import FittedSystem
from estimation.maths.timeseries.var import Var
from estimation.results import Finding
from estimation.steps.base import Output, Table, row, rows_of
from estimation.steps.findings import (
    NEAR_IDENTITY,
    RESIDUAL_AUTOCORRELATION,
    SHORT_SAMPLE,
    TEST_NOT_APPLICABLE,
    UNSTABLE_MODEL,
)
from estimation.steps.window import PERIODS_LEFT_OUT
from estimation.words import count, p_value_text

SYSTEM_FINDINGS = (
    NEAR_IDENTITY,
    PERIODS_LEFT_OUT,
    RESIDUAL_AUTOCORRELATION,
    SAMPLE_TRIMMED,
    SHORT_SAMPLE,
    TEST_NOT_APPLICABLE,
    UNSTABLE_MODEL,
)
ROUTINE_LAGS = 4
"""The lags of the autocorrelation test that every model takes unasked."""


def system_output(model: SystemModel, n_parameters: int, significance: float) -> Output:
    """`n_parameters` counts the free coefficients of all equations, for the information criteria."""
    fit = model.fit
    n_obs, size = fit.residuals.shape
    criteria = information_criteria(log_determinant(fit.residuals), n_obs, size, n_parameters)
    lags, autocorrelation = _routine_test(fit)
    tables = {
        "coefficients": _coefficients(fit),
        "roots": _roots(fit),
        "equations": _equations(fit),
        "statistics": [row(criteria, **sample_row(model), n_parameters=n_parameters)],
        "autocorrelation": [residual_test_row(autocorrelation, lags)],
    }
    findings = [
        *model.sample.findings,
        *short_system_findings(n_obs, len(fit.terms)),
        *_stability_findings(fit),
        *_autocorrelation_findings(model, autocorrelation, lags, significance),
    ]
    return Output(tables, findings, model)


def sample_row(model: SystemModel) -> dict[str, object]:
    """What a table's note says of the model behind it. `lags` are those of its form in levels."""
    fit, periods = model.fit, model.sample.periods
    return {
        "model": "var" if isinstance(fit, Var) else "vecm",
        "lags": len(fit.levels.lag_matrices),
        **sample_span(periods[fit.rows]),
        "n_regressors": len(fit.terms),
        "n_exog": len(fit.data.exog_terms),
    }


def residual_test_row(test: HypothesisTest, lag: int | None = None) -> dict[str, object]:
    return row(test, test=test.test, lag=lag)


def _coefficients(fit: FittedSystem) -> Table:
    df = len(fit.residuals) - len(fit.terms)
    for position, equation in enumerate(fit.data.series):
        covariance = fit.levels.covariance[position, position] * fit.inverse_moments
        for each in coefficients(fit.terms, fit.coefficients[:, position], covariance, df):
            yield row(each, equation=equation)


def _roots(fit: FittedSystem) -> Table:
    roots = companion_roots(fit.levels)
    imposed = nearest_to_one(roots, imposed_unit_roots(fit))
    parts = {"real": roots.real, "imag": roots.imag, "modulus": map(abs, roots)}
    return rows_of(position=range(1, len(roots) + 1), **parts, imposed=imposed)


def _equations(fit: FittedSystem) -> Table:
    """R² is about the mean of what each equation explains: the level in a VAR, the change in a VECM."""
    total = np.sum(centred(fit.regressors @ fit.coefficients + fit.residuals) ** 2, axis=0)
    unexplained = np.sum(fit.residuals**2, axis=0)
    r_squared = 1 - unexplained / np.where(total, total, np.nan)
    return rows_of(
        equation=fit.data.series, r_squared=r_squared, sigma=np.sqrt(np.diag(fit.levels.covariance))
    )


def _stability_findings(fit: FittedSystem) -> list[Finding]:
    roots, unit_roots = companion_roots(fit.levels), imposed_unit_roots(fit)
    estimated = roots[~nearest_to_one(roots, unit_roots)]
    if is_stable(estimated):
        return []
    besides = (
        f"Apart from the {count(unit_roots, 'unit root')} that its rank imposes, the" if unit_roots else "The"
    )
    remedy = (
        "Test for unit roots and cointegration, and consider differences or a VECM."
        if isinstance(fit, Var)
        else "Reconsider the rank, the lags and the deterministic terms."
    )
    message = (
        f"{besides} model's largest root has modulus {abs(estimated[0]):.4f}, which is not below 1: the "
        f"effects of a shock never die out, and long forecasts are unreliable. {remedy}"
    )
    return [UNSTABLE_MODEL.warning(message)]


def _routine_test(fit: FittedSystem) -> tuple[int, HypothesisTest]:
    """The F form of the LM test, which keeps its size with exogenous terms, unit roots and few rows."""
    for lags in range(ROUTINE_LAGS, 0, -1):
        test = edgerton_shukur(fit, lags)
        if test.reason is None:
            break
    return lags, test


def _autocorrelation_findings(
    model: SystemModel, test: HypothesisTest, lags: int, significance: float
) -> list[Finding]:
    if test.reason:
        message = f"The residuals could not be tested for autocorrelation. {test.reason} Use fewer terms."
        return [TEST_NOT_APPLICABLE.note(message)]
    if not test.rejects(significance):
        return []
    message = (
        f"The residuals are autocorrelated: the Edgerton-Shukur test of {count(lags, 'lag')} gives "
        f"F({test.df}, {test.df_denominator}) = {test.statistic:.2f}, {p_value_text(test.p_value)}. Standard "
        "errors and bands assume that they are not. "
        + autocorrelation_remedy(model.sample.periods, model.fit.data.seasons)
    )
    return [RESIDUAL_AUTOCORRELATION.warning(message)]
