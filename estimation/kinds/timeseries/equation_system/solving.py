"""A system's paths, period by period, for many draws at once."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from estimation.data.calendar import place
from estimation.data.dataset import Variable
from estimation.data.evaluation import Grid
from estimation.data.future import Future
from estimation.data.inversion import solve_for
from estimation.kinds.timeseries.equation_system.structure import Relation, Structure, input_name, reads
from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress.equations import fixed_point

ByRelation = Mapping[Relation, Floats]
"""Rows by projected periods. One row stands for every draw."""


class Outside(Future):
    """What the history and the scenario say without the system."""

    def of(self, variable: Variable, periods: pd.PeriodIndex) -> Floats:
        """By the variable itself, since one that a definition reads may be hidden by another of its name."""
        self._note_reading(variable)
        self._compute(variable)
        return place(self._known(variable), self._calendar, periods)


@dataclass(frozen=True)
class Impositions:
    held: ByRelation = field(default_factory=dict)
    """Values that take the place of a relation's own. NaN where it is free."""
    adjustments: ByRelation = field(default_factory=dict)
    """Added to its constant."""
    shocks: ByRelation = field(default_factory=dict)
    """Its innovations, which also pass through its MA terms."""
    slopes: ByRelation = field(default_factory=dict)
    """Each draw's own coefficients, in place of its estimates."""


class Solution:
    """Solves on construction. What cannot be solved is NaN, and `diagnosis` says why."""

    def __init__(self, structure: Structure, outside: Outside, inputs: Impositions, rows: int = 1) -> None:
        self.structure, self.outside, self.inputs, self.rows = structure, outside, inputs, rows
        self.depth = structure.depth
        self.calendar = pd.period_range(outside.periods[0] - self.depth, outside.periods[-1])
        self._values: dict[Variable, Floats] = {}
        for variable in structure.needs:
            self._values[variable] = np.repeat(outside.of(variable, self.calendar), rows, axis=0)
            self._values[variable][:, self.depth :] = np.nan
        with np.errstate(all="ignore"):
            for at in range(self.depth, len(self.calendar)):
                for group in structure.order:
                    self._solve(group, at)

    def values(self, variable: Variable) -> Floats:
        """Over `calendar`, which starts in the history."""
        if variable not in self._values:
            self._values[variable] = self.outside.of(variable, self.calendar)
        return self._values[variable]

    def path(self, variable: Variable) -> Floats:
        """Rows by projected periods."""
        return np.broadcast_to(self.values(variable)[:, self.depth :], (self.rows, len(self.outside.periods)))

    def residuals(self, relation: Relation) -> Floats:
        """What the path has beyond the relation's own prediction, without shocks or adjustments."""
        slopes = self.inputs.slopes.get(relation)
        predicted = [
            self._predicted(relation, at, slopes=slopes) for at in range(self.depth, len(self.calendar))
        ]
        return self.path(relation.variable) - np.column_stack(predicted)

    def _solve(self, group: list[Variable], at: int) -> None:
        first = group[0]
        if len(group) == 1 and (first, 0) not in self.structure.needs[first]:
            self._values[first][:, at] = self._compute(first, at)
            return
        relations = self.structure.relations_in(group)

        def assume(guess: Floats) -> None:
            for relation, column in zip(relations, guess.T, strict=True):
                self._values[relation.variable][:, at] = column
            for variable in group[len(relations) :]:
                self._values[variable][:, at] = self._compute(variable, at)

        def implied(guess: Floats) -> Floats:
            assume(guess)
            return np.column_stack([self._compute(relation.variable, at) for relation in relations])

        before = np.column_stack([self._values[relation.variable][:, at - 1] for relation in relations])
        scale = np.array([relation.scale for relation in relations])
        assume(fixed_point(implied, np.where(np.isnan(before), scale, before), scale))

    def _compute(self, variable: Variable, at: int) -> Floats:
        if relation := self.structure.relations.get(variable):
            return self._determined(relation, at)
        source = self.structure.sources.get(variable, variable)
        assert source.definition is not None
        window = slice(at - max(lag for _, lag in reads(source)), at + 1)
        grid = Grid(
            self.calendar[window],
            lambda name: self.values(source.inputs[name])[:, window],
            source.owner.periods[0],
        )
        if source is variable:
            return grid.evaluate(source.definition.tree).values[:, -1]
        self._values[variable][:, at] = np.nan
        target = np.full((self.rows, len(grid.periods)), np.nan)
        target[:, -1] = self._values[source][:, at]
        solved = solve_for(input_name(source, variable), source.definition.tree, target, grid)
        assert solved is not None
        return solved[:, -1]

    def _determined(self, relation: Relation, at: int) -> Floats:
        step, inputs = at - self.depth, self.inputs
        value = self._predicted(relation, at, inputs.shocks.get(relation), inputs.slopes.get(relation))
        if relation in inputs.adjustments:
            value = value + inputs.adjustments[relation][:, step]
        if relation in inputs.held:
            held = inputs.held[relation][:, step]
            value = np.where(np.isnan(held), value, held)
        return np.where(np.isfinite(value), value, np.nan)

    def _predicted(
        self, relation: Relation, at: int, shocks: Floats | None = None, slopes: Floats | None = None
    ) -> Floats:
        terms = self._terms(relation, at)
        if relation.equation is None:
            return terms[:, 0]
        fit, ahead = relation.equation.fit, at - self.depth + 1
        so_far = None if shocks is None else shocks[:, :ahead]
        if slopes is not None:
            return np.asarray(np.vecdot(fit.design(terms, ahead), slopes) + fit.error(ahead, so_far))
        predicted = fit.predict(terms, ahead, so_far)
        if memory := fit.memory:
            earlier = [
                fit.design(self._terms(relation, self.depth + step), step + 1) for step in range(ahead - 1)
            ]
            return predicted + memory.carried(earlier, len(self.outside.periods))
        return predicted

    def _terms(self, relation: Relation, at: int) -> Floats:
        regressors = np.zeros((self.rows, len(relation.terms)))
        for column, term in enumerate(relation.terms):
            if term:
                regressors[:, column] = self.values(term[0])[:, at - term[1]]
        return regressors
