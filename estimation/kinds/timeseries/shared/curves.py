"""How a step gets a yield curve: from a `yield_curve` step, or from factors that the spec gives."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from estimation.data.calendar import span
from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress.yield_curve import Curve, Loadings
from estimation.spec.options import Options
from estimation.spec.references import StepName
from estimation.steps.base import Context

Phi = Annotated[float, Field(gt=0, lt=1)]
RateUnit = Literal["percent", "fraction"]
_POINTS = 41


class CurveName(StepName):
    """A step whose model is a `CurveHistory`."""


class GivenCurve(Options):
    """A Nelson-Siegel curve of log yields."""

    level: float
    """The very long rate."""
    slope: float = 0.0
    """The short rate less the very long one."""
    curvature: float = 0.0
    """The hump at middle maturities."""
    phi: Phi = 0.9
    """The monthly persistence of the slope and the curvature."""
    unit: RateUnit = "fraction"
    """How the three factors are written."""

    @property
    def factors(self) -> Floats:
        return np.divide([self.level, self.slope, self.curvature], 100 if self.unit == "percent" else 1)

    @model_validator(mode="after")
    def _is_in_its_unit(self) -> Self:
        if np.abs(self.factors).max() >= 1:
            raise ValueError("A factor is 100% or more. If the factors are in percent, add 'unit: percent'.")
        return self


@dataclass(frozen=True)
class CurveHistory:
    loadings: Loadings
    periods: pd.PeriodIndex
    factors: Floats
    """Periods by factors, NaN where a period has too few maturities."""
    shock_std: Floats
    """Of each factor's shock over one period. NaN if there are too few periods."""
    longest: float
    """The longest maturity that was observed, in months."""


@dataclass(frozen=True)
class DatedCurve:
    curve: Curve
    period: pd.Period
    history: CurveHistory | None = None
    """None if the spec gave the curve."""


def curve_at(context: Context, source: CurveName | GivenCurve, period: pd.Period) -> DatedCurve:
    """The last curve that was fitted within the period of the banks' positions."""
    if isinstance(source, GivenCurve):
        return DatedCurve(Curve(Loadings.nelson_siegel(source.phi), source.factors), period)
    history = context.model(source, CurveHistory)
    within = history.periods.asfreq(period.freqstr, how="E") == period
    rows = np.flatnonzero(within & ~np.isnan(history.factors[:, 0]))
    if not rows.size:
        raise ModelError(
            f"The banks' positions are those of {period}, for which the step '{source}' "
            f"({span(history.periods)}) has no curve. Add that period's yields, or give the factors in "
            "'curve'."
        )
    last = int(rows[-1])
    return DatedCurve(Curve(history.loadings, history.factors[last]), history.periods[last], history)


def curve_rows(curve: Curve, longest: float) -> Iterator[dict[str, object]]:
    """Yields and one-month forward rates as fractions a year, at more maturities where the curve bends."""
    months = np.unique(np.ceil(1 + (longest - 1) * np.linspace(0, 1, _POINTS) ** 2))
    yields, forwards = np.expm1(curve.log_yields(months)), np.expm1(curve.log_forwards(months - 1))
    for month, spot, forward in zip(months, yields, forwards, strict=True):
        yield {"months": int(month), "yield": spot, "forward": forward}
