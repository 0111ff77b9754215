"""Exact Gaussian maximum likelihood for a regression whose errors are a moving average at chosen lags.

    y(t) = x(t)'b + u(t),    u(t) = e(t) + Σ θ(j) e(t − j)

The errors' covariance is σ² LL' with L banded, so one banded solve turns them into innovations
(Ansley 1979). Given θ, b is then least squares, and the search runs over θ alone.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.least_squares import least_squares
from estimation.maths.numerics.optimum import jacobian, polish
from estimation.words import listing

INVERTIBLE_BELOW = 0.999
"""An inverse root this large is on the unit circle, as far as an optimiser can tell."""
CONVERGED_WITHIN = 1e-3
"""The distance to the peak, in standard errors, that counts as having reached it."""
_STEP = 1e-4


@dataclass(frozen=True)
class MovingAverage:
    lags: tuple[int, ...]
    coefficients: Floats

    @property
    def polynomial(self) -> Floats:
        """1, θ(1), ..., θ(q), with zeros at the lags that were not chosen."""
        polynomial = np.zeros(max(self.lags, default=0) + 1)
        polynomial[[0, *self.lags]] = [1.0, *self.coefficients]
        return polynomial

    @property
    def largest_root(self) -> float:
        """The largest modulus of the inverse roots: below 1 when the process is invertible."""
        return float(np.abs(np.roots(self.polynomial)).max(initial=0.0))

    @property
    def invertible(self) -> bool:
        return self.largest_root < INVERTIBLE_BELOW

    def factor(self, length: int) -> Floats:
        """L for this many periods, by diagonals: element (j, t) weighs innovation t in error t + j."""
        from scipy.linalg import cholesky_banded

        polynomial = self.polynomial
        autocovariances = np.correlate(polynomial, polynomial, "full")[len(polynomial) - 1 :]
        return np.asarray(cholesky_banded(np.tile(autocovariances[:, None], length), lower=True), dtype=float)

    def whiten(self, columns: Floats) -> tuple[Floats, Floats]:
        """L⁻¹ times the columns, and L's diagonal: each one-step error's standard deviation over σ."""
        from scipy.linalg import solve_banded

        factor = self.factor(len(columns))
        return np.asarray(solve_banded((len(factor) - 1, 0), factor, columns), dtype=float), factor[0]


@dataclass(frozen=True)
class RegressionEstimate:
    """What inference needs from least squares or from maximum likelihood. Parameters are b, then θ."""

    parameters: Floats
    residuals: Floats
    """The innovations e, which have one variance."""
    spreads: Floats
    """A one-step prediction error is its residual times its spread. All 1 without MA terms."""
    gradient: Floats
    """T by m: minus the derivatives of the residuals. X without MA terms."""
    scores: Floats
    """T by m: σ² times each period's derivatives of the log-likelihood."""
    inverse_moments: Floats
    """The inverse of −σ² times the Hessian of the log-likelihood. (X'X)⁻¹ without MA terms."""


def maximum_likelihood(regressors: Floats, dependent: Floats, lags: tuple[int, ...]) -> RegressionEstimate:
    """The regressors must have full column rank, and must not fit exactly."""
    # Orthonormal regressors and unit residuals keep the units of measure from the optimiser.
    rows, slopes = regressors.shape
    basis, triangle = np.linalg.qr(regressors)
    ordinary = least_squares(regressors, dependent)
    scale = float(np.sqrt(np.mean(ordinary.residuals**2)))
    likelihood = _Likelihood(basis * np.sqrt(rows), ordinary.residuals / scale, lags)
    peak = likelihood.peak()
    information = likelihood.information_at_peak(peak)

    residuals, spreads = likelihood.innovations(peak)
    variance = float(np.mean(residuals**2))
    to_original = np.eye(len(peak))
    to_original[:slopes, :slopes] = scale * np.sqrt(rows) * np.linalg.inv(triangle)
    from_original = np.eye(len(peak))
    from_original[:slopes, :slopes] = triangle / (scale * np.sqrt(rows))
    return RegressionEstimate(
        parameters=to_original @ peak + np.pad(ordinary.coefficients, (0, len(lags))),
        residuals=scale * residuals,
        spreads=spreads,
        gradient=scale * likelihood.derivatives(peak)[0] @ from_original,
        scores=scale**2 * variance * likelihood.scores(peak) @ from_original,
        inverse_moments=to_original @ np.linalg.inv(information) @ to_original.T / (scale**2 * variance),
    )


