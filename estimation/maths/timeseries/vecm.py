"""The vector error-correction model with exogenous terms, by maximum likelihood.

    Δy(t) = α β' z(t − 1) + Γ1 Δy(t − 1) + ... + Γk Δy(t − k) + C d(t) + B x(t) + u(t)

z is y and any restricted deterministic term. β is normalised so that its first r rows are the identity.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.numerics.least_squares import COLLINEAR, least_squares
from estimation.maths.timeseries.johansen import RankTests
from estimation.maths.timeseries.reduced_rank import (
    LEVELS_TREND,
    Design,
    Deterministic,
    ReducedRank,
    build_design,
    checked_design,
    solutions_of,
    triangle_of,
)
from estimation.maths.timeseries.system import FittedSystem, LevelsForm, SystemData
from estimation.words import listing


@dataclass(frozen=True)
class Vecm(FittedSystem):
    diff_lags: int
    deterministic: Deterministic
    beta_terms: tuple[str, ...]
    beta: Floats
    """One row for each of `beta_terms`, one column a relation."""
    solution: ReducedRank
    """Without the restrictions."""
    restrictions: Floats
    """R in Rβ = 0: a row for each restriction, which holds in every relation."""

    def restricted(self, solution: ReducedRank) -> ReducedRank:
        return _restricted(solution, self.restrictions)

    @property
    def free_directions(self) -> Floats:
        """The ways in which a relation can change, given its normalisation and the restrictions."""
        return solutions_of(np.vstack([np.eye(self.rank, len(self.beta)), self.restrictions]))

    @property
    def rank(self) -> int:
        return int(self.beta.shape[1])

    @property
    def alpha(self) -> Floats:
        """K by r: the adjustment of each series to each relation."""
        return self.coefficients[: self.rank].T

    @property
    def dynamic_parameters(self) -> int:
        n_series = len(self.data.series)
        return n_series**2 * self.diff_lags + n_series * self.rank

    @property
    def free_parameters(self) -> int:
        """The coefficients of every equation, and the elements of β that are free."""
        return self.coefficients.size + self.beta[self.rank + len(self.restrictions) :].size

    @property
    def rank_tests(self) -> RankTests:
        """Johansen's tests on this model's sample, lags and terms."""
        return RankTests.of(self.solution, self.deterministic, len(self.residuals))

    def refit(self, data: SystemData) -> Self:
        design = checked_design(data, self.diff_lags, self.deterministic, self.start)
        return self.of(data, design, self.diff_lags, self.deterministic, self.rank, self.restrictions)

    def refit_draws(self, values: Floats) -> LevelsForm:
        design = build_design(self.data, values, self.diff_lags, self.deterministic, self.start)
        return _levels_form(
            self.data, design, self.restricted(design.solve()), self.diff_lags, self.deterministic, self.rank
        )

    @classmethod
    def of(
        cls,
        data: SystemData,
        design: Design,
        diff_lags: int,
        deterministic: Deterministic,
        rank: int,
        restrictions: Floats | None = None,
    ) -> Self:
        """Fit on a design that has already been checked."""
        solution = design.solve()
        restrictions = np.empty((0, solution.n_long_run)) if restrictions is None else restrictions
        restricted = _restricted(solution, restrictions)
        beta = _normalised(restricted.relations(rank), solution, data.series)
        short_run, long_run, changes = np.split(
            design.columns, [solution.n_short_run, solution.n_short_run + solution.n_long_run], axis=1
        )
        regressors = np.column_stack([long_run @ beta, short_run])
        fit = least_squares(regressors, changes)
        return cls(
            data=data,
            start=design.start,
            trend=LEVELS_TREND[deterministic],
            levels=_levels_form(data, design, restricted, diff_lags, deterministic, rank),
            terms=(*(f"ec{relation}" for relation in range(1, rank + 1)), *design.short_run_terms),
            regressors=regressors,
            coefficients=fit.coefficients,
            inverse_moments=fit.inverse_moments,
            residuals=fit.residuals,
            diff_lags=diff_lags,
            deterministic=deterministic,
            beta_terms=design.long_run_terms,
            beta=beta,
            solution=solution,
            restrictions=restrictions,
        )


def fit_vecm(
    data: SystemData,
    diff_lags: int,
    deterministic: Deterministic,
    rank: int,
    start: int | None = None,
    restrictions: Floats | None = None,
) -> Vecm:
    """Rank 0 is a VAR in differences, and rank K a VAR in levels."""
    if not 0 <= rank <= len(data.series):
        raise ModelError(
            f"With {len(data.series)} series the rank is from 0 to {len(data.series)}, not {rank}."
        )
    return Vecm.of(
        data,
        checked_design(data, diff_lags, deterministic, start),
        diff_lags,
        deterministic,
        rank,
        restrictions,
    )


def beta_covariance(model: Vecm) -> tuple[Floats, Floats]:
    """Each row's variance and (α'Σ⁻¹α)⁻¹, whose product is the covariance of that row of β.

    The first is the diagonal of G(G'Z'ZG)⁻¹G', with Z the levels given w and G the `free_directions`.
    Lütkepohl (2005), section 7.2.2, with Σ over T − m.
    """
    free = model.free_directions
    by_row = free @ np.linalg.inv(triangle_of(model.solution.block("z", "z") @ free)) if free.size else free
    standardised = np.linalg.solve(np.linalg.cholesky(model.levels.covariance), model.alpha)
    by_relation = np.linalg.inv(triangle_of(np.asarray(standardised, dtype=float)))
    return np.sum(by_row**2, axis=1), np.asarray(by_relation @ by_relation.T, dtype=float)


def beta_std_errors(model: Vecm) -> Floats:
    """Of the rows of β below the identity. They are 0 where the restrictions fix a row."""
    by_row, by_relation = beta_covariance(model)
    return np.asarray(np.sqrt(np.outer(by_row[model.rank :], np.diag(by_relation))))


def restriction_statistic(model: Vecm, solution: ReducedRank) -> Floats:
    """The likelihood ratio of the model's restrictions in the samples of an unrestricted solution."""
    gains = [
        each.likelihood_gains[..., : model.rank].sum(axis=-1)
        for each in (solution, model.restricted(solution))
    ]
    return np.asarray(len(model.residuals) * np.maximum(gains[0] - gains[1], 0.0))


