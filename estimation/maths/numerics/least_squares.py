"""Least squares whose answers, and whose verdicts on collinearity, do not depend on units of measure."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.words import listing

COLLINEAR = 1e-9
"""A column is redundant when the columns before it explain all but this fraction of its length."""
SINGLE_PRECISION = 3e-7
"""The fraction of a column's length that rounding can leave of an identity in data of single precision."""
_OF_VARIATION = 1e-4


@dataclass(frozen=True)
class LeastSquares:
    coefficients: Floats
    """One row a regressor; one column an equation if there are several."""
    residuals: Floats
    inverse_moments: Floats
    """(X'X)⁻¹."""


def column_lengths(columns: Floats) -> Floats:
    """For a few long columns, several times as fast as `np.linalg.norm`."""
    return np.asarray(np.sqrt(np.vecdot(columns.T, columns.T)))


def is_rounding(remainders: Floats, sizes: Floats, variations: Floats) -> Flags:
    """Whether what is left of columns is what single precision leaves, and next to none of their
    variation."""
    return np.asarray((remainders <= SINGLE_PRECISION * sizes) & (remainders <= _OF_VARIATION * variations))


def independent_columns(regressors: Floats, sizes: Floats | None = None) -> Flags:
    """Which columns to keep: from left to right, each one that the kept ones do not span.

    `sizes` are the columns' lengths as they were stored, if effects have since been swept out.
    """
    lengths = column_lengths(regressors)
    sizes = lengths if sizes is None else sizes
    triangle = np.asarray(np.linalg.qr(regressors / np.where(lengths > 0, lengths, 1.0), mode="r"))
    keep = np.zeros(regressors.shape[1], dtype=bool)
    basis = np.empty((len(triangle), 0))
    for position, column in enumerate(triangle.T):
        remainder = column - basis @ (basis.T @ column)
        remainder -= basis @ (basis.T @ remainder)  # A second pass removes the first one's rounding.
        length = np.linalg.norm(remainder)
        left = length * lengths[position]
        if left <= SINGLE_PRECISION * sizes[position]:
            variation = np.sqrt(len(regressors)) * regressors[:, position].std()
            length *= not is_rounding(left, sizes[position], variation)
        if length > COLLINEAR:
            keep[position] = True
            basis = np.column_stack([basis, remainder / length])
    return keep


def require_independent(regressors: Floats, terms: Sequence[str]) -> None:
    """Refuse collinear regressors, by name."""
    redundant = [term for term, kept in zip(terms, independent_columns(regressors), strict=True) if not kept]
    if redundant:
        raise ModelError(
            f"The terms are collinear in this sample: the others already account for "
            f"{listing(redundant, most=6)}. Remove a series or term that is constant or repeats the others."
        )


def least_squares(regressors: Floats, outcomes: Floats) -> LeastSquares:
    """Regress one outcome, or a column each of several, on regressors of full column rank, by QR."""
    orthogonal, triangle = np.linalg.qr(regressors)
    inverse = np.asarray(np.linalg.inv(triangle), dtype=float)
    projected = orthogonal.T @ outcomes
    return LeastSquares(inverse @ projected, outcomes - orthogonal @ projected, inverse @ inverse.T)


def bartlett_covariance(scores: Floats, bandwidth: int) -> Floats:
    """The long-run sum of squares of `scores`, one row a period, with Newey and West's (1987) weights."""
    total = scores.T @ scores
    for lag in range(1, min(bandwidth, len(scores) - 1) + 1):
        cross = scores[lag:].T @ scores[:-lag]
        total += (1 - lag / (bandwidth + 1)) * (cross + cross.T)
    return total


def default_bandwidth(periods: int) -> int:
    """Newey and West's (1994) rule, ⌊4 (T/100)^(2/9)⌋."""
    return int(4 * (periods / 100) ** (2 / 9))


def less_biased_persistence(estimate: float, periods: int) -> float:
    """Least squares understates an AR(1)'s coefficient by about (1 + 3ρ)/T (Kendall 1954)."""
    return estimate + (1 + 3 * estimate) / periods
