"""The options, tables and findings that `johansen`, `vecm` and `vecm_search` share."""

from abc import ABC
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from estimation import limits
from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.timeseries.shared.findings import LONGEST_LAG_SELECTED, TEST_REJECTS_TOO_OFTEN
from estimation.kinds.timeseries.shared.lag_orders import ChoosesLags, SystemOptions, selection_output
from estimation.kinds.timeseries.shared.relation_findings import doubtful_adjustment, doubtful_relations
from estimation.kinds.timeseries.shared.system_rows import SYSTEM_FINDINGS, system_output
from estimation.kinds.timeseries.shared.systems import SystemModel, SystemSample, system_sample
from estimation.maths.numerics.inference import coefficient
from estimation.maths.timeseries.johansen import RankTests
from estimation.maths.timeseries.johansen_tables import (
    LEVELS,
    MOST_SERIES,
    CriticalValues,
    Statistic,
    osterwald_lenum_gap,
)
from estimation.maths.timeseries.lag_selection import Criterion
from estimation.maths.timeseries.rank_bootstrap import RankBootstrap, tables_mislead
from estimation.maths.timeseries.reduced_rank import Deterministic
from estimation.maths.timeseries.system import SystemData, Trend
from estimation.maths.timeseries.vecm import Vecm, beta_std_errors, weak_exogeneity
from estimation.spec.expressions import Expression
from estimation.spec.options import Lags, Some
from estimation.steps.base import Context, Output, Table, row
from estimation.steps.findings import NEAR_IDENTITY, TEST_NOT_APPLICABLE
from estimation.steps.window import PERIODS_LEFT_OUT
from estimation.words import p_value_text, percent

BOOTSTRAP_DISAGREES = FindingType(
    "bootstrap_disagrees",
    "The bootstrap gives another verdict than the tables.",
    upshot="A test's verdict changes when it is simulated for a sample of this size, so that verdict is "
    "uncertain.",
)
CRITICAL_VALUES_DISAGREE = FindingType(
    "critical_values_disagree", "Tables and p-values select different ranks."
)
CRITICAL_VALUES_DOUBTFUL = FindingType(
    "critical_values_doubtful", "A tabulated value appears to be misprinted.", "Doubtful critical values"
)
EXOG_CRITICAL_VALUES = FindingType(
    "exog_critical_values", "Johansen's tables assume none.", "Exogenous terms and critical values"
)
RANK_NOT_SUPPORTED = FindingType(
    "rank_not_supported",
    "The rank tests do not select the model's rank.",
    upshot="The tests find another number of long-run relations than the model assumes.",
)
RANK_TESTS_DISAGREE = FindingType("rank_tests_disagree", "The trace and maximum-eigenvalue tests differ.")


RANK_FINDINGS = (
    PERIODS_LEFT_OUT,
    BOOTSTRAP_DISAGREES,
    NEAR_IDENTITY,
    TEST_NOT_APPLICABLE,
    CRITICAL_VALUES_DISAGREE,
    CRITICAL_VALUES_DOUBTFUL,
    EXOG_CRITICAL_VALUES,
    RANK_TESTS_DISAGREE,
)
VECM_FINDINGS = (
    *RANK_FINDINGS,
    *SYSTEM_FINDINGS,
    RANK_NOT_SUPPORTED,
    LONGEST_LAG_SELECTED,
    TEST_REJECTS_TOO_OFTEN,
)
_IN_LEVELS: dict[Deterministic, Trend] = {"none": "none", "restricted_trend": "trend", "trend": "trend"}
"""The terms of the VAR in levels that holds each case. The other two have a constant."""
STATISTICS: dict[Statistic, str] = {"trace": "trace", "max_eigen": "maximum-eigenvalue"}

MISPRINTED_TRENDS = 6
"""The row of urca's trace table for an unrestricted constant that is out of line with its neighbours."""

DRAWS = 1999
EXOG_NOTE = EXOG_CRITICAL_VALUES.note(
    "The rank tests include exogenous terms, but the tabulated critical values and p-values assume none. A "
    "step dummy or an integrated term makes them reject too often. 'critical_values: bootstrap' allows for "
    "the terms."
)


