"""Expressions, sums of terms and formulas, as the types of options. Each is its own text, already parsed."""

from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar, Self

from estimation.spec.options import Checked
from estimation.spec.parser import parse_expression, parse_terms
from estimation.spec.syntax import Apply, Constant, Node, names, spell, split_lag, walk, with_lag


class Expression(Checked):
    """One series, such as `gdp` or `lag(diff(gdp), 1)`. The text is the name that it has in results."""

    tree: Node

    def __new__(cls, written: str | Node) -> Self:
        tree = parse_expression(written) if isinstance(written, str) else written
        expression = super().__new__(cls, spell(tree))
        expression.tree = tree
        return expression

    @cached_property
    def base(self) -> "Expression":
        """What is lagged: `diff(gdp)` for `lag(diff(gdp), 2)`."""
        return Expression(split_lag(self.tree)[0])

    @cached_property
    def lag(self) -> int:
        """By how much `base` is lagged."""
        return split_lag(self.tree)[1]

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(names(self.tree)))

    def lagged(self, periods: int) -> "Expression":
        return Expression(with_lag(self.tree, periods))

    def differenced(self) -> "Expression":
        return Expression(Apply("diff", (self.tree,), 1))


class Fraction(Expression):
    """A rate or a share. `lint` holds a literal to its range, and `run` holds every value to it."""

    lowest: ClassVar[float] = 0.0
    highest: ClassVar[float] = 1.0

    def limits(self, periods_a_year: int) -> tuple[float, float]:
        return self.lowest, self.highest


class SignedFraction(Fraction):
    lowest = -1.0


class Terms(Checked):
    """A sum of terms, such as `lag(oil, 1:2) + rate`."""

    terms: tuple[Expression, ...]

    def __new__(cls, written: str) -> Self:
        total = super().__new__(cls, written)
        total.terms = _terms(written)
        return total


class Formula(Checked):
    """`dependent ~ terms`. The constant is always there, and is not among `terms`."""

    dependent: Expression
    terms: tuple[Expression, ...]

    def __new__(cls, written: str) -> Self:
        sides = written.split("~")
        if len(sides) != 2 or not all(side.strip() for side in sides):
            raise ValueError(f"'{written}' is not a formula. Write it as 'y ~ lag(y, 1) + x'.")
        formula = super().__new__(cls, written)
        formula.dependent = Expression(sides[0])
        formula.terms = _terms(sides[1])
        if formula.dependent in formula.terms:
            raise ValueError(f"'{formula.dependent}' is on both sides. Start its lags at 1.")
        return formula

    @classmethod
    def of(cls, dependent: Expression, terms: Sequence[Expression]) -> Self:
        formula = str.__new__(cls, f"{dependent} ~ {' + '.join(terms) or 1}")
        formula.dependent, formula.terms = dependent, tuple(terms)
        return formula


def _terms(text: str) -> tuple[Expression, ...]:
    terms: list[Expression] = []
    for term in map(Expression, parse_terms(text)):
        if term == "const" or all(_is_arithmetic(part) for part in walk(term.tree)):
            raise ValueError(f"'{term}' is not a term: the constant is included without being written.")
        if term in terms:
            raise ValueError(f"The term '{term}' appears twice. Remove one.")
        terms.append(term)
    return tuple(terms)


def _is_arithmetic(node: Node) -> bool:
    return isinstance(node, Constant) or (isinstance(node, Apply) and bool(node.operands))
