"""The consecutive periods that a time-series step can use."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.data.calendar import periods_a_year, span
from estimation.data.dataset import Dataset
from estimation.errors import ModelError
from estimation.kinds.timeseries.shared.findings import SAMPLE_TRIMMED
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.results import Finding
from estimation.spec.expressions import Expression
from estimation.spec.schema import FitWindow
from estimation.steps.findings import SHORT_SAMPLE
from estimation.steps.window import in_window, window_findings
from estimation.words import count, listing

FEW_OBSERVATIONS = 25
FEW_DEGREES_OF_FREEDOM = 10


@dataclass(frozen=True)
class ContiguousSample:
    periods: pd.PeriodIndex
    values: Floats
    """One row a period and one column a term."""
    findings: tuple[Finding, ...]
    window: Flags | None = None
    """The periods to fit on; None for all."""


def contiguous_sample(
    dataset: Dataset,
    terms: Sequence[Expression],
    may_start_late: Sequence[Expression] = (),
    window: FitWindow | None = None,
    *,
    are_lagged: bool = False,
) -> ContiguousSample:
    """Trim the missing ends of the terms, and refuse a hole in the middle.

    The columns of `may_start_late` follow those of `terms`, and do not decide where the sample begins. If
    the terms `are_lagged` already, no period reads another, so one outside the window may have a hole.
    """
    every = [*terms, *may_start_late]
    values = np.column_stack([dataset.evaluate(term)[0] for term in every])
    observed = ~np.isnan(values)
    for term, column in zip(every, observed.T, strict=True):
        if not column.any():
            raise ModelError(
                f"{term} has no value from {span(dataset.periods)}. Check the sample and the lags."
            )
    starts, stops = observed.argmax(axis=0), len(values) - observed[::-1].argmax(axis=0)
    if starts.max() >= stops.min():
        late, early = every[starts.argmax()], every[stops.argmin()]
        raise ModelError(f"{late} begins after {early} ends, so they share no period. Drop one of them.")
    rows = slice(int(starts[: len(terms)].max()), int(stops.min()))
    periods = dataset.periods[rows]
    inside = in_window(window, periods)
    for term, column, start in zip(every, observed.T, starts, strict=True):
        is_hole = ~column[rows] & (periods >= dataset.periods[start])
        if len(holes := periods[is_hole & inside if are_lagged else is_hole]):
            raise ModelError(_hole_message(dataset, term, holes))
    findings = (*_trimming(dataset, every), *window_findings(window, periods))
    return ContiguousSample(periods, values[rows], findings, None if inside.all() else inside)


def sample_span(periods: pd.PeriodIndex) -> dict[str, object]:
    """The columns `first`, `last` and `n_obs`."""
    return {"first": periods[0], "last": periods[-1], "n_obs": len(periods)}


def seasons_of(dataset: Dataset, *, seasonal: bool) -> int:
    """How many seasons the dummies tell apart; 1 for no dummies."""
    if seasonal and periods_a_year(dataset.periods) == 1:
        raise ModelError("Annual data have no seasons. Remove 'seasonal'.")
    return periods_a_year(dataset.periods) if seasonal else 1


def short_system_findings(n_obs: int, n_regressors: int) -> list[Finding]:
    """A warning for a VAR or a VECM that can be fitted, but barely."""
    enough = max(FEW_OBSERVATIONS, n_regressors + FEW_DEGREES_OF_FREEDOM)
    if n_obs >= enough:
        return []
    message = (
        f"There are {n_obs} observations for {count(n_regressors, 'regressor')} an equation. With fewer than "
        f"{enough} the fit is flattering, and tests, criteria and intervals are unreliable. Lengthen the "
        "sample, or use fewer lags or series."
    )
    return [SHORT_SAMPLE.warning(message)]


def _hole_message(dataset: Dataset, term: Expression, holes: pd.PeriodIndex) -> str:
    return (
        f"{term.base} has no value in {listing((hole - term.lag for hole in holes), most=4)}, in the middle "
        f"of the sample, and a time-series step never closes up a hole. Fill it in, or set the 'sample' of "
        f"'{dataset.name}' to one side of it."
    )


def _trimming(dataset: Dataset, terms: Sequence[Expression]) -> tuple[Finding, ...]:
    """A note on the columns that are shorter than the sample. What lags and differences use up needs none."""
    short = []
    for column in dict.fromkeys(
        column for term in terms for column in dataset.as_variable(term.base).columns()
    ):
        covered = dataset.periods[~np.isnan(column.on(dataset.periods, dataset.units)[0])]
        if len(covered) and (covered[0] > dataset.periods[0] or covered[-1] < dataset.periods[-1]):
            short.append(f"{column.name} runs from {span(covered)}")
    if not short:
        return ()
    message = (
        f"The sample is {span(dataset.periods)}, but {listing(short, most=5)}. The missing ends are left "
        f"out; set 'sample' to choose the periods yourself."
    )
    return (SAMPLE_TRIMMED.note(message),)
