from collections.abc import Iterator, Sequence
from typing import Annotated, Self

from pydantic import Field, model_validator

from estimation import limits
from estimation.errors import ModelError
from estimation.kinds.timeseries.ardl.findings import (
    bounds_findings,
    integration_findings,
    lag_findings,
    overall,
    selection_findings,
)
from estimation.kinds.timeseries.ardl.model import ArdlEquation, LagChoice, OrderCriterion
from estimation.kinds.timeseries.shared.equation import EquationName, equation_data
from estimation.kinds.timeseries.shared.equation_findings import EQUATION_FINDINGS
from estimation.kinds.timeseries.shared.equation_rows import equation_output
from estimation.kinds.timeseries.shared.findings import LONGEST_LAG_SELECTED, TEST_REJECTS_TOO_OFTEN
from estimation.kinds.timeseries.shared.samples import contiguous_sample
from estimation.maths.timeseries.ardl import Ardl, BoundsTest, LagTerms
from estimation.maths.timeseries.reduced_rank import Deterministic
from estimation.maths.timeseries.regression import Covariance, RegressionSettings
from estimation.spec.expressions import Expression, Formula, Terms
from estimation.spec.options import Lags, PositiveLags, Some
from estimation.steps.base import Context, Output, Table, TimeSeriesStep, row
from estimation.steps.window import Fits
from estimation.words import listing

TREND = Expression("trend()")
USUAL_LAGS = 4
KEPT_ORDERS = 20


