"""Pesaran, Shin and Smith's (1999) pooled mean group: one long run, and each unit's own dynamics.

    Δyᵢₜ = φᵢ (yᵢ,ₜ₋₁ − θ'xᵢₜ) + short-run terms + aᵢ + eᵢₜ,    var(eᵢₜ) = σᵢ²

Given θ each unit is least squares, so the search for the likelihood's peak runs over θ alone.
"""

import math
from dataclasses import dataclass

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.least_squares import independent_columns
from estimation.maths.numerics.optimum import jacobian, polish
from estimation.maths.panel import within
from estimation.maths.panel.clusters import clustered_covariance
from estimation.maths.panel.effects import LagStructure
from estimation.maths.panel.hausman import hausman
from estimation.maths.panel.mean_group import MeanGroupFit, for_all_units
from estimation.maths.panel.model import CONSTANT, PanelData
from estimation.maths.panel.unit_design import MeanGroup, select
from estimation.maths.panel.unit_regressions import regress_units

MOST_STARTS = 60
"""The search starts from each unit's own long run, or from this many of the likeliest of them."""
_ROUNDS = 60
_SAME_PEAK = 1e-3
_ON_A_PEAK = 1e-4


@dataclass(frozen=True)
class Peak:
    log_likelihood: float
    long_run: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class PooledMeanGroupFit(MeanGroupFit):
    """The units' coefficients, and their means, are those of the formula as it is written."""

    peaks: tuple[Peak, ...]
    """Those that the search found, highest first."""


