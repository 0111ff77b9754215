"""What every panel estimator takes and returns. Arrays are N units by T consecutive periods."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats, Integers
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.numerics.sharing import common_path

CONSTANT = "const"


@dataclass(frozen=True)
class PanelData:
    """A dependent variable and k regressors, NaN where missing. Estimators add the constant themselves."""

    units: tuple[str, ...]
    periods: tuple[str, ...]
    dependent: Floats
    """N by T."""
    terms: tuple[str, ...]
    regressors: Floats
    """N by T by k, already lagged."""
    clusters: Integers | None = None
    """N: each unit's group, from 0, if errors are clustered above the unit."""

    @property
    def complete(self) -> Flags:
        """N by T: the observations that have every variable."""
        missing = np.isnan(self.dependent)
        for column in np.moveaxis(self.regressors, -1, 0):  # NumPy is slow to reduce a short last axis.
            missing |= np.isnan(column)
        return np.asarray(~missing)

    def restricted(self, keep: Flags) -> Self:
        """The same grid with only the observations of `keep`, which broadcasts to N by T."""
        return replace(
            self,
            dependent=np.where(keep, self.dependent, np.nan),
            regressors=np.where(keep[..., None], self.regressors, np.nan),
        )

    def with_terms(self, terms: Sequence[str]) -> Self:
        positions = [self.terms.index(term) for term in terms]
        return replace(self, terms=tuple(terms), regressors=self.regressors[..., positions])

    def common(self, sample: Flags) -> Flags:
        """For each term, whether all units of `sample` share its value in each period."""
        columns = np.moveaxis(self.regressors, -1, 0)
        return np.array([is_common(np.where(sample, column, np.nan)) for column in columns], dtype=bool)


def is_common(values: Floats) -> bool:
    """Whether, in each period, every unit that has a value has the same one, as with GDP growth."""
    return common_path(values) is not None


@dataclass(frozen=True, kw_only=True)
class PanelFit:
    """One estimator's answer. GMM and the mean groups extend it with what they alone have."""

    terms: tuple[str, ...]
    estimates: Floats
    covariance: Floats
    """The covariance that tests and effects use."""
    df: int | None
    """The degrees of freedom of the t statistics; None if they are compared with the normal."""
    sample: Flags
    """N by T: the observations used."""
    residuals: Floats
    """N by T, NaN outside the sample."""
    tests: tuple[HypothesisTest, ...] = ()
    dropped_terms: Mapping[str, str] = field(default_factory=dict)
    """Each term that was left out, with the reason."""
    dropped_units: Mapping[str, str] = field(default_factory=dict)
    """Each unit that was left out, with the reason."""

    n_clusters: int | None = None
    """The groups behind the covariance, if they are not the units."""

    @property
    def n_obs(self) -> int:
        return int(self.sample.sum())

    @property
    def n_groups(self) -> int:
        return int(self.sample.any(axis=1).sum())

    def df_of(self, weights: Floats) -> float | None:
        """The degrees of freedom of the t statistic of `weights @ estimates`."""
        return self.df
