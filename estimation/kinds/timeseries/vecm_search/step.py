from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.timeseries.shared.cointegration import (
    EXOG_NOTE,
    VECM_FINDINGS,
    CointegrationOptions,
    vecm_output,
)
from estimation.kinds.timeseries.shared.findings import LONGEST_LAG_SELECTED
from estimation.kinds.timeseries.shared.samples import sample_span
from estimation.kinds.timeseries.shared.systems import Reselection, SystemModel, SystemName, SystemSample
from estimation.kinds.timeseries.shared.tables import TEST_NAMES
from estimation.maths.timeseries import diagnostics
from estimation.maths.timeseries.search import CRITERIA, Candidate, ResidualTest, Search, SearchRules, search
from estimation.maths.timeseries.system import SystemData
from estimation.maths.timeseries.vecm import Vecm
from estimation.spec.expressions import Expression
from estimation.spec.options import Horizon, Many, Options, PositiveLags, Some
from estimation.steps.base import Context, Output, Table, row
from estimation.words import count, listing, p_value_text

NO_MODEL_PASSES = FindingType(
    "no_model_passes",
    "No candidate of a search meets its requirements.",
    upshot="No model that the search tried passes every test of its errors. The nearest miss is used.",
)
PERCENTAGE_ERRORS_UNDEFINED = FindingType(
    "percentage_errors_undefined", "Actual values leave them undefined.", "No percentage errors"
)

TestName = Literal[
    "portmanteau",
    "portmanteau_adjusted",
    "breusch_godfrey",
    "edgerton_shukur",
    "lm",
    "arch",
    "jarque_bera",
    "skewness",
    "kurtosis",
    "doornik_hansen",
]


class ResidualLags(Options):
    portmanteau: PositiveLags = 16
    """For the plain and the adjusted test. It must be above `max_diff_lags`."""
    breusch_godfrey: PositiveLags = 4
    """Also for Edgerton and Shukur's form."""
    lm: PositiveLags = 1
    """The one lag that `lm` tests."""
    arch: PositiveLags = 2
    """For the multivariate ARCH test."""

    def of(self, name: TestName) -> int | None:
        shared = {"portmanteau_adjusted": "portmanteau", "edgerton_shukur": "breusch_godfrey"}
        lags: dict[str, int] = self.model_dump()
        return lags.get(shared.get(name, name))

    def test(self, name: TestName) -> ResidualTest:
        tests: dict[TestName, ResidualTest] = {
            "portmanteau": partial(diagnostics.portmanteau, lags=self.portmanteau),
            "portmanteau_adjusted": partial(diagnostics.portmanteau, lags=self.portmanteau, adjusted=True),
            "breusch_godfrey": partial(diagnostics.breusch_godfrey, lags=self.breusch_godfrey),
            "edgerton_shukur": partial(diagnostics.edgerton_shukur, lags=self.breusch_godfrey),
            "lm": partial(diagnostics.lm, lag=self.lm),
            "arch": partial(diagnostics.arch, lags=self.arch),
            "jarque_bera": diagnostics.jarque_bera,
            "skewness": diagnostics.skewness,
            "kurtosis": diagnostics.kurtosis,
            "doornik_hansen": diagnostics.doornik_hansen,
        }
        return tests[name]


