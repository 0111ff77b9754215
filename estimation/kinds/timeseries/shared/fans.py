"""The tables `shown` and `history`, from which a report draws fan charts."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from estimation.data.calendar import place
from estimation.data.dataset import Dataset
from estimation.maths.numerics.arrays import Floats
from estimation.spec.expressions import Expression
from estimation.steps.base import Table, rows_of

INNER = 0.5
"""The coverage of a fan chart's inner band."""
_SHORTEST_HISTORY = 24


def levels(coverage: float) -> Floats:
    """The probabilities at the edges of the outer and inner bands, from the lowest."""
    return np.asarray(0.5 + np.array([-coverage, -INNER, INNER, coverage]) / 2)


def keys(scenario: str, series: Expression, periods: pd.PeriodIndex) -> dict[str, object]:
    return {"scenario": scenario, "series": series, "period": periods, "horizon": range(1, len(periods) + 1)}


def shown(
    scenario: str, series: Expression, periods: pd.PeriodIndex, central: Floats, bands: Floats
) -> Table:
    """`bands` has a row for each of the `levels`."""
    edges = dict(zip(("lower", "inner_lower", "inner_upper", "upper"), bands, strict=True))
    return rows_of(**keys(scenario, series, periods), central=central, **edges)


def history(dataset: Dataset, sample: pd.PeriodIndex, shown: Sequence[Expression], horizon: int) -> Table:
    periods = sample[-max(3 * horizon, _SHORTEST_HISTORY) :]
    for series in shown:
        variable = dataset.as_variable(series)
        values = place(variable.values[0], variable.owner.calendar, periods)
        yield from rows_of(series=series, period=periods, value=values)


def statistics(origin: pd.Period, coverage: float) -> dict[str, object]:
    return {"origin": origin, "coverage": coverage, "inner_coverage": INNER}
