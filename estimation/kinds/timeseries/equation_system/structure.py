"""What determines each variable of a system: an equation, a definition, a definition read backwards, or the
scenario."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from estimation.data.dataset import Variable
from estimation.data.evaluation import Grid
from estimation.data.inversion import solve_for
from estimation.errors import ModelError
from estimation.kinds.timeseries.shared.equation import FittedEquation
from estimation.maths.stress.equations import blocks
from estimation.spec.expressions import Expression
from estimation.spec.syntax import Apply, Name, Node, is_seasonally_adjusted
from estimation.words import listing

Lagged = tuple[Variable, int]


@dataclass(frozen=True, eq=False)
class Relation:
    """A fitted equation, or an identity, whose one term is its right side."""

    name: str
    """The regression's step, or an identity's left side."""
    series: Expression
    variable: Variable
    terms: tuple[Lagged | None, ...]
    """None for a term that the regression dropped."""
    equation: FittedEquation | None = None

    def __str__(self) -> str:
        return f"'{self.name}'" if self.equation else f"the identity of {self.name}"

    @property
    def scale(self) -> float:
        """The usual size of the variable's moves."""
        known = self.variable.values[~np.isnan(self.variable.values)]
        return float(known.std() or np.abs(known).max() or 1.0) if known.size else 1.0


def regression(name: str, equation: FittedEquation) -> Relation:
    find, formula = equation.dataset.as_variable, equation.formula
    terms = tuple(
        (find(term.base), term.lag) if term in equation.fit.terms else None for term in formula.terms
    )
    return Relation(name, formula.dependent, find(formula.dependent), terms, equation)


def reads(variable: Variable) -> list[Lagged]:
    """Each input of a variable's definition, at each lag at which it is read."""
    if variable.definition is None:
        return []
    return [(variable.inputs[name], lag) for name, lag in dict.fromkeys(_lags(variable.definition.tree, 0))]


def _lags(node: Node, lag: int) -> Iterator[tuple[str, int]]:
    if isinstance(node, Name):
        yield node.name, lag
    elif isinstance(node, Apply):
        own = {"lag": [node.k], "diff": [0, node.k], "growth": [0, node.k]}.get(
            node.operation, range(node.k or 1)
        )
        for operand in node.operands:
            inner = dict.fromkeys(_lags(operand, lag))
            yield from ((name, before + extra) for name, before in inner for extra in own)


@dataclass
class Structure:
    relations: dict[Variable, Relation]
    sources: dict[Variable, Variable] = field(default_factory=dict)
    """Each variable that follows from another's definition, as GDP does from its growth, with that other."""
    blocked: dict[Variable, Variable] = field(default_factory=dict)
    """Those that would follow so, if the definition could be read backwards."""
    needs: dict[Variable, list[Lagged]] = field(default_factory=dict)
    """What each endogenous variable is computed from. Any other variable is the scenario's to give."""
    order: list[list[Variable]] = field(default_factory=list)
    """The groups that are solved together within a period, each after those that it needs."""

    @property
    def depth(self) -> int:
        """The longest lag at which anything is read."""
        return max([1, *(lag for used in self.needs.values() for _, lag in used)])

    def together(self, variable: Variable) -> list[Variable]:
        return next(group for group in self.order if variable in group)

    def relations_in(self, group: Sequence[Variable]) -> list[Relation]:
        return [relation for variable, relation in self.relations.items() if variable in group]

    def drivers(self, variable: Variable) -> list[Relation]:
        """The relations that move a variable at any lag, other than by way of another relation."""
        seen: set[Variable] = set()
        waiting = [variable]
        while waiting:
            for used, _ in self.needs.get(waiting.pop(), []):
                if used not in seen:
                    seen.add(used)
                    waiting.extend([] if used in self.relations else [used])
        return self.relations_in(list(seen))


def build_structure(
    relations: Sequence[Relation], shown: Sequence[Variable], is_given: Callable[[Variable], bool]
) -> Structure:
    """`is_given` tells which input of a definition is exogenous, where it has several."""
    structure = Structure({})
    for relation in relations:
        if (other := structure.relations.setdefault(relation.variable, relation)) is not relation:
            raise ModelError(f"Both {other} and {relation} determine {relation.series}. Keep one of them.")
    _Inversions(structure, is_given).settle()
    waiting = [*structure.relations, *shown]
    while waiting:
        variable = waiting.pop(0)
        if variable not in structure.needs and (used := _needs(structure, variable)) is not None:
            structure.needs[variable] = used
            waiting.extend(each for each, _ in used)
    structure.order = _order(structure)
    return structure


