"""The choice of a VECM's lags in two rounds, as in the Banco de la República's credit-risk stress test.

Round one shortlists the candidates that minimise a criterion and whose trace test gives the wanted rank.
Round two takes, of those that pass every residual test, the one with the fewest parameters.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Literal

import numpy as np

from estimation import limits
from estimation.errors import ModelError
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.timeseries.criteria import information_criteria, log_determinant
from estimation.maths.timeseries.johansen_tables import CriticalValues
from estimation.maths.timeseries.rank_bootstrap import RankBootstrap
from estimation.maths.timeseries.reduced_rank import (
    Design,
    Deterministic,
    build_design,
    checked_design,
    fewest_observations,
)
from estimation.maths.timeseries.search_holdout import Holdout, forecast_accuracy
from estimation.maths.timeseries.system import FittedSystem, SystemData
from estimation.maths.timeseries.vecm import Vecm
from estimation.words import count

CRITERIA = ("aic", "bic", "hq", "mafe", "mafpe", "rmsfe", "rmsfpe")

Outcome = Literal["chosen", "not_best", "wrong_rank", "failed_tests", "less_parsimonious"]
ResidualTest = Callable[[FittedSystem], HypothesisTest]


@dataclass(frozen=True)
class SearchRules:
    deterministic: Deterministic
    rank: int
    max_diff_lags: int
    holdout: int
    residual_tests: Sequence[ResidualTest]
    significance: float = 0.05
    critical_values: CriticalValues = "asymptotic"
    bootstrap: RankBootstrap | None = None
    """Needed if it gives the critical values."""


@dataclass(frozen=True)
class Candidate:
    model: Vecm
    exog_lags: int
    criteria: Mapping[str, float]
    trace_rank: int
    """The rank that the trace test selects."""
    best_on: tuple[str, ...] = ()
    """The criteria on which no candidate is lower."""
    tests: tuple[HypothesisTest, ...] | None = None
    """None if the residuals were not examined."""
    failed: tuple[HypothesisTest, ...] = ()
    """The tests that reject, and those that cannot be computed."""

    @property
    def lags(self) -> tuple[int, int]:
        return self.model.diff_lags, self.exog_lags

    @property
    def cointegrates(self) -> bool:
        return self.trace_rank == self.model.rank

    @property
    def shortlisted(self) -> bool:
        return bool(self.best_on) and self.cointegrates


@dataclass(frozen=True)
class Search:
    candidates: tuple[Candidate, ...]
    winner: Candidate | None

    def outcome(self, candidate: Candidate) -> Outcome:
        """The first hurdle at which a candidate fell."""
        if not candidate.best_on:
            return "not_best"
        if not candidate.cointegrates:
            return "wrong_rank"
        if candidate.failed:
            return "failed_tests"
        return "chosen" if candidate is self.winner else "less_parsimonious"

    def nearest_misses(self, most: int = 3) -> list[Candidate]:
        """Without a winner: the right rank first, then the fewest other requirements unmet, then size."""

        def distance(candidate: Candidate) -> tuple[float, ...]:
            unmet = len(candidate.failed) + (not candidate.best_on)
            return (not candidate.cointegrates, unmet, not candidate.best_on, *_size(candidate))

        return [] if self.winner else sorted(self.candidates, key=distance)[:most]


def search(data: SystemData, lag_of_term: Sequence[int], rules: SearchRules) -> Search:
    """`data` has the widest candidate's exogenous terms, and `lag_of_term` their lags: 0 if always kept."""
    if not 0 < rules.rank < len(data.series):
        raise ModelError(
            f"A search among {len(data.series)} series needs a rank from 1 to {len(data.series) - 1}, "
            f"not {rules.rank}."
        )
    widest = _widest_design(data, rules)
    holdout = Holdout.of(widest, rules.holdout)
    grid = product(range(1, rules.max_diff_lags + 1), sorted(set(lag_of_term) - {0}) or [0])
    candidates = _with_minima([_candidate(data, lag_of_term, widest, holdout, rules, *lags) for lags in grid])
    candidates = [_examined(each, rules) if each.shortlisted else each for each in candidates]
    passed = [each for each in candidates if each.shortlisted and not each.failed]
    if not passed:
        # The nearest misses may lie outside the shortlist.
        candidates = [_examined(each, rules) if each.tests is None else each for each in candidates]
    return Search(tuple(candidates), min(passed, key=_size, default=None))


