"""The reduced-rank regression behind Johansen's tests and the VECM (Johansen 1995, chapter 6).

    Δy(t) = α β' z(t − 1) + Φ w(t) + u(t)

z holds the levels and any restricted deterministic term, and w everything else. All of it is read off the
triangle of one QR decomposition of [w, z, Δy], so no moment matrix is formed and units do not matter.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.least_squares import require_independent
from estimation.maths.numerics.rounding import without_noise
from estimation.maths.timeseries.system import SystemData, Trend
from estimation.words import count, listing

Deterministic = Literal["none", "restricted_constant", "constant", "restricted_trend", "trend"]

LEVELS_TREND: dict[Deterministic, Trend] = {
    "none": "none",
    "restricted_constant": "constant",
    "constant": "constant",
    "restricted_trend": "trend",
    "trend": "trend",
}
RESTRICTED_TERM: dict[Deterministic, str] = {"restricted_constant": "const", "restricted_trend": "trend"}


@dataclass(frozen=True)
class Design:
    """The columns [w, z, Δy] over the estimation sample."""

    start: int
    short_run_terms: tuple[str, ...]
    """The unrestricted deterministic terms, the lagged differences lag by lag, then the exogenous terms."""
    long_run_terms: tuple[str, ...]
    """The rows of β: the series, then the restricted term if there is one."""
    columns: Floats
    """T by the number of columns, after any axes that run over samples."""

    @property
    def n_obs(self) -> int:
        return int(self.columns.shape[-2])

    def solve(self) -> "ReducedRank":
        return ReducedRank.of(self.columns, len(self.short_run_terms), len(self.long_run_terms))


def build_design(
    data: SystemData, values: Floats, diff_lags: int, deterministic: Deterministic, start: int
) -> Design:
    """The design for `values`: the data's own series, or many samples of them (draws by n by K)."""
    rows = data.rows(start)
    names, fixed = data.deterministic(LEVELS_TREND[deterministic], rows)
    restricted = np.array([name == RESTRICTED_TERM.get(deterministic) for name in names], dtype=bool)
    # A restricted trend is dated t − 1, like the levels beside it.
    within_relations = fixed[:, restricted] - (deterministic == "restricted_trend")
    changes = np.diff(values, axis=-2)
    blocks = [
        fixed[:, ~restricted],
        *(changes[..., rows - 1 - lag, :] for lag in range(1, diff_lags + 1)),
        data.exog[rows],
        values[..., rows - 1, :],
        within_relations,
        changes[..., rows - 1, :],
    ]
    samples = values.shape[:-2]
    return Design(
        start=start,
        short_run_terms=(
            *(name for name, inside in zip(names, restricted, strict=True) if not inside),
            *(f"lag(diff({name}), {lag})" for lag in range(1, diff_lags + 1) for name in data.series),
            *data.exog_terms,
        ),
        long_run_terms=(
            *data.series,
            *(name for name, inside in zip(names, restricted, strict=True) if inside),
        ),
        columns=np.concatenate([np.broadcast_to(b, (*samples, *b.shape[-2:])) for b in blocks], axis=-1),
    )


def fewest_observations(data: SystemData, diff_lags: int, deterministic: Deterministic) -> int:
    """One for each column of the design: with fewer, the unrestricted residuals' covariance is singular."""
    fixed, _ = data.deterministic(LEVELS_TREND[deterministic], np.arange(0))
    return len(fixed) + len(data.exog_terms) + len(data.series) * (diff_lags + 2)


def checked_design(
    data: SystemData, diff_lags: int, deterministic: Deterministic, start: int | None = None
) -> Design:
    """The design from row `start` (by default the first usable one), if the regression can be solved."""
    start = data.first_usable_row(diff_lags + 1) if start is None else start
    needed = fewest_observations(data, diff_lags, deterministic)
    if len(data.rows(start)) < needed:
        raise ModelError(
            f"The sample has {count(len(data.values), 'period')}, and this model needs at least "
            f"{start + data.left_out(start) + needed}: {start} for its lags, then "
            f"{needed} observations. Lengthen the sample, lower "
            f"diff_lags, or use fewer series or exogenous terms.{data.window_remark}"
        )
    spreads = np.ptp(data.values[start - 1 :], axis=0)
    if constant := [name for name, spread in zip(data.series, spreads, strict=True) if spread == 0]:
        raise ModelError(
            "A series that is constant in this sample cannot cointegrate. Remove "
            f"{listing(map(repr, constant))}."
        )
    design = build_design(data, data.values, diff_lags, deterministic, start)
    levels = [f"lag({term}, 1)" if term in data.series else term for term in design.long_run_terms]
    changes = [f"diff({name})" for name in data.series]
    require_independent(design.columns, [*design.short_run_terms, *levels, *changes])
    return design


