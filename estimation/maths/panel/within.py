"""Unit and time effects of an unbalanced panel, removed without building their dummies.

Values are N by T by k. Whatever lies outside the N by T `sample` is ignored, and comes back as zero.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.numerics.least_squares import COLLINEAR, column_lengths, independent_columns
from estimation.maths.panel.model import PanelData
from estimation.words import listing


@dataclass(frozen=True)
class TimeEffects:
    values: Floats
    """T by k."""
    free: int
    """How many of them the sample identifies: one less than its periods, if its units overlap."""


def unit_means(values: Floats, sample: Flags) -> Floats:
    """N by k."""
    totals = np.ones(sample.shape[1]) @ np.where(sample[..., None], values, 0.0)
    return np.asarray(totals / np.maximum(sample.sum(axis=1), 1)[:, None])


def period_means(values: Floats, sample: Flags) -> Floats:
    """T by k."""
    return unit_means(values.swapaxes(0, 1), sample.T)


def without_unit_means(values: Floats, sample: Flags) -> Floats:
    return np.where(sample[..., None], values - unit_means(values, sample)[:, None], 0.0)


def without_period_means(values: Floats, sample: Flags) -> Floats:
    return np.where(sample[..., None], values - period_means(values, sample), 0.0)


def time_effects(values: Floats, sample: Flags) -> TimeEffects:
    """The period dummies' coefficients beside unit effects (Wansbeek and Kapteyn 1989), summing to zero."""
    shares = sample / np.maximum(sample.sum(axis=1, keepdims=True), 1)
    moments = np.diag(sample.sum(axis=0)) - shares.T @ sample
    totals = without_unit_means(values, sample).sum(axis=0)
    effects, _, rank, _ = np.linalg.lstsq(moments, totals, rcond=1e-11)
    return TimeEffects(np.asarray(effects, dtype=float), int(rank))


def without_both_effects(values: Floats, sample: Flags) -> Floats:
    return without_unit_means(values - time_effects(values, sample).values, sample)


def surviving_columns(swept: Floats, original: Floats) -> Flags:
    """Which columns, of one row an observation, still vary on their own once effects are swept out."""
    varies = column_lengths(swept) > COLLINEAR * column_lengths(original)
    return independent_columns(swept * varies, column_lengths(original))


def stacked(data: PanelData) -> Floats:
    """The dependent variable, then the regressors."""
    return np.concatenate([data.dependent[..., None], data.regressors], axis=2)


def usable_sample(data: PanelData) -> Flags:
    """The complete observations, if there is anything to explain in them."""
    sample = data.complete
    if not sample.any():
        raise ModelError(
            "No observation has every variable of the formula. Use fewer lags, a longer sample, "
            "or leave out the variable that is missing."
        )
    outcomes = data.dependent[sample]
    if len(outcomes) > 1 and np.ptp(outcomes) <= 1e-12 * np.abs(outcomes).max():
        raise ModelError("The dependent variable is constant in this sample: there is nothing to explain.")
    return sample


def require_residuals(residuals: Floats, outcomes: Floats) -> None:
    if np.linalg.norm(residuals) <= 1e-11 * np.linalg.norm(outcomes):
        raise ModelError(
            "The terms and effects fit the dependent variable exactly, so there is no error to measure. "
            "Check that it changes over time, and that no term repeats it."
        )


def require_variances(terms: Sequence[str], variances: Floats, scales: Floats) -> None:
    """Refuse variances that vanish beside `scales`: less their period means, two units mirror each other."""
    if names := [term for term, lost in zip(terms, variances <= 1e-16 * scales, strict=True) if lost]:
        raise ModelError(
            f"The standard error of {listing(names, most=6)} comes out as zero, because too few units differ "
            "from each other. Add units, or use an estimator without time effects or period means."
        )
