"""What a reader should know of a system that was solved."""

from collections.abc import Iterator, Sequence

import numpy as np

from estimation.data.calendar import span
from estimation.data.dataset import Dataset
from estimation.data.future import SCENARIO_INCONSISTENT
from estimation.findings import Finding, FindingType
from estimation.kinds.timeseries.equation_system.diagnosis import Loop, excess
from estimation.kinds.timeseries.equation_system.solving import Solution
from estimation.kinds.timeseries.equation_system.structure import Relation, Structure
from estimation.kinds.timeseries.shared.findings import RAGGED_END
from estimation.maths.numerics.rounding import first_highest
from estimation.steps.findings import SCENARIO_WITHOUT_EFFECT, UNSTABLE_MODEL
from estimation.steps.sanity import PATH_BEYOND_HISTORY, lost_term_findings
from estimation.words import listing

IDENTITY_BROKEN = FindingType("identity_broken", "An identity does not hold in the data.")
SIMULTANEOUS_EQUATIONS = FindingType("simultaneous_equations", "They are solved together but fitted apart.")

_ROUNDING = 0.01
"""Two versions of a series differ if they are this share of its standard deviation apart."""


def stability_findings(loops: Sequence[Loop]) -> Iterator[Finding]:
    for loop in loops:
        if loop.is_explosive:
            yield UNSTABLE_MODEL.warning(
                f"{loop} at the end of the sample, so shocks grow for ever. Revise the lags or the terms."
            )


def simultaneity_findings(structure: Structure) -> Iterator[Finding]:
    groups = [
        f"({', '.join(names)})"
        for group in structure.order
        if len(relations := structure.relations_in(group)) > 1
        and (names := [each.name for each in relations if each.equation])
    ]
    if groups:
        yield SIMULTANEOUS_EQUATIONS.note(
            f"Some regressions feed back on themselves within a period: {listing(groups, most=4)}. They are "
            "solved together, but were fitted one by one, which biases the terms that link them. Lag those "
            "terms to see whether it matters."
        )


def identity_findings(dataset: Dataset, identities: Sequence[Relation]) -> Iterator[Finding]:
    for identity in identities:
        assert identity.terms[0] is not None
        left, right = (
            each.on(dataset.periods, None)[0] for each in (identity.variable, identity.terms[0][0])
        )
        gaps = np.nan_to_num(np.abs(left - right))
        if gaps.max() > _ROUNDING * identity.scale:
            yield IDENTITY_BROKEN.warning(
                f"In the data, {identity} is out by up to {gaps.max():.3g}, in "
                f"{dataset.periods[first_highest(gaps)]}. The projection imposes it, so the path may "
                "jump. Add the term that is missing."
            )


def path_findings(central: Solution, scenario: str) -> Iterator[Finding]:
    outside, relations = central.outside, central.structure.relations.values()
    yield from outside.findings
    if far := [each.series for each in relations if excess(each, central.path(each.variable)).max() > 1]:
        yield PATH_BEYOND_HISTORY.warning(
            f"Under '{scenario}', the path of {listing(far, most=5)} leaves the sample's range by more than "
            "that range's width, where the equations are untested. Check the scenario's units, and the lags."
        )
    for each in relations:
        if equation := each.equation:
            yield from lost_term_findings(
                f"'{each.name}'", equation.formula.terms, equation.fit.dropped_terms, [outside]
            )
    is_observed = outside.periods <= outside.last_observed
    observed = [
        each.series for each, held in central.inputs.held.items() if np.isfinite(held[0, is_observed]).any()
    ]
    if observed:
        yield RAGGED_END.note(
            f"The equations' sample ends in {outside.periods[0] - 1}, but the data go on to "
            f"{span(outside.periods[is_observed])} for {listing(observed, most=5)}. Those values are kept."
        )
    yield from _scenario_findings(central, scenario)


def _scenario_findings(central: Solution, scenario: str) -> Iterator[Finding]:
    outside = central.outside
    if outside.scenario is None:
        return
    endogenous = central.structure.needs
    for variable, _ in outside.scenario.matches(outside.dataset):
        if variable in endogenous:
            gaps = np.nan_to_num(np.abs(central.path(variable) - outside.of(variable, outside.periods)))
            if gaps.max() > _ROUNDING * np.nanstd(variable.values):
                yield SCENARIO_INCONSISTENT.warning(
                    f"The scenario '{scenario}' gives {variable.name} a path that the system's own misses "
                    f"by up to {gaps.max():.3g}. Give the path of an equation's dependent variable instead."
                )
    read = {*endogenous, *(used for each in endogenous.values() for used, _ in each)}
    columns = {column for each in read for column in each.columns()}
    given = [each for each, _ in outside.scenario.matches(outside.dataset) if columns & set(each.columns())]
    if not any(np.isfinite(outside.of(each, outside.periods)).any() for each in given):
        yield SCENARIO_WITHOUT_EFFECT.warning(
            f"The scenario '{scenario}' changes nothing: it gives no series of the system a value in "
            f"{span(outside.periods)}. Check its names and periods."
        )
