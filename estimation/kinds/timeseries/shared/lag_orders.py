"""The options and the tables of the choice of a VAR's order, which `lag_selection` and `var` share."""

from abc import ABC
from typing import Annotated

import numpy as np

from estimation.kinds.timeseries.shared.findings import LONGEST_LAG_SELECTED
from estimation.kinds.timeseries.shared.samples import sample_span
from estimation.kinds.timeseries.shared.systems import SystemSample, system_sample
from estimation.maths.timeseries.lag_selection import (
    Criterion,
    LagOrder,
    LagSelection,
    default_max_lags,
    select_lags,
)
from estimation.maths.timeseries.system import SystemData, Trend
from estimation.results import Finding
from estimation.spec.expressions import Expression, Terms
from estimation.spec.options import Options, PositiveLags, Some, formerly
from estimation.steps.base import Context, Output, Table, TimeSeriesStep
from estimation.steps.window import Fits
from estimation.words import count, listing


class SystemOptions(Fits, TimeSeriesStep, ABC):
    seasonal: bool = False
    """Whether to add centred seasonal dummies."""
    exog: Terms | None = None
    """Exogenous terms, such as `lag(diff(oil), 1:2)`. A VECM's are outside its relations, and should be
    stationary."""

    @property
    def exog_terms(self) -> tuple[Expression, ...]:
        return self.exog.terms if self.exog else ()


class ChoosesLags(Options):
    max_lags: PositiveLags | None = None
    """The longest lag in levels that a criterion may choose. By default it follows from the sample."""

    def _refuse_idle_limit(self, key: str, lags: int | Criterion) -> None:
        if self.max_lags is not None and isinstance(lags, int):
            raise ValueError(
                f"'max_lags' has no effect when '{key}' is a number. Remove it, or write '{key}: bic'."
            )

    def selection(self, data: SystemData, trend: Trend, significance: float) -> LagSelection:
        return select_lags(data, self.max_lags or default_max_lags(data, trend), trend, significance)


class VarOptions(ChoosesLags, SystemOptions, ABC):
    series: Some[Expression]
    """The endogenous series. Their order is that of the Cholesky shocks."""
    deterministic: Annotated[Trend, formerly("trend")] = "constant"
    """The deterministic terms. `trend` is a constant and a linear trend."""

    def system(self, context: Context) -> SystemSample:
        return system_sample(
            context.data[self.data], self.series, self.exog_terms, seasonal=self.seasonal, window=self.sample
        )


def selection_output(
    selection: LagSelection, sample: SystemSample, criteria: list[Criterion], table: str = "selected"
) -> Output:
    """With a note if one of these criteria stops at the longest lag."""
    span = sample_span(sample.periods[sample.data.rows(selection.start)])
    tables: dict[str, Table] = {
        "criteria": [_criteria(order) | span for order in selection.orders],
        table: [{"criterion": criterion, "lag": lag} for criterion, lag in selection.selected.items()],
    }
    return Output(tables, _boundary_findings(selection, criteria))


def _boundary_findings(selection: LagSelection, criteria: list[Criterion]) -> list[Finding]:
    longest = selection.orders[-1].lag
    at_limit = [criterion.upper() for criterion in criteria if selection.selected[criterion] == longest]
    if not at_limit:
        return []
    message = (
        f"By {listing(at_limit)} the best order is {count(longest, 'lag')}, the longest that was tried, so "
        "the choice may depend on that limit. Try another 'max_lags'; in a short sample, prefer BIC or HQ, "
        "which overfit less."
    )
    return [LONGEST_LAG_SELECTED.note(message)]


def _criteria(order: LagOrder) -> dict[str, object]:
    with np.errstate(over="ignore", under="ignore"):
        fpe = np.exp(order.log_fpe)
    return {
        "lag": order.lag,
        "log_likelihood": order.criteria.log_likelihood,
        "lr": order.lr.statistic if order.lr else None,
        "lr_p": order.lr.p_value if order.lr else None,
        "fpe": fpe or None,  # A determinant too small for a float is not zero.
        "aic": order.criteria.aic,
        "bic": order.criteria.bic,
        "hq": order.criteria.hq,
    }
