"""How the findings of a `panel` step name estimators and numbers."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

from estimation.kinds.panels.panel.assessment import Assessment
from estimation.maths.numerics.inference import HypothesisTest
from estimation.words import listing, p_value_text

_Key = TypeVar("_Key", bound=Hashable)

Assessments = Sequence[Assessment]


def labels(assessments: Iterable[Assessment]) -> str:
    return listing(each.label for each in assessments)


def alike(
    assessments: Iterable[Assessment], key: Callable[[Assessment], _Key]
) -> dict[_Key, list[Assessment]]:
    """Group the estimators of which there is the same to say. An empty key says nothing."""
    groups: dict[_Key, list[Assessment]] = {}
    for each in assessments:
        if said := key(each):
            groups.setdefault(said, []).append(each)
    return groups


def where(group: Assessments, assessments: Assessments) -> str:
    return "every estimator" if len(group) == len(assessments) > 2 else labels(group)


def number(value: float) -> str:
    return f"{value:.3f}".replace("-", "−")


def figures(value: float) -> str:
    """Two significant figures, for a number whose size depends on units of measure."""
    return f"{value:.2g}".replace("-", "−")


def with_p_values(tested: Sequence[tuple[str, HypothesisTest]]) -> str:
    """`fe and mg (p < 0.001), and amg (p = 0.020)`."""
    names: dict[str, list[str]] = {}
    for name, test in tested:
        names.setdefault(p_value_text(test.p_value), []).append(name)
    return listing(f"{listing(group)} ({p_value})" for p_value, group in names.items())


def rejecting(assessments: Assessments, test: str, significance: float) -> list[tuple[str, HypothesisTest]]:
    tested = ((each.label, each.tests[test]) for each in assessments if test in each.tests)
    return [(label, found) for label, found in tested if found.rejects(significance)]