def restriction_test(model: Vecm) -> HypothesisTest:
    statistic = float(restriction_statistic(model, model.solution))
    return HypothesisTest.chi_squared("restrictions", statistic, model.rank * len(model.restrictions))


def _restricted(solution: ReducedRank, restrictions: Floats) -> ReducedRank:
    return solution.within(solutions_of(restrictions)) if len(restrictions) else solution


def weak_exogeneity(model: Vecm) -> dict[str, HypothesisTest]:
    """For each series, the likelihood-ratio test that its row of α is zero (Johansen 1995, section 8.2)."""
    name, rank = "weak_exogeneity", model.rank
    if not 0 < rank < len(model.data.series):
        reason = "no relation to adjust to" if rank == 0 else "at full rank every series adjusts"
        return dict.fromkeys(model.data.series, HypothesisTest.not_applicable(name, reason))
    solution = model.restricted(model.solution)
    unrestricted = solution.likelihood_gains[:rank].sum()
    tests = {}
    for position, series in enumerate(model.data.series):
        restricted = solution.given_change(position).likelihood_gains[:rank].sum()
        statistic = len(model.residuals) * max(unrestricted - restricted, 0.0)
        tests[series] = HypothesisTest.chi_squared(name, statistic, rank)
    return tests


def _normalised(relations: Floats, solution: ReducedRank, series: tuple[str, ...]) -> Floats:
    rank = relations.shape[1]
    if rank == 0:
        return relations
    in_common_units = relations * np.linalg.norm(solution.block("z", "z"), axis=0)[:, None]
    basis, _ = np.linalg.qr(in_common_units)
    if np.linalg.svd(basis[:rank], compute_uv=False).min() < COLLINEAR:
        raise ModelError(
            f"The cointegrating relations cannot be solved for {listing(series[:rank])}. "
            "Begin 'series' with those that enter the relations, and that no restriction ties to each other."
        )
    free_rows = np.linalg.solve(relations[:rank].T, relations[rank:].T).T
    return np.vstack([np.eye(rank), free_rows])


def _levels_form(
    data: SystemData,
    design: Design,
    solution: ReducedRank,
    diff_lags: int,
    deterministic: Deterministic,
    rank: int,
) -> LevelsForm:
    """A1 = I + αβ' + Γ1, Ai = Γi − Γ(i − 1), and A(k + 1) = −Γk."""
    n_series, n_short_run = len(data.series), solution.n_short_run
    n_fixed = n_short_run - n_series * diff_lags - len(data.exog_terms)
    fixed, gammas, exog, impact, restricted = np.split(
        solution.coefficients(rank).mT,
        np.cumsum([n_fixed, n_series * diff_lags, len(data.exog_terms), n_series]),
        axis=-1,
    )
    by_lag = [gammas[..., lag * n_series : (lag + 1) * n_series] for lag in range(diff_lags)]
    steps = np.stack([-np.eye(n_series) - impact, *by_lag, np.zeros_like(impact)], axis=-3)
    if deterministic == "restricted_trend":
        # The relations hold t − 1 and the levels form holds t, so the constant takes up the difference.
        fixed = np.concatenate([fixed[..., :1] - restricted, restricted, fixed[..., 1:]], axis=-1)
    else:
        fixed = np.concatenate([restricted, fixed], axis=-1)
    covariance = solution.residual_products(rank) / (design.n_obs - n_short_run - rank)
    return LevelsForm(np.diff(steps, axis=-3), fixed, exog, covariance)
