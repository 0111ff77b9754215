"""A system of equations as a backtest takes it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from estimation.data.dataset import Dataset
from estimation.kinds.timeseries.shared.equation import FittedEquation
from estimation.maths.numerics.arrays import Floats
from estimation.spec.expressions import Expression
from estimation.spec.references import BacktestName
from estimation.spec.scenarios import ForecastName
from estimation.steps.outlook import Outlooks


class EquationSystemName(ForecastName, BacktestName):
    """A step whose model is `SystemOutlooks`."""


@dataclass(frozen=True)
class SystemOutlooks(Outlooks):
    dataset: Dataset
    equations: Sequence[FittedEquation]
    series: tuple[Expression, ...]
    """Those of the equations and identities, and those that are shown."""
    realised: tuple[Expression, ...]
    """The equations' terms that the system does not determine."""
    replay: Callable[[Sequence[FittedEquation], pd.Period, int], tuple[Floats, Floats]]
    """With these fits in place of `equations`, from an earlier origin and for a horizon: the central paths
    and their standard errors, each series by periods. Exogenous series take their realised values."""
