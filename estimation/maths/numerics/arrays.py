"""Array types, and lags along the calendar."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

CACHED_VALUES = 50_000
"""Few enough numbers to stay in the processor's cache. Large batches are worked through in such pieces."""


def lagged(values: Floats, periods: int, axis: int = -1) -> Floats:
    """The values of `periods` periods earlier, NaN where the calendar does not reach so far back."""
    shifted, before = np.full(values.shape, np.nan), (slice(None),) * (axis % values.ndim)
    if periods < values.shape[axis]:
        shifted[(*before, slice(periods, None))] = values[(*before, slice(values.shape[axis] - periods))]
    return shifted


def differenced(values: Floats, periods: int = 1, axis: int = -1) -> Floats:
    """The change over `periods` periods, on the same calendar."""
    return values - lagged(values, periods, axis)


def spread_out(values: Floats, rows: Integers, filler: float = np.nan) -> Floats:
    """Values that stand at these rising `rows`, on every row from the first to the last of them."""
    spread = np.full((rows[-1] - rows[0] + 1, *values.shape[1:]), filler)
    spread[rows - rows[0]] = values
    return spread


def lagged_at(values: Floats, rows: Integers, periods: int) -> Floats:
    """The lags of values that stand at these `rows` of a calendar; NaN where a lag is not among them."""
    return np.asarray(lagged(spread_out(values, rows), periods, axis=0)[rows - rows[0]])