@dataclass(frozen=True)
class _Likelihood:
    """The log-likelihood with σ² concentrated out."""

    regressors: Floats
    dependent: Floats
    lags: tuple[int, ...]

    def peak(self) -> Floats:
        """The highest peak found from several starts, an invertible one if there is any."""
        from scipy.optimize import minimize

        steps = 0.5 * np.eye(len(self.lags))
        peaks = [
            self._invertible_twin(minimize(self._loss, start, jac="3-point", options={"gtol": 1e-7}).x)
            for start in [np.zeros(len(self.lags)), *steps, *-steps]
        ]
        invertible = [
            theta for theta in peaks if MovingAverage(self.lags, theta).largest_root < 1 / INVERTIBLE_BELOW
        ]
        theta = min(invertible or peaks, key=self._loss)
        return self._with_slopes(polish(self._gradient, theta, jacobian(self._gradient, theta, _STEP)))

    def _gradient(self, theta: Floats) -> Floats:
        """Of minus the log-likelihood, at the best b and σ²."""
        return np.asarray(-self.scores(self._with_slopes(theta)).sum(axis=0)[-len(theta) :])

    def _with_slopes(self, theta: Floats) -> Floats:
        white, _ = self._whitened(theta)
        return np.concatenate([least_squares(white[:, 1:], white[:, 0]).coefficients, theta])

    def information_at_peak(self, parameters: Floats) -> Floats:
        """Minus the Hessian, once it shows that the search ended on a peak."""
        hessian = jacobian(lambda point: self.scores(point).sum(axis=0), parameters, _STEP)
        information = -(hessian + hessian.T) / 2
        slope = self.scores(parameters).sum(axis=0)
        curved = np.isfinite(information).all() and np.linalg.eigvalsh(information)[0] > 1e-4
        if not curved or slope @ np.linalg.solve(information, slope) > CONVERGED_WITHIN**2:
            raise ModelError(
                f"The likelihood did not converge with MA terms at {listing(self.lags)}: these data do not "
                f"pin them down. List fewer lags in `ma`, or drop it and set `covariance: newey_west`."
            )
        return information

    def innovations(self, parameters: Floats) -> tuple[Floats, Floats]:
        slopes, theta = np.split(parameters, [-len(self.lags)])
        return MovingAverage(self.lags, theta).whiten(self.dependent - self.regressors @ slopes)

    def derivatives(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Minus the derivatives of the innovations, and the derivatives of their log spreads."""
        slopes, theta = np.split(parameters, [-len(self.lags)])
        white, spreads = self._whitened(theta)
        residuals = white[:, 0] - white[:, 1:] @ slopes
        changes = _factor_derivatives(self.lags, tuple(theta), len(white))
        # Le = u does not depend on θ, so L de = −dL e.
        moved = np.zeros((len(white), len(theta)))
        for lag, diagonal in enumerate(changes[: len(white)]):
            moved[lag:] += (diagonal * residuals[:, None])[: len(white) - lag]
        by_theta, _ = MovingAverage(self.lags, theta).whiten(moved)
        log_spreads = np.pad(changes[0] / spreads[:, None], ((0, 0), (len(slopes), 0)))
        return np.column_stack([white[:, 1:], by_theta]), log_spreads

    def scores(self, parameters: Floats) -> Floats:
        residuals, _ = self.innovations(parameters)
        gradient, log_spreads = self.derivatives(parameters)
        variance = np.mean(residuals**2)
        fit = gradient * (residuals / variance)[:, None]
        # The last term sums to zero. It carries the uncertainty about σ² into a sandwich covariance.
        return np.asarray(fit - log_spreads - np.outer(residuals**2 / variance - 1, fit.mean(axis=0)))

    def _whitened(self, theta: Floats) -> tuple[Floats, Floats]:
        return MovingAverage(self.lags, theta).whiten(np.column_stack([self.dependent, self.regressors]))

    def _loss(self, theta: Floats) -> float:
        """Minus the log-likelihood per period, at the best b and σ², up to a constant."""
        white, spreads = self._whitened(theta)
        residual_length = np.asarray(np.linalg.qr(white[:, ::-1], mode="r"))[-1, -1]
        return float(np.log(abs(residual_length)) + np.log(spreads).mean())

    def _invertible_twin(self, theta: Floats) -> Floats:
        """Reflecting a root in the unit circle keeps the likelihood, but may need lags that are not ours."""
        roots = np.roots(MovingAverage(self.lags, theta).polynomial)
        outside = np.abs(roots) > 1
        if not outside.any():
            return theta
        roots[outside] = 1 / roots[outside].conj()
        twin = np.poly(roots).real
        fits_our_lags = np.abs(np.delete(twin, [0, *self.lags])).max(initial=0.0) < 1e-8
        return np.asarray(twin[list(self.lags)], dtype=float) if fits_our_lags else theta


@lru_cache(maxsize=1)
def _factor_derivatives(lags: tuple[int, ...], theta: tuple[float, ...], length: int) -> Floats:
    """Diagonals by periods by lags: how L moves with each θ, by differentiating Cholesky's recursion.

    Differences would do for the search, but the Hessian differences these again, and so would be noisy.
    """
    process = MovingAverage(lags, np.array(theta))
    width = len(process.polynomial)
    padded, places = np.pad(process.polynomial, width), np.arange(width)
    gaps = np.abs(places[:, None] - places)
    remaining = np.array([padded[width + lag + gaps] + padded[width + lag - gaps] for lag in lags])
    changes = np.empty((width, length, len(lags)))
    for period, column in enumerate(process.factor(length + width).T[:length]):
        change = (remaining[:, 0] - remaining[:, 0, :1] * column / (2 * column[0])) / column[0]
        cross = change[:, 1:, None] * column[1:]
        remaining[:, :-1, :-1] = remaining[:, 1:, 1:] - cross - cross.mT
        changes[:, period] = change.T
    return changes