class VecmSearchStep(CointegrationOptions):
    """Choose a VECM's lags in two rounds, and record why every other candidate lost.

    The candidates that minimise a criterion and cointegrate form a shortlist. The smallest of them that
    passes every residual test wins. The terms of `exog` are in every candidate.
    """

    answers_to = SystemName
    shared_findings = VECM_FINDINGS

    drivers: Some[Expression]
    """Exogenous series, in levels. Their lagged differences enter the model."""
    rank: Annotated[int, Field(ge=1)] = 1
    """The number of cointegrating relations, which a candidate's trace test must select."""
    max_diff_lags: PositiveLags = 8
    """Try from 1 to this many lagged differences of the series."""
    max_exog_lags: PositiveLags = 6
    """Try from 1 to this many lagged differences of the drivers."""
    holdout: Horizon = 8
    """The last periods, in each of which the first series is forecast one step ahead."""
    residual_tests: Many[TestName] = [
        "portmanteau",
        "portmanteau_adjusted",
        "breusch_godfrey",
        "edgerton_shukur",
        "arch",
        "jarque_bera",
    ]
    """The tests that the winner must pass."""
    test_lags: ResidualLags = ResidualLags()
    """The lags of those tests."""
    accept_nearest_miss: bool = False
    """If no candidate passes, go on with the nearest miss. The warning stays."""

    @model_validator(mode="after")
    def _can_be_searched(self) -> Self:
        if self.rank >= len(self.series):
            raise ValueError(f"With {len(self.series)} series, 'rank' is at most {len(self.series) - 1}.")
        if both := [driver for driver in self.drivers if driver in self.series]:
            raise ValueError(f"Remove {listing(both)} from 'series' or from 'drivers': none can be in both.")
        if twice := [term for term in self.exog_terms if term in self._driver_terms()]:
            raise ValueError(f"The search already tries {listing(twice)}. Remove it from 'exog'.")
        uses_portmanteau = any(name.startswith("portmanteau") for name in self.residual_tests)
        if uses_portmanteau and self.test_lags.portmanteau <= self.max_diff_lags:
            raise ValueError(
                f"The portmanteau test needs more lags than any candidate has. Set "
                f"'test_lags: {{portmanteau: {2 * self.max_diff_lags}}}', or lower 'max_diff_lags'."
            )
        return self

    def run(self, context: Context) -> Output:
        sample = self.system(context, list(self._driver_terms()))
        by_bootstrap = self.critical_values == "bootstrap"
        rules = SearchRules(
            deterministic=self.deterministic,
            rank=self.rank,
            max_diff_lags=self.max_diff_lags,
            holdout=self.holdout,
            residual_tests=[self.test_lags.test(name) for name in self.residual_tests],
            significance=context.significance,
            critical_values=self.critical_values,
            bootstrap=self.bootstrap(context, sample.data, 0, 0) if by_bootstrap else None,
        )
        result, used = self._search(rules, sample.data)
        tables = self._tables(result, used, sample)
        findings = list(self._findings(result))
        if used is None:
            reason = (
                "no candidate passed its search. See its warning, or set 'accept_nearest_miss: true' there"
            )
            return Output(
                tables, [*findings, *sample.findings, *([] if by_bootstrap else [EXOG_NOTE])], no_model=reason
            )
        own = tuple(term for term in sample.exog if term in used.model.data.exog_terms)
        narrowed = replace(sample, exog=own, data=used.model.data)
        chosen = SystemModel(narrowed, used.model, Reselection(sample.data, partial(self._choose, rules)))
        model = vecm_output(chosen, self, context)
        return Output(tables, findings, chosen).plus(model)

    def _search(self, rules: SearchRules, data: SystemData) -> tuple[Search, Candidate | None]:
        """The search, and the candidate to go on with."""
        lags = {str(term): lag for term, lag in self._driver_terms().items()}
        result = search(data, [lags.get(term, 0) for term in data.exog_terms], rules)
        return result, result.winner or (result.nearest_misses()[0] if self.accept_nearest_miss else None)

    def _choose(self, rules: SearchRules, data: SystemData) -> Vecm:
        _, used = self._search(rules, data)
        if used is None:
            raise ModelError(
                "No candidate passes the search. Set 'accept_nearest_miss: true' there, or 'reselect: false' "
                "in the backtest."
            )
        return used.model

    def _driver_terms(self) -> dict[Expression, int]:
        lags = range(1, self.max_exog_lags + 1)
        return {driver.differenced().lagged(lag): lag for driver in self.drivers for lag in lags}

    def _tables(self, result: Search, used: Candidate | None, sample: SystemSample) -> dict[str, Table]:
        periods = sample.periods[result.candidates[0].model.rows]
        return {
            "candidates": _candidates(result),
            "residual_tests": [
                row(test, **_keys(each), test=name, lag=self.test_lags.of(name))
                | {"passed": test not in each.failed}
                for each in result.candidates
                if each.tests is not None
                for name, test in zip(self.residual_tests, each.tests, strict=True)
            ],
            "selected": [{**_keys(used), "passed": used is result.winner}] if used else [],
            "sample": [{**sample_span(periods), "first_held_out": periods[-self.holdout]}],
        }

    def _findings(self, result: Search) -> Iterator[Finding]:
        if result.winner is None:
            yield NO_MODEL_PASSES.warning(self._failure(result))
        else:
            yield from self._limit_findings(result.winner)
        if "mafpe" not in result.candidates[0].criteria:
            yield PERCENTAGE_ERRORS_UNDEFINED.note(
                f"{self.series[0]} is zero in a held-out period, so MAFPE and RMSFPE have no value and "
                "shortlist no candidate. The other five criteria decide."
            )

    def _limit_findings(self, winner: Candidate) -> Iterator[Finding]:
        limits = {"max_diff_lags": self.max_diff_lags, "max_exog_lags": self.max_exog_lags}
        reached = [
            f"'{key}: {most}'"
            for (key, most), lags in zip(limits.items(), winner.lags, strict=True)
            if lags == most > 1
        ]
        if reached:
            yield LONGEST_LAG_SELECTED.note(
                f"The chosen model has the longest lags that {listing(reached)} would allow, so the choice "
                "may depend on that limit. Check it with another."
            )

    def _failure(self, result: Search) -> str:
        shortlist = sum(each.shortlisted for each in result.candidates)
        if shortlist:
            cause = f"none on its shortlist of {shortlist} passes every residual test"
            remedy = "Add event dummies for outliers to 'exog', or choose the 'residual_tests' that matter."
        else:
            cause = f"none that minimises a criterion has rank {self.rank} by the trace test"
            remedy = "Reconsider the series, 'deterministic' and the sample."
        misses = [
            f"({each.model.diff_lags}, {each.exog_lags}), which {listing(_shortfalls(each))}"
            for each in result.nearest_misses()
        ]
        sequel = (
            "The first of these is used, as 'accept_nearest_miss' asks."
            if self.accept_nearest_miss
            else "No model is chosen; 'accept_nearest_miss: true' would go on with the first."
        )
        return (
            f"The search tried {count(len(result.candidates), 'candidate')}, but {cause}. The nearest "
            f"misses, as (endogenous, exogenous) lags: {'; '.join(misses)}. {sequel} {remedy}"
        )


