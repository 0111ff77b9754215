"""From a step's options to the data of a VAR or a VECM, and the fitted system that later steps take."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.data.calendar import first_season
from estimation.data.dataset import Dataset
from estimation.errors import ModelError
from estimation.kinds.timeseries.shared.samples import contiguous_sample, seasons_of
from estimation.maths.numerics.arrays import Floats
from estimation.maths.timeseries.forecast import Forecast, forecast
from estimation.maths.timeseries.system import FittedSystem, SystemData
from estimation.results import Finding
from estimation.spec.expressions import Expression
from estimation.spec.references import RefittableName, StepName
from estimation.spec.schema import FitWindow
from estimation.steps.findings import near_identity_findings


class ForecasterName(StepName):
    """A step whose model is a `Forecaster` or a `FittedEquation`."""


class ResidualsName(StepName):
    """A step whose model is a `SystemModel` or a `FittedEquation`."""


class SystemName(ForecasterName, ResidualsName, RefittableName):
    """A step whose model is a `SystemModel`."""


@dataclass(frozen=True)
class ModelSample:
    dataset: Dataset
    series: tuple[Expression, ...]
    exog: tuple[Expression, ...]
    periods: pd.PeriodIndex
    findings: tuple[Finding, ...]


@dataclass(frozen=True)
class SystemSample(ModelSample):
    data: SystemData
    """With a row for each of the periods."""


@dataclass(frozen=True)
class Forecaster(ABC):
    sample: ModelSample
    """It ends at the origin of forecasts."""

    @property
    def shocks(self) -> tuple[str, ...]:
        """The names of its structural shocks, if it has any."""
        return ()

    @abstractmethod
    def forecast(self, exog: Floats, fixed: Floats) -> Forecast:
        """Both are periods by series. The forecast is conditional on the values of `fixed` but NaN."""


@dataclass(frozen=True)
class Reselection:
    """How a model's lags were chosen, so that a backtest can choose them again on a shorter sample."""

    data: SystemData
    """With every exogenous term that may be chosen."""
    choose: Callable[[SystemData], FittedSystem]


@dataclass(frozen=True)
class SystemModel(Forecaster):
    sample: SystemSample
    fit: FittedSystem
    selection: Reselection | None = None
    """None if the spec gives the lags."""

    def forecast(self, exog: Floats, fixed: Floats) -> Forecast:
        return forecast(self.fit, exog, fixed)


def system_sample(
    dataset: Dataset,
    series: Sequence[Expression],
    exog: Sequence[Expression] = (),
    *,
    seasonal: bool = False,
    window: FitWindow | None = None,
) -> SystemSample:
    seasons = seasons_of(dataset, seasonal=seasonal)
    for term in exog:
        if dataset.unlagged(term)[0] in series:
            raise ModelError(
                f"'{term}' cannot be exogenous, since its series is in 'series'. Remove it from one."
            )
    used = contiguous_sample(dataset, series, exog, window)
    data = SystemData(
        series=tuple(map(str, series)),
        values=used.values[:, : len(series)],
        exog_terms=tuple(map(str, exog)),
        exog=used.values[:, len(series) :],
        seasons=seasons,
        first_season=first_season(used.periods) if seasonal else 0,
        window=used.window,
    )
    findings = (*used.findings, *near_identity_findings([*series, *exog], used.values[np.newaxis]))
    return SystemSample(dataset, tuple(series), tuple(exog), used.periods, findings, data)
