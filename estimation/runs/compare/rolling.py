"""One cycle's scenario, carried to another cycle's starting point."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from estimation.data.scenario import Scenario
from estimation.maths.numerics.arrays import Floats
from estimation.runs.study import Study
from estimation.spec.expressions import Expression, Formula, Terms
from estimation.spec.references import mentions
from estimation.spec.syntax import Apply, Node, names, walk


def carried(scenario: Scenario, source: Study, study: Study, target: str) -> Scenario:
    """It starts as long after the last observation as it did. Rates keep their values.

    A level, such as an index, keeps its growth from the last observation. A series is taken for a level if
    the spec takes its logarithm or its growth, or if it is a logarithm.
    """
    old_end, new_end = (
        each.data[str(each.data_of(("steps", target)))].periods[-1] for each in (source, study)
    )
    shift, origin = new_end.ordinal - old_end.ordinal, scenario.periods[0] - 1
    levels = {
        name
        for tree in _trees(source)
        for node in walk(tree)
        if _is_call(node, "log", "growth")
        for name in names(node)
    }

    def moved(series: Expression, path: Floats) -> Floats:
        owners = [name for name in source.data if name in study.data and not source.data[name].units]
        for name in (
            name
            for name in owners
            if all(each in source.data[name] and each in study.data[name] for each in series.names)
        ):
            old, new = (each.data[name].as_variable(series) for each in (source, study))
            before, after = (
                each.on(pd.PeriodIndex([at]), None)[0, 0]
                for each, at in ((old, origin), (new, origin + shift))
            )
            tree = (old.definition or series).tree
            if np.isnan(before + after) or before == after:
                break
            if any(_is_call(node, "log") for node in walk(tree)) and not any(
                _is_call(node, "diff", "growth") for node in walk(tree)
            ):
                return np.asarray(path + after - before)
            return np.asarray(path * after / before) if series in levels and before > 0 else path
        return path

    return replace(
        scenario,
        periods=scenario.periods + shift,
        paths={series: moved(series, path) for series, path in scenario.paths.items()},
        home=scenario.home and study.data.get(scenario.home.name),
    )


def _is_call(node: Node, *operations: str) -> bool:
    return isinstance(node, Apply) and node.operation in operations


def _trees(study: Study) -> Iterator[Node]:
    for mention in mentions([study.spec.data, study.spec.steps]):
        if isinstance(mention.text, Formula):
            yield mention.text.dependent.tree
        if isinstance(mention.text, Formula | Terms):
            yield from (term.tree for term in mention.text.terms)
        elif isinstance(mention.text, Expression):
            yield mention.text.tree