def triangle_of(columns: Floats) -> Floats:
    """R of the QR decomposition: a few rows with the same cross-products as all of `columns`."""
    return np.asarray(np.linalg.qr(columns, mode="r"))


def _solve(matrix: Floats, right: Floats) -> Floats:
    return np.asarray(np.linalg.solve(matrix, right), dtype=float)


@dataclass(frozen=True)
class ReducedRank:
    """The regression's solution for every rank. Leading axes of the triangle run over samples."""

    triangle: Floats
    n_short_run: int
    n_long_run: int
    basis: Floats | None = None
    """H, if the relations are restricted to β = Hφ. The triangle then has zH in place of z."""

    @classmethod
    def of(cls, columns: Floats, n_short_run: int, n_long_run: int) -> Self:
        return cls(triangle_of(columns), n_short_run, n_long_run)

    def block(self, rows: Literal["w", "z", "dy"], columns: Literal["w", "z", "dy"]) -> Floats:
        w_ends, z_ends = self.n_short_run, self.n_short_run + self.n_long_run
        parts = {"w": slice(w_ends), "z": slice(w_ends, z_ends), "dy": slice(z_ends, None)}
        return self.triangle[..., parts[rows], parts[columns]]

    @cached_property
    def _canonical(self) -> tuple[Floats, Floats]:
        """The canonical directions of z given w, and λ/(1 − λ) for each squared correlation λ with Δy."""
        explained_over_residual = _solve(self.block("dy", "dy").mT, self.block("z", "dy").mT).mT
        directions, singular_values, _ = np.linalg.svd(explained_over_residual, full_matrices=False)
        return directions, singular_values**2

    @property
    def eigenvalues(self) -> Floats:
        """Johansen's λ, largest first."""
        odds = self._canonical[1]
        return odds / (1 + odds)

    @property
    def likelihood_gains(self) -> Floats:
        """−ln(1 − λ): the fall in ln|S| that each further relation brings."""
        return np.log1p(self._canonical[1])

    def relations(self, rank: int) -> Floats:
        """β, before it is normalised."""
        return self._in_levels(_solve(self.block("z", "z"), self._canonical[0][..., :rank]))

    def coefficients(self, rank: int) -> Floats:
        """Φ' stacked on βα': one row for each column of [w, z], one column an equation."""
        long_run = _solve(self.block("z", "z"), self._explained(rank))
        short_run = _solve(self.block("w", "w"), self.block("w", "dy") - self.block("w", "z") @ long_run)
        return np.concatenate([short_run, self._in_levels(long_run)], axis=-2)

    def residual_products(self, rank: int) -> Floats:
        """The residuals' sums of squares and cross-products, K by K."""
        unrestricted, forgone = self.block("dy", "dy"), self.block("z", "dy") - self._explained(rank)
        return unrestricted.mT @ unrestricted + forgone.mT @ forgone

    def given_change(self, position: int) -> Self:
        """The regression of the other changes, with the change of one series moved into w."""
        moved = self.n_short_run + self.n_long_run + position
        order = [moved, *(column for column in range(self.triangle.shape[-1]) if column != moved)]
        return self.of(self.triangle[..., order], self.n_short_run + 1, self.n_long_run)

    def within(self, basis: Floats) -> Self:
        """The regression whose relations are combinations of these columns (Johansen 1995, section 7.2)."""
        ends = [self.n_short_run, self.n_short_run + self.n_long_run]
        short_run, long_run, changes = np.split(self.triangle, ends, axis=-1)
        columns = np.concatenate([short_run, long_run @ basis, changes], axis=-1)
        return type(self)(triangle_of(columns), self.n_short_run, basis.shape[1], basis)

    def _in_levels(self, weights: Floats) -> Floats:
        return weights if self.basis is None else self.basis @ weights

    def _explained(self, rank: int) -> Floats:
        directions = self._canonical[0][..., :rank]
        return directions @ (directions.mT @ self.block("z", "dy"))


def solutions_of(equations: Floats) -> Floats:
    """A basis of the solutions of independent homogeneous equations, one a row.

    Each column sets one free element to 1, so that series of very different sizes are not mixed.
    """
    from scipy.linalg import qr

    size, width = equations.shape
    if not size:
        return np.eye(width)
    triangle, order = qr(equations / np.abs(equations).max(axis=1, keepdims=True), mode="r", pivoting=True)
    bound = without_noise(-np.linalg.solve(triangle[:, :size], triangle[:, size:]), 1e-3)
    return np.asarray(np.vstack([bound, np.eye(width - size)])[np.argsort(order)], dtype=float)
