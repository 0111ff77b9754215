"""The tree of an expression, and its one standard spelling."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

from estimation.spec.functions import seasonal_filter

COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
PRECEDENCE = {
    "or": 1,
    "and": 2,
    "not": 3,
    **dict.fromkeys(COMPARISONS, 4),
    "+": 5,
    "-": 5,
    "*": 6,
    "/": 6,
    ":": 7,
    "negate": 8,
    "**": 9,
}
_ATOM = 10


@dataclass(frozen=True)
class Constant:
    value: float


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Apply:
    """An operator or a function, with what it applies to."""

    operation: str
    operands: tuple["Node", ...]
    k: int = 0
    """The number of periods of `lag`, `diff` and their kin."""
    periods: tuple[str, ...] = ()
    """The periods of `during` and `since`."""

    @cached_property
    def depth(self) -> int:
        return 1 + max((operand.depth for operand in self.operands if isinstance(operand, Apply)), default=0)


Node = Constant | Name | Apply


def walk(node: Node) -> Iterator[Node]:
    yield node
    if isinstance(node, Apply):
        for operand in node.operands:
            yield from walk(operand)


def names(node: Node) -> list[str]:
    """The names in an expression, once for each time that they appear."""
    return [part.name for part in walk(node) if isinstance(part, Name)]


def is_seasonally_adjusted(node: Node) -> bool:
    return any(isinstance(part, Apply) and seasonal_filter(part.operation) for part in walk(node))


def with_lag(node: Node, periods: int) -> Node:
    if isinstance(node, Apply) and node.operation == "lag":
        return replace(node, k=node.k + periods)
    return Apply("lag", (node,), periods) if periods else node


def split_lag(node: Node) -> tuple[Node, int]:
    """Take out the lag that all of an expression shares: `diff(lag(x, 2))` is `diff(x)` at lag 2."""
    if not isinstance(node, Apply) or seasonal_filter(node.operation):
        return node, 0
    parts = [split_lag(operand) for operand in node.operands]
    if node.operation == "lag":
        return parts[0][0], parts[0][1] + node.k
    shared = min((lag for base, lag in parts if not isinstance(base, Constant)), default=0)
    if shared == 0:
        return node, 0
    operands = tuple(
        base if isinstance(base, Constant) else with_lag(base, lag - shared) for base, lag in parts
    )
    return replace(node, operands=operands), shared


def spell(node: Node) -> str:
    """The spelling that names a term in results, whatever spaces and brackets the spec used."""
    if isinstance(node, Constant):
        return repr(node.value).removesuffix(".0")
    if isinstance(node, Name):
        return node.name
    operation = node.operation
    if operation not in PRECEDENCE:
        k = [str(node.k)] if node.k > 1 or (node.k == 1 and operation not in ("diff", "growth")) else []
        return f"{operation}({', '.join([*map(spell, node.operands), *k, *node.periods])})"
    level = PRECEDENCE[operation]
    if len(node.operands) == 1:
        return ("-" if operation == "negate" else "not ") + _bracketed(node.operands[0], level)
    left = _bracketed(node.operands[0], level + (operation in ("**", *COMPARISONS)))
    right = _bracketed(node.operands[1], level + (operation != "**"))
    return f"{left}:{right}" if operation == ":" else f"{left} {operation} {right}"


def _bracketed(node: Node, needed: int) -> str:
    level = PRECEDENCE.get(node.operation, _ATOM) if isinstance(node, Apply) else _ATOM
    return spell(node) if level >= needed else f"({spell(node)})"
