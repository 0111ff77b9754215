"""A panel estimator's regression, as the break test takes it.

The break is one shift, shared by all units, in the constant and the slopes. What else the estimator fits
stays as it is: unit effects, time effects, or each unit's own slopes and loadings.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.panel import within
from estimation.maths.panel.mean_group import MeanGroupFit
from estimation.maths.panel.model import CONSTANT, PanelData, PanelFit
from estimation.maths.panel.unit_regressions import regress_units
from estimation.maths.validation.breaks import BreakRegression

Feedback = Callable[[Sequence[str], Floats], Floats]
"""From terms and the outcomes so far (draws by N by periods) to those terms in the next period."""


def panel_regression(
    data: PanelData,
    fit: PanelFit,
    periods: slice,
    *,
    method: str,
    time_effects: bool,
    feedback: Feedback | None,
) -> BreakRegression:
    """`feedback` is None if no term depends on the outcome."""
    terms = [term for term in data.terms if term in fit.terms]
    sample, residuals = fit.sample[:, periods], fit.residuals[:, periods]
    regressors = np.dstack([np.ones(sample.shape), data.with_terms(terms).regressors[:, periods]])
    if isinstance(fit, MeanGroupFit):
        # AMG-I's loadings are set free too: the error of imposing 1 drifts, and would pass for a break.
        factors = fit.factors[periods]
        own = np.dstack([regressors, np.broadcast_to(factors, (len(sample), *factors.shape))])
        own = np.where(sample[..., None], own, 0.0)
        fits = regress_units(own.swapaxes(1, 2), residuals, sample)
        residuals = np.where(sample, fits.residuals, np.nan)
        sweep, parameters = partial(_without_own_fit, own, fits.weights), int((~fits.redundant).sum())
    else:
        sweep = partial(_without_effects, sample, method == "fe", time_effects)
        parameters = fit.n_groups * (method == "fe")
        parameters += time_effects * (int(sample.any(axis=0).sum()) - (method == "fe"))
    first = int(time_effects)  # Time effects already shift the constant in every period.
    model = BreakRegression(
        (CONSTANT, *terms)[first:], regressors[..., first:], residuals, feedback is None, sweep, parameters
    )
    if feedback is None or time_effects or method not in ("pols", "fe", "mg"):
        # Time effects and factors are estimated from the outcomes, so they and the lags stay fixed.
        return model
    estimates = fit.unit_estimates if isinstance(fit, MeanGroupFit) else fit.estimates[None]
    slopes = estimates[:, [fit.terms.index(term) for term in terms]]
    redraw = partial(_rebuilt, model, data.dependent[:, periods], slopes, partial(feedback, terms))
    return replace(model, redraw=redraw, unit_terms={"pols": 0, "fe": 1, "mg": len(model.terms)}[method])


def _rebuilt(
    model: BreakRegression,
    dependent: Floats,
    slopes: Floats,
    feedback: Callable[[Floats], Floats],
    signs: Floats,
) -> Floats:
    """Each draw's regressors. Outside the sample, as in a unit's first period, outcomes stay as observed."""
    regressors = np.tile(model.regressors, (len(signs), 1, 1, 1))
    outcomes = np.tile(dependent, (len(signs), 1, 1))
    for period, residuals in enumerate(model.residuals.T):
        regressors[:, :, period, 1:] = redrawn = feedback(outcomes[..., :period])
        moved = redrawn - model.regressors[:, period, 1:]
        change = np.einsum("...k,...k->...", moved, slopes) + (signs[:, [period]] - 1) * residuals
        outcomes[..., period] += np.where(np.isnan(residuals), 0.0, change)
    return regressors


def _without_own_fit(design: Floats, weights: Floats, columns: Floats) -> Floats:
    return columns - design @ (weights @ columns)


def _without_effects(sample: Flags, unit_effects: bool, time_effects: bool, columns: Floats) -> Floats:
    if unit_effects and time_effects:
        return within.without_both_effects(columns, sample)
    if unit_effects:
        return within.without_unit_means(columns, sample)
    return within.without_period_means(columns, sample) if time_effects else columns