class ArdlStep(Fits, TimeSeriesStep):
    """An autoregressive distributed lag model: its error-correction form, its long run and the bounds
    tests."""

    default_section = "main"
    answers_to = EquationName
    shared_findings = (*EQUATION_FINDINGS, LONGEST_LAG_SELECTED, TEST_REJECTS_TOO_OFTEN)

    series: Some[Expression]
    """The dependent variable, and then its drivers, in levels. Each may be I(0) or I(1)."""
    lags: list[Lags] | OrderCriterion = "bic"
    """Each series' longest lag in levels, or the criterion that chooses them. A driver's lags start at 0."""
    max_lags: PositiveLags | None = None
    """The longest lag that a criterion may choose. The default is 4, or fewer in a short sample."""
    deterministic: Deterministic = "restricted_constant"
    """The deterministic terms. A restricted one belongs to the long run, and the F test includes it."""
    exog: Terms | None = None
    """Stationary terms outside the long run, such as event dummies."""
    seasonal: bool = False
    """Whether to add centred seasonal dummies."""
    covariance: Covariance = "classical"
    """Of the coefficients and the long run. The bounds tests are always classical."""
    draws: Annotated[int, Field(ge=999, le=limits.DRAWS)] = 9999
    """Simulated samples behind each critical bound."""

    @model_validator(mode="after")
    def _options_fit_together(self) -> Self:
        if len(self.series) < 2:
            raise ValueError("'series' needs the dependent variable and at least one driver.")
        if isinstance(self.lags, list):
            if len(self.lags) != len(self.series) or not self.lags[0]:
                raise ValueError(
                    f"'lags' needs one order for each of the {len(self.series)} series, and 1 or more for "
                    "the first."
                )
            if self.max_lags is not None:
                raise ValueError(
                    "'max_lags' has no effect when 'lags' are numbers. Remove it, or write 'lags: bic'."
                )
        if lagged := [series for series in self.series if series.lag]:
            raise ValueError(f"List {lagged[0].base} without its lag, and give its order under 'lags'.")
        if twice := [
            term for term in (self.exog.terms if self.exog else ()) if term.base in (*self.series, TREND)
        ]:
            raise ValueError(
                f"Remove {listing(twice)} from 'exog'. 'series' and 'deterministic' give such terms."
            )
        return self

    def formulas(self) -> list[Formula]:
        longest = [self.max_lags or USUAL_LAGS] * len(self.series)
        return [self._formula(self._lag_terms(self.lags if isinstance(self.lags, list) else longest))]

    def run(self, context: Context) -> Output:
        equation = self._equation(context)
        if lost := [term for term in equation.fit.dropped_terms if term in (*equation.lags.every, TREND)]:
            raise ModelError(
                f"The other terms already account for {listing(lost, most=4)}. Remove a series that is "
                "constant or repeats others."
            )
        restricted = {"restricted_constant": "const", "restricted_trend": TREND}.get(self.deterministic)
        model, significance = Ardl(equation.fit, equation.lags, restricted), context.significance
        f_test, t_test = model.bounds_tests(self.draws, context.random())
        output = equation_output(equation, significance)
        sums = dict(zip(self.series[1:], model.lags.names[1:], strict=True))
        is_stable = equation.structure.stable(equation.fit.terms, equation.fit.coefficients)
        long_run = [model.long_run(name, terms) for name, terms in sums.items() if is_stable]
        tables: dict[str, Table] = {
            "tests": [
                _bounds("bounds_f", f_test, significance),
                _bounds("bounds_t", t_test, significance),
                *output.tables["tests"],
            ],
            "statistics": [
                {**each, "verdict": overall(f_test, t_test, significance)}
                for each in output.tables["statistics"]
            ],
            "orders": [
                {"series": series, "lags": order}
                for series, order in zip(self.series, model.lags.orders, strict=True)
            ],
            "long_run": [
                row(each)
                for each in long_run
                + [model.long_run(each, [each]) for each in [restricted] if each and is_stable]
            ],
            "error_correction": self._error_correction(model),
            "candidates": [
                {"rank": rank, "lags": ", ".join(map(str, orders)), **row(criteria)}
                for rank, (orders, criteria) in enumerate(equation.ranked[:KEPT_ORDERS], start=1)
            ],
        }
        findings = [
            *bounds_findings(self.series, (f_test, t_test), long_run, significance),
            *integration_findings(equation, self.series, significance),
            *selection_findings(equation, (f_test, t_test), significance),
            *lag_findings(equation, self.series),
        ]
        return output.plus(Output(tables, findings))

    def _equation(self, context: Context) -> ArdlEquation:
        dataset = context.data[self.data]
        if isinstance(self.lags, list):
            orders, criterion = self.lags, None
        else:
            used = contiguous_sample(dataset, self.series, window=self.sample, are_lagged=True)
            periods = len(used.periods) if used.window is None else int(used.window.sum())
            # As the regressors near the observations, every criterion picks the longest lags.
            room = max(periods // (3 * len(self.series)) - 1, 1)
            orders, criterion = [self.max_lags or min(USUAL_LAGS, room)] * len(self.series), self.lags
        lags = self._lag_terms(orders)
        formula = self._formula(lags)
        data, used = equation_data(
            dataset, formula, self.sample, seasonal=self.seasonal, keep_early_rows=True
        )
        settings = RegressionSettings(self.covariance, constant=self.deterministic != "none")
        return ArdlEquation.of(
            dataset, LagChoice(formula, data, lags, criterion, settings), used.periods, used.findings
        )

    def _lag_terms(self, orders: Sequence[int]) -> LagTerms:
        pairs = enumerate(zip(self.series, orders, strict=True))
        return LagTerms(
            tuple(
                tuple(series.lagged(lag) for lag in range(not at, order + 1)) for at, (series, order) in pairs
            )
        )

    def _formula(self, lags: LagTerms) -> Formula:
        trend = [TREND] if self.deterministic.endswith("trend") else []
        return Formula.of(
            self.series[0], [*map(Expression, lags.every), *trend, *(self.exog.terms if self.exog else ())]
        )

    def _error_correction(self, model: Ardl) -> Iterator[dict[str, object]]:
        """A driver with no lag has its present level there, and no change."""
        (own, *drivers), dependent = model.lags.names, self.series[0]
        yield row(model.combination(dependent.lagged(1), own, less=1.0)) | {"role": "adjustment"}
        for series, terms in zip(self.series[1:], drivers, strict=True):
            yield row(model.combination(series.lagged(int(len(terms) > 1)), terms)) | {"role": "level"}
        changes = [
            model.combination(dependent.differenced().lagged(lag), own[lag:], -1.0)
            for lag in range(1, len(own))
        ]
        for series, terms in zip(self.series[1:], drivers, strict=True):
            for lag in range(len(terms) - 1):
                later, sign = (terms[lag + 1 :], -1.0) if lag else (terms[:1], 1.0)
                changes.append(model.combination(series.differenced().lagged(lag), later, sign))
        yield from (row(each) | {"role": "change"} for each in changes)
        for term in model.fit.terms:
            if term not in model.lags.every:
                yield row(model.combination(term, [term])) | {"role": "other"}


def _bounds(name: str, test: BoundsTest, significance: float) -> dict[str, object]:
    cells: dict[str, object] = {
        "test": name,
        "statistic": test.statistic,
        "verdict": test.verdict(significance),
    }
    cells |= dict(zip(("p_value_i0", "p_value"), test.p_values, strict=True))
    for suffix, level in (("", significance), ("_10", 0.1), ("_5", 0.05), ("_1", 0.01)):
        cells |= dict(zip((f"i0{suffix}", f"i1{suffix}"), test.bounds(level), strict=True))
    return cells
