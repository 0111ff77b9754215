"""Westerlund's (2007) tests of error correction in a panel. The null hypothesis is that no unit has any.

    Δyᵢₜ = δᵢ'dₜ + αᵢ yᵢ,ₜ₋₁ + λᵢ'xᵢ,ₜ₋₁ + Σ aᵢⱼ Δyᵢ,ₜ₋ⱼ + Σ γᵢⱼ'Δxᵢ,ₜ₋ⱼ + eᵢₜ

Gt and Ga average the units' own statistics, and Pt and Pa pool their data. All four reject below.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Flags, Floats, differenced, lagged
from estimation.maths.numerics.least_squares import default_bandwidth
from estimation.maths.panel.model import PanelData
from estimation.maths.panel.unit_regressions import regress_units
from estimation.maths.panel.unit_roots import SPARE_ROWS
from estimation.maths.panel.unit_roots_regressions import Trend
from estimation.words import count

TESTS = ("gt", "ga", "pt", "pa")
_VALUES_AT_ONCE = 500_000


@dataclass(frozen=True)
class ErrorCorrectionSettings:
    trend: Trend = "constant"
    lags: int = 1
    leads: int = 0
    bandwidth: int | None = None


@dataclass(frozen=True)
class CointegrationTests:
    statistics: Floats
    """In the order of `TESTS`."""
    draws: Floats
    """The bootstrap's, by those."""
    sample: Flags
    adjustments: Floats
    """Each αᵢ, for the units of the sample."""
    std_errors: Floats
    bandwidth: int
    dropped_units: Mapping[str, str]


@dataclass(frozen=True)
class _Regressions:
    """The units' regressions, for any y. What does not depend on y is prepared once."""

    settings: ErrorCorrectionSettings
    bandwidth: int
    rows: Flags
    fixed: Floats
    """N by T by terms, zero outside the rows: d and the levels of x, and then the changes in x."""
    weights: Floats
    """N by terms by T: their (X'X)⁻¹X'."""
    first_change: int

    def statistics(self, levels: Floats) -> tuple[Floats, Floats, Floats]:
        """The four statistics, each αᵢ and its standard error. Leading axes of y, N by T, run over draws."""
        own = np.where(self.rows[..., None], _own_columns(levels, self.settings.lags), 0.0)
        on_fixed = self.weights @ own
        swept = own - self.fixed @ on_fixed
        triangle = np.asarray(np.linalg.qr(swept, mode="r"))
        slopes = np.linalg.solve(triangle[..., :-1, :-1], triangle[..., :-1, -1:])
        df = self.rows.sum(axis=1) - self.fixed.shape[2] - self.settings.lags - 1
        alpha, squares = slopes[..., -1, 0], triangle[..., -2, -2] ** 2
        variances = triangle[..., -1, -1] ** 2 / df

        # α(1) is the long-run standard deviation of γ'Δx + e over that of Δy.
        gammas = (on_fixed[..., -1:] - on_fixed[..., :-1] @ slopes)[..., self.first_change :, :]
        shocks = swept[..., -1:] - swept[..., :-1] @ slopes + self.fixed[..., self.first_change :] @ gammas
        changes = own[..., -1]
        if self.settings.trend == "trend":
            changes = changes - self.rows * changes.sum(axis=-1, keepdims=True) / self.rows.sum(
                axis=1, keepdims=True
            )
        scale = np.sqrt(self._long_run(shocks[..., 0]) / self._long_run(changes))

        std_errors = np.sqrt(variances / squares)
        pooled = np.sum(alpha * squares / scale, axis=-1) / squares.sum(axis=-1)
        pooled_error = np.sqrt(np.mean(variances / scale**2, axis=-1) / squares.sum(axis=-1))
        found = [
            (alpha / std_errors).mean(axis=-1),
            (df * alpha / scale).mean(axis=-1),
            pooled / pooled_error,
            df.mean() * pooled,
        ]
        return np.stack(found, axis=-1), alpha, std_errors

    def _long_run(self, values: Floats) -> Floats:
        """The Bartlett sum of autocovariances, times the number of rows."""
        total = np.vecdot(values, values)
        for lag in range(1, min(self.bandwidth, values.shape[-1] - 1) + 1):
            total += 2 * (1 - lag / (self.bandwidth + 1)) * np.vecdot(values[..., lag:], values[..., :-lag])
        return np.asarray(total)

    def null_sampler(self, levels: Floats) -> Callable[[Floats], Floats]:
        """From signs, draws by T, to samples without error correction. x stays as it was observed.

        All units take one sign in a period, which keeps their dependence and any change in their variance.
        """
        lags, own = self.settings.lags, _own_columns(levels, self.settings.lags)
        drift = self.fixed[..., : int(self.settings.trend == "trend")]
        design = np.dstack([own[..., :lags], drift, self.fixed[..., self.first_change :]])
        null = regress_units(design.mT, own[..., -1], self.rows)

        def sample(signs: Floats) -> Floats:
            moved = (signs[:, None] - 1) * null.residuals
            for period in range(moved.shape[-1]):
                for lag in range(min(lags, period)):
                    moved[..., period] += (
                        self.rows[:, period] * null.coefficients[:, lag] * moved[..., period - lag - 1]
                    )
            return np.asarray(levels + moved.cumsum(axis=-1))

        return sample


