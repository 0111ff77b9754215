"""Decisions that rounding must not make, since it differs from one processor to the next."""

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats

NOISE = 1e-11
"""The share of an amount that a long calculation may owe to rounding."""


def without_noise(values: Floats, scale: Floats | float) -> Floats:
    """Exactly zero where a value is only the rounding left by amounts of the size of `scale`."""
    return np.where(np.isfinite(scale) & (np.abs(values) <= NOISE * np.abs(scale)), 0.0, values)


def exceeds(first: Floats | float, second: Floats | float) -> Flags:
    """`first` > `second`, by more than rounding."""
    return np.asarray(first - second > NOISE * np.minimum(np.abs(first), np.abs(second)))


def first_highest(values: Floats) -> int:
    """The first place at which the maximum is reached, up to rounding. NaN is passed over."""
    size = np.abs(values).max(where=np.isfinite(values), initial=0.0)
    return int((values >= np.fmax.reduce(values, axis=None) - NOISE * size).argmax())


def first_lowest(values: Floats) -> int:
    return first_highest(-values)


def symmetric_root(covariance: Floats, scale: float) -> Floats:
    """The one positive semidefinite R with RR = `covariance`, whose variances are of the size of `scale`.

    Eigenvectors alone are no factor to draw with: their signs, and their directions where eigenvalues tie,
    are arbitrary. An eigenvalue that is noise counts as zero, since its root would be far larger noise.
    """
    values, vectors = np.linalg.eigh(covariance)
    return np.asarray(vectors * np.sqrt(without_noise(values, scale).clip(0)) @ vectors.T)
