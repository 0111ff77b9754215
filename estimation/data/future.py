"""A data set carried past the end of its sample, on a scenario's paths.

Whatever follows from the paths is filled in: a variable from its inputs, and an input from a variable, so
that a path of GDP growth also fixes the level of GDP. Values after the sample are never read from the file.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Self

import numpy as np
import pandas as pd

from estimation.data.calendar import frequency_name, place, span
from estimation.data.dataset import Dataset, Variable
from estimation.data.dummies import ending_dummies
from estimation.data.evaluation import Grid
from estimation.data.inversion import solve_for
from estimation.data.scenario import Scenario
from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Floats, lagged
from estimation.spec.expressions import Expression
from estimation.spec.syntax import is_seasonally_adjusted
from estimation.words import listing

SCENARIO_INCONSISTENT = FindingType(
    "scenario_inconsistent",
    "A variable's path conflicts with its definition.",
    "Inconsistent scenario",
    about="run",
)
SCENARIO_OVERLAPS_SAMPLE = FindingType(
    "scenario_overlaps_sample", "Its earlier values only fill gaps.", "Scenario overlaps the sample"
)

_ROUNDING = 0.01
"""Paths contradict each other if they differ by more than this share of a series' standard deviation."""


class Future:
    """The `horizon` periods after `origin`, a model's last period. Arrays are rows by those periods.

    There is one row for a time series, a row for each unit of a panel, or a row for each simulated draw.
    """

    def __init__(
        self,
        dataset: Dataset,
        origin: pd.Period,
        horizon: int,
        scenario: Scenario | None = None,
        paths: Mapping[Expression, Floats] | None = None,
    ) -> None:
        """`paths` are a step's own projections. They take precedence over the scenario's."""
        self.dataset = dataset
        self.scenario = scenario
        self.periods = pd.period_range(origin + 1, periods=horizon)
        self.findings: list[Finding] = []
        """They grow as series are read, here or in a future that assumes more."""
        self._read: set[Variable] = set()
        self._origin = origin
        self._paths = dict(paths or {})
        self._calendar = pd.period_range(min(dataset.calendar[0], origin), origin + horizon)
        self._ordinals = self._calendar[0].ordinal + np.arange(len(self._calendar))
        self._values: dict[Variable, Floats] = {}
        self._fills: Counter[Variable] = Counter()
        self._fills_when_tried: dict[tuple[str, Variable], int] = {}
        self._first_to_fill = origin + 1
        # Series with a ragged end are observed for longer than the model was fitted. Those values are kept.
        self.last_observed = dataset.periods[-1]
        given = self._scenario_paths(scenario) if scenario else {}
        for series, path in self._paths.items():
            given[dataset.as_variable(series)] = place(np.atleast_2d(path), self.periods, self._calendar)
        for variable, path in given.items():
            self._fill(variable, path)
        self._given = list(given)
        self._settle([*dataset.variables(), *given])

    def assuming(self, paths: Mapping[Expression, Floats]) -> Self:
        """The same future, with these paths of our own as well."""
        other = type(self)(
            self.dataset, self._origin, len(self.periods), self.scenario, {**self._paths, **paths}
        )
        other.findings, other._read = self.findings, self._read
        return other

    def values(self, expression: Expression) -> Floats:
        """NaN where the paths do not settle it. Lags reach back into the history."""
        variable = self.dataset.as_variable(expression.base)
        self._note_reading(variable)
        if variable not in self._values:
            self._compute(variable)
        return lagged(self._known(variable), expression.lag)[:, -len(self.periods) :]

    def require(self, expression: Expression) -> Floats:
        """The values, or a `ModelError` that names the first series and periods that are lacking."""
        values = self.values(expression)
        lacking = np.flatnonzero(np.isnan(values).all(axis=0))
        if not lacking.size:
            return values
        periods = [self.periods[int(at)] - expression.lag for at in lacking]
        variable = self.dataset.as_variable(expression.base)
        when = listing(periods, most=4)
        if periods[0] <= self._origin:
            raise ModelError(f"The projection needs {variable.name} in {when}, where the data have no value.")
        if self.scenario is None:
            raise ModelError(f"The model needs {variable.name} in {when}. Give its path in a scenario.")
        require_reached(self.scenario, self.periods)
        raise ModelError(
            f"The scenario '{self.scenario.name}' gives no value of {variable.name} for {when}. "
            f"{self._remedy(variable, periods[0])}"
        )

    def contradictions(self) -> list[Finding]:
        """A warning for each given variable that differs from what its given inputs imply."""
        found = []
        for variable in self._given:
            implied = self._implied(variable)
            if self.scenario and implied is not None and not np.isnan(variable.values).all():
                gap = np.abs(implied - self._known(variable))[:, -len(self.periods) :]
                if (gap > _ROUNDING * np.nanstd(variable.values)).any():
                    message = (
                        f"The scenario '{self.scenario.name}' gives {variable.name} a path that differs by "
                        f"up to {np.nanmax(gap):.3g} from {variable.definition} on its other paths. Each is "
                        "used as given; remove one of them."
                    )
                    found.append(SCENARIO_INCONSISTENT.warning(message))
        return found

    def _note_reading(self, variable: Variable) -> None:
        if variable not in self._read:
            self._read.add(variable)
            if variable not in self._given:
                self.findings += ending_dummies(variable, self.periods)

    def _scenario_paths(self, scenario: Scenario) -> dict[Variable, Floats]:
        own, other = frequency_name(self.periods), frequency_name(scenario.periods)
        if own != other:
            raise ModelError(
                f"The scenario '{scenario.name}' is {other} but the data set '{self.dataset.name}' is {own}. "
                f"Bring the more frequent one down with the keys 'frequency' and 'aggregate'."
            )
        self.last_observed = min(self.dataset.periods[-1], max(self._origin, scenario.periods[0] - 1))
        if self.last_observed > self._origin:
            require_reached(scenario, self.periods)
        if scenario.periods[0] <= self._origin:
            # It may be a forecast of series that end before the sample does. What was observed still stands.
            self._first_to_fill = scenario.periods[0]
            message = (
                f"The scenario '{scenario.name}' begins in {scenario.periods[0]}, but the model's sample "
                f"runs to {self._origin}, so its values are used from {self.periods[0]}, and before that "
                "only where the data have none. To use all, end the sample sooner."
            )
            self.findings.append(SCENARIO_OVERLAPS_SAMPLE.note(message))
        return {
            variable: place(path[np.newaxis], scenario.periods, self._calendar)
            for variable, path in scenario.matches(self.dataset)
        }

    def _known(self, variable: Variable) -> Floats:
        if variable not in self._values:
            history = variable.on(self._calendar, self.dataset.units)
            self._values[variable] = np.where(self._ordinals > self.last_observed.ordinal, np.nan, history)
        return self._values[variable]

    def _fill(self, variable: Variable, values: Floats | None) -> bool:
        """Take the future values that were not known yet, and say whether there were any."""
        if values is None:
            return False
        known = self._known(variable)
        new = np.isnan(known) & ~np.isnan(values) & (self._ordinals >= self._first_to_fill.ordinal)
        if new.any():
            self._values[variable] = np.where(new, values, known)
            self._fills[variable] += 1
        return bool(new.any())

    def _is_complete(self, variable: Variable) -> bool:
        return not np.isnan(self._known(variable)[:, -len(self.periods) :]).any()

    def _is_untouched(self, variable: Variable) -> bool:
        return bool(np.isnan(self._known(variable)[:, -len(self.periods) :]).all())

    def _grid(self, variable: Variable) -> Grid:
        return Grid(
            self._calendar, lambda name: self._known(variable.inputs[name]), variable.owner.periods[0]
        )

    def _compute(self, variable: Variable) -> bool:
        if self._was_tried("compute", variable, variable.inputs.values()) or self._is_complete(variable):
            return False
        return self._fill(variable, self._implied(variable))

    def _was_tried(self, task: str, variable: Variable, reads: Iterable[Variable]) -> bool:
        """Whether nothing that the task reads has gained values since it was last asked."""
        fills = sum(self._fills[each] for each in reads)
        before, self._fills_when_tried[task, variable] = self._fills_when_tried.get((task, variable)), fills
        return fills == before

    def _implied(self, variable: Variable) -> Floats | None:
        """What a variable's definition gives, on the paths that are known so far."""
        if variable.definition is None:
            return None
        # Seasonal adjustment is slow, and pointless on history alone or on every draw.
        units = len(self.dataset.present)
        if is_seasonally_adjusted(variable.definition.tree) and any(
            self._is_untouched(each) or len(self._known(each)) > units for each in variable.inputs.values()
        ):
            return None
        return self._grid(variable).evaluate(variable.definition.tree).values

    def _invert(self, variable: Variable) -> bool:
        reads = [variable, *variable.inputs.values()]
        if (
            variable.definition is None
            or self._was_tried("invert", variable, reads)
            or self._is_untouched(variable)
        ):
            return False
        tree, grid = variable.definition.tree, self._grid(variable)
        return any(
            self._fill(used, solve_for(name, tree, self._known(variable), grid))
            for name, used in variable.inputs.items()
            if not self._is_complete(used)
        )

    def _settle(self, variables: Iterable[Variable]) -> None:
        """Compute forwards for as long as that adds anything, and only then read a definition backwards."""
        every = list(dict.fromkeys(variables))
        while sum(map(self._compute, every)) or any(map(self._invert, every)):
            pass

    def _remedy(self, variable: Variable, period: pd.Period) -> str:
        at = period.ordinal - self._calendar[0].ordinal
        lacking = [used for used in variable.inputs.values() if np.isnan(self._known(used)[:, at]).all()]
        if variable.definition is None:
            return "Add it to the scenario, or shorten the horizon."
        if not lacking:
            return f"It is {variable.definition}, which is undefined there. Check the values and units."
        return (
            f"Add it to the scenario, or add {listing(used.name for used in lacking)}, from which it is "
            "computed, or shorten the horizon."
        )


def require_reached(scenario: Scenario, periods: pd.PeriodIndex) -> None:
    """Otherwise observed values would pass for a projection under the scenario's name."""
    if scenario.periods[0] > periods[-1]:
        raise ModelError(
            f"The projection covers {span(periods)}, but the scenario '{scenario.name}' starts in "
            f"{scenario.periods[0]}, so it would play no part. Start the scenario in {periods[0]}. Or, to "
            f"fit on earlier periods and project from {scenario.periods[0] - 1}, move the end of the sample "
            "from the data set to the model step's own key 'sample'."
        )
