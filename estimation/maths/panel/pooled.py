"""Pooled least squares and fixed effects, with classical, clustered or Driscoll-Kraay errors."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Flags, Floats, Integers
from estimation.maths.numerics.inference import Coefficient, coefficient, coefficients
from estimation.maths.numerics.least_squares import (
    bartlett_covariance,
    column_lengths,
    default_bandwidth,
    least_squares,
)
from estimation.maths.numerics.rounding import without_noise
from estimation.maths.numerics.shared_variance import shared_variance
from estimation.maths.panel import within
from estimation.maths.panel.clusters import clustered_covariance
from estimation.maths.panel.model import CONSTANT, PanelData, PanelFit
from estimation.words import count, listing

Covariance = Literal["classical", "clustered", "driscoll_kraay"]


@dataclass(frozen=True, kw_only=True)
class PooledFit(PanelFit):
    covariance_type: Covariance
    bandwidth: int | None
    """Of the Driscoll-Kraay covariance."""
    r_squared: float
    """Of the variation that the effects leave."""
    weights: Floats
    """N by T by terms: what an error of 1 in each observation adds to each estimate."""


@dataclass(frozen=True)
class PooledSolution:
    """Least squares on transformed data, with a row for each complete observation."""

    terms: list[str]
    estimates: Floats
    """The constant, and then the terms."""
    weights: Floats
    residuals: Floats
    dummies: int = 0
    """How many period dummies were swept out."""
    effects: int = 0
    """How many unit effects were, besides the constant."""


def fit_pooled(
    data: PanelData,
    *,
    unit_effects: bool,
    time_effects: bool = False,
    covariance: Covariance | None = None,
    bandwidth: int | None = None,
) -> PooledFit:
    """y = const + x'b + effects + error, with one b for all units.

    The effects average zero over the sample, so `const` is ȳ − x̄'b, as in Stata's xtreg.
    The covariance defaults to Driscoll-Kraay if a regressor is common to all units, and else is clustered.
    """
    sample = within.usable_sample(data)
    variables = within.stacked(data)
    swept, dummies = _sweep(variables, sample, unit_effects, time_effects)
    _require_rows(sample, len(data.terms), dummies, unit_effects)
    original = variables[sample]
    kept = within.surviving_columns(swept[:, 1:], original[:, 1:])
    if data.terms and not kept.any():
        reasons = [f"{term} ({_why_dropped(data, term, unit_effects, time_effects)})" for term in data.terms]
        raise ModelError(f"No term can be estimated: {listing(reasons, most=6)}. Add a term that varies.")

    outcome, regressors = swept[:, 0], swept[:, 1:][:, kept]
    means = original.mean(axis=0)
    fit = least_squares(np.column_stack([np.ones(len(outcome)), regressors]), outcome)
    within.require_residuals(fit.residuals, original[:, 0])
    # The regression is on centred variables; this map moves its constant back to their origin.
    uncentre = np.eye(1 + kept.sum())
    uncentre[0, 1:] = -means[1:][kept]
    estimates = uncentre @ fit.coefficients
    estimates[0] += means[0]

    weights = np.column_stack([np.ones(len(outcome)), regressors]) @ (uncentre @ fit.inverse_moments).T
    terms = [term for term, keep in zip(data.terms, kept, strict=True) if keep]
    effects = int(sample.any(axis=1).sum()) - 1 if unit_effects else 0
    found = PooledSolution(terms, estimates, weights, fit.residuals, dummies, effects)
    return replace(
        with_covariance(data, found, covariance, bandwidth),
        dropped_terms={
            term: _why_dropped(data, term, unit_effects, time_effects)
            for term in data.terms
            if term not in terms
        },
        r_squared=float(1 - (fit.residuals @ fit.residuals) / (outcome @ outcome)),
    )


def with_covariance(
    data: PanelData, found: PooledSolution, covariance: Covariance | None, bandwidth: int | None
) -> PooledFit:
    sample = data.complete
    weights, residuals = np.zeros((*sample.shape, len(found.estimates))), np.full(sample.shape, np.nan)
    weights[sample], residuals[sample] = found.weights, found.residuals
    influence, members = weights * np.nan_to_num(residuals)[..., None], sample.any(axis=1)
    if covariance is None:
        asks_for_lags = bandwidth is not None or data.with_terms(found.terms).common(sample).any()
        covariance = "driscoll_kraay" if asks_for_lags and data.clusters is None else "clustered"
    slopes = len(found.terms) + found.dummies
    if covariance == "classical":
        df = len(found.residuals) - slopes - found.effects - 1
        variance = found.residuals @ found.residuals / df * found.weights.T @ found.weights
    elif covariance == "clustered":
        clusters = None if data.clusters is None else data.clusters[members]
        variance, df = _clustered(influence.sum(axis=1)[members], clusters, int(sample.sum()), slopes)
    else:
        bandwidth = default_bandwidth(int(sample.any(axis=0).sum())) if bandwidth is None else bandwidth
        variance, df = _driscoll_kraay(influence, sample, bandwidth)
    within.require_variances(found.terms, np.diag(variance)[1:], (influence**2).sum(axis=(0, 1))[1:])
    return PooledFit(
        terms=(CONSTANT, *found.terms),
        estimates=found.estimates,
        covariance=variance,
        df=df,
        sample=sample,
        residuals=residuals,
        n_clusters=df + 1 if covariance == "clustered" and data.clusters is not None else None,
        covariance_type=covariance,
        bandwidth=bandwidth if covariance == "driscoll_kraay" else None,
        r_squared=math.nan,
        weights=weights,
    )


def squared_correlations(data: PanelData, fit: PanelFit) -> tuple[float, float, float]:
    """Of x'b with y: within units, between their means, and overall. NaN where x'b does not vary."""
    terms = [term for term in data.terms if term in fit.terms]
    fitted = data.with_terms(terms).regressors @ fit.estimates[[fit.terms.index(term) for term in terms]]
    pairs, sample = np.dstack([fitted, data.dependent]), fit.sample

    def squared(rows: Floats) -> float:
        centred = rows - rows.mean(axis=0)
        lengths = without_noise(column_lengths(centred), np.abs(pairs[sample]).max(axis=0) * len(rows) ** 0.5)
        return float((centred[:, 0] @ centred[:, 1] / lengths.prod()) ** 2) if lengths.all() else math.nan

    means = within.unit_means(pairs, sample)[sample.any(axis=1)]
    return squared(within.without_unit_means(pairs, sample)[sample]), squared(means), squared(pairs[sample])


def cautious_coefficients(data: PanelData, fit: PooledFit) -> list[Coefficient]:
    """The slopes, with errors that allow for each unit's own pattern and for a persistent shared shock.

    Clustering misses the second. Driscoll-Kraay errors miss the first, and much of the second if T is small.
    """
    members, used = fit.sample.any(axis=1), fit.sample.any(axis=0)
    residuals, slopes = np.nan_to_num(fit.residuals), data.with_terms(fit.terms[1:])
    if members.sum() < 2:
        return []
    own, groups = clustered_covariance(np.einsum("itk,it->ik", fit.weights, residuals)[members], None)
    found = coefficients(fit.terms, fit.estimates, own, groups - 1)[1:]
    common = slopes.common(fit.sample)
    if common.any() and used.sum() > common.sum() + 2:
        means = within.period_means(np.dstack([residuals, slopes.regressors[..., common]]), fit.sample)[used]
        observed = np.column_stack([np.ones(len(means)), means[:, 1:]])
        shared = shared_variance(fit.weights.sum(axis=0)[used], means[:, 0], observed)
        for at in np.flatnonzero(common):
            parts = own[at + 1, at + 1], shared.covariance[at + 1, at + 1]
            df = sum(parts) ** 2 / (parts[0] ** 2 / (groups - 1) + parts[1] ** 2 / shared.df)
            found[at] = coefficient(found[at].term, found[at].estimate, sum(parts) ** 0.5, df)
    return found


def _sweep(variables: Floats, sample: Flags, unit_effects: bool, time_effects: bool) -> tuple[Floats, int]:
    """The observations less their effects, and how many period dummies that stands for."""
    if unit_effects and time_effects:
        effects = within.time_effects(variables, sample)
        return within.without_unit_means(variables - effects.values, sample)[sample], effects.free
    if unit_effects:
        return within.without_unit_means(variables, sample)[sample], 0
    if time_effects:
        return within.without_period_means(variables, sample)[sample], int(sample.any(axis=0).sum()) - 1
    return variables[sample] - variables[sample].mean(axis=0), 0


def _require_rows(sample: Flags, slopes: int, dummies: int, unit_effects: bool) -> None:
    parameters = slopes + dummies + (int(sample.any(axis=1).sum()) if unit_effects else 1)
    if sample.sum() <= parameters:
        raise ModelError(
            f"The sample has {count(int(sample.sum()), 'complete observation')} for {parameters:,} "
            f"coefficients and effects; it needs at least {parameters + 1:,}. Add periods or drop terms."
        )


def _why_dropped(data: PanelData, term: str, unit_effects: bool, time_effects: bool) -> str:
    sample, values = data.complete, data.with_terms([term]).regressors

    def vanishes(swept: Floats) -> bool:
        return not within.surviving_columns(swept[sample], values[sample])[0]

    if vanishes(values - values[sample].mean()):
        return "it is constant in this sample"
    if unit_effects and vanishes(within.without_unit_means(values, sample)):
        return "it does not change within any unit, so the unit effects absorb it"
    if time_effects and vanishes(within.without_period_means(values, sample)):
        return "it is common to all units, so the time effects absorb it"
    return "it is collinear with the terms before it" + (" and the effects" * (unit_effects or time_effects))


def _clustered(influence: Floats, clusters: Integers | None, rows: int, slopes: int) -> tuple[Floats, int]:
    """With Stata's factor G/(G − 1) · (N − 1)/(N − slopes − 1), which does not count the unit effects."""
    if len(influence) < 2:
        raise ModelError(
            "Clustered standard errors need at least 2 units, and the sample has 1. "
            "Set covariance: driscoll_kraay, or add units."
        )
    variance, groups = clustered_covariance(influence, clusters)
    return (rows - 1) / (rows - slopes - 1) * variance, groups - 1


def _driscoll_kraay(influence: Floats, sample: Flags, bandwidth: int) -> tuple[Floats, int]:
    """Driscoll and Kraay (1998): Newey-West on each period's sum over units, along the calendar."""
    periods = int(sample.any(axis=0).sum())
    needed = max(bandwidth + 1, 3)
    if periods < needed:
        remedy = "Lower bandwidth" if periods >= 3 else "Add periods"
        raise ModelError(
            f"Driscoll-Kraay standard errors with a bandwidth of {bandwidth} need at least {needed} "
            f"periods, and the sample has {periods}. {remedy}, or set covariance: clustered."
        )
    return bartlett_covariance(influence.sum(axis=0), bandwidth), periods - 1
