"""A warning about cells that no sample reaches is only a note, so that the first page shows what matters."""

import math
from collections.abc import Sequence

from estimation.data.dataset import Dataset, Variable
from estimation.maths.numerics.arrays import Integers
from estimation.results import Finding
from estimation.spec.functions import reach
from estimation.spec.syntax import Apply, walk


def weighed_findings(dataset: Dataset, in_use: Sequence[Dataset]) -> list[Finding]:
    """A data set's findings, given those whose samples the steps see. They may have joined it."""
    readers = [each for each in in_use if dataset in each.family()] or [dataset]
    return [
        Finding(
            code=finding.code, level="note", message=f"{finding.message} These cells lie outside the sample."
        )
        if finding in dataset.concerned
        and not any(_reaches(reader, dataset.concerned[finding]) for reader in readers)
        else finding
        for finding in dataset.findings
    ]


def _reaches(dataset: Dataset, ordinals: Integers) -> bool:
    """Variables are computed before the cut, so their lags read periods before the sample."""
    memories: dict[Variable, float] = {}
    memory = max((_memory(variable, memories) for variable in dataset.variables()), default=0)
    first, last = dataset.periods[0].ordinal - memory, dataset.periods[-1].ordinal
    return math.isinf(memory) or bool(((ordinals >= first) & (ordinals <= last)).any())


def _memory(variable: Variable, known: dict[Variable, float]) -> float:
    """At most how many periods back a variable reads."""
    if variable.definition is not None and variable not in known:
        calls = [node for node in walk(variable.definition.tree) if isinstance(node, Apply)]
        own = sum(math.inf if reach(call.operation) == "all_periods" else call.k for call in calls)
        known[variable] = own + max((_memory(used, known) for used in variable.inputs.values()), default=0)
    return known.get(variable, 0)
