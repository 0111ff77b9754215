"""Expressions with their variables' definitions filled in, so that a series has one tree under any name."""

from collections.abc import Callable, Collection
from dataclasses import replace
from itertools import islice

from estimation import limits
from estimation.data.dataset import Dataset, Variable
from estimation.spec.expressions import Expression
from estimation.spec.syntax import Apply, Constant, Name, Node, names, walk


def columns_of(dataset: Dataset, expression: Expression) -> set[Variable]:
    return {column for name in expression.names for column in dataset.variable(name).columns()}


class Definitions:
    """Fills in the variables that are made from any of `columns`, or all of them."""

    def __init__(self, dataset: Dataset, columns: Collection[Variable] | None = None) -> None:
        self._dataset, self._columns = dataset, columns
        self._trees: dict[Variable, Node] = {}
        self.variables: dict[str, Variable] = {}
        """What each name in the trees stands for."""

    def tree(self, expression: Expression) -> Node:
        return self._filled_in(expression.tree, self._dataset.variable)

    def columns(self, node: Node) -> set[Variable]:
        return {column for name in set(names(node)) for column in self.variables[name].columns()}

    def _filled_in(self, node: Node, resolve: Callable[[str], Variable]) -> Node:
        if isinstance(node, Constant):
            return node
        if isinstance(node, Apply):
            return replace(node, operands=tuple(self._filled_in(each, resolve) for each in node.operands))
        variable = resolve(node.name)
        if variable not in self._trees:
            self._trees[variable] = self._definition(variable) or self._name(variable)
        return self._trees[variable]

    def _definition(self, variable: Variable) -> Node | None:
        """None for a column, and for a definition that is too long to follow."""
        is_wanted = self._columns is None or any(each in self._columns for each in variable.columns())
        if variable.definition is None or not is_wanted:
            return None
        tree = self._filled_in(variable.definition.tree, variable.inputs.__getitem__)
        return None if any(islice(walk(tree), limits.EXPRESSION_CHARACTERS, None)) else tree

    def _name(self, variable: Variable) -> Name:
        name = variable.name
        while name in self.variables:  # A variable can hide a column of its name.
            name += "_"
        self.variables[name] = variable
        return Name(name)