class CointegrationOptions(SystemOptions, ABC):
    series: Some[Expression]
    """From 2 to 12 endogenous series, in levels. The relations are normalised on the first ones."""
    deterministic: Deterministic = "restricted_constant"
    """The deterministic terms. A restricted one enters the cointegrating relations alone."""
    critical_values: CriticalValues = "asymptotic"
    """What decides the rank: Doornik's gamma approximation, Osterwald-Lenum's tables, or the bootstrap."""
    draws: Annotated[int, Field(ge=0, le=limits.DRAWS)] | None = None
    """Of the bootstrap; 0 for none. By default it takes 1,999 if it decides the rank, if there are exogenous
    terms, or if the sample is short for its lags."""

    @model_validator(mode="after")
    def _has_critical_values(self) -> Self:
        if not 2 <= len(self.series) <= MOST_SERIES:
            raise ValueError(f"'series' needs from 2 to {MOST_SERIES} series, and has {len(self.series)}.")
        gap = osterwald_lenum_gap(self.deterministic, len(self.series))
        if gap and self.critical_values == "osterwald_lenum":
            raise ValueError(gap)
        if (
            (self.draws or self.critical_values == "bootstrap")
            and self.draws is not None
            and self.draws < 199
        ):
            raise ValueError("The bootstrap needs at least 199 draws. Raise 'draws', or leave it out.")
        return self

    def bootstrap(
        self, context: Context, data: SystemData, diff_lags: int, n_obs: int
    ) -> RankBootstrap | None:
        is_needed = self.critical_values == "bootstrap" or tables_mislead(data, diff_lags, n_obs)
        draws = DRAWS * is_needed if self.draws is None else self.draws
        return RankBootstrap(draws, int(context.random("rank").integers(2**32))) if draws else None

    def system(self, context: Context, drivers: Sequence[Expression] = ()) -> SystemSample:
        exog = [*drivers, *self.exog_terms]
        return system_sample(
            context.data[self.data], self.series, exog, seasonal=self.seasonal, window=self.sample
        )


class LaggedOptions(ChoosesLags, CointegrationOptions, ABC):
    diff_lags: Lags | Criterion = 1
    """The lagged differences: one fewer than the lags of the VAR in levels. Or the criterion that chooses
    that VAR's lags."""

    @model_validator(mode="after")
    def _max_lags_needs_a_criterion(self) -> Self:
        self._refuse_idle_limit("diff_lags", self.diff_lags)
        return self

    def chosen_lags(self, sample: SystemSample, significance: float) -> tuple[int, Output]:
        """The lagged differences, and the record of their choice. A VAR without lags gives none too."""
        if isinstance(self.diff_lags, int):
            return self.diff_lags, Output({})
        selection = self.selection(sample.data, _IN_LEVELS.get(self.deterministic, "constant"), significance)
        record = selection_output(selection, sample, [self.diff_lags], "selected_lags")
        return max(selection.selected[self.diff_lags] - 1, 0), record


def rank_output(
    tests: RankTests, table: CriticalValues, significance: float, data: SystemData, diff_lags: int
) -> Output:
    findings = [EXOG_NOTE] if data.exog_terms and table != "bootstrap" else []
    try:
        findings += _bootstrap_findings(tests, table, significance)
        rows = [_rank_row(tests, rank, table, diff_lags) for rank in range(tests.n_series)]
    except ModelError as error:
        if not tests.bootstrap or table == "bootstrap":
            raise
        failure = TEST_NOT_APPLICABLE.warning(f"The tables of the rank tests are unreliable here. {error}")
        plain = rank_output(replace(tests, bootstrap=None), table, significance, data, diff_lags)
        return plain.plus(Output({}, [failure]))
    selected = {test: tests.selected_rank(test, significance, table) for test in STATISTICS}
    findings += _table_findings(tests, table, significance)
    if selected["trace"] != selected["max_eigen"]:
        message = (
            f"At {percent(significance)} the trace test selects rank {selected['trace']} and the "
            f"maximum-eigenvalue test rank {selected['max_eigen']}. Check that the conclusions hold under "
            "both."
        )
        findings.append(RANK_TESTS_DISAGREE.note(message))
    ranks = [{"test": test, "rank": rank} for test, rank in selected.items()]
    for each, test in zip(ranks, STATISTICS, strict=True):
        if tests.bootstrap:
            each["rank_bootstrap"] = tests.selected_rank(test, significance, "bootstrap")
            each["draws"] = len(tests.bootstrap(test, 0))
    return Output({"tests": rows, "selected": ranks}, findings)


def _bootstrap_findings(tests: RankTests, table: CriticalValues, significance: float) -> list[Finding]:
    if not tests.bootstrap:
        return []
    differences = []
    for test, name in STATISTICS.items():
        tabulated, drawn = (tests.selected_rank(test, significance, each) for each in (table, "bootstrap"))
        if tabulated != drawn:
            rank = min(tabulated, drawn)
            differences.append(
                f"the {name} test selects rank {tabulated} by the tables and {drawn} by the bootstrap (for "
                f"rank {rank}, {p_value_text(tests.p_value(test, rank))} against "
                f"{p_value_text(tests.bootstrap_p_value(test, rank))})"
            )
    message = (
        f"At {percent(significance)}, {'; '.join(differences)}. The tables assume a long sample and no "
        "exogenous terms, so rely on the bootstrap. Set 'critical_values: bootstrap' to select the rank by "
        "it."
    )
    return [BOOTSTRAP_DISAGREES.warning(message)] if differences else []


