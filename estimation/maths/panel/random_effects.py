"""Random effects by feasible GLS, with Swamy and Arora's variance components for an unbalanced panel."""

import math
from dataclasses import dataclass, replace

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.numerics.least_squares import independent_columns, least_squares
from estimation.maths.panel import within
from estimation.maths.panel.clusters import clustered_covariance
from estimation.maths.panel.hausman import hausman
from estimation.maths.panel.model import PanelData
from estimation.maths.panel.pooled import Covariance, PooledFit, PooledSolution, fit_pooled, with_covariance

ROBUST_HAUSMAN = "hausman_robust"


@dataclass(frozen=True, kw_only=True)
class RandomEffectsFit(PooledFit):
    """Its residuals are those of the quasi-demeaned regression."""

    sigma_unit: float
    sigma_error: float


def fit_random_effects(
    data: PanelData, covariance: Covariance | None = None, bandwidth: int | None = None
) -> RandomEffectsFit:
    """Least squares on the data less θᵢ times their unit's means, θᵢ = 1 − σe / √(σe² + Tᵢσu²)."""
    dropped = fit_pooled(data, unit_effects=False, covariance="classical").dropped_terms
    sample, terms = data.complete, [term for term in data.terms if term not in dropped]
    variables = np.dstack([data.dependent, np.ones(sample.shape), data.with_terms(terms).regressors])
    means, sizes = within.unit_means(variables, sample), sample.sum(axis=1)
    swept = within.without_unit_means(variables, sample)[sample]
    varies = within.surviving_columns(swept[:, 2:], variables[sample][:, 2:])
    fixed = least_squares(swept[:, 2:][:, varies], swept[:, 0])
    df = int(sizes.sum() - np.count_nonzero(sizes) - varies.sum())
    if df < 1:
        raise ModelError("Random effects need units with several periods each. Add periods, or use pols.")
    within.require_residuals(fixed.residuals, variables[sample][:, 0])
    error = float(fixed.residuals @ fixed.residuals / df)
    unit = _unit_variance(means[sizes > 0], sizes[sizes > 0].astype(float), error)

    shares = 1 - np.sqrt(error / (error + sizes * unit))
    rows = (variables - (shares[:, None] * means)[:, None])[sample]
    fit = least_squares(rows[:, 1:], rows[:, 0])
    solution = PooledSolution(terms, fit.coefficients, rows[:, 1:] @ fit.inverse_moments, fit.residuals)
    found = with_covariance(data, solution, covariance, bandwidth)

    classical = fit.residuals @ fit.residuals / (len(rows) - len(terms) - 1) * fit.inverse_moments
    shared = 1 + np.flatnonzero(varies)
    gaps = fixed.coefficients - fit.coefficients[shared]
    tests = (
        hausman(gaps, error * fixed.inverse_moments, classical[np.ix_(shared, shared)]),
        _robust_hausman(data, rows, swept[:, 2:][:, varies & ~data.with_terms(terms).common(sample)], sample),
    )
    fields = vars(replace(found, tests=tests, dropped_terms=dropped))
    return RandomEffectsFit(**fields, sigma_unit=math.sqrt(unit), sigma_error=math.sqrt(error))


def _unit_variance(means: Floats, sizes: Floats, error: float) -> float:
    """From the regression on the units' means, weighted by their observations. A negative estimate is 0."""
    weighted = means * np.sqrt(sizes)[:, None]
    regressors = weighted[:, 1:][:, independent_columns(weighted[:, 1:])]
    df = len(means) - regressors.shape[1]
    if df < 1:
        raise ModelError(
            f"Random effects need more units than coefficients, and there are {len(means)} units. Use fe."
        )
    between = least_squares(regressors, weighted[:, 0])
    leverages = np.vecdot(regressors @ between.inverse_moments, regressors)
    return max(float((between.residuals @ between.residuals - df * error) / (sizes @ (1 - leverages))), 0.0)


def _robust_hausman(data: PanelData, rows: Floats, deviations: Floats, sample: Flags) -> HypothesisTest:
    """The clustered F test that the regressors less their units' means add nothing to the GLS regression."""
    design = np.column_stack([rows[:, 1:], deviations])
    design = design[:, independent_columns(design)]
    tested, members = slice(rows.shape[1] - 1, None), sample.any(axis=1)
    fit, size = least_squares(design, rows[:, 0]), design.shape[1] - rows.shape[1] + 1
    if size < 1:
        return HypothesisTest.not_applicable(
            ROBUST_HAUSMAN, "No regressor varies both within and between units."
        )
    # Each unit's residuals are those of a fit without it, since the plain ones over-reject with few units.
    influence = []
    for own in np.split(np.arange(len(rows)), sample.sum(axis=1)[members].cumsum()[:-1]):
        spared = np.eye(design.shape[1]) - fit.inverse_moments @ design[own].T @ design[own]
        influence.append(np.linalg.lstsq(spared, fit.inverse_moments @ (fit.residuals[own] @ design[own]))[0])
    clusters = None if data.clusters is None else data.clusters[members]
    variance, groups = clustered_covariance(np.array(influence)[:, tested], clusters)
    if groups <= size + 1:
        return HypothesisTest.not_applicable(ROBUST_HAUSMAN, "It needs more clusters than slopes.")
    estimates = fit.coefficients[tested]
    wald = estimates @ np.linalg.solve(variance * ((groups - 1) / groups) ** 2, estimates)
    return HypothesisTest.f(ROBUST_HAUSMAN, wald / size, size, groups - 1)
