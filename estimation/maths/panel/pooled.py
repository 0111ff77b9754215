"""Pooled least squares and fixed effects, with clustered or Driscoll-Kraay standard errors."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.numerics.least_squares import bartlett_covariance, default_bandwidth, least_squares
from estimation.maths.panel import within
from estimation.maths.panel.model import CONSTANT, PanelData, PanelFit
from estimation.words import count, listing

Covariance = Literal["clustered", "driscoll_kraay"]


@dataclass(frozen=True, kw_only=True)
class PooledFit(PanelFit):
    covariance_type: Covariance
    bandwidth: int | None
    """Of the Driscoll-Kraay covariance."""
    r_squared: float
    """Of the variation that the effects leave."""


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

    influence = np.zeros((*sample.shape, len(estimates)))
    scores = np.column_stack([fit.residuals, regressors * fit.residuals[:, None]])
    influence[sample] = scores @ (uncentre @ fit.inverse_moments).T
    if covariance is None:
        asks_for_lags = bandwidth is not None or data.common(sample)[kept].any()
        covariance = "driscoll_kraay" if asks_for_lags else "clustered"
    if covariance == "clustered":
        variance, df = _clustered(influence, sample, int(kept.sum()) + dummies)
    else:
        bandwidth = default_bandwidth(int(sample.any(axis=0).sum())) if bandwidth is None else bandwidth
        variance, df = _driscoll_kraay(influence, sample, bandwidth)

    terms = [term for term, keep in zip(data.terms, kept, strict=True) if keep]
    within.require_variances(terms, np.diag(variance)[1:], (influence**2).sum(axis=(0, 1))[1:])
    residuals = np.full(sample.shape, np.nan)
    residuals[sample] = fit.residuals
    return PooledFit(
        terms=(CONSTANT, *terms),
        estimates=estimates,
        covariance=variance,
        df=df,
        sample=sample,
        residuals=residuals,
        dropped_terms={
            term: _why_dropped(data, term, unit_effects, time_effects)
            for term, keep in zip(data.terms, kept, strict=True)
            if not keep
        },
        covariance_type=covariance,
        bandwidth=bandwidth if covariance == "driscoll_kraay" else None,
        r_squared=float(1 - (fit.residuals @ fit.residuals) / (outcome @ outcome)),
    )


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


def _clustered(influence: Floats, sample: Flags, slopes: int) -> tuple[Floats, int]:
    """With Stata's factor G/(G − 1) · (N − 1)/(N − slopes − 1), which does not count the unit effects."""
    groups, rows = int(sample.any(axis=1).sum()), int(sample.sum())
    if groups < 2:
        raise ModelError(
            "Clustered standard errors need at least 2 units, and the sample has 1. "
            "Set covariance: driscoll_kraay, or add units."
        )
    totals = influence.sum(axis=1)
    return groups / (groups - 1) * (rows - 1) / (rows - slopes - 1) * totals.T @ totals, groups - 1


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
