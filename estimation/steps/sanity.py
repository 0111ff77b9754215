"""What is doubtful in a projection of any kind, whatever made it."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

import numpy as np

from estimation.data.future import Future
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.rounding import NOISE
from estimation.spec.expressions import Expression
from estimation.words import listing

PATH_BEYOND_HISTORY = FindingType("path_beyond_history", "A projection lies far outside its sample's range.")
SCENARIO_TERM_LOST = FindingType(
    "scenario_term_lost", "A scenario moves a term that the model could not estimate."
)

_SHORTEST_HISTORY = 12


def is_beyond_history(history: Floats, path: Floats) -> bool:
    """Whether the path leaves the range of the history by more than that range's width."""
    past = history[np.isfinite(history)]
    if len(past) < _SHORTEST_HISTORY or np.ptp(past) <= NOISE * np.abs(past).max():
        return False
    return bool(((path > past.max() + np.ptp(past)) | (path < past.min() - np.ptp(past))).any())


def history_findings(scenario: str, series: Mapping[str, tuple[Floats, Floats]]) -> Iterator[Finding]:
    """`series` are by name: the observed values, and the projected ones that follow them."""
    levels = [name for name, each in series.items() if is_beyond_history(*each)]
    changes = [
        f"the change in {name}"
        for name, (history, path) in series.items()
        if name not in levels and is_beyond_history(np.diff(history), np.diff(path, prepend=history[-1]))
    ]
    if levels or changes:
        yield PATH_BEYOND_HISTORY.warning(
            f"Under '{scenario}', {listing([*levels, *changes], most=5)} would leave the observed range by "
            "more than that range's width, where the model is untested. Check the scenario's units and size."
        )


def lost_term_findings(
    model: str, terms: Iterable[Expression], dropped: Collection[str], futures: Sequence[Future]
) -> Iterator[Finding]:
    """`terms` are those of the formula, and `model` is what a message calls it."""
    if moved := [
        term for term in terms if term in dropped and any(_moves(future, term) for future in futures)
    ]:
        yield SCENARIO_TERM_LOST.warning(
            f"The projection moves {listing(moved, most=4)}, which {model} could not estimate and left out. "
            "That part of a scenario has no effect, so the scenarios may even swap places. Project with a "
            "model that keeps the term: time effects, for one, absorb every series that all units share."
        )


def _moves(future: Future, term: Expression) -> bool:
    last = future.values(term.lagged(1))[:, :1]
    return bool((np.abs(future.values(term) - last) > NOISE * np.abs(last)).any())
