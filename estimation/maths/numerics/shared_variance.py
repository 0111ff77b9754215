"""The variance that a shock shared by all units adds to the coefficients of common regressors.

Averaging over units does not average such a shock away, so only the T periods inform on it. They are
few, and both the shock and a macro regressor are persistent. There Newey-West's estimate is far too
small, so the shock is taken to be an AR(1) whose innovations may be heteroskedastic.
"""

from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Floats

_PERSISTENCES = np.linspace(-0.9, 0.97, 35)


@dataclass(frozen=True)
class SharedVariance:
    covariance: Floats
    df: float
    persistence: float
    """The shock's AR(1) coefficient."""


def shared_variance(weights: Floats, shock: Floats, observed: Floats) -> SharedVariance:
    """The covariance of `weights' shock`. All have one row for each period of the sample, in order.

    `observed` holds the constant and the common regressors, whose fit has been taken out of the shock.
    With uₜ = φuₜ₋₁ + vₜ, Σ aₜuₜ = Σ ãₜvₜ, where ãₜ = aₜ + φãₜ₊₁; the estimate is Σ ãₜãₜ'vₜ² · T/(T − m).
    """
    basis = np.asarray(np.linalg.qr(observed)[0], dtype=float)
    shock = shock - basis @ (basis.T @ shock)
    periods, df = len(shock), len(shock) - basis.shape[1]
    persistence = _persistence(shock, basis)
    innovations = shock - persistence * np.concatenate([[0.0], shock[:-1]])
    scores = _discounted(weights[::-1], persistence)[::-1] * innovations[:, None]
    # The fourth moments of a persistent series rest on few independent periods. The rule is calibrated by
    # simulation: half of the effective sample size, and two more.
    effective = df * (1 - persistence**2) / (1 + persistence**2)
    return SharedVariance(scores.T @ scores * periods / df, min(df, effective / 2 + 2), persistence)


def _persistence(shock: Floats, basis: Floats) -> float:
    """The φ at which residuals of this regression are expected to show the autocorrelation that they do.

    The residuals' own autocorrelation is much too low: about 0.6 for a true 0.8 over 44 periods.
    """
    if not shock.any():
        return 0.0
    found = shock[1:] @ shock[:-1] / (shock @ shock)
    expected = np.maximum.accumulate(_expected_autocorrelations(basis))
    first = np.interp(found, expected, _PERSISTENCES)
    # A ratio's expectation falls short of the ratio of expectations by 2φ/T (Marriott and Pope 1954).
    return float(np.interp(found + 2 * first / len(shock), expected, _PERSISTENCES))


def _expected_autocorrelations(basis: Floats) -> Floats:
    """tr(LMSM)/tr(MSM), with S the AR(1)'s correlations, M = I − QQ' and L the mean of a lead and a lag."""
    copies = np.repeat(basis[..., None], len(_PERSISTENCES), axis=2)
    forward, backward = _discounted(copies, _PERSISTENCES), _discounted(copies[::-1], _PERSISTENCES)[::-1]
    correlated = np.moveaxis(forward + backward - copies, 2, 0)
    padded = np.pad(basis, ((1, 1), (0, 0)))
    neighbours = (padded[2:] + padded[:-2]) / 2
    fitted = basis.T @ correlated
    lagged_products = (
        (len(basis) - 1) * _PERSISTENCES
        - 2 * np.sum(neighbours * correlated, axis=(1, 2))
        + np.sum((basis.T @ neighbours) * fitted, axis=(1, 2))
    )
    return np.asarray(lagged_products / (len(basis) - np.linalg.trace(fitted)))


def _discounted(rows: Floats, rate: float | Floats) -> Floats:
    """sₜ = xₜ + rate · sₜ₋₁, in log₂T passes that each double the reach."""
    sums, reach = rows.copy(), 1
    while reach < len(rows):
        sums[reach:] += rate**reach * sums[:-reach]
        reach *= 2
    return sums
