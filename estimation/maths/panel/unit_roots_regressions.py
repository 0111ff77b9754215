"""Each unit's Dickey-Fuller regression, on the data and on simulated random walks."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimation import limits
from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Flags, Floats, differenced, lagged
from estimation.maths.numerics.least_squares import COLLINEAR

Trend = Literal["none", "constant", "trend"]

_DETERMINISTIC_TERMS = {"none": 0, "constant": 1, "trend": 2}
_VALUES_AT_ONCE = 500_000


@dataclass(frozen=True)
class Walks:
    """Gaussian random walks, measured in standard deviations of a unit's own shock."""

    factor: float = 0.0
    """The standard deviation of the shock that all units share."""
    starts: tuple[float, ...] = (0.0,)
    """Where each unit enters, relative to the factor."""

    def draw(self, moving: Flags, size: int, generator: np.random.Generator) -> Floats:
        shocks = generator.standard_normal((size, *moving.shape)) * moving
        shocks += self.factor * generator.standard_normal((size, 1, moving.shape[1]))
        return np.asarray(shocks.cumsum(axis=-1) + np.array(self.starts)[:, None], dtype=float)


@dataclass(frozen=True)
class DickeyFullerRegression:
    """Δy on the lagged level, `lags` lagged differences and the deterministic terms.

    With `averages` it is Pesaran's (2007) CADF regression, which adds the period mean of Δy and of each
    regressor, over the units that have a row in that period.
    """

    trend: Trend
    lags: int
    averages: bool

    @property
    def n_coefficients(self) -> int:
        return _DETERMINISTIC_TERMS[self.trend] + 1 + self.lags + self.averages * (self.lags + 2)

    def rows(self, values: Floats) -> Flags:
        """N by T: the periods that have a value, as do the `lags` + 1 before them."""
        missing = np.isnan(values)
        for lag in range(1, self.lags + 2):
            missing |= np.isnan(lagged(values, lag))
        return ~missing

    def t_ratios(self, values: Floats, rows: Flags) -> Floats:
        """The t ratio of each unit's lagged level; NaN if its terms are collinear or fit exactly."""
        if (size := rows.size * (self.n_coefficients + 1)) > limits.SIMULATED_VALUES:
            raise ModelError(
                f"The units' regressions would take {size:,} numbers; the limit is "
                f"{limits.SIMULATED_VALUES:,}. Lower 'lags', or shorten the sample."
            )
        columns = self._columns(values, rows).swapaxes(-1, -2)
        triangles = np.asarray(np.linalg.qr(columns, mode="r"))
        pivots = np.abs(np.diagonal(triangles, axis1=-2, axis2=-1))
        regular = np.asarray((pivots > COLLINEAR * np.linalg.norm(columns, axis=-2)).all(axis=-1))
        ratios = np.full(len(values), np.nan)
        ratios[regular] = self._from_triangles(triangles[regular], rows[regular])
        return ratios

    def simulate(self, rows: Flags, draws: int, walks: Walks, seed: int) -> Floats:
        """Draws by N: the t ratios of random walks that are observed on the same rows."""
        generator = np.random.default_rng(seed)
        batch = max(1, _VALUES_AT_ONCE // (rows.size * (self.n_coefficients + 1)))
        entered = np.logical_or.accumulate(rows, axis=1)
        moving = np.ones_like(rows)
        moving[:, : rows.shape[1] - self.lags] = entered[:, self.lags :]
        ratios = np.empty((draws, len(rows)))
        for start in range(0, draws, batch):
            size = min(batch, draws - start)
            columns = self._columns(walks.draw(moving, size, generator), rows)
            # Random walks are well scaled, so the quicker route to the triangle is accurate enough.
            # The nudge to the diagonal keeps one singular draw from stopping them all.
            moments = columns @ columns.swapaxes(-1, -2) * (1 + 1e-12 * np.eye(columns.shape[-2]))
            triangles = np.asarray(np.linalg.cholesky(moments, upper=True), dtype=float)
            ratios[start : start + size] = self._from_triangles(triangles, rows)
        return ratios

    def _columns(self, values: Floats, rows: Flags) -> Floats:
        """... by N by terms by T, zero outside `rows`. The lagged level and then Δy come last."""
        values = np.nan_to_num(values)
        changes = differenced(values)
        own = [*(lagged(changes, lag) for lag in range(1, self.lags + 1)), lagged(values, 1), changes]
        for term in own:
            term[..., : self.lags + 1] = 0.0
        terms = [
            np.linspace(0, 1, rows.shape[1]) ** power for power in range(_DETERMINISTIC_TERMS[self.trend])
        ]
        if self.averages:
            weights = rows / np.maximum(rows.sum(axis=0), 1)
            terms += [np.einsum("...it,it->...t", term, weights)[..., None, :] for term in own]
        columns = np.empty((*values.shape[:-1], self.n_coefficients + 1, values.shape[-1]))
        for position, term in enumerate(terms + own):
            columns[..., position, :] = term
        columns *= rows[:, None, :]
        return columns

    def _from_triangles(self, triangles: Floats, rows: Flags) -> Floats:
        """The last regressor's t ratio stands in the corner of R, for R'R = [X y]'[X y]."""
        explained = triangles[..., -2, -1] * np.sign(triangles[..., -2, -2])
        df = rows.sum(axis=1) - self.n_coefficients
        return np.asarray(explained / np.abs(triangles[..., -1, -1]) * np.sqrt(df), dtype=float)
