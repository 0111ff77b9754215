"""Whether all units have the same slopes."""

import numpy as np
from scipy import special

from estimation.maths.numerics.arrays import Floats, Integers
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.panel.unit_regressions import UnitRegressions

SLOPE_HOMOGENEITY = "slope_homogeneity"


def slope_homogeneity(regressions: UnitRegressions, slopes: Integers) -> HypothesisTest:
    """Pesaran and Yamagata's (2008) adjusted Δ̃, for the columns `slopes`; the others are partialled out.

    Δ̃ = Σ (dᵢ − k)/√vᵢ / √N, where dᵢ is the unit's Wald distance from the weighted pooled slopes and
    vᵢ = 2k(mᵢ − k)/(mᵢ + 2), with mᵢ its observations less the columns partialled out.
    Only slopes too far apart speak against the null, so the p-value is the normal's upper tail.
    """
    size = len(slopes)
    if not size:
        return HypothesisTest.not_applicable(SLOPE_HOMOGENEITY, "The model has no slope.")
    weights = regressions.weights[:, slopes]
    scale = np.median(np.linalg.norm(weights, axis=2), axis=0)
    # With R'R = (X'X)⁻¹ from a QR decomposition, X'X comes without squaring the condition number twice.
    root = np.linalg.inv(np.linalg.qr((weights / scale[:, None]).swapaxes(1, 2), mode="r"))
    moments = np.asarray(root @ root.swapaxes(1, 2), dtype=float)
    estimates = regressions.coefficients[:, slopes] / scale
    free = regressions.df + size
    variances = ((regressions.residuals**2).sum(axis=1) + _distances(estimates, moments)) / free
    if not (variances > 0).all():
        return HypothesisTest.not_applicable(SLOPE_HOMOGENEITY, "The pooled slopes fit a unit exactly.")
    distances = _distances(estimates, moments / variances[:, None, None])
    scores = (distances - size) / np.sqrt(2 * size * (free - size) / (free + 2))
    statistic = float(scores.sum() / np.sqrt(len(scores)))
    return HypothesisTest(SLOPE_HOMOGENEITY, statistic, None, float(special.ndtr(-statistic)))


def _distances(estimates: Floats, precisions: Floats) -> Floats:
    """Each unit's squared distance from the precision-weighted mean of all."""
    pooled = np.linalg.solve(precisions.sum(axis=0), np.einsum("ijk,ik->j", precisions, estimates))
    gaps = estimates - pooled
    return np.asarray(np.einsum("ij,ijk,ik->i", gaps, precisions, gaps))
