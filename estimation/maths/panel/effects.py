"""Short- and long-run effects in y = Σ ρⱼ lag(y, j) + Σ bⱼ lag(x, j) + ..."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.numerics.inference import Coefficient, coefficient
from estimation.maths.panel.model import PanelFit


@dataclass(frozen=True)
class LagStructure:
    """Which terms are lags of what."""

    own_lags: Mapping[str, int]
    """The terms that are lags of the dependent variable, each with its lag."""
    variables: Mapping[str, Sequence[str]]
    """Every other variable, with its terms."""

    def persistence(self, terms: Sequence[str], estimates: Floats) -> Floats:
        """Σρ, of one vector of estimates or of each row."""
        return estimates @ _indicator(terms, list(self.own_lags))

    def largest_root(self, terms: Sequence[str], estimates: Floats) -> Floats:
        """The largest modulus among the companion matrix's eigenvalues; zero in a static model."""
        lags = {term: lag for term, lag in self.own_lags.items() if term in terms}
        order = max(lags.values(), default=1)
        companion = np.tile(np.eye(order, k=-1), (*estimates.shape[:-1], 1, 1))
        for term, lag in lags.items():
            companion[..., 0, lag - 1] = estimates[..., terms.index(term)]
        return np.asarray(np.abs(np.linalg.eigvals(companion)).max(axis=-1))

    def stable(self, terms: Sequence[str], estimates: Floats) -> Flags:
        """Whether shocks die out, so that there is a long run."""
        return np.asarray(
            (self.persistence(terms, estimates) < 1) & (self.largest_root(terms, estimates) < 1)
        )


@dataclass(frozen=True)
class Effect:
    variable: str
    short_run: Coefficient
    long_run: Coefficient | None
    """None if the model is not stable."""


@dataclass(frozen=True)
class UnitEffects:
    variable: str
    short_run: Floats
    long_run: Floats
    """NaN for a unit that is not stable."""


def persistence(fit: PanelFit, structure: LagStructure) -> Coefficient | None:
    """The sum of the dependent variable's own lags; None in a static model."""
    own = _indicator(fit.terms, list(structure.own_lags))
    return _combination(fit, "persistence", float(own @ fit.estimates), own) if own.any() else None


def effects(fit: PanelFit, structure: LagStructure) -> list[Effect]:
    """Σb, and Σb/(1 − Σρ) with the delta method's standard error, for each variable that was estimated."""
    own = _indicator(fit.terms, list(structure.own_lags))
    adjustment = 1 - float(own @ fit.estimates)
    stable = structure.stable(fit.terms, fit.estimates)
    found = []
    for variable, lags in _estimated(fit.terms, structure).items():
        total, long_run = float(lags @ fit.estimates), None
        if stable:
            gradient = lags / adjustment + own * total / adjustment**2
            long_run = _combination(fit, variable, total / adjustment, gradient)
        found.append(Effect(variable, _combination(fit, variable, total, lags), long_run))
    return found


def unit_effects(terms: Sequence[str], estimates: Floats, structure: LagStructure) -> list[UnitEffects]:
    """The same for each row of `estimates`."""
    stable = structure.stable(terms, estimates)
    adjustment = np.where(stable, 1 - structure.persistence(terms, estimates), np.nan)
    return [
        UnitEffects(variable, estimates @ lags, estimates @ lags / adjustment)
        for variable, lags in _estimated(terms, structure).items()
    ]


def _estimated(terms: Sequence[str], structure: LagStructure) -> dict[str, Floats]:
    indicators = {variable: _indicator(terms, lags) for variable, lags in structure.variables.items()}
    return {variable: indicator for variable, indicator in indicators.items() if indicator.any()}


def _indicator(terms: Sequence[str], chosen: Sequence[str]) -> Floats:
    return np.array([term in chosen for term in terms], dtype=float)


def _combination(fit: PanelFit, name: str, estimate: float, gradient: Floats) -> Coefficient:
    variance = float(gradient @ fit.covariance @ gradient)
    return coefficient(name, estimate, variance**0.5 if variance >= 0 else np.nan, fit.df_of(gradient))
