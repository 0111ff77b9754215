"""A system under one scenario: its central path, and the draws around it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from estimation import limits
from estimation.data.dataset import Dataset, Variable
from estimation.data.scenario import Scenario
from estimation.errors import ModelError
from estimation.kinds.timeseries.equation_system.diagnosis import Loop, require_solved, usable_draws
from estimation.kinds.timeseries.equation_system.findings import path_findings
from estimation.kinds.timeseries.equation_system.solving import ByRelation, Impositions, Outside, Solution
from estimation.kinds.timeseries.equation_system.structure import Relation, Structure, build_structure
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.results import Finding


@dataclass(frozen=True)
class SystemProjection:
    central: Solution
    """Without shocks."""
    draws: Mapping[Variable, Floats]
    """Of each relation and each shown variable: the usable draws by periods."""
    findings: list[Finding]

    def is_fixed(self, relation: Relation) -> Flags:
        return ~np.isnan(self.central.inputs.held[relation].ravel())


@dataclass(frozen=True)
class System:
    dataset: Dataset
    relations: Sequence[Relation]
    shown: Sequence[Variable]
    origin: pd.Period
    horizon: int

    def outside(self, scenario: Scenario | None) -> Outside:
        return Outside(self.dataset, self.origin, self.horizon, scenario)

    def structure(self, scenario: Scenario | None) -> Structure:
        return build_structure(self.relations, self.shown, self.is_given(scenario))

    def is_given(self, scenario: Scenario | None) -> Callable[[Variable], bool]:
        """The scenario's paths for what the system determines must not make their inputs look exogenous."""
        if scenario:
            determined = {relation.variable for relation in self.relations}
            exogenous = {
                series: path
                for series, path in scenario.paths.items()
                for variable, _ in replace(scenario, paths={series: path}).matches(self.dataset)
                if determined.isdisjoint(variable.ancestry())
            }
            scenario = replace(scenario, paths=exogenous)
        outside = self.outside(scenario)
        return lambda each: bool(np.isfinite(outside.of(each, outside.periods)).all())

    def calibration(self, scenario: Scenario, loops: Sequence[Loop]) -> ByRelation:
        """The adjustments with which the central path meets the scenario's paths."""
        outside = self.outside(scenario)
        held = self._given(outside)
        solution = Solution(self.structure(scenario), outside, Impositions(held))
        require_solved(solution, [], loops, scenario.name)
        is_future = outside.periods > outside.last_observed
        adjustments = {
            relation: np.where(is_met, solution.residuals(relation), 0.0)
            for relation, path in held.items()
            if (is_met := ~np.isnan(path) & is_future).any()
        }
        if not adjustments:
            raise ModelError(
                f"There is nothing to calibrate to: the scenario '{scenario.name}' gives no path for a "
                "series that the system determines. Add one, or remove 'calibrate'."
            )
        return adjustments

    def project(
        self, scenario: Scenario | None, inputs: Impositions, loops: Sequence[Loop], *, is_calibrated: bool
    ) -> SystemProjection:
        """A scenario that the adjustments were calibrated to holds nothing, so that its draws can stray."""
        outside, structure = self.outside(scenario), self.structure(scenario)
        name, held = scenario.name if scenario else "baseline", self._given(outside)
        if is_calibrated:
            held = {
                each: np.where(outside.periods > outside.last_observed, np.nan, held[each]) for each in held
            }
        central = Solution(structure, outside, Impositions(held, inputs.adjustments))
        require_solved(central, self.shown, loops, name)
        draws = len(next(iter(inputs.shocks.values())))
        simulated = Solution(structure, outside, replace(inputs, held=held), draws)
        usable, findings = usable_draws(simulated, self.shown, loops, name)
        paths = {each: simulated.path(each)[usable] for each in (*structure.relations, *self.shown)}
        return SystemProjection(central, paths, [*path_findings(central, name), *findings])

    def replay(
        self, is_given: Callable[[Variable], bool], inputs: Impositions, series: Sequence[Variable]
    ) -> tuple[Floats, Floats]:
        """From an origin within the data: each series' central path, and the spread of its draws."""
        structure, outside = build_structure(self.relations, self.shown, is_given), self.outside(None)
        central = Solution(structure, outside, Impositions())
        simulated = Solution(structure, outside, inputs, len(next(iter(inputs.shocks.values()))))
        draws = np.ma.masked_invalid([simulated.path(each) for each in series])
        return np.array([central.path(each)[0] for each in series]), draws.std(axis=1, ddof=1).filled(np.nan)

    def check_room(self, structure: Structure, draws: int, scenarios: int) -> None:
        kept = (2 * scenarios + 1) * (len(self.relations) + len(self.shown))
        values_a_draw = (structure.depth + self.horizon) * (len(structure.needs) + kept)
        if draws * values_a_draw > limits.SIMULATED_VALUES:
            raise ModelError(
                f"There is room for {limits.SIMULATED_VALUES // values_a_draw:,} draws. Lower 'draws'."
            )

    def _given(self, outside: Outside) -> dict[Relation, Floats]:
        return {relation: outside.of(relation.variable, outside.periods) for relation in self.relations}
