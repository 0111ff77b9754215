"""What a candidate must satisfy to be admitted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from estimation.maths.numerics.arrays import Flags, Floats, Integers
from estimation.maths.selection.evidence import SearchEvidence
from estimation.maths.selection.space import Form
from estimation.maths.selection.subsets import SubsetFits
from estimation.maths.timeseries import roots

AdmissionRule = Literal["collinear", "unstable", "sign", "p_value", "vif", "breusch_godfrey", "jarque_bera"]
Weighting = Literal["bic", "aic", "equal", "best", "out_of_sample"]
EXACT_FIT = 1e-12


@dataclass(frozen=True)
class OwnDynamics:
    """The dependent variable's lag coefficients, as `offset + loadings · b` of a candidate's base terms."""

    loadings: Floats
    """Lags by P."""
    offset: Floats

    def of(self, base: Form, slopes: Floats) -> Floats:
        """Candidates by lags, from their coefficients in the data's units."""
        return np.asarray(self.offset + slopes[:, : len(base)] @ self.loadings[:, list(base)].T)


def is_stable(lag_coefficients: Floats) -> Flags:
    """For each row, whether every partial autocorrelation, and so every root, has a modulus under 1."""
    stable, remaining = np.ones(len(lag_coefficients), dtype=bool), lag_coefficients
    while remaining.shape[1]:
        stable &= np.abs(remaining[:, -1]) < 1 - roots.ROUNDING
        partial, shorter = np.where(stable, remaining[:, -1], 0.0)[:, None], remaining[:, :-1]
        remaining = (shorter + partial * shorter[:, ::-1]) / (1 - partial**2)
    return stable


@dataclass(frozen=True)
class Admission:
    drivers: Integers
    """For each of the P columns, its driver's number; −1 for a base term."""
    signs: Floats
    """For each column, the sign that its driver's effect must have; 0 for any."""
    dynamics: OwnDynamics
    """What must be stable: the lags of the level, if the equation corrects errors."""
    max_p_value: float | None = None
    max_vif: float | None = None
    residual_tests: Sequence[AdmissionRule] = ()
    autocorrelation_lags: int = 4
    significance: float = 0.05

    @property
    def rules(self) -> list[AdmissionRule]:
        """In the order in which they are applied."""
        applies: dict[AdmissionRule, object] = {
            "collinear": True,
            "unstable": len(self.dynamics.offset),
            "sign": self.signs.any(),
            "p_value": self.max_p_value,
            "vif": self.max_vif,
        }
        return [*(rule for rule, is_set in applies.items() if is_set), *self.residual_tests]

    def passes(self, rule: AdmissionRule, fits: SubsetFits, base: Form, evidence: SearchEvidence) -> Flags:
        own, scale = slice(len(base), None), evidence.design.scale
        match rule:
            case "collinear":
                return ~fits.is_collinear & (fits.unexplained > EXACT_FIT)
            case "unstable":
                return is_stable(self.dynamics.of(base, fits.slopes[:, : len(base)] * scale[list(base)]))
            case "sign":  # In a stable equation the long-run effect has the sign of the sum over lags.
                signs = self.signs[fits.columns[:, own]]
                passed = (signs == 0) | (signs * self._sums(fits, own, scale) > 0)
            case "p_value":
                weights = self._same_driver(fits, own) * scale[fits.columns[:, None, own]]
                variances = np.vecdot(weights @ evidence.covariances(fits)[:, own, own], weights)
                df = evidence.df(fits.columns.shape[1])
                critical = special.stdtrit(df, (self.max_p_value or 1) / 2)
                passed = self._sums(fits, own, scale) ** 2 >= critical**2 * variances
            case "vif":
                passed = fits.inverse_diagonal[:, own] <= (self.max_vif or np.inf)
            case "breusch_godfrey":
                return evidence.breusch_godfrey(fits, self.autocorrelation_lags) >= self.significance
            case "jarque_bera":
                return evidence.jarque_bera(fits) >= self.significance
        return np.asarray(passed.all(axis=1))

    def _same_driver(self, fits: SubsetFits, own: slice) -> Flags:
        drivers = self.drivers[fits.columns[:, own]]
        return np.asarray(drivers[:, :, None] == drivers[:, None, :])

    def _sums(self, fits: SubsetFits, own: slice, scale: Floats) -> Floats:
        """For each of a driver's columns, the sum of that driver's coefficients."""
        slopes = fits.slopes[:, own] * scale[fits.columns[:, own]]
        if np.diff(self.drivers[fits.columns[:, own]], axis=1).all():  # A driver's columns are neighbours.
            return np.asarray(slopes)
        return np.asarray(np.vecdot(self._same_driver(fits, own), slopes[:, None, :]))
