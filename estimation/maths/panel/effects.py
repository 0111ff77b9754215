"""Short- and long-run effects in y = Σ ρⱼ lag(y, j) + Σ bⱼ lag(x, j) + ..."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.numerics.inference import Coefficient, coefficient
from estimation.maths.numerics.rounding import without_noise
from estimation.maths.panel.model import PanelFit


@dataclass(frozen=True)
class LagStructure:
    """Which terms are lags of what. For an error-correction model, in the equivalent equation in levels."""

    own_lags: Mapping[str, int]
    """The terms that are plain lags of the dependent variable, each with its lag."""
    variables: Mapping[str, Mapping[str, float]]
    """For every other variable, what a coefficient of 1 on each term adds to the sum over its lags."""
    dynamics: Mapping[str, Mapping[int, float]]
    """What a coefficient of 1 on each term adds to each ρⱼ."""
    level: str | None = None
    """The series whose change an error-correction model explains."""
    span: int = 0
    """The periods of that change. In levels, ρ at this lag is larger by 1."""
    other_feedback: Sequence[str] = ()
    """The terms that move with the dependent variable, but are not linear in its lags."""
    indirect_feedback: Sequence[str] = ()
    """Those of them that hold another form of it, such as its level."""

    def is_dynamic(self, terms: Sequence[str]) -> bool:
        return bool(self.span) or any(term in self.dynamics for term in terms)

    def lag_weights(self, terms: Sequence[str]) -> tuple[Floats, Floats]:
        """Lags by terms, and lags: ρ is the second plus the first times the coefficients."""
        own = [self.dynamics.get(term, {}) for term in terms]
        lags = range(1, max([self.span, *(lag for each in own for lag in each)]) + 1)
        loadings = np.array([[each.get(lag, 0.0) for each in own] for lag in lags])
        return loadings.reshape(len(lags), len(terms)), np.array([float(lag == self.span) for lag in lags])

    def sums(self, terms: Sequence[str]) -> dict[str, Floats]:
        """For each variable that these terms hold, the weights of its short-run effect."""
        weights = {
            variable: np.array([own.get(term, 0.0) for term in terms])
            for variable, own in self.variables.items()
        }
        return {variable: each for variable, each in weights.items() if each.any()}

    def persistence(self, terms: Sequence[str], estimates: Floats) -> Floats:
        """Σρ, of one vector of estimates or of each row."""
        loadings, offset = self.lag_weights(terms)
        return np.asarray(estimates @ loadings.sum(axis=0) + offset.sum())

    def largest_root(self, terms: Sequence[str], estimates: Floats) -> Floats:
        """The largest modulus among the companion matrix's eigenvalues; zero in a static model."""
        loadings, offset = self.lag_weights(terms)
        companion = np.tile(np.eye(max(len(offset), 1), k=-1), (*estimates.shape[:-1], 1, 1))
        companion[..., 0, : len(offset)] = offset + estimates @ loadings.T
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
    """None if the model is not stable, or has indirect feedback."""


@dataclass(frozen=True)
class UnitEffects:
    variable: str
    short_run: Floats
    long_run: Floats
    """NaN for a unit that is not stable."""


def persistence(fit: PanelFit, structure: LagStructure, less: float = 0.0) -> Coefficient | None:
    """The sum of the dependent variable's own lags; None in a static model."""
    if not structure.is_dynamic(fit.terms):
        return None
    total = float(structure.persistence(fit.terms, fit.estimates)) - less
    return _combination(fit, "persistence", total, structure.lag_weights(fit.terms)[0].sum(axis=0))


def effects(fit: PanelFit, structure: LagStructure) -> list[Effect]:
    """Σb, and Σb/(1 − Σρ) with the delta method's standard error, for each variable that was estimated."""
    own = structure.lag_weights(fit.terms)[0].sum(axis=0)
    adjustment = 1 - float(structure.persistence(fit.terms, fit.estimates))
    stable = structure.stable(fit.terms, fit.estimates) and not {*fit.terms} & {*structure.indirect_feedback}
    found = []
    for variable, lags in structure.sums(fit.terms).items():
        total, long_run = float(lags @ fit.estimates), None
        if stable:
            # It vanishes if the formula imposes the long run, as `lag(y - x, 1)` does.
            gradient = without_noise(lags / adjustment + own * total / adjustment**2, lags / adjustment)
            long_run = _combination(fit, variable, total / adjustment, gradient)
        found.append(Effect(variable, _combination(fit, variable, total, lags), long_run))
    return found


def unit_effects(terms: Sequence[str], estimates: Floats, structure: LagStructure) -> list[UnitEffects]:
    """The same for each row of `estimates`."""
    stable = structure.stable(terms, estimates) & (not {*terms} & {*structure.indirect_feedback})
    adjustment = np.where(stable, 1 - structure.persistence(terms, estimates), np.nan)
    return [
        UnitEffects(variable, estimates @ lags, estimates @ lags / adjustment)
        for variable, lags in structure.sums(terms).items()
    ]


def _combination(fit: PanelFit, name: str, estimate: float, gradient: Floats) -> Coefficient:
    variance = float(gradient @ fit.covariance @ gradient)
    return coefficient(name, estimate, variance**0.5 if variance >= 0 else np.nan, fit.df_of(gradient))