def vecm_output(model: SystemModel, options: CointegrationOptions, context: Context) -> Output:
    fit, table, significance = model.fit, options.critical_values, context.significance
    assert isinstance(fit, Vecm)
    system = system_output(model, fit.free_parameters, significance)
    bootstrap = options.bootstrap(context, fit.data, fit.diff_lags, len(fit.residuals))
    tests = bootstrap.of_model(fit) if bootstrap else fit.rank_tests
    ranks = rank_output(tests, table, significance, fit.data, fit.diff_lags)
    tables = {
        **system.tables,
        "beta": _beta(fit),
        "weak_exogeneity": [row(test, series=series) for series, test in weak_exogeneity(fit).items()],
        "rank_tests": ranks.tables["tests"],
        "selected_ranks": ranks.tables["selected"],
    }
    findings = [
        *system.findings,
        *_unsupported_rank(fit, tests, table, significance),
        *ranks.findings,
        *doubtful_adjustment(fit, significance),
        *(doubtful_relations(fit, bootstrap, significance) if bootstrap else ()),
    ]
    return Output(tables, findings, system.model)


def _rank_row(tests: RankTests, rank: int, table: CriticalValues, diff_lags: int) -> dict[str, object]:
    cells: dict[str, object] = {"rank": rank, "eigenvalue": tests.eigenvalues[rank]}
    for test in STATISTICS:
        cells |= {test: tests.statistic(test, rank), f"{test}_p": tests.p_value(test, rank)}
        for level in LEVELS:
            cells[f"{test}_cv_{100 * level:.0f}"] = tests.critical_value(test, rank, level, table)
        if tests.bootstrap:
            cells[f"{test}_p_bootstrap"] = tests.bootstrap_p_value(test, rank)
    # Reinsel and Ahn's factor.
    cells["trace_adjusted"] = tests.statistic("trace", rank) * (
        1 - tests.n_series * (diff_lags + 1) / tests.n_obs
    )
    return cells


def _beta(fit: Vecm) -> Table:
    std_errors, df = beta_std_errors(fit), len(fit.residuals) - len(fit.terms)
    for relation in range(fit.rank):
        for position, term in enumerate(fit.beta_terms):
            estimate = fit.beta[position, relation]
            if position < fit.rank or not std_errors[position - fit.rank, relation]:
                yield {"relation": relation + 1, "term": term, "estimate": estimate}
            else:
                std_error = std_errors[position - fit.rank, relation]
                yield row(coefficient(term, estimate, std_error, df), relation=relation + 1)


def _table_findings(tests: RankTests, table: CriticalValues, significance: float) -> Iterator[Finding]:
    """Whatever makes Osterwald-Lenum's verdicts differ from the p-values beside them."""
    if table != "osterwald_lenum":
        return
    conflicts = [
        f"the {name} statistic for rank {rank} is {tests.statistic(test, rank):.2f}, against a critical "
        f"value of {tests.critical_value(test, rank, significance, table):.2f}, with "
        f"{p_value_text(tests.p_value(test, rank))}"
        for test, name in STATISTICS.items()
        for rank in range(tests.n_series)
        if tests.rejects(test, rank, significance, table) != (tests.p_value(test, rank) < significance)
    ]
    if conflicts:
        cause = (
            "With an unrestricted constant the tables assume series without drift, and the p-values a drift."
            if tests.deterministic == "constant"
            else "The two approximate the same distribution, so the verdict is a close one."
        )
        yield CRITICAL_VALUES_DISAGREE.warning(
            f"At {percent(significance)}, Osterwald-Lenum's tables and the asymptotic p-values disagree: "
            f"{'; '.join(conflicts)}. {cause} Stars and selected ranks follow the tables; compare with "
            "'critical_values: asymptotic'."
        )
    if tests.deterministic == "constant" and tests.n_series >= MISPRINTED_TRENDS:
        yield CRITICAL_VALUES_DOUBTFUL.warning(
            f"The tabulated trace values for rank {tests.n_series - MISPRINTED_TRENDS} appear to be "
            "misprinted: in simulation the 5% value, 90.39, rejects a true null 14% of the time. Prefer "
            "'critical_values: asymptotic'."
        )


def _unsupported_rank(
    fit: Vecm, tests: RankTests, table: CriticalValues, significance: float
) -> Iterator[Finding]:
    trace, max_eigen = (tests.selected_rank(test, significance, table) for test in STATISTICS)
    if fit.rank not in (trace, max_eigen):
        yield RANK_NOT_SUPPORTED.warning(
            f"The model has rank {fit.rank}, but at {percent(significance)} the trace test selects {trace} "
            f"and the maximum-eigenvalue test {max_eigen}. Inference on the relations assumes the right "
            "rank. Change 'rank', the lags or the deterministic terms, or give the economic reason for "
            "keeping it."
        )
