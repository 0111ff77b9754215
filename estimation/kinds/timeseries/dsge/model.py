"""The data of a DSGE model, and the solved model that later steps take."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from estimation.data.calendar import frequency_name, span
from estimation.data.dataset import Dataset
from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.timeseries.shared.findings import SAMPLE_TRIMMED
from estimation.kinds.timeseries.shared.systems import Forecaster, ModelSample
from estimation.maths.dsge.parameters import SHOCKS
from estimation.maths.dsge.state_space import StateSpace, kalman_filter, projection
from estimation.maths.numerics.arrays import Floats
from estimation.maths.timeseries.forecast import Forecast, conditional
from estimation.spec.expressions import Expression
from estimation.spec.schema import FitWindow
from estimation.steps.window import in_window, window_findings
from estimation.words import count, listing

VALUES_MISSING = FindingType(
    "values_missing", "The likelihood passes over some missing values.", "Missing values"
)


@dataclass(frozen=True)
class DsgeSample(ModelSample):
    observables: tuple[str, ...]
    """The model's names for `series`."""
    values: Floats
    """Periods by series, NaN where missing."""

    @property
    def shocks(self) -> tuple[str, ...]:
        return (*SHOCKS.values(), "credit")[: len(self.series)]

    def within(self, window: FitWindow | None) -> "DsgeSample":
        """The filter takes the quarters that the window excludes for missing."""
        inside = in_window(window, self.periods)
        first, last = np.flatnonzero(inside)[[0, -1]]
        values = np.where(inside[:, np.newaxis], self.values, np.nan)[first : last + 1]
        findings = (*self.findings, *window_findings(window, self.periods))
        return replace(self, periods=self.periods[first : last + 1], values=values, findings=findings)

    def until_complete(self) -> "DsgeSample":
        """Without the ragged end, which a forecast treats as given values of its first periods."""
        end = len(self.values) - int((~np.isnan(self.values[::-1]).any(axis=1)).argmax())
        return replace(self, periods=self.periods[:end], values=self.values[:end])


@dataclass(frozen=True)
class DsgeModel(Forecaster):
    sample: DsgeSample
    parameters: Mapping[str, float]
    system: StateSpace

    @property
    def shocks(self) -> tuple[str, ...]:
        return self.sample.shocks

    def forecast(self, exog: Floats, fixed: Floats) -> Forecast:
        free = projection(self.system, kalman_filter(self.system, self.sample.values), len(fixed))
        return conditional(free.mean, free.loadings, fixed)


def dsge_sample(dataset: Dataset, observed: Mapping[str, Expression]) -> DsgeSample:
    """The quarters from the first value of any series to the last. The filter passes over what is missing."""
    if (frequency := frequency_name(dataset.periods)) != "quarterly":
        raise ModelError(
            f"The model is quarterly, but '{dataset.name}' is {frequency}. Use quarterly data; monthly data "
            "can be brought down with the keys 'frequency' and 'aggregate'."
        )
    series = tuple(observed.values())
    values = np.column_stack([dataset.evaluate(each)[0] for each in series])
    for each, column in zip(series, values.T, strict=True):
        if len(np.unique(column[~np.isnan(column)])) < 2:
            raise ModelError(
                f"{each} is constant or has no value from {span(dataset.periods)}. Check it, and the sample."
            )
    first, last = np.flatnonzero(~np.isnan(values).all(axis=1))[[0, -1]]
    periods, values = dataset.periods[first : last + 1], values[first : last + 1]
    findings = _missing(dataset, series, periods, values)
    return DsgeSample(dataset, series, (), periods, findings, tuple(observed), values)


def _missing(
    dataset: Dataset, series: tuple[Expression, ...], periods: pd.PeriodIndex, values: Floats
) -> tuple[Finding, ...]:
    findings = []
    if len(periods) < len(dataset.periods):
        message = (
            f"The sample is {span(dataset.periods)}, but the model's series have values only from "
            f"{span(periods)}. Set 'sample' to choose the periods yourself."
        )
        findings.append(SAMPLE_TRIMMED.note(message))
    gaps = [
        f"{each} in {listing(periods[absent], most=2)}"
        for each, absent in zip(series, np.isnan(values).T, strict=True)
        if absent.any()
    ]
    if gaps:
        message = (
            f"The likelihood passes over {count(int(np.isnan(values).sum()), 'missing value')}, and uses the "
            f"other series of those quarters: {'; '.join(gaps)}."
        )
        findings.append(VALUES_MISSING.note(message))
    return tuple(findings)
