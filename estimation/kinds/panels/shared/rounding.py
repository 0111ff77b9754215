"""Terms that would be common to all units, or constant within each, but for the rounding of some cells.

Estimators treat such terms apart, and would otherwise take the rounding for the variation that identifies
them.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimation.data.dataset import Dataset
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.numerics.least_squares import SINGLE_PRECISION
from estimation.maths.numerics.rounding import NOISE
from estimation.maths.numerics.sharing import common_path, unit_constants
from estimation.spec.expressions import Expression
from estimation.words import count

ROUNDING_REMOVED = FindingType(
    "rounding_removed",
    "A term is nearly common to all units, or nearly constant in each, and is taken to be so.",
)
Axis = Literal["period", "unit"]


@dataclass(frozen=True)
class LevelledTerm:
    values: Floats
    axis: Axis | None = None
    """Whose medians replaced the values, if any did."""
    finding: Finding | None = None


def without_rounding(dataset: Dataset, term: Expression, window: Flags) -> LevelledTerm:
    values = dataset.evaluate(term)
    used = np.where(dataset.present & window, values, np.nan)
    axis: Axis
    if (path := common_path(used)) is not None:
        axis, medians = "period", np.broadcast_to(path, used.shape)
    elif (levels := unit_constants(used)) is not None:
        axis, medians = "unit", np.broadcast_to(levels[:, None], used.shape)
    else:
        return LevelledTerm(values)
    gaps, size = np.nan_to_num(np.abs(used - medians)), np.nanmax(np.abs(used))
    if gaps.max() <= NOISE * size / 10:
        return LevelledTerm(values)
    unit, period = divmod(int(gaps.argmax()), gaps.shape[1])
    nearly = "the same for all units" if axis == "period" else "constant within each unit"
    message = (
        f"{term.base} is {nearly}, but for small differences in {np.count_nonzero(gaps):,} of "
        f"{count(int((~np.isnan(used)).sum()), 'cell')}. The largest is for {(dataset.units or ())[unit]} "
        f"in {dataset.periods[period] - term.lag}: {used[unit, period]:.9g}, against "
        f"{medians[unit, period]:.9g}. The fit uses each {axis}'s median, since an estimate would otherwise "
        "rest on these differences. Correct the cells. If the differences are real, enter them as a "
        "variable of their own."
    )
    finding = ROUNDING_REMOVED.finding(message, is_warning=bool(gaps.max() > 10 * SINGLE_PRECISION * size))
    return LevelledTerm(np.where(np.isnan(used), values, medians), axis, finding)
