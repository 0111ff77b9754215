"""The periods on which a step fits its model."""

from abc import ABC
from collections.abc import Mapping

import numpy as np
import pandas as pd

from estimation.data.calendar import on_calendar, span
from estimation.errors import ModelError
from estimation.findings import FindingType
from estimation.maths.numerics.arrays import Flags
from estimation.results import Finding
from estimation.spec.schema import FitWindow
from estimation.steps.base import Step
from estimation.words import count, listing

PERIODS_LEFT_OUT = FindingType("periods_left_out", "The step's `sample` leaves periods out of the fit.")


class Fits(Step, ABC):
    sample: FitWindow | None = None
    """The periods to fit on. Projections start from the last observation, wherever this ends."""

    def beyond_recipe(self, steps: Mapping[str, Step]) -> str | None:
        return None if self.sample is None else "A fit on a window of its own has no second implementation."


def in_window(window: FitWindow | None, periods: pd.PeriodIndex) -> Flags:
    inside = np.ones(len(periods), dtype=bool)
    if window is None:
        return inside
    if window.start:
        inside &= periods >= on_calendar(window.start, periods, "start")
    if window.end:
        inside &= periods <= on_calendar(window.end, periods, "end")
    for each in window.exclude:
        first, last = on_calendar(each.start, periods, "start"), on_calendar(each.end, periods, "end")
        inside &= (periods < first) | (periods > last)
    if not inside.any():
        raise ModelError(f"The step's 'sample' leaves none of the periods {span(periods)}. Widen it.")
    return inside


def window_findings(window: FitWindow | None, periods: pd.PeriodIndex) -> list[Finding]:
    """`periods` are those that the model could have used."""
    if window is None:
        return []
    outside = np.flatnonzero(~in_window(window, periods))
    if not outside.size:
        return [PERIODS_LEFT_OUT.note(f"The step's 'sample' leaves out none of the periods {span(periods)}.")]
    runs = np.split(outside, np.flatnonzero(np.diff(outside) > 1) + 1)
    message = (
        f"The step's 'sample' leaves {count(len(outside), 'period')} out of the fit: "
        f"{listing(span(periods[run]) for run in runs)}. Projections start from the last observation."
    )
    return [PERIODS_LEFT_OUT.note(message)]
