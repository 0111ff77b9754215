"""Linear restrictions on coefficients, written as equations in the names of their series."""

from collections.abc import Sequence
from typing import Self

from estimation.spec.expressions import Expression
from estimation.spec.linear import ONE, combined, linear_form
from estimation.spec.options import Checked
from estimation.spec.syntax import spell
from estimation.words import suggestion


class Restriction(Checked):
    """Such as `income = -money`, or `rate = 0`."""

    sides: tuple[Expression, Expression]

    def __new__(cls, written: str) -> Self:
        sides = written.split("=")
        if len(sides) != 2 or not all(side.strip() for side in sides):
            raise ValueError(f"'{written}' is not an equation. Write it as 'income = -money' or 'rate = 0'.")
        restriction = super().__new__(cls, written)
        restriction.sides = Expression(sides[0]), Expression(sides[1])
        return restriction

    def weights(self, terms: Sequence[Expression]) -> list[float]:
        """w in w'b = 0, for the coefficients b of these terms."""
        trees = [term.tree for term in terms]
        left, right = (linear_form(side.tree, trees) for side in self.sides)
        form = combined([(left, 1.0, 0), (right, -1.0, 0)])
        if ONE in form:
            raise ValueError(
                f"'{self}' has a number on its own, but a relation has no scale. Compare two coefficients: "
                f"for a unit effect of {terms[1]} on {terms[0]}, write '{terms[1]} = -{terms[0]}'."
            )
        for node, lag in form:
            if lag or node not in trees:
                name = Expression(node).lagged(lag)
                raise ValueError(
                    f"In '{self}', {name} is not a term of the relations. {suggestion(spell(node), terms)}"
                )
        return [form.get((tree, 0), 0.0) for tree in trees]
