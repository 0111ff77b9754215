"""From a search's options to the columns and rules that the maths takes."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from estimation.data.dataset import Dataset
from estimation.kinds.timeseries.model_search.options import SearchOptions
from estimation.kinds.timeseries.shared.equation import autocorrelation_lags
from estimation.maths.selection.rules import Admission, OwnDynamics
from estimation.maths.selection.search import SearchPlan
from estimation.maths.selection.space import SearchSpace
from estimation.spec.expressions import Formula
from estimation.steps.lag_structure import lag_structure

_SIGNS = {"positive": 1.0, "negative": -1.0, "any": 0.0}


def search_plan(
    options: SearchOptions, dataset: Dataset, terms: Sequence[str], significance: float
) -> SearchPlan:
    """`terms` name the design's columns."""
    columns = {driver: [terms.index(term) for term in options.terms_of(driver)] for driver in options.drivers}
    drivers, signs = np.full(len(terms), -1), np.zeros(len(terms))
    for number, (driver, own) in enumerate(columns.items()):
        drivers[own], signs[own] = number, _SIGNS[options.drivers[driver].sign]
    slots = [
        [
            form
            for driver in slot
            for size in options.sizes_of(driver)
            for form in combinations(columns[driver], size)
        ]
        for slot in options.slots
    ]
    base = tuple(map(int, np.flatnonzero(drivers < 0)))
    admission = Admission(
        drivers=drivers,
        signs=signs,
        dynamics=OwnDynamics(*lag_structure(dataset, options.formula).lag_weights(terms)),
        max_p_value=options.max_p_value,
        max_vif=options.max_vif,
        residual_tests=options.residual_tests,
        autocorrelation_lags=autocorrelation_lags(dataset.periods),
        significance=significance,
    )
    space = SearchSpace(base, slots, len(options.required), options.max_drivers)
    return SearchPlan(space, admission, options.weights, options.holdout, is_panel(dataset))


def is_panel(dataset: Dataset) -> bool:
    return len(dataset.units or ()) > 1


def own_dynamics(dataset: Dataset, formula: Formula, terms: Sequence[str]) -> OwnDynamics:
    lags = lag_structure(dataset, formula).own_lags
    loadings = np.zeros((max(lags.values(), default=0), len(terms)))
    for term, lag in lags.items():
        loadings[lag - 1, terms.index(term)] = 1.0
    return OwnDynamics(loadings, np.zeros(len(loadings)))
