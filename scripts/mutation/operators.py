"""The kinds of fault: Cosmic Ray's that leave plausible code, and slips of numerical code that it lacks."""

from collections.abc import Iterator
from typing import Any

from cosmic_ray.operators.operator import Operator
from cosmic_ray.plugins import get_operator

Node = Any
Span = tuple[tuple[int, int], tuple[int, int]]

# Its other operators, such as `+` to `<<`, mostly crash at once, and would flatter the score.
_CORE = [
    *(f"ReplaceBinaryOperator_{pair}" for pair in ("Add_Sub", "Sub_Add", "Mul_Div", "Div_Mul", "Pow_Mul")),
    *(
        f"ReplaceComparisonOperator_{pair}"
        for pair in ("Lt_Gt", "Gt_Lt", "LtE_GtE", "GtE_LtE", "Eq_NotEq", "NotEq_Eq", "LtE_Lt", "GtE_Gt")
    ),
    "ReplaceUnaryOperator_Delete_USub",
    "ReplaceUnaryOperator_Delete_Not",
    "ReplaceTrueWithFalse",
    "ReplaceFalseWithTrue",
    "ReplaceAndWithOr",
    "ReplaceOrWithAnd",
    "NumberReplacer",
]
_PAIRS = [
    ("min", "max"),
    ("minimum", "maximum"),
    ("argmin", "argmax"),
    ("nanmin", "nanmax"),
    ("any", "all"),
    ("sum", "mean"),
    ("nansum", "nanmean"),
    ("cumsum", "cumprod"),
    ("floor", "ceil"),
    ('"lower"', '"upper"'),
    ('"first"', '"last"'),
]
_OPPOSITES = dict(_PAIRS) | {second: first for first, second in _PAIRS} | {"percents": "floats"}


class _Slip(Operator):  # type: ignore[misc]
    @classmethod
    def examples(cls) -> tuple[()]:
        return ()


class Opposite(_Slip):
    """The highest for the lowest, a mean for a sum, a fraction for a percentage."""

    def mutation_positions(self, node: Node) -> Iterator[Span]:
        if node.type in ("name", "string") and node.value in _OPPOSITES:
            is_called = node.get_next_leaf() == "(" and node.parent.type != "funcdef"
            if node.type == "string" or is_called:
                yield node.start_pos, node.end_pos

    def mutate(self, node: Node, index: int) -> Node:
        node.value = _OPPOSITES[node.value]
        return node


class DropOperand(_Slip):
    """A sum that loses a term, or a product that loses a factor."""

    def mutation_positions(self, node: Node) -> Iterator[Span]:
        if node.type in ("arith_expr", "term"):
            operands = [node.children[position] for position in self._droppable(node)]
            yield from [(each.start_pos, each.end_pos) for each in operands]  # Before any is dropped.

    def mutate(self, node: Node, index: int) -> Node:
        position = self._droppable(node)[index]
        if position:
            del node.children[position - 1 : position + 1]
        else:
            node.children[2].get_first_leaf().prefix = node.get_first_leaf().prefix
            del node.children[:2]
        return node

    @staticmethod
    def _droppable(node: Node) -> list[int]:
        signs = [node.children[max(place - 1, 1)] for place in range(0, len(node.children), 2)]
        return [
            2 * place
            for place, sign in enumerate(signs)
            if sign.value in (("+", "-", "*", "/") if place else ("+", "*"))
        ]


class DropFilter(_Slip):
    """Rows chosen without one of their keys, so that every scenario shows the first one's numbers."""

    def mutation_positions(self, node: Node) -> Iterator[Span]:
        if node.type == "argument" and node.children[1] == "=":
            call = node.parent if node.parent.type == "trailer" else node.parent.parent
            if call.type == "trailer" and call.get_previous_leaf().value in ("where", "first"):
                yield node.start_pos, node.end_pos

    def mutate(self, node: Node, index: int) -> Node:
        node.children[0].value, node.children[1].value = "**", "{}"
        del node.children[2:]
        return node


def operators() -> dict[str, Operator]:
    core = {name: get_operator(f"core/{name}")() for name in _CORE}
    return core | {slip.__name__: slip() for slip in (Opposite, DropOperand, DropFilter)}
