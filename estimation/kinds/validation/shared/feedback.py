"""An equation's regressors after an origin, with its own forecasts in place of the outcomes.

Plain lags of the dependent variable are the usual case. In `diff(log(y)) ~ lag(log(y) - x, 1)` the forecasts
are first turned back into y, the dependent variable's core, and the term is computed from that.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from estimation.data.dataset import Dataset
from estimation.data.definitions import Definitions, columns_of
from estimation.data.evaluation import Grid
from estimation.data.inversion import solve_for
from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.forward import Regressors
from estimation.spec.expressions import Expression, Formula
from estimation.spec.functions import seasonal_filter
from estimation.spec.syntax import Apply, Name, Node, names, walk

_CORE = "the core"
_INVERTIBLE = {
    *("+", "-", "*", "/", "negate", "sqrt", "log", "exp", "logit", "logistic"),
    *("diff", "growth", "moving_mean", "moving_sum"),
}


class RealisedTerms:
    def __init__(self, dataset: Dataset, formula: Formula, own_lags: Mapping[str, int]) -> None:
        self._dataset = dataset
        self._own_lags = own_lags
        self._observed = {str(term): dataset.evaluate(term) for term in formula.terms}
        self._own_columns = columns_of(dataset, formula.dependent)
        self._definitions = Definitions(dataset, self._own_columns)
        self._leaves: dict[str, Floats] = {}
        self._computed: dict[str, Node] = {}
        """The terms, other than plain lags, that follow from the core."""
        related = [
            term
            for term in formula.terms
            if term not in own_lags and columns_of(dataset, term) & self._own_columns
        ]
        if related:
            dependent = self._written_out(formula.dependent)
            core = _core_of(dependent)
            self._history = self._grid(self._leaves).evaluate(core).values
            self._dependent = self._around(core, dependent)
            trees = {str(term): self._around(core, self._written_out(term)) for term in related}
            self._computed = {term: tree for term, tree in trees.items() if _CORE in names(tree)}
        self.is_dynamic = bool(own_lags or self._computed)
        self.realised = tuple(term for term in formula.terms if term not in {*own_lags, *self._computed})

    @property
    def simultaneous(self) -> list[str]:
        """The terms that need the very value that is to be forecast."""
        return [term for term, tree in self._computed.items() if _reads_present(tree)]

    def regressors(self, origin: int, terms: Sequence[str]) -> Regressors:
        given = np.empty((*self._dataset.present.shape, len(terms)))
        for column, term in enumerate(terms):
            given[..., column] = self._observed[term]
        return Regressors(terms, given[:, origin + 1 :], self._own_lags, partial(self._recomputed, origin))

    def _recomputed(self, origin: int, forecasts: Floats) -> dict[str, Floats]:
        if not self._computed:
            return {}
        paths, units, done = forecasts.shape
        calendar = self._dataset.calendar
        first = self._dataset.periods[0].ordinal - calendar[0].ordinal + origin + 1
        is_past = np.arange(len(calendar)) < first
        leaves = {
            name: np.tile(values, (paths, 1)) if len(values) > 1 else values
            for name, values in (self._leaves | {_CORE: np.where(is_past, self._history, np.nan)}).items()
        }
        target = np.full((paths * units, len(calendar)), np.nan)
        target[:, first : first + done] = forecasts.reshape(paths * units, done)
        grid = self._grid(leaves)
        solved = solve_for(_CORE, self._dependent, target, grid)
        leaves[_CORE] = np.where(is_past, leaves[_CORE], np.nan if solved is None else solved)
        return {
            term: grid.evaluate(tree).values[:, first + done].reshape(paths, units)
            for term, tree in self._computed.items()
        }

    def _grid(self, leaves: Mapping[str, Floats]) -> Grid:
        return Grid(self._dataset.calendar, leaves.__getitem__, self._dataset.periods[0])

    def _leaf(self, values: Floats) -> Name:
        name = str(len(self._leaves))
        self._leaves[name] = values
        return Name(name)

    def _written_out(self, expression: Expression) -> Node:
        tree, dataset = self._definitions.tree(expression), self._dataset
        for name in set(names(tree)) - set(self._leaves):
            variable = self._definitions.variables[name]
            if variable.definition and self._own_columns.intersection(variable.columns()):
                raise ModelError(
                    f"The definitions behind {expression} are too long to follow. Simplify them."
                )
            self._leaves[name] = variable.on(dataset.calendar, dataset.units)
        return tree

    def _around(self, core: Node, node: Node) -> Node:
        """The tree as a function of the core, with all its other parts worked out."""
        if node == core:
            return Name(_CORE)
        if isinstance(node, Apply) and not seasonal_filter(node.operation) and core in walk(node):
            return replace(node, operands=tuple(self._around(core, each) for each in node.operands))
        return self._leaf(self._grid(self._leaves).evaluate(node).values)


def _core_of(node: Node) -> Node:
    """The innermost series that a path of this one fixes: `npl / loans` in `diff(logit(npl / loans))`."""
    while isinstance(node, Apply) and node.operation in _INVERTIBLE:
        inner, *others = (operand for operand in node.operands if names(operand))
        if others:
            break
        node = inner
    return node


def _reads_present(node: Node) -> bool:
    if isinstance(node, Apply):
        return not (node.operation == "lag" and node.k) and any(map(_reads_present, node.operands))
    return node == Name(_CORE)