@dataclass(frozen=True)
class _ProfileLikelihood:
    """From each unit's cross-products of [y(t − 1), x, Δy], less their fit on the short-run terms."""

    products: Floats
    sizes: Floats

    def units(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """φᵢ, σᵢ², and the cross-products with the gap y − θ'x. Leading axes of θ run over starts."""
        gap = np.concatenate([np.ones_like(theta[..., :1]), -theta], axis=-1)
        with_gap = np.einsum("ijk,...k->...ij", self.products[..., :-1], gap)
        speeds = with_gap[..., -1] / np.vecdot(with_gap[..., :-1], gap[..., None, :])
        return speeds, (self.products[:, -1, -1] - speeds * with_gap[..., -1]) / self.sizes, with_gap

    def value(self, theta: Floats) -> Floats:
        return np.asarray(-(1 + np.log(2 * np.pi * self.units(theta)[1])) @ self.sizes / 2)

    def scores(self, theta: Floats) -> Floats:
        """Units by θ."""
        speeds, variances, with_gap = self.units(theta)
        with_errors = self.products[:, 1:-1, -1] - speeds[..., None] * with_gap[..., 1:-1]
        return np.asarray(-(speeds / variances)[..., None] * with_errors)

    def climbed(self, theta: Floats) -> Floats:
        """The paper's back-substitution: weighted least squares for θ, given each φᵢ and σᵢ²."""
        speeds, variances, _ = self.units(theta)
        moments = np.einsum("...i,ijk->...jk", speeds**2 / variances, self.products[:, 1:-1, 1:-1])
        return np.asarray(
            theta + np.linalg.solve(moments, self.scores(theta).sum(axis=-2)[..., None])[..., 0]
        )

    def information(self, theta: Floats) -> Floats:
        """On θ, allowing for the estimation of each φᵢ."""
        speeds, variances, with_gap = self.units(theta)
        squares = with_gap[:, 0] - with_gap[:, 1:-1] @ theta
        explained = with_gap[:, 1:-1, None] * with_gap[:, None, 1:-1] / squares[:, None, None]
        return np.asarray(
            np.einsum("i,ijk->jk", speeds**2 / variances, self.products[:, 1:-1, 1:-1] - explained)
        )

    def peaks(self, starts: Floats) -> list[Floats]:
        """Highest first."""
        points = starts[np.argsort(-self.value(starts), kind="stable")[:MOST_STARTS]]
        for _ in range(_ROUNDS):
            points = self.climbed(points)
        found: list[Floats] = []
        for point in points[np.argsort(-self.value(points), kind="stable")]:
            if self._is_new(point, found, 0.1) and (top := self._top(point)) is not None:
                found += [top] if self._is_new(top, found, _SAME_PEAK) else []
        return sorted(found, key=lambda theta: -float(self.value(theta)))

    def _is_new(self, theta: Floats, found: list[Floats], std_errors: float) -> bool:
        return all((theta - each) @ self.information(each) @ (theta - each) > std_errors**2 for each in found)

    def _top(self, start: Floats) -> Floats | None:
        """The peak above a point, sought in units of standard errors. None if the climb never ends."""
        from scipy.optimize import minimize

        values, vectors = np.linalg.eigh(self.information(start))
        if not values[0] > 1e-14 * values[-1]:
            return None
        basis = vectors / np.sqrt(values)

        def gradient(move: Floats) -> Floats:
            return np.asarray(-self.scores(start + basis @ move).sum(axis=0) @ basis)

        def loss(move: Floats) -> float:
            return -float(self.value(start + basis @ move))

        move = minimize(loss, np.zeros(len(start)), jac=gradient).x
        hessian = jacobian(gradient, move, 1e-4)
        move = polish(gradient, move, hessian)
        is_peak = np.abs(gradient(move)).max() < _ON_A_PEAK < np.linalg.eigvalsh(hessian)[0]
        return start + basis @ move if is_peak else None


def fit_pooled_mean_group(
    data: PanelData, structure: LagStructure, min_obs: int | None
) -> PooledMeanGroupFit:
    selection = select(data, MeanGroup(min_obs=min_obs))
    terms, members = selection.terms, np.any(selection.design.sample, axis=1)
    sample, variables = selection.design.sample[members], structure.sums(terms)
    within.require_residuals(selection.design.whole.residuals, data.dependent[selection.design.sample])
    long, short = _bases(structure, terms)
    regressors = np.where(sample[..., None], data.with_terms(terms).regressors[members], 0.0)
    # With b = long · (φ + base, −φθ) + short · g, the formula becomes the error-correction model.
    base = 1.0 - structure.lag_weights(terms)[1].sum()
    levels = regressors @ long
    changes = np.where(sample, data.dependent[members] - base * levels[..., 0], 0.0)
    others = np.dstack([sample, regressors @ short])
    weights = regress_units(others.mT, changes, sample).weights
    columns = np.dstack([levels, changes])
    swept = columns - others @ (weights @ columns)
    scale = np.sqrt(np.mean(swept**2, axis=(0, 1)))
    scale[-1] = scale[0]
    in_units = scale[0] / scale[1:-1]
    products = (swept / scale).mT @ (swept / scale)
    likelihood = _ProfileLikelihood(products, sample.sum(axis=1).astype(float))

    unrestricted = np.linalg.solve(products[:, :-1, :-1], products[:, :-1, -1:])[..., 0]
    if not selection.design.whole.residuals.any(axis=1).all():
        raise ModelError(
            "The formula fits a unit exactly, so the likelihood has no peak. Leave that unit out."
        )
    own = -unrestricted[:, 1:] / unrestricted[:, :1]
    peaks = likelihood.peaks(np.vstack([np.median(own, axis=0), own.mean(axis=0), own]))
    if not peaks:
        raise ModelError("The likelihood has no peak, since the units hardly return to a long run. Use mg.")
    theta, clusters = peaks[0], None if data.clusters is None else data.clusters[members]
    speeds = likelihood.units(theta)[0]
    on_levels = speeds[:, None] * np.append(1.0, -theta * in_units)
    remainders = changes - (levels @ on_levels[..., None])[..., 0]
    on_others = (weights @ remainders[..., None])[..., 0]
    slopes = on_levels @ long.T + base * long[:, 0] + on_others[:, 1:] @ short.T
    estimates = np.column_stack([on_others[:, 0], slopes])

    inverse = np.asarray(np.linalg.inv(likelihood.information(theta)), dtype=float)
    of_theta = (
        inverse if clusters is None else clustered_covariance(likelihood.scores(theta) @ inverse, clusters)[0]
    )
    across, groups = clustered_covariance((estimates - estimates.mean(axis=0)) / len(estimates), clusters)
    of_mean, _ = clustered_covariance((own - own.mean(axis=0)) / len(own), None)
    moved = np.vstack([np.zeros(len(theta)), -speeds.mean() * long[:, 1:] * in_units])
    residuals = remainders - (others @ on_others[..., None])[..., 0]
    in_data_units = likelihood.sizes.sum() * math.log(scale[0])
    return PooledMeanGroupFit(
        terms=(CONSTANT, *terms),
        estimates=estimates.mean(axis=0),
        covariance=across + moved @ of_theta @ moved.T,
        df=groups - 1,
        n_clusters=None if clusters is None else groups,
        sample=selection.design.sample,
        residuals=np.where(selection.design.sample, for_all_units(residuals, members), np.nan),
        tests=(hausman(own.mean(axis=0) - theta, of_mean, inverse),),
        dropped_terms=selection.dropped_terms,
        dropped_units=selection.dropped_units,
        covariance_across_units=across,
        shared=None,
        common_terms=(),
        unit_estimates=for_all_units(estimates, members),
        unit_std_errors=for_all_units(estimates * np.nan, members),
        factors=np.empty((len(data.periods), 0)),
        loadings=np.empty((len(members), 0)),
        observations_needed=selection.observations_needed,
        peaks=tuple(
            Peak(
                float(likelihood.value(each)) - in_data_units,
                dict(zip(variables, each * in_units, strict=True)),
            )
            for each in peaks
        ),
    )


def _bases(structure: LagStructure, terms: tuple[str, ...]) -> tuple[Floats, Floats]:
    """Coefficients that each move one of the persistence and the variables' sums, and those that move
    none."""
    from scipy.linalg import null_space

    sums = np.array([structure.lag_weights(terms)[0].sum(axis=0), *structure.sums(terms).values()])
    if len(sums) < 2 or not independent_columns(sums.T).all() or {*terms} & {*structure.other_feedback}:
        raise ModelError(
            "The pooled mean group needs plain lags of the dependent variable and other regressors in "
            "levels, as in 'y ~ lag(y, 1) + lag(x, 0:1)'. Change the formula."
        )
    return np.linalg.pinv(sums), np.asarray(null_space(sums), dtype=float)
