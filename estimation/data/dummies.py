"""A dummy that is written to the end of the data, and so switches off when a projection begins."""

from collections.abc import Iterator

import pandas as pd

from estimation.data.calendar import on_calendar
from estimation.data.dataset import Variable
from estimation.findings import Finding, FindingType
from estimation.spec.functions import reach
from estimation.spec.syntax import Apply, Name, Node, spell

DUMMY_ENDS = FindingType(
    "dummy_ends",
    "A dummy that lasts to the end of the data is 0 in the projection.",
    "Dummy switches off",
)


def ending_dummies(variable: Variable, projected: pd.PeriodIndex) -> Iterator[Finding]:
    """A dummy of one period marks an event, and one that ends after the data was ended on purpose."""
    for node, periods in _dummies(variable, set()):
        first, last = (
            on_calendar(node.periods[0], periods, "start"),
            on_calendar(node.periods[-1], periods, "end"),
        )
        origin = projected[0] - 1
        has_span = len(set(node.periods)) > 1 and first < origin
        if has_span and origin <= last <= max(origin, periods[-1]) and last < projected[-1]:
            yield DUMMY_ENDS.warning(
                f"{spell(node)} is 1 in the last observed period and 0 from {last + 1}, so the projection "
                f"takes its effect away. If it marks a lasting change, write since({node.periods[0]})."
            )


def _dummies(variable: Variable, seen: set[Variable]) -> Iterator[tuple[Apply, pd.PeriodIndex]]:
    def within(node: Node) -> Iterator[tuple[Apply, pd.PeriodIndex]]:
        if isinstance(node, Name):
            yield from _dummies(variable.inputs[node.name], seen)
        elif isinstance(node, Apply) and node.operation == "during":
            yield node, variable.owner.observations.periods
        elif isinstance(node, Apply) and reach(node.operation) != "all_periods":
            for operand in node.operands:
                yield from within(operand)

    if variable.definition and variable not in seen:
        seen.add(variable)
        yield from within(variable.definition.tree)