def _keys(candidate: Candidate) -> dict[str, object]:
    return {"diff_lags": candidate.model.diff_lags, "exog_lags": candidate.exog_lags}


def _candidates(result: Search) -> Table:
    places = {miss.lags: place for place, miss in enumerate(result.nearest_misses(), 1)}
    for each in result.candidates:
        yield {
            **_keys(each),
            **{name: each.criteria.get(name) for name in CRITERIA},
            "n_parameters": each.model.free_parameters,
            "best_on": " ".join(each.best_on),
            "trace_rank": each.trace_rank,
            "shortlisted": each.shortlisted,
            "nearest_miss": places.get(each.lags),
            "outcome": result.outcome(each),
        }


def _shortfalls(candidate: Candidate) -> Iterator[str]:
    if not candidate.best_on:
        yield "minimises no criterion"
    if not candidate.cointegrates:
        yield f"has rank {candidate.trace_rank}"
    if rejected := [test for test in candidate.failed if test.reason is None]:
        only = f"the {TEST_NAMES[rejected[0].test]} test ({p_value_text(rejected[0].p_value)})"
        yield f"fails {only if len(rejected) == 1 else count(len(rejected), 'residual test')}"
    if untested := [TEST_NAMES[test.test] for test in candidate.failed if test.reason]:
        yield f"cannot be tested by {listing(untested)} in this sample"
