"""Splits the change in a function among the inputs that changed."""

from collections.abc import Callable, Sequence
from functools import cache


def contributions(
    result: Callable[[frozenset[str]], float], inputs: Sequence[str]
) -> dict[str, tuple[float, float]]:
    """Each input's step when they are changed one after another, and when that is done in the reverse order.

    `result` takes the set of those that are changed. Either order's steps add up to the whole change. Their
    mean is the Shapley value if inputs interact in pairs at most, and takes 2n results where that takes 2^n.
    """
    known = cache(result)

    def steps(order: Sequence[str]) -> dict[str, float]:
        return {
            name: known(frozenset(order[: at + 1])) - known(frozenset(order[:at]))
            for at, name in enumerate(order)
        }

    forward, backward = steps(inputs), steps(inputs[::-1])
    return {name: (forward[name], backward[name]) for name in inputs}
