"""Seasonal adjustment of one series: Harvey's structural model, STL or Census X-13."""

import numpy as np
import pandas as pd

from estimation.data import x13
from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.least_squares import least_squares
from estimation.maths.numerics.structural import StructuralModel
from estimation.spec.functions import SeasonalFilter
from estimation.words import count

FEWEST_YEARS: dict[SeasonalFilter, int] = {"harvey": 3, "stl": 3, "x13": 4}
"""X-13 accepts three, but its choice of an ARIMA model then usually fails."""
ROUNDING = 1e-12


def adjust(values: Floats, periods: pd.PeriodIndex, method: SeasonalFilter) -> Floats:
    """`values`, one for each of the consecutive `periods` and none missing, without their seasonality."""
    seasons = _seasons(periods)
    _require_adjustable(values, seasons, FEWEST_YEARS[method])
    fixed_pattern, remainder = _fixed_pattern(values, seasons)
    if np.abs(remainder).max() <= ROUNDING * np.abs(values).max():
        return values - fixed_pattern  # No noise is left from which to estimate a model.
    if method == "x13":
        first_season = periods[0].quarter if seasons == 4 else periods[0].month
        return x13.adjust(values, seasons, first_season)
    # Both filters pass a line and a fixed pattern through, so the optimiser need only see what is left.
    scale = float(np.diff(remainder).std())
    moving_pattern = _harvey if method == "harvey" else _stl
    return values - fixed_pattern - scale * moving_pattern(remainder / scale, seasons)


def _seasons(periods: pd.PeriodIndex) -> int:
    seasons = {"Q": 4, "M": 12}.get(periods.freqstr[0])
    if seasons is None:
        raise ModelError(
            "Seasonal adjustment needs quarterly or monthly data: annual data have no seasons. "
            "Use the series as it is."
        )
    return seasons


def _require_adjustable(values: Floats, seasons: int, years: int) -> None:
    if len(values) < years * seasons:
        raise ModelError(
            f"Seasonal adjustment needs at least {years} years ({years * seasons} periods), "
            f"and the series has {count(len(values), 'period')}. Supply a longer series, or use changes "
            f"over a year, diff(x, {seasons})."
        )
    if not np.isfinite(values).all():
        raise ModelError("Seasonal adjustment needs a value in every period. Fill the gaps in the data.")
    if np.ptp(values) <= ROUNDING * np.abs(values).max():
        raise ModelError("The series is constant, so it has no seasonality to remove. Use it as it is.")


def _fixed_pattern(values: Floats, seasons: int) -> tuple[Floats, Floats]:
    """The centred seasonal means and the residuals of a regression on the seasons and a line."""
    time = np.arange(len(values))
    fit = least_squares(np.column_stack([np.eye(seasons)[time % seasons], time]), values)
    means = fit.coefficients[:seasons]
    return (means - means.mean())[time % seasons], fit.residuals


def _stl(values: Floats, seasons: int) -> Floats:
    """The seasonal component of Cleveland, Cleveland, McRae and Terpenning (1990)."""
    from statsmodels.tsa.seasonal import STL

    return np.asarray(STL(values, period=seasons, seasonal=7).fit().seasonal, dtype=float)


def _harvey(values: Floats, seasons: int) -> Floats:
    """The smoothed seasonal component of the basic structural model (Harvey 1989), by maximum likelihood."""
    model = StructuralModel.of(values, seasons)
    components = model.components(model.variances())
    initial_pattern, _ = _fixed_pattern(values - components.sum(axis=0), seasons)
    return np.asarray(initial_pattern + components[-1])
