"""What leaving out each unit does to a panel's coefficients."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from estimation.findings import Finding, FindingType
from estimation.kinds.validation.shared.findings import REFITS_FAILED
from estimation.kinds.validation.shared.panels import PanelSubject
from estimation.steps.base import attempt_each
from estimation.words import count, listing

INFLUENTIAL_UNIT = FindingType("influential_unit", "Leaving one unit out moves a coefficient markedly.")

INFLUENTIAL = 1.0
"""In standard errors."""


@dataclass(frozen=True)
class Influence:
    estimator: str
    entity: str
    term: str
    estimate: float
    """Without the unit."""
    change: float
    change_in_std_errors: float
    """In those of the fit without the unit. An outlier inflates the full fit's, and so would hide itself."""


def leave_each_out(subject: PanelSubject) -> tuple[list[Influence], list[Finding]]:
    model = subject.model
    units = [model.specification.data.units[at] for at in np.flatnonzero(model.fit.sample.any(axis=1))]
    refits, failures = attempt_each(units, lambda unit: subject.slopes(model.without(unit).fit))
    whole = {each.term: each.estimate for each in subject.slopes(model.fit)}
    found = []
    for unit, estimates in refits.items():
        for each in (each for each in estimates if each.term in whole):
            change = each.estimate - whole[each.term]
            found.append(
                Influence(model.label, unit, each.term, each.estimate, change, change / each.std_error)
            )
        if lost := [term for term in whole if term not in {each.term for each in estimates}]:
            failures[unit] = f"No other unit identifies {listing(lost, most=3)}."
    if not failures:
        return found, []
    first = next(iter(failures))
    message = (
        f"The estimator '{model.label}' cannot be fitted in full without {listing(failures, most=3)} "
        f"({len(failures):,} of {count(len(units), 'unit')}). Without {first}: {failures[first]}"
    )
    return found, [REFITS_FAILED.warning(message)]


def influence_findings(influences: Sequence[Influence]) -> Iterator[Finding]:
    large = [each for each in influences if abs(each.change_in_std_errors) > INFLUENTIAL]
    largest: dict[str, Influence] = {}
    for each in sorted(large, key=lambda each: -abs(each.change_in_std_errors)):
        largest.setdefault(each.entity, each)
    if largest:
        first, *others = largest.values()
        also = f" Leaving out {listing((each.entity for each in others), most=3, conjunction='or')} also"
        yield INFLUENTIAL_UNIT.warning(
            f"Without {first.entity}, the coefficient of {first.term} in '{first.estimator}' moves from "
            f"{first.estimate - first.change:.3g} to {first.estimate:.3g}, by "
            f"{abs(first.change_in_std_errors):.1f} standard errors."
            f"{f'{also} moves a coefficient by more than one.' if others else ''} Check the data, and "
            "report the model both ways."
        )
