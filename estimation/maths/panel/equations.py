"""Any estimator's fit as one equation for each unit, y = intercept + slopes · x, ready to project."""

from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.panel import within
from estimation.maths.panel.mean_group import MeanGroupFit
from estimation.maths.panel.model import PanelData, PanelFit


@dataclass(frozen=True)
class UnitEquations:
    """Each array has a row for every unit of the data; it is NaN for a unit that has no equation."""

    units: tuple[str, ...]
    terms: tuple[str, ...]
    """The formula's terms that were estimated, without the constant."""
    slopes: Floats
    """N by terms."""
    unit_effects: Floats
    """The constant and the unit's own effect."""
    shared: Floats
    """What the time effect, the common process or the period means add in the sample's last period."""

    @property
    def intercepts(self) -> Floats:
        return self.unit_effects + self.shared

    def predict(self, data: PanelData) -> Floats:
        """N by T, from the regressors of the same units in any periods."""
        regressors = data.with_terms(self.terms).regressors
        return np.asarray(self.intercepts[:, None] + np.einsum("itk,ik->it", regressors, self.slopes))


def pooled_equations(
    data: PanelData, fit: PanelFit, *, unit_effects: bool, time_effects: bool
) -> UnitEquations:
    """For POLS, FE and GMM. The effects are those of least squares, given the slopes."""
    terms = tuple(term for term in data.terms if term in fit.terms)
    slopes = np.tile(fit.estimates[[fit.terms.index(term) for term in terms]], (len(data.units), 1))
    sample, remainder = data.complete, _remainder(data, terms, slopes)[..., None]
    path = np.zeros((len(data.periods), 1))
    if time_effects and unit_effects:
        path = within.time_effects(remainder, sample).values
    elif time_effects:
        path = within.period_means(remainder, sample) - remainder[sample].mean()
    levels = (remainder - path)[..., 0]
    effects = _unit_means(levels) if unit_effects else np.full(len(slopes), levels[sample].mean())
    return UnitEquations(data.units, terms, slopes, effects, np.full(len(slopes), path[_last(sample), 0]))


def mean_group_equations(data: PanelData, fit: MeanGroupFit, *, own: bool) -> UnitEquations:
    """With each unit's `own` coefficients, or else the mean ones, which serve dropped units too.

    Either way the unit's effect makes its errors average zero over its sample.
    """
    terms = tuple(term for term in data.terms if term in fit.terms)
    slopes, loadings = fit.unit_estimates[:, [fit.terms.index(term) for term in terms]], fit.loadings
    if not own:
        members = fit.sample.any(axis=1)
        slopes, loadings = (
            np.tile(rows[members].mean(axis=0), (len(rows), 1)) for rows in (slopes, loadings)
        )
    paths = loadings @ fit.factors.T
    levels = np.where(data.complete, _remainder(data, terms, slopes) - paths, np.nan)
    return UnitEquations(data.units, terms, slopes, _unit_means(levels), paths[:, _last(fit.sample)])


def _remainder(data: PanelData, terms: tuple[str, ...], slopes: Floats) -> Floats:
    fitted = np.einsum("itk,ik->it", data.with_terms(terms).regressors, slopes)
    return np.where(data.complete, data.dependent - fitted, np.nan)


def _unit_means(values: Floats) -> Floats:
    known = ~np.isnan(values)
    return np.where(known.any(axis=1), within.unit_means(values[..., None], known)[:, 0], np.nan)


def _last(sample: Flags) -> int:
    return int(np.flatnonzero(sample.any(axis=0))[-1])
