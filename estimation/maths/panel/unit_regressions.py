"""One least-squares regression for each unit, all solved at once."""

from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import CACHED_VALUES, Flags, Floats
from estimation.maths.numerics.least_squares import COLLINEAR, is_rounding


@dataclass(frozen=True)
class UnitRegressions:
    coefficients: Floats
    """N by k; zero for a redundant column."""
    weights: Floats
    """N by k by T: (X'X)⁻¹X', what each observation contributes to each coefficient."""
    residuals: Floats
    """N by T; zero outside the sample."""
    redundant: Flags
    """N by k: the columns that, in this unit, the columns before them span."""
    observations: Floats
    """N."""

    @property
    def inverse_moments(self) -> Floats:
        """N by k by k: (X'X)⁻¹."""
        return self.weights @ self.weights.swapaxes(1, 2)

    @property
    def df(self) -> Floats:
        return np.asarray(self.observations - (~self.redundant).sum(axis=1))

    @property
    def std_errors(self) -> Floats:
        """N by k, the classical ones."""
        variances = (self.residuals**2).sum(axis=1) / self.df
        return np.asarray(np.sqrt(variances[:, None] * np.vecdot(self.weights, self.weights)))


def regress_units(design: Floats, outcomes: Floats, sample: Flags) -> UnitRegressions:
    """Regress each row of the N by T `outcomes` on its k by T slice of `design`, within `sample`."""
    outcomes = np.where(sample, outcomes, 0.0)
    weights, residuals = np.empty(design.shape), np.empty(outcomes.shape)
    redundant = np.empty(design.shape[:2], dtype=bool)
    at_once = max(CACHED_VALUES // design[0].size, 1)
    for first in range(0, len(design), at_once):
        some = slice(first, first + at_once)
        columns = np.where(sample[some, None], design[some], 0.0)
        lengths = np.sqrt(np.vecdot(columns, columns))[..., None]
        lengths[lengths == 0] = 1.0
        basis, triangle, redundant[some] = _gram_schmidt(columns / lengths)
        weights[some] = np.linalg.inv(triangle) / lengths @ basis
        residuals[some] = outcomes[some] - ((basis @ outcomes[some, :, None]).mT @ basis)[:, 0]
    # What an exact fit leaves is rounding, and must not be read as a series of shocks.
    residuals[np.linalg.norm(residuals, axis=1) <= 1e-12 * np.linalg.norm(outcomes, axis=1)] = 0.0
    coefficients = (weights @ outcomes[..., None])[..., 0]
    return UnitRegressions(coefficients, weights, residuals, redundant, sample.sum(axis=1).astype(float))


def _gram_schmidt(columns: Floats) -> tuple[Floats, Floats, Flags]:
    """A QR decomposition of each unit's columns of length one, which passes over redundant ones.

    LAPACK's would invent a direction for a redundant column, and so spoil the columns after it.
    """
    units, size, _ = columns.shape
    basis, triangle = np.zeros(columns.shape), np.zeros((units, size, size))
    redundant = np.zeros((units, size), dtype=bool)
    for position in range(size):
        earlier, remainder = basis[:, :position], columns[:, position]
        for _ in range(2):  # A second pass removes the first one's rounding.
            overlap = (earlier @ remainder[..., None])[..., 0]
            remainder = remainder - (overlap[:, None] @ earlier)[:, 0]
            triangle[:, :position, position] += overlap
        length = np.sqrt(np.vecdot(remainder, remainder))
        variation = np.sqrt(np.maximum(1 - triangle[:, 0, position] ** 2, 0.0))  # The first is the constant.
        spanned = redundant[:, position] = (length <= COLLINEAR) | is_rounding(length, np.ones(1), variation)
        triangle[:, position, position] = np.where(spanned, 1.0, length)
        basis[:, position] = remainder / np.where(spanned, np.inf, length)[:, None]
    return basis, triangle, redundant
