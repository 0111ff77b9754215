"""An expression as a weighted sum of lagged series: `diff(y) - 2 * x` is y − lag(y, 1) − 2x."""

import math
from collections.abc import Container, Iterable, Mapping

from estimation.spec.syntax import Apply, Constant, Node, split_lag

LinearForm = Mapping[tuple[Node, int], float]
"""The weight of each series at each lag. What is not linear, such as `logit(y)`, counts as one series."""
ONE: tuple[Node, int] = Constant(1.0), 0
_CANCELLED = 1e-12


def linear_form(node: Node, whole: Container[Node] = ()) -> LinearForm:
    """The series in `whole` are not taken apart."""
    if isinstance(node, Constant):
        return {ONE: node.value} if node.value else {}
    if node in whole or not isinstance(node, Apply):
        return {(node, 0): 1.0}
    inner = node.operands[0] if node.operation == "log" else None
    if isinstance(inner, Apply) and inner.operation in ("*", "/"):
        logs = tuple(Apply("log", (each,)) for each in inner.operands)
        return linear_form(Apply("+" if inner.operation == "*" else "-", logs), whole)
    if isinstance(inner, Constant) and inner.value > 0:
        return linear_form(Constant(math.log(inner.value)))
    parts = _parts(node, [linear_form(operand, whole) for operand in node.operands])
    return {split_lag(node): 1.0} if parts is None else combined(parts)


def _parts(node: Apply, forms: list[LinearForm]) -> list[tuple[LinearForm, float, int]] | None:
    numbers = [form.get(ONE, 0.0) if set(form) <= {ONE} else None for form in forms]
    match node.operation:
        case "+" | "-":
            return [(forms[0], 1.0, 0), (forms[1], 1.0 if node.operation == "+" else -1.0, 0)]
        case "negate":
            return [(forms[0], -1.0, 0)]
        case "*" | ":" if numbers[0] is not None:
            return [(forms[1], numbers[0], 0)]
        case "*" | ":" if numbers[1] is not None:
            return [(forms[0], numbers[1], 0)]
        case "/" if numbers[1]:
            return [(forms[0], 1 / numbers[1], 0)]
        case "lag":
            return [(forms[0], 1.0, node.k)]
        case "diff":
            return [(forms[0], 1.0, 0), (forms[0], -1.0, node.k)]
        case "moving_sum" | "moving_mean":
            weight = 1.0 if node.operation == "moving_sum" else 1 / node.k
            return [(forms[0], weight, lag) for lag in range(node.k)]
    return None


def combined(parts: Iterable[tuple[LinearForm, float, int]]) -> LinearForm:
    """The sum of these forms, each with its factor and its lag."""
    total: dict[tuple[Node, int], float] = {}
    for form, factor, shift in parts:
        for key, weight in form.items():
            at = key if key == ONE else (key[0], key[1] + shift)
            added = total.get(at, 0.0) + factor * weight
            total[at] = added if abs(added) > _CANCELLED * abs(factor * weight) else 0.0
    return {key: weight for key, weight in total.items() if weight}


def as_lags_of(form: LinearForm, series: LinearForm) -> tuple[dict[int, float], LinearForm] | None:
    """The weights of the lags of `series` in a form, and the rest. None if the rest has parts of it."""
    if not series:
        return None
    (pivot, first), size = min(series.items(), key=lambda each: each[0][1])
    reach = max((lag for _, lag in form), default=0) - max(lag for _, lag in series)
    weights: dict[int, float] = {}
    while (lags := [lag for node, lag in form if node == pivot]) and min(lags) - first <= reach:
        shift = min(lags) - first
        weights[shift] = form[pivot, min(lags)] / size
        form = combined([(form, 1.0, 0), (series, -weights[shift], shift)])
    return None if {node for node, _ in form} & {node for node, _ in series} else (weights, form)
