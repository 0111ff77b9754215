from collections.abc import Iterator
from typing import Annotated, Self

import pandas as pd
from pydantic import Field, model_validator

from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.timeseries.shared.findings import SAMPLE_TRIMMED, TEST_REJECTS_TOO_OFTEN
from estimation.kinds.timeseries.shared.samples import ContiguousSample, contiguous_sample
from estimation.maths.numerics.arrays import Floats
from estimation.maths.timeseries.integration import Order, Vote, order_of_integration, votes
from estimation.maths.timeseries.system import Trend
from estimation.maths.timeseries.unit_roots import (
    TABULATED,
    Criterion,
    Test,
    UnitRootResult,
    UnitRootSettings,
    has_form,
    unit_root_test,
)
from estimation.spec.expressions import Expression
from estimation.spec.options import Lags, Some, formerly
from estimation.steps.base import Context, Output, TimeSeriesStep, each_that_runs
from estimation.steps.findings import SHORT_SAMPLE, UNIT_ROOT_TESTS_DISAGREE
from estimation.words import listing, percent

ORDER_UNDETERMINED = FindingType("order_undetermined", "The tests do not settle an order of integration.")

STATIONARY_WITH_BREAK = FindingType(
    "stationary_with_break", "A break, and no unit root, may explain the series."
)
_FEW_PERIODS = 25
_FEW_FOR_A_BREAK = 150
"""Below this, Zivot and Andrews's limiting 5% value rejects too often, and their 1% value about as it
should."""

_DIFFERENCES = ("levels", "first differences", "second differences", "third differences")
_FORMS = {"none": "without a constant", "constant": "with a constant", "trend": "with a trend"}


class UnitRootStep(TimeSeriesStep):
    """Unit-root and stationarity tests in levels and differences, and the order of integration they imply."""

    shared_findings = (SAMPLE_TRIMMED, TEST_REJECTS_TOO_OFTEN)

    series: Some[Expression]
    """The series. Each is tested on its own span."""
    tests: Some[Test] = ["adf", "pp", "ers", "kpss"]
    """Augmented Dickey-Fuller, Phillips-Perron, Elliott-Rothenberg-Stock (DF-GLS), KPSS, and Zivot-Andrews
    (`za`), which allows one break: in the intercept under `constant`, and in the trend too under `trend`."""
    deterministic: Annotated[Some[Trend], formerly("trends")] = ["constant", "trend"]
    """The deterministic terms. ERS, KPSS and Zivot-Andrews have no form for `none`."""
    differences: Some[Annotated[int, Field(ge=0, le=3)]] = [0, 1]
    """How many times to difference each series; 0 tests its levels."""
    lags: Lags | Criterion = "aic"
    """The lagged differences of ADF, ERS and Zivot-Andrews, or the criterion that chooses them."""
    max_lags: Lags | None = None
    """The most lags that a criterion considers. The default grows with the sample: 12 for 100 periods."""
    bandwidth: Lags | None = None
    """The Bartlett bandwidth of PP and KPSS. The default is ⌊4 (T/100)^(2/9)⌋."""

    @model_validator(mode="after")
    def _options_fit_together(self) -> Self:
        if not any(has_form(test, trend) for test in self.tests for trend in self.deterministic):
            raise ValueError("These tests have no form without a constant. Add it to 'deterministic'.")
        if self.max_lags is not None and isinstance(self.lags, int):
            raise ValueError("'max_lags' limits a criterion. Remove it, or set 'lags' to aic, bic or maic.")
        return self

    def run(self, context: Context) -> Output:
        settings = UnitRootSettings(self.lags, self.max_lags, self.bandwidth, context.significance)
        tests: list[dict[str, object]] = []
        orders: list[dict[str, object]] = []
        findings: list[Finding] = []

        def test(series: Expression) -> tuple[ContiguousSample, list[UnitRootResult]]:
            used = contiguous_sample(context.data[self.data], [series])
            return used, self._battery(series, used.values[:, 0], settings)

        tested, failures = each_that_runs(self.series, test)
        for series, (used, results) in tested.items():
            # Stationarity about a break is another hypothesis, so Zivot-Andrews votes only if it is alone.
            cast = votes([each for each in results if each.test != "za"] or results)
            order = order_of_integration(cast)
            tests += [_test_row(series, result, used.periods) for result in results]
            orders.append(_order_row(series, order, used.periods))
            findings += [
                *used.findings,
                *_short_sample(series, results),
                *_disagreement(series, cast, order, context.significance),
                *self._undetermined(series, order),
                *_breaks(series, results, order, used.periods),
            ]
        return Output({"tests": tests, "orders": orders}, findings, failures=list(failures.values()))

    def _battery(
        self, series: Expression, values: Floats, settings: UnitRootSettings
    ) -> list[UnitRootResult]:
        results = []
        for difference in sorted(self.differences):
            try:
                results += [
                    unit_root_test(values, test, trend, difference, settings)
                    for trend in self.deterministic
                    for test in self.tests
                    if has_form(test, trend)
                ]
            except ModelError as error:
                message = f"{series} cannot be tested in {_DIFFERENCES[difference]}. {error}"
                raise ModelError(message) from error
        return results

    def _undetermined(self, series: Expression, order: Order) -> list[Finding]:
        if order.order is not None:
            return []
        if order.outcome == "tie":
            cause = f"the tests are evenly split in {_DIFFERENCES[order.difference]}"
            remedy = (
                "Look for a break or a seasonal pattern, try other 'lags', and state which order you assume."
            )
        elif order.difference == 0:
            cause, remedy = "its levels were not tested", "Add 0 to 'differences'."
        else:
            cause = f"the tests still find a unit root in {_DIFFERENCES[order.difference - 1]}"
            remedy = "Look for a break or a seasonal pattern"
            remedy += f", or add {order.difference} to 'differences'." if order.difference < 3 else "."
        # A step that tests one difference alone was not asked for the order.
        message = f"The order of integration of {series} is undetermined: {cause}. {remedy}"
        return [ORDER_UNDETERMINED.finding(message, is_warning=len(self.differences) > 1)]


