"""An expression read backwards: from a path of `100 * diff(log(gdp), 4)` to the path of `gdp`."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from estimation.data.evaluation import Grid
from estimation.maths.numerics.arrays import Floats, lagged
from estimation.spec.syntax import Apply, Constant, Node, names

_INVERSES: dict[str, Callable[[Floats], Floats]] = {
    "exp": np.log,
    "log": np.exp,
    "logistic": lambda y: np.log(y / (1 - y)),
    "logit": lambda y: 1 / (1 + np.exp(-y)),
    "negate": np.negative,
    "sqrt": lambda y: np.where(y >= 0, y**2, np.nan),
}

# For `left operator right = y`: the left side given the right, and the right side given the left.
_SOLUTIONS: dict[str, tuple[Callable[[Floats, Floats], Floats], Callable[[Floats, Floats], Floats]]] = {
    "+": (np.subtract, np.subtract),
    "-": (np.add, lambda y, left: left - y),
    "*": (np.divide, np.divide),
    ":": (np.divide, np.divide),
    "/": (np.multiply, lambda y, left: left / y),
}

# For `function(x, k) = y`: x in one period, from y in that period and the k values of x before it.
_NEXT_VALUE: dict[str, Callable[[Floats, Floats], Floats]] = {
    "diff": lambda y, before: before[:, 0] + y,
    "growth": lambda y, before: before[:, 0] * (1 + y),
    "moving_mean": lambda y, before: y * before.shape[1] - before[:, 1:].sum(axis=1),
    "moving_sum": lambda y, before: y - before[:, 1:].sum(axis=1),
}


def solve_for(name: str, node: Node, target: Floats, grid: Grid) -> Floats | None:
    """The values of `name` that make `node` equal `target`, NaN where too little is known.

    None if the name appears more than once, or under a function that has no inverse.
    """
    node = with_logits(node)
    if names(node).count(name) != 1:
        return None
    with np.errstate(all="ignore"):
        while isinstance(node, Apply):
            side = next(at for at, operand in enumerate(node.operands) if name in names(operand))
            undone = _undo(node, side, target, grid)
            if undone is None:
                return None
            node, target = node.operands[side], undone
    return np.where(np.isfinite(target), target, np.nan)


def _undo(node: Apply, side: int, target: Floats, grid: Grid) -> Floats | None:
    if node.operation in _INVERSES:
        return _INVERSES[node.operation](target)
    if node.operation in _SOLUTIONS:
        return _SOLUTIONS[node.operation][side](target, grid.evaluate(node.operands[1 - side]).values)
    if node.operation == "lag":
        return lagged(target[:, ::-1], node.k)[:, ::-1]
    if node.operation not in _NEXT_VALUE:
        return None
    known, target = np.broadcast_arrays(grid.evaluate(node.operands[0]).values, target)
    values = known.copy()
    for period in np.flatnonzero((np.isnan(values) & ~np.isnan(target)).any(axis=0)):
        if period >= node.k:
            implied = _NEXT_VALUE[node.operation](target[:, period], values[:, period - node.k : period])
            values[:, period] = np.where(np.isnan(values[:, period]), implied, values[:, period])
    return values


def with_logits(node: Node) -> Node:
    """The same expression, with odds such as `n / (1 - n)` written through `logit`, which names `n` once."""
    if not isinstance(node, Apply):
        return node
    match node := replace(node, operands=tuple(map(with_logits, node.operands))):
        case Apply("/", (part, Apply("-", (whole, again)))) if part == again:
            return Apply("exp", (_logit(part, whole),))
        case Apply("-", (Apply("log", (part,)), Apply("log", (Apply("-", (whole, again)),)))) if (
            part == again
        ):
            return _logit(part, whole)
        case Apply("log", (Apply("exp", (inner,)),)):
            return inner
    return node


def _logit(part: Node, whole: Node) -> Node:
    return Apply("logit", (part if whole == Constant(1) else Apply("/", (part, whole)),))
