"""What GMM takes, beyond the panel itself, and what it returns."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.panel.model import PanelFit


@dataclass(frozen=True)
class InstrumentGroup:
    """GMM-style instruments: lags of one variable, and in a system its difference at the first lag less 1."""

    name: str
    """Groups that share a name share a difference-in-Hansen test."""
    values: Floats
    """N by T, not lagged, NaN where missing."""
    lags: tuple[int, ...]
    """Those that reach beyond the panel are skipped."""


@dataclass(frozen=True)
class StandardInstrument:
    """An IV-style instrument: one column, transformed in one equation and in levels in the other."""

    name: str
    values: Floats
    """N by T, in levels and already lagged."""
    equation: Literal["both", "differences", "levels"] = "both"


@dataclass(frozen=True)
class Settings:
    system: bool = True
    """Whether the equation in levels joins the differenced one."""
    steps: Literal[1, 2] = 2
    collapse: bool = True
    """One instrument for each lag, rather than for each lag and period."""
    time_effects: bool = False
    orthogonal: bool = False
    """Whether forward orthogonal deviations remove the units' effects, in place of differences."""


@dataclass(frozen=True, kw_only=True)
class GmmFit(PanelFit):
    """A GMM estimate, whose `tests` are hansen, sargan, ar1 and ar2.

    `sample` holds the rows of the equation in levels for a system, and else those of the differenced one.
    `residuals` are in levels either way, so they include the unit's effect; without the equation in levels
    they also include the constant, which differences do not identify. Period dummies are not among `terms`.
    """

    n_instruments: int
    """Counted by rank."""
    difference_hansen: Mapping[str, HypothesisTest]
    """By the instruments under test: `levels`, each group's name, and `iv`."""
    singular_weights: bool
    """Whether the moments' covariance is singular, as it is with more instruments than units."""
    rows_without_iv: int
    """Observations left out only because an IV-style instrument is missing."""
