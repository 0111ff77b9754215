"""The eigenvalues of a system's companion matrix. It is stable when all lie inside the unit circle."""

import numpy as np
from numpy.typing import NDArray

from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.timeseries.dynamics import side_by_side
from estimation.maths.timeseries.system import FittedSystem, LevelsForm

Roots = NDArray[np.complex128]

ROUNDING = 1e-8
"""A root this close to the unit circle lies on it."""
_DECIMALS = 10
"""Roots that agree to so many decimals tie, so that rounding does not order them."""


def companion(lag_matrices: Floats) -> Floats:
    """The Kp by Kp matrix of the same system written with one lag. Leading axes run over draws."""
    *draws, lags, size, _ = lag_matrices.shape
    matrix = np.zeros((*draws, lags * size, lags * size))
    if lags:
        matrix[...] = np.eye(lags * size, k=-size)
        matrix[..., :size, :] = side_by_side(lag_matrices)
    return matrix


def companion_roots(levels: LevelsForm) -> Roots:
    """The Kp roots, largest modulus first. Of a complex pair, the one above the real axis comes first."""
    roots = np.linalg.eigvals(companion(levels.lag_matrices)).astype(np.complex128)
    keys = np.round([roots.imag, roots.real, np.abs(roots)], _DECIMALS)
    return roots[np.lexsort(-keys)]


def nearest_to_one(roots: Roots, number: int) -> Flags:
    """Which of the roots are the `number` unit roots that a VECM imposes."""
    flags = np.zeros(len(roots), dtype=bool)
    flags[np.argsort(np.abs(roots - 1).round(_DECIMALS), kind="stable")[:number]] = True
    return flags


def is_stable(roots: Roots) -> bool:
    return bool(np.all(np.abs(roots) < 1 - ROUNDING))


def imposed_unit_roots(system: FittedSystem) -> int:
    """K − r in a VECM, whose rank restriction takes K(K − r) from the dynamic parameters; 0 in a VAR."""
    return (system.levels.lag_matrices.size - system.dynamic_parameters) // len(system.data.series)
