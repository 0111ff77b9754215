"""Python source from parsed expressions. A user's text enters it only as a string literal.

The source reads series from `v`, and calls the functions that templates/notebook/_series.j2 defines.
"""

import math
from collections.abc import Iterable, Mapping

from estimation.spec.expressions import Expression
from estimation.spec.syntax import Apply, Constant, Name, Node

_INFIX = {"+": "+", "-": "-", "*": "*", ":": "*"}
_BINARY = {
    "/": "divide({}, {})",
    "**": "pointwise(np.power, {}, {})",
    "<": "pointwise(np.less, {}, {})",
    "<=": "pointwise(np.less_equal, {}, {})",
    ">": "pointwise(np.greater, {}, {})",
    ">=": "pointwise(np.greater_equal, {}, {})",
    "==": "pointwise(np.equal, {}, {})",
    "!=": "pointwise(np.not_equal, {}, {})",
    "and": "pointwise(np.logical_and, {}, {})",
    "or": "pointwise(np.logical_or, {}, {})",
    "min": "np.minimum({}, {})",
    "max": "np.maximum({}, {})",
}
_FUNCTIONS = {
    "negate": "(-{})",
    "not": "pointwise(np.logical_not, {})",
    "abs": "{}.abs()",
    "exp": "exp({})",
    "log": "log({})",
    "sqrt": "np.sqrt({})",
    "logit": "logit({})",
    "logistic": "expit({})",
    "where": "where({}, {}, {})",
    "mean_if": "mean_if({}, {})",
    "unit_rank": "unit_rank({})",
    "unit_sum": "v.shared({}.sum(axis=1, min_count=1))",
    "unit_mean": "v.shared({}.mean(axis=1))",
    "unit_weighted_mean": "v.shared(weighted_mean({}, {}))",
    "quarter": "v.shared(v.calendar.quarter)",
    "month": "v.shared(v.calendar.month)",
    "lag": "{}.shift({k})",
    "diff": "{}.diff({k})",
    "growth": "growth({}, {k})",
    "moving_mean": "{}.rolling({k}).mean()",
    "moving_sum": "{}.rolling({k}).sum()",
    "trend": "v.trend()",
    "during": "v.during({first}, {last})",
    "since": "v.during({first})",
    "sa_harvey": "adjusted_by_us({}, 'harvey')",
    "sa_stl": "adjusted_by_us({}, 'stl')",
    "sa_x13": "adjusted_by_us({}, 'x13')",
}


class Code(str):
    """Text that is Python already."""


def literal(value: object) -> str:
    """On one line, whatever the value holds."""
    if value is None or isinstance(value, int):
        return repr(value)
    if isinstance(value, float):
        return repr(float(value)) if math.isfinite(value) else f"float('{value}')"
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{literal(key)}: {literal(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(literal, value))}]"
    return str.__repr__(str(value))


def series(expression: Expression) -> Code:
    return Code(_source(expression.tree, bare=True))


def columns(expressions: Iterable[Expression]) -> Code:
    """A dictionary from each expression's name in the results to its values."""
    lines = [f"    {literal(each)}: {series(each)},\n" for each in expressions]
    return Code("{\n" + "".join(lines) + "}" if lines else "{}")


def _source(node: Node, bare: bool = False) -> str:
    """Always a frame of periods by units. Unless it is `bare`, a method can be called on it as it stands."""
    if (number := _number(node)) is not None:
        return f"v.constant({number})"
    if isinstance(node, Name):
        return f"v[{literal(node.name)}]"
    assert isinstance(node, Apply)
    if node.operation in _INFIX:
        left, right = _pair(node, bare=False)
        text = f"{left} {_INFIX[node.operation]} {right}"
        return text if bare else f"({text})"
    if node.operation in _BINARY:
        return _BINARY[node.operation].format(*_pair(node, bare=True))
    form, periods = _FUNCTIONS[node.operation], node.periods or ("",)
    operands = [_source(operand, bare=not form.startswith(("{}", "(-"))) for operand in node.operands]
    return form.format(*operands, k=node.k, first=literal(periods[0]), last=literal(periods[-1]))


def _pair(node: Apply, bare: bool) -> tuple[str, str]:
    """A number stays a plain number beside a series."""
    left, right = node.operands
    if (number := _number(right)) is not None:
        return _source(left, bare), number
    return _number(left) or _source(left, bare), _source(right, bare)


def _number(node: Node) -> str | None:
    if isinstance(node, Apply) and node.operation == "negate" and isinstance(node.operands[0], Constant):
        return f"-{_number(node.operands[0])}"
    return literal(node.value).removesuffix(".0") if isinstance(node, Constant) else None
