"""What the data say of a batch of candidates: variances, criteria, residual tests and forecast errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from estimation.maths.numerics.arrays import Floats, Integers, lagged_at
from estimation.maths.selection.design import SearchDesign, group_means, solve_subsets, submatrices
from estimation.maths.selection.shared_shock import SharedShock
from estimation.maths.selection.subsets import SubsetFits

_RIDGE = 1e-10
"""Gives no coefficient to a term that is constant before an origin, such as a later event's dummy."""


@dataclass(frozen=True)
class SearchEvidence:
    design: SearchDesign
    shock: SharedShock | None
    """None for a time series."""

    def df(self, n_columns: int) -> int:
        """In a panel too it counts periods, which are all that a macro driver varies over."""
        return len(self.design.calendar) - n_columns - 1

    def error_variance(self, fits: SubsetFits) -> Floats:
        return fits.unexplained / int(self.design.n_obs - self.design.n_units - fits.columns.shape[1])

    def covariances(self, fits: SubsetFits) -> Floats:
        inverses = fits.factors.mT @ fits.factors
        if self.shock is None:
            return inverses * self.error_variance(fits)[:, None, None]
        return inverses @ submatrices(self.shock.score_covariance, fits.columns) @ inverses

    def variances(self, fits: SubsetFits) -> Floats:
        if self.shock is None:
            return fits.inverse_diagonal * self.error_variance(fits)[:, None]
        return np.array(np.linalg.diagonal(self.covariances(fits)), dtype=float)

    def constant_variance(self, fits: SubsetFits) -> Floats:
        """Of a time series' constant, in the units of the scaled dependent variable."""
        centres = (self.design.means[0] / self.design.lengths)[fits.columns]
        projected = np.einsum("nij,nj->ni", fits.factors, centres)
        return np.asarray(
            self.error_variance(fits) * (1 / self.design.n_obs + np.vecdot(projected, projected))
        )

    def criteria(self, fits: SubsetFits) -> dict[str, Floats]:
        """`aic` and `bic`, per observation."""
        design, unexplained, log_determinant = self.design, fits.unexplained, 0.0
        if self.shock:
            unexplained = solve_subsets(self.shock.whitened, fits.columns)[1]
            log_determinant = self.shock.log_determinant
        variance = unexplained * design.lengths[-1] ** 2 / design.n_obs
        deviance = 1 + np.log(2 * np.pi * variance) + log_determinant / design.n_obs
        size = (fits.columns.shape[1] + design.n_units) / design.n_obs
        return {"aic": deviance + 2 * size, "bic": deviance + np.log(len(design.calendar)) * size}

    def residuals(self, fits: SubsetFits) -> Floats:
        """Observations by candidates."""
        slopes = np.zeros((self.design.columns.shape[1], len(fits)))
        slopes[fits.columns.T, np.arange(len(fits))], slopes[-1] = -fits.slopes.T, 1.0
        return self.design.columns @ slopes

    def breusch_godfrey(self, fits: SubsetFits, lags: int) -> Floats:
        """P-values for a time series, with zeros for the lags that lie outside the sample."""
        design, residuals = self.design, self.residuals(fits)
        past = np.nan_to_num([lagged_at(residuals, design.periods, lag + 1) for lag in range(lags)]).T
        past = past - past.mean(axis=1, keepdims=True)
        explained = fits.factors @ np.take_along_axis(
            design.columns.T @ past, fits.columns[..., None], axis=1
        )
        cross = past.mT @ residuals.T[..., None]
        gain = cross.mT @ np.linalg.pinv(past.mT @ past - explained.mT @ explained, hermitian=True) @ cross
        return np.asarray(special.chdtrc(lags, design.n_obs * gain[:, 0, 0] / fits.unexplained))

    def jarque_bera(self, fits: SubsetFits) -> Floats:
        standardised = self.residuals(fits) / np.sqrt(fits.unexplained / self.design.n_obs)
        squares = standardised**2
        skewness, kurtosis = np.mean(squares * standardised, axis=0), np.mean(squares**2, axis=0)
        return np.asarray(special.chdtrc(2, self.design.n_obs * (skewness**2 / 6 + (kurtosis - 3) ** 2 / 24)))


@dataclass(frozen=True)
class HeldOut:
    """One-step forecasts of the last periods, each from a fit on all periods before it."""

    products: Sequence[tuple[Floats, Floats]]
    """For each period, those of the observations before it and of its own, about the earlier means."""
    n_forecasts: int

    @classmethod
    def of(cls, design: SearchDesign, periods: int) -> Self:
        products, n_forecasts = [], 0
        for period in design.calendar[-periods:]:
            is_earlier = design.periods < period
            means = group_means(design.columns[is_earlier], design.units[is_earlier], len(design.means))
            centred = design.columns - means[design.units]
            earlier, own = centred[is_earlier], centred[(design.periods == period) & ~np.isnan(centred[:, 0])]
            products.append((earlier.T @ earlier, own.T @ own))
            n_forecasts += len(own)
        return cls(products, n_forecasts)

    def mean_squared_errors(self, columns: Integers) -> Floats:
        with_dependent = np.column_stack([columns, np.full(len(columns), -1)])
        total = np.zeros(len(columns))
        for earlier, own in self.products:
            weights = np.column_stack([-solve_subsets(earlier, columns, _RIDGE)[0], np.ones(len(columns))])
            total += np.einsum("ni,nij,nj->n", weights, submatrices(own, with_dependent), weights)
        return total / self.n_forecasts
