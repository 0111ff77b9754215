"""Which equations are at fault when a system cannot be solved, diverges or is unstable."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.data.dataset import Variable
from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.timeseries.equation_system.solving import Impositions, Outside, Solution
from estimation.kinds.timeseries.equation_system.structure import Relation, Structure
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.stress.equations import blocks, largest_root
from estimation.words import listing, percent

DRAWS_FAILED = FindingType("draws_failed", "Some simulated paths had no solution, and were left out.")

DIVERGED = 1000.0
"""A path has diverged when it is this many times its sample's range outside that range."""
MOST_FAILED_DRAWS = 0.1

_NUDGE = 1e-3
_MOST_NUDGES = 2000
_NO_EFFECT = 1e-7


@dataclass(frozen=True)
class Loop:
    """Relations that move one another, at once or with a lag."""

    relations: list[Relation]
    root: float | None
    """The largest of the linearised loop. None if a level carries the feedback, whose lags then never end."""

    @property
    def is_explosive(self) -> bool:
        return (
            self.root is not None and self.root > 1 + 1e-6 and any(each.equation for each in self.relations)
        )

    def __str__(self) -> str:
        return f"The feedback through {listing(self.relations)} has a largest root of {self.root:.3f}"


def find_loops(structure: Structure, outside: Outside) -> list[Loop]:
    relations = list(structure.relations.values())
    drivers = [structure.drivers(each.variable) for each in relations]
    polynomial = _linearised(structure, outside)
    return [
        Loop([relations[at] for at in group], _root(polynomial[:, group][:, :, group]))
        for group in blocks(np.array([[other in moved_by for other in relations] for moved_by in drivers]))
    ]


def _linearised(structure: Structure, outside: Outside) -> Floats:
    """B(0), B(1), ...: nudge each variable in each of the sample's last periods, and watch the residuals."""
    relations, length = list(structure.relations.values()), 2 * structure.depth + 2
    size = len(relations)
    if size * length > _MOST_NUDGES:
        return np.full((1, size, size), np.nan)
    past = Outside(outside.dataset, outside.periods[0] - 1 - length, length)
    nudges = np.vstack([np.zeros(size * length), np.eye(size * length)]).reshape(-1, size, length)
    held = {
        each: past.of(each.variable, past.periods) + _NUDGE * each.scale * nudges[:, at, ::-1]
        for at, each in enumerate(relations)
    }
    # A search counts by its averaged coefficients, whose lags end where its candidates' do.
    estimates = {each: each.equation.fit.slopes for each in relations if each.equation}
    solution = Solution(structure, past, Impositions(held, slopes=estimates), len(nudges))
    last = np.array([solution.residuals(each)[:, -1] / each.scale for each in relations])
    return np.moveaxis((last[:, 1:] - last[:, :1]).reshape(size, size, length), -1, 0) / _NUDGE


def _root(polynomial: Floats) -> float | None:
    is_finite = np.isfinite(polynomial).all() and np.abs(polynomial[-1]).max() < _NO_EFFECT
    if not is_finite or abs(np.linalg.det(polynomial[0])) < _NO_EFFECT:
        return None
    return largest_root(np.where(np.abs(polynomial) < _NO_EFFECT, 0.0, polynomial))


def excess(relation: Relation, path: Floats) -> Floats:
    """How far a regression's path lies outside its sample's range, in multiples of that range."""
    if relation.equation is None:
        return np.zeros(path.shape)
    sample = relation.equation.fit.data.values[relation.equation.fit.rows, 0]
    return np.asarray(np.maximum(np.maximum(path - sample.max(), sample.min() - path), 0) / np.ptp(sample))


def _faults(solution: Solution, shown: Sequence[Variable]) -> dict[Variable, Flags]:
    """Rows by periods for each relation and shown variable, in the order in which they are solved."""
    relations = solution.structure.relations
    solved = [each for group in solution.structure.order for each in group if each in relations]
    faults = {each: np.isnan(solution.path(each)) for each in (*solved, *shown)}
    for variable, relation in relations.items():
        faults[variable] |= excess(relation, solution.path(variable)) > DIVERGED
    return faults


