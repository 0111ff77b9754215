"""What a reader should know of a system that was solved."""

from collections.abc import Iterator, Sequence

import numpy as np

from estimation.data.calendar import span
from estimation.data.dataset import Dataset
from estimation.numerics.rounding import first_highest
from estimation.results import Finding, note, warning
from estimation.steps.equation_systems.diagnosis import Loop, excess
from estimation.steps.equation_systems.solving import Solution
from estimation.steps.equation_systems.structure import Relation, Structure
from estimation.words import listing

_ROUNDING = 0.01
"""Two versions of a series differ if they are this share of its standard deviation apart."""


def stability_findings(loops: Sequence[Loop]) -> Iterator[Finding]:
    for loop in loops:
        if loop.is_explosive:
            message = (
                f"{loop} at the end of the sample, so shocks grow for ever. Revise the lags or the terms."
            )
            yield warning("unstable_model", message)


def simultaneity_findings(structure: Structure) -> Iterator[Finding]:
    groups = [
        f"({', '.join(names)})"
        for group in structure.order
        if len(relations := structure.relations_in(group)) > 1
        and (names := [each.name for each in relations if each.equation])
    ]
    if groups:
        message = (
            f"Some regressions feed back on themselves within a period: {listing(groups, most=4)}. They are "
            "solved together, but were fitted one by one, which biases the terms that link them. Lag those "
            "terms to see whether it matters."
        )
        yield note("simultaneous_equations", message)


def identity_findings(dataset: Dataset, identities: Sequence[Relation]) -> Iterator[Finding]:
    for identity in identities:
        assert identity.terms[0] is not None
        left, right = (
            each.on(dataset.periods, None)[0] for each in (identity.variable, identity.terms[0][0])
        )
        gaps = np.nan_to_num(np.abs(left - right))
        if gaps.max() > _ROUNDING * identity.scale:
            message = (
                f"In the data, {identity} is out by up to {gaps.max():.3g}, in "
                f"{dataset.periods[first_highest(gaps)]}. The projection imposes it, so the path may "
                "jump. Add the term that is missing."
            )
            yield warning("identity_broken", message)


def path_findings(central: Solution, scenario: str) -> Iterator[Finding]:
    outside, relations = central.outside, central.structure.relations.values()
    yield from outside.findings
    if far := [each.series for each in relations if excess(each, central.path(each.variable)).max() > 1]:
        message = (
            f"Under '{scenario}', the path of {listing(far, most=5)} leaves the sample's range by more than "
            "that range's width, where the equations are untested. Check the scenario's units, and the lags."
        )
        yield warning("path_beyond_history", message)
    is_observed = outside.periods <= outside.last_observed
    observed = [
        each.series for each, held in central.inputs.held.items() if np.isfinite(held[0, is_observed]).any()
    ]
    if observed:
        message = (
            f"The equations' sample ends in {outside.periods[0] - 1}, but the data go on to "
            f"{span(outside.periods[is_observed])} for {listing(observed, most=5)}. Those values are kept."
        )
        yield note("ragged_end", message)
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
                message = (
                    f"The scenario '{scenario}' gives {variable.name} a path that the system's own misses "
                    f"by up to {gaps.max():.3g}. Give the path of an equation's dependent variable instead."
                )
                yield warning("scenario_inconsistent", message)
    read = {*endogenous, *(used for each in endogenous.values() for used, _ in each)}
    columns = {column for each in read for column in each.columns()}
    given = [each for each, _ in outside.scenario.matches(outside.dataset) if columns & set(each.columns())]
    if not any(np.isfinite(outside.of(each, outside.periods)).any() for each in given):
        message = (
            f"The scenario '{scenario}' changes nothing: it gives no series of the system a value in "
            f"{span(outside.periods)}. Check its names and periods."
        )
        yield warning("scenario_without_effect", message)