def _needs(structure: Structure, variable: Variable) -> list[Lagged] | None:
    if relation := structure.relations.get(variable):
        return [term for term in relation.terms if term]
    if source := structure.sources.get(variable):
        return [(source, 0), *(each for each in reads(source) if each != (variable, 0))]
    if variable.definition is None or variable.ancestry().isdisjoint(
        [*structure.relations, *structure.sources]
    ):
        return None
    if is_seasonally_adjusted(variable.definition.tree):
        raise ModelError(
            f"{variable.name} seasonally adjusts a series that the system determines, which cannot be done "
            "one period at a time. Give the adjusted series a name under 'variables', and model that."
        )
    return reads(variable)


def _order(structure: Structure) -> list[list[Variable]]:
    """Within a group the relations come first. Given them, the rest can be computed in turn."""
    variables = list(structure.needs)
    now = np.array([[(used, 0) in structure.needs[each] for used in variables] for each in variables])
    is_relation = np.array([each in structure.relations for each in variables])
    turns = blocks(now & ~is_relation[:, np.newaxis])
    if circle := next((turn for turn in turns if len(turn) > 1), None):
        raise ModelError(
            f"The definitions of {listing(variables[at].name for at in circle)} cannot be solved in turn. "
            "Give one of them an identity."
        )
    rank = {at: position for position, (at,) in enumerate(turns)}
    return [
        [variables[at] for at in sorted(group, key=lambda at: (not is_relation[at], rank[at]))]
        for group in blocks(now)
    ]


@dataclass
class _Inversions:
    """Reads each determined variable's definition backwards, to the one input that nothing else settles."""

    structure: Structure
    is_given: Callable[[Variable], bool]

    def settle(self) -> None:
        waiting = [variable for variable in self.structure.relations if variable.definition]
        while found := self._next(waiting):
            source, variable = found
            waiting.remove(source)
            if not _can_invert(source, variable):
                self.structure.blocked[variable] = source
                continue
            self.structure.sources[variable] = source
            waiting.extend([variable] if variable.definition else [])
        for source in waiting:
            if not self._open(source):
                raise ModelError(
                    f"{self._owner(source)} determines {source.name}, but that already follows from "
                    f"{self._rivals(source)}. Remove one of them."
                )

    def _next(self, waiting: list[Variable]) -> tuple[Variable, Variable] | None:
        choices = [(source, self._open(source)) for source in waiting]
        choices += [
            (source, [each for each in inputs if not self.is_given(each)]) for source, inputs in choices
        ]
        return next(((source, inputs[0]) for source, inputs in choices if len(inputs) == 1), None)

    def _open(self, variable: Variable) -> list[Variable]:
        return [used for used, lag in reads(variable) if lag == 0 and not self._follows(used)]

    def _follows(self, variable: Variable) -> bool:
        """Whether the system and the past settle its current value."""
        if variable in self.structure.relations or variable in self.structure.sources:
            return True
        if variable.definition is None:
            return False
        current, unsettled = [used for used, lag in reads(variable) if lag == 0], self._open(variable)
        return not current or (len(unsettled) < len(current) and all(map(self.is_given, unsettled)))

    def _owner(self, variable: Variable) -> str:
        while variable in self.structure.sources:
            variable = self.structure.sources[variable]
        relation = self.structure.relations[variable]
        return f"The equation {relation}" if relation.equation else f"The identity of {relation.name}"

    def _rivals(self, source: Variable) -> str:
        ruled = (source.ancestry() - {source}) & {*self.structure.relations, *self.structure.sources}
        owners = sorted({self._owner(each).replace("The", "the", 1) for each in ruled})
        return listing(owners) or f"its definition, {source.definition}"


def input_name(source: Variable, variable: Variable) -> str:
    return next(name for name, used in source.inputs.items() if used is variable)


def _can_invert(source: Variable, variable: Variable) -> bool:
    assert source.definition is not None
    calendar = source.owner.calendar
    grid = Grid(calendar, lambda name: source.inputs[name].on(calendar, None), calendar[0])
    return solve_for(input_name(source, variable), source.definition.tree, source.values, grid) is not None