def _first_fault(solution: Solution, faults: dict[Variable, Flags], row: int, loops: Sequence[Loop]) -> str:
    step = int(np.any([each[row] for each in faults.values()], axis=0).argmax())
    variable = next(variable for variable, each in faults.items() if each[row, step])
    value, period = solution.path(variable)[row, step], solution.outside.periods[step]
    if np.isnan(value):
        return _why_missing(solution, variable, row, step + solution.depth)
    relation = solution.structure.relations[variable]
    explosive = [loop for loop in loops if loop.is_explosive]
    cause = (
        f"{explosive[0]}. Revise those equations' lags or terms."
        if explosive
        else (f"Check the units of the scenario's paths, and the terms of {relation}.")
    )
    return f"{relation} diverges: {relation.series} reaches {value:.3g} in {period}. {cause}"


def _why_missing(solution: Solution, variable: Variable, row: int, at: int) -> str:
    """Follow a missing value back to where it arose."""
    structure, period = solution.structure, solution.calendar[at]
    if variable not in structure.needs or at < solution.depth:
        return _lacking(solution, variable, period)
    group = structure.together(variable)
    for member in group:
        for used, lag in structure.needs[member]:
            values = solution.values(used)
            if (lag or used not in group) and np.isnan(values[min(row, len(values) - 1), at - lag]):
                return _why_missing(solution, used, row, at - lag)
    if len(group) > 1 or (variable, 0) in structure.needs[variable]:
        return (
            f"{listing(structure.relations_in(group))} must hold at once in {period}, and no single solution "
            "was found. Check that no equation restates another, or lag one of the terms that link them."
        )
    source = structure.sources.get(variable, variable)
    relation = structure.relations.get(variable)
    return (
        f"{source.definition or relation} is undefined in {period} on the paths of "
        f"{listing(structure.drivers(variable)) or 'the scenario'}. Look for the log of a negative value or "
        "a division by zero; modelling a log or a logit keeps a series within its range."
    )


def _lacking(solution: Solution, variable: Variable, period: pd.Period) -> str:
    outside = solution.outside
    if period < outside.periods[0]:
        return f"it needs {variable.name} in {period}, where the data have no value. End the sample sooner."
    if source := solution.structure.blocked.get(variable):
        return (
            f"it needs {variable.name} in {period}, and {source.definition} cannot be solved for it. Write "
            f"that with {variable.name} once, using diff() or growth(), or add an identity for "
            f"{variable.name}."
        )
    lacking = [
        each.name for each in variable.columns() if np.isnan(outside.of(each, pd.PeriodIndex([period]))).all()
    ]
    if not lacking:
        return f"{variable.name} is undefined in {period}. Check the scenario's values and units."
    also = "" if lacking == [variable.name] else f", or {listing(lacking)}, from which it is computed,"
    return (
        f"it needs {variable.name} in {period}. Give it{also} a path in the scenario or an equation, or "
        "shorten the horizon."
    )


def require_solved(
    solution: Solution, shown: Sequence[Variable], loops: Sequence[Loop], scenario: str
) -> None:
    faults = _faults(solution, shown)
    if any(each.any() for each in faults.values()):
        raise ModelError(f"The system fails under '{scenario}': {_first_fault(solution, faults, 0, loops)}")


def usable_draws(
    solution: Solution, shown: Sequence[Variable], loops: Sequence[Loop], scenario: str
) -> tuple[Flags, list[Finding]]:
    faults = _faults(solution, shown)
    failed = np.any([each.any(axis=1) for each in faults.values()], axis=0)
    if not failed.any():
        return ~failed, []
    share = f"Under '{scenario}', {failed.sum():,} of {solution.rows:,} draws fail"
    first = f"In the first, {_first_fault(solution, faults, int(failed.argmax()), loops)}"
    if failed.mean() > MOST_FAILED_DRAWS:
        raise ModelError(f"{share}, which is over {percent(MOST_FAILED_DRAWS)}. {first}")
    return ~failed, [
        DRAWS_FAILED.warning(f"{share}. The bands leave them out, and so are too narrow. {first}")
    ]