def _test_row(series: Expression, result: UnitRootResult, periods: pd.PeriodIndex) -> dict[str, object]:
    return {
        "series": series,
        "difference": result.difference,
        "test": result.test,
        "trend": result.trend,
        "lags": result.lags,
        "lag_rule": result.lag_rule,
        "max_lags": result.max_lags,
        "n_obs": result.n_obs,
        "statistic": result.statistic,
        "p_value": result.p_value,
        **dict(zip(("cv_1", "cv_5", "cv_10"), result.tabulated, strict=True)),
        "critical_value": result.critical_value,
        "reject": result.reject,
        "rejected_at": result.rejected_at,
        "stationary": result.stationary,
    } | ({} if result.break_row is None else {"break_period": periods[result.break_row]})


def _order_row(series: Expression, order: Order, periods: pd.PeriodIndex) -> dict[str, object]:
    return {
        "series": series,
        "order": order.order,
        "outcome": order.outcome,
        "first": periods[0],
        "last": periods[-1],
    }


def _short_sample(series: Expression, results: list[UnitRootResult]) -> list[Finding]:
    fewest = min(result.n_obs for result in results)
    if fewest >= _FEW_PERIODS:
        return []
    message = (
        f"The tests of {series} have as few as {fewest} observations. Below {_FEW_PERIODS} they have little "
        f"power and their critical values are rough. Lengthen the sample before relying on a verdict."
    )
    return [SHORT_SAMPLE.warning(message)]


def _disagreement(series: Expression, cast: list[Vote], order: Order, significance: float) -> list[Finding]:
    splits = [
        f"in {_DIFFERENCES[vote.difference]} {_FORMS[vote.trend]}, "
        f"by {listing(map(str.upper, vote.stationary))} "
        f"but not {listing(map(str.upper, vote.unit_root), conjunction='or')}"
        for vote in cast
        if vote.split
    ]
    if not splits:
        return []
    advice = "Check that the model's conclusions do not rest on one verdict."
    if order.order is not None:
        advice = f"The majority gives I({order.order}); check that the model's conclusions do not rest on it."
    message = (
        f"The tests disagree on {series} at {percent(significance)}. It is found stationary "
        f"{'; '.join(splits)}. {advice}"
    )
    return [UNIT_ROOT_TESTS_DISAGREE.note(message)]


def _breaks(
    series: Expression, results: list[UnitRootResult], order: Order, periods: pd.PeriodIndex
) -> Iterator[Finding]:
    rejecting = [each for each in results if each.test == "za" and each.reject and not each.difference]
    if not rejecting:
        return
    best = min(rejecting, key=lambda each: each.p_value)
    if best.n_obs < _FEW_FOR_A_BREAK and best.rejected_at != TABULATED[0]:
        yield TEST_REJECTS_TOO_OFTEN.warning(
            f"Zivot-Andrews rejects a unit root in {series}, but not at 1%. Its critical values are for long "
            f"samples, and with {best.n_obs} observations it rejects too often. Treat the verdict as open."
        )
    elif order.order != 0:
        yield STATIONARY_WITH_BREAK.note(
            f"Zivot-Andrews finds {series} stationary about a trend that breaks in "
            f"{periods[best.break_row or 0]}, which the other tests do not allow for. Consider its levels, "
            f"with the dummy since({periods[best.break_row or 0]})."
        )
