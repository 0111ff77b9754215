"""A search's observations, reduced to the cross-products from which every candidate is fitted."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from estimation.maths.numerics.arrays import Floats, Integers
from estimation.maths.numerics.least_squares import COLLINEAR, column_lengths


@dataclass(frozen=True)
class SearchDesign:
    """The P regressors and then the dependent variable, less each unit's mean and scaled to length 1.

    A time series is one unit, whose mean is the constant.
    """

    columns: Floats
    """One row an observation."""
    units: Integers
    periods: Integers
    """Each observation's place on the calendar."""
    means: Floats
    """N by P + 1. NaN for a unit without observations."""
    lengths: Floats

    @classmethod
    def of(cls, regressors: Floats, dependent: Floats) -> Self:
        """From N by T by P and N by T. All candidates use the observations in which nothing is missing."""
        values = np.dstack([regressors, dependent])
        units, periods = np.nonzero(~np.isnan(values).any(axis=-1))
        observed = values[units, periods]
        means = group_means(observed, units, len(values))
        centred = observed - means[units]
        lengths = column_lengths(centred)
        varies = lengths > COLLINEAR * column_lengths(observed)
        lengths = np.where(varies, lengths, 1.0)
        return cls(centred * varies / lengths, units, periods, means, lengths)

    @cached_property
    def products(self) -> Floats:
        return self.columns.T @ self.columns

    @property
    def n_obs(self) -> int:
        return len(self.columns)

    @cached_property
    def n_units(self) -> int:
        return len(np.unique(self.units))

    @cached_property
    def calendar(self) -> Integers:
        """The periods that have an observation."""
        return np.unique(self.periods)

    @property
    def scale(self) -> Floats:
        """What takes each regressor's coefficient back to the data's units."""
        return np.asarray(self.lengths[-1] / self.lengths[:-1])


def group_means(values: Floats, groups: Integers, size: int) -> Floats:
    """Of the rows in each of `size` groups; NaN for an empty one."""
    counts = np.bincount(groups, minlength=size)
    sums = np.column_stack([np.bincount(groups, column, size) for column in values.T])
    return np.asarray(sums / np.where(counts > 0, counts, np.nan)[:, None])


def submatrices(matrix: Floats, columns: Integers) -> Floats:
    """For each row of `columns`, those rows and columns of the matrix."""
    return matrix[columns[:, :, None], columns[:, None, :]]


def solve_subsets(products: Floats, columns: Integers, ridge: float = 0.0) -> tuple[Floats, Floats]:
    """The coefficients and the residual sum of squares of the last column on each row of `columns`."""
    moments, cross = submatrices(products, columns) + ridge * np.eye(columns.shape[1]), products[columns, -1]
    slopes = np.asarray(np.linalg.solve(moments, cross[..., None])[..., 0], dtype=float)
    return slopes, products[-1, -1] - np.vecdot(slopes, cross)