def westerlund(
    data: PanelData,
    settings: ErrorCorrectionSettings,
    draws: int,
    random: np.random.Generator,
    progress: Callable[[float], None] = lambda share: None,
) -> CointegrationTests:
    """The regressors of `data` are the levels of x."""
    levels, x = data.dependent, data.regressors
    changes = differenced(x, axis=1)
    powers = np.vander(
        np.linspace(0, 1, len(data.periods)), ("none", "constant", "trend").index(settings.trend), True
    )
    leads = (lagged(changes[:, ::-1], lead, axis=1)[:, ::-1] for lead in range(1, settings.leads + 1))
    fixed = np.dstack(
        [
            np.broadcast_to(powers, (len(x), *powers.shape)),
            lagged(x, 1, axis=1),
            *(lagged(changes, lag, axis=1) for lag in range(settings.lags + 1)),
            *leads,
        ]
    )
    every = np.dstack([fixed, _own_columns(levels, settings.lags)])
    rows = ~np.isnan(every).any(axis=2)
    kept, dropped = _usable_units(data, every, rows)
    bandwidth = (
        default_bandwidth(int(rows[kept].sum(axis=1).mean()))
        if settings.bandwidth is None
        else settings.bandwidth
    )
    fixed = np.where(rows[..., None], fixed, 0.0)[kept]
    weights = regress_units(fixed.mT, levels[kept], rows[kept]).weights
    model = _Regressions(settings, bandwidth, rows[kept], fixed, weights, powers.shape[1] + x.shape[2])
    statistics, adjustments, std_errors = model.statistics(levels[kept])

    sample, drawn = model.null_sampler(levels[kept]), []
    signs = random.choice([-1.0, 1.0], size=(draws, len(data.periods)))
    batch = max(_VALUES_AT_ONCE // every[kept].size, 1)
    for done in range(0, draws, batch):
        drawn.append(model.statistics(sample(signs[done : done + batch]))[0])
        progress(done / draws)
    return CointegrationTests(
        statistics, np.vstack(drawn), rows & kept[:, None], adjustments, std_errors, bandwidth, dropped
    )


def _own_columns(levels: Floats, lags: int) -> Floats:
    """The lags of Δy, then y(t − 1), then Δy."""
    changes = differenced(levels)
    return np.stack([*(lagged(changes, lag + 1) for lag in range(lags)), lagged(levels, 1), changes], axis=-1)


def _usable_units(data: PanelData, columns: Floats, rows: Flags) -> tuple[Flags, dict[str, str]]:
    sizes, needed = rows.sum(axis=1), columns.shape[2] - 1 + SPARE_ROWS
    is_collinear = regress_units(columns.mT, np.zeros(rows.shape), rows).redundant.any(axis=1)
    kept = (sizes >= needed) & ~is_collinear
    dropped = {
        data.units[unit]: f"it has {count(int(sizes[unit]), 'usable period')} and needs {needed}"
        if sizes[unit] < needed
        else "its regression is collinear or fits exactly"
        for unit in np.flatnonzero(~kept & ~np.isnan(data.dependent).all(axis=1))
    }
    if kept.sum() < 2:
        raise ModelError(
            f"The tests need 2 units with {needed} usable periods in which every series varies, and there "
            f"{'is 1' if kept.any() else 'are none'}. Lower 'lags' or 'leads', use fewer series, or "
            "lengthen the sample."
        )
    return kept, dropped
