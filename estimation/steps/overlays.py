"""Judgemental adjustments to a projected path, each with its reason, its owner and its expiry."""

from abc import ABC
from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from estimation.data.calendar import on_calendar, span
from estimation.errors import ModelError
from estimation.findings import FindingType
from estimation.maths.numerics.arrays import Floats
from estimation.spec.checks import Day, Words
from estimation.spec.options import Many, PeriodText, Text
from estimation.spec.references import ScenarioName
from estimation.spec.scenarios import Shock
from estimation.steps.base import Context, Step
from estimation.tables import ALL_OVERLAYS
from estimation.words import suggestion

OVERLAY_EXPIRED = FindingType(
    "overlay_expired", "An overlay is past its last day, and still applied.", "Expired overlay"
)
OVERLAY_UNMEASURED = FindingType(
    "overlay_unmeasured", "The result without an overlay could not be computed.", "Overlay of unknown effect"
)
OVERLAY_FINDINGS = (OVERLAY_EXPIRED, OVERLAY_UNMEASURED)


class Overlay(Shock):
    """An adjustment to one path, by `add`, `multiply` or `set`. A list starts at `start`, and ends with
    itself."""

    series: Text
    """The path. A `forecast` has its model's series, and an `npl_projection` has `npl_ratio`. A
    `capital_projection` has `chargeoff_rate.<portfolio>`, `revenue_rate` and `other_loss_rate`. Ratios and
    rates of banks are fractions."""
    scenarios: Many[ScenarioName] = []
    """The scenarios in which it applies. By default, all of the step's."""
    banks: Many[Text] = []
    """The banks to which it applies. By default, all."""
    start: PeriodText | None = None
    """The first period. By default, the first that is projected."""
    end: PeriodText | None = None
    """The last period."""
    reason: Words
    """Why the model's path is not enough."""
    owner: Words
    """The team or committee that answers for it."""
    expires: Day
    """The last day on which it is approved, as in 2027-06-30."""

    def has_expired(self, today: date) -> bool:
        return str(today) > self.expires

    def applied(self, values: Floats, periods: pd.PeriodIndex, banks: Sequence[str]) -> Floats:
        """`values` are banks by periods, or one row."""
        first = on_calendar(self.start, periods, "start") if self.start else periods[0]
        last = on_calendar(self.end, periods, "end") if self.end else periods[-1]
        size = self.size
        steps = np.arange(len(periods)) + periods[0].ordinal - first.ordinal
        during = (
            (steps >= 0) & (periods <= last) & (steps < (len(size) if isinstance(size, list) else np.inf))
        )
        if not during.any():
            raise ModelError(f"It lies outside the projection, {span(periods)}. Correct 'start' and 'end'.")
        if unknown := [name for name in self.banks if name not in banks]:
            raise ModelError(f"The step projects no bank '{unknown[0]}'. {suggestion(unknown[0], banks)}")
        sizes = np.take(np.atleast_1d(size), steps, mode="clip")
        changed = (
            sizes if self.set is not None else values + sizes if self.add is not None else values * sizes
        )
        chosen = np.isin(banks, self.banks)[:, np.newaxis] if self.banks else True
        return np.where(during & chosen, changed, values)


class Adjustable(Step, ABC):
    overlays: dict[Text, Overlay] = {}
    """Judgemental adjustments to the projected paths, by name. They apply in this order. The report gives the
    result with and without each."""

    @model_validator(mode="after")
    def _overlays_are_usable(self) -> Self:
        if ALL_OVERLAYS in self.overlays:
            raise ValueError(f"The report uses the name '{ALL_OVERLAYS}' itself. Choose another.")
        own = getattr(self, "scenarios", [])
        for name, overlay in self.overlays.items():
            if others := [each for each in overlay.scenarios if each not in own]:
                raise ValueError(
                    f"The overlay '{name}' names '{others[0]}', which is not among the step's 'scenarios'."
                )
        return self

    def beyond_recipe(self, steps: Mapping[str, Step]) -> str | None:
        return "A step with overlays has no second implementation." if self.overlays else None

    def without_overlays(self) -> Self:
        return self.model_copy(update={"overlays": {}})

    def require_paths(self, names: Collection[str]) -> None:
        for name, overlay in self.overlays.items():
            if _spelt(overlay.series) not in map(_spelt, names):
                raise ModelError(
                    f"The overlay '{name}' is for '{overlay.series}', which is no path of this step. "
                    f"{suggestion(overlay.series, names)}"
                )

    def overlaid(
        self,
        context: Context,
        series: str,
        scenario: str,
        periods: pd.PeriodIndex,
        values: Floats,
        banks: Sequence[str] = (),
        limits: tuple[float, float] = (-np.inf, np.inf),
    ) -> Floats:
        """A path with its overlays. Their sizes go to `context.adjustments`."""
        for name, overlay in self.overlays.items():
            if _spelt(overlay.series) != _spelt(series) or (
                overlay.scenarios and scenario not in overlay.scenarios
            ):
                continue
            try:
                changed = overlay.applied(values, periods, banks)
            except ModelError as error:
                raise ModelError(f"The overlay '{name}' cannot be applied. {error}") from None
            if (outside := changed[(changed < limits[0]) | (changed > limits[1])]).size:
                raise ModelError(
                    f"The overlay '{name}' takes {series} to {outside[0]:.4g} under '{scenario}'. It is a "
                    f"fraction between {limits[0]:g} and {limits[1]:g}: for half a percentage point, add "
                    "0.005."
                )
            context.adjustments.setdefault((name, scenario), float(np.abs(changed - values).max()))
            values = changed
        return values


def _spelt(series: str) -> str:
    return series.replace(" ", "")
