"""A fitted system's forecast under one scenario, with its periods and names."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy import special

from estimation.data.future import Future
from estimation.maths.numerics.arrays import Floats
from estimation.maths.timeseries.forecast import Forecast
from estimation.spec.expressions import Expression


@dataclass(frozen=True)
class Outlook:
    series: tuple[Expression, ...]
    future: Future
    """What the scenario alone says."""
    forecast: Forecast
    coverage: float

    @property
    def mean(self) -> Floats:
        return self.forecast.mean

    @property
    def std_error(self) -> Floats:
        return self.forecast.std_error

    @property
    def quantile(self) -> float:
        """How many standard errors the interval reaches from the mean."""
        return float(special.ndtri(0.5 + self.coverage / 2))

    def along(self, paths: Floats) -> Future:
        """The future in which the series take these paths: periods by series, or draws of that."""
        return self.future.assuming(dict(zip(self.series, np.moveaxis(paths, -1, 0), strict=True)))


@dataclass(frozen=True)
class Outlooks:
    """The model of a step that forecasts."""

    by_scenario: Mapping[str, Outlook]