def _widest_design(data: SystemData, rules: SearchRules) -> Design:
    """Every candidate's columns are among these, so if they can be fitted before the holdout, all can."""
    start = data.first_usable_row(rules.max_diff_lags + 1)
    to_fit = fewest_observations(data, rules.max_diff_lags, rules.deterministic)
    if len(data.values) < (needed := start + data.left_out(start) + to_fit + rules.holdout):
        raise ModelError(
            f"The sample has {count(len(data.values), 'period')}, and the search needs at least {needed}: "
            f"{start} for lags, {to_fit} to fit its largest candidate and {rules.holdout} to forecast. "
            f"Lower max_diff_lags, max_exog_lags or holdout, or lengthen the sample.{data.window_remark}"
        )
    n_candidates = rules.max_diff_lags * max(len(data.exog_terms), 1)
    if max(rules.holdout * to_fit, n_candidates * len(data.values)) * to_fit > limits.SIMULATED_VALUES:
        raise ModelError("The search is too large to hold. Lower max_diff_lags, max_exog_lags or holdout.")
    try:
        checked_design(data.head(data.rows(start)[-rules.holdout]), rules.max_diff_lags, rules.deterministic)
    except ModelError as error:
        raise ModelError(f"The largest candidate cannot be fitted before the holdout. {error}") from error
    return build_design(data, data.values, rules.max_diff_lags, rules.deterministic, start)


def _candidate(
    data: SystemData,
    lag_of_term: Sequence[int],
    widest: Design,
    holdout: Holdout,
    rules: SearchRules,
    diff_lags: int,
    exog_lags: int,
) -> Candidate:
    kept = [position for position, lag in enumerate(lag_of_term) if lag <= exog_lags]
    own = replace(data, exog_terms=tuple(data.exog_terms[at] for at in kept), exog=data.exog[:, kept])
    design = build_design(own, own.values, diff_lags, rules.deterministic, widest.start)
    model = Vecm.of(own, design, diff_lags, rules.deterministic, rules.rank)
    fit = information_criteria(
        log_determinant(model.residuals), design.n_obs, len(data.series), model.free_parameters
    )
    short_run = [widest.short_run_terms.index(term) for term in design.short_run_terms]
    columns = np.array([*short_run, *range(len(widest.short_run_terms), widest.columns.shape[1])])
    errors = holdout.errors(columns, len(short_run), rules.rank)
    accuracy = forecast_accuracy(errors, data.values[model.rows[-rules.holdout :], 0])
    ranks = rules.bootstrap.of_model(model) if rules.bootstrap else model.rank_tests
    return Candidate(
        model=model,
        exog_lags=exog_lags,
        criteria={"aic": fit.aic, "bic": fit.bic, "hq": fit.hq, **accuracy},
        trace_rank=ranks.selected_rank("trace", rules.significance, rules.critical_values),
    )


def _with_minima(candidates: Sequence[Candidate]) -> list[Candidate]:
    measured = [name for name in CRITERIA if name in candidates[0].criteria]
    lowest = {name: min(each.criteria[name] for each in candidates) for name in measured}
    return [
        replace(each, best_on=tuple(name for name in measured if each.criteria[name] == lowest[name]))
        for each in candidates
    ]


def _examined(candidate: Candidate, rules: SearchRules) -> Candidate:
    tests = tuple(test(candidate.model) for test in rules.residual_tests)
    failed = tuple(test for test in tests if test.p_value is None or test.rejects(rules.significance))
    return replace(candidate, tests=tests, failed=failed)


def _size(candidate: Candidate) -> tuple[int, float]:
    """Of two candidates with as many parameters, the one that fits better comes first."""
    return candidate.model.free_parameters, candidate.criteria["bic"]
