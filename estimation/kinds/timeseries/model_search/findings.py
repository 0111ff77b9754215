"""What a reader should know of a search."""

from collections.abc import Iterator, Sequence

import numpy as np

from estimation.data.calendar import periods_a_year
from estimation.data.dataset import Dataset
from estimation.findings import FindingType
from estimation.kinds.panels.shared.findings import UNITS_DROPPED
from estimation.kinds.panels.shared.specification import Specification
from estimation.kinds.timeseries.shared.equation import FittedEquation, autocorrelation_lags
from estimation.kinds.timeseries.shared.samples import FEW_DEGREES_OF_FREEDOM, FEW_OBSERVATIONS
from estimation.maths.selection.average import Average
from estimation.maths.selection.search import SearchResult
from estimation.maths.selection.subsets import fit_columns
from estimation.maths.timeseries.regression_diagnostics import breusch_godfrey
from estimation.results import Finding
from estimation.steps.findings import RESIDUAL_AUTOCORRELATION, ROWS_DROPPED, SHORT_SAMPLE, TERMS_DROPPED
from estimation.words import count, listing, p_value_text

NO_MODEL_ADMITTED = FindingType("no_model_admitted", "Every candidate of a search breaks one of its rules.")
DRIVER_NEVER_ADMITTED = FindingType("driver_never_admitted", "No admitted candidate holds a driver.")
DRIVERS_ADD_NOTHING = FindingType("drivers_add_nothing", "The formula alone fits as well as any candidate.")
SHARED_SHOCK = FindingType("shared_shock", "A panel's units count for less, as their errors move together.")


def sample_findings(result: SearchResult, terms: Sequence[str]) -> Iterator[Finding]:
    if result.dropped:
        yield TERMS_DROPPED.warning(
            f"Every candidate was fitted without {listing(terms[column] for column in result.dropped)}, "
            "constant or collinear in this sample. Remove it from the formula, or change the sample."
        )
    periods, widest = len(result.evidence.design.calendar), result.plan.space.widest + 1
    if periods < max(FEW_OBSERVATIONS, widest + FEW_DEGREES_OF_FREEDOM):
        yield SHORT_SAMPLE.warning(
            f"Candidates with up to {widest} coefficients are compared on {periods} periods, so the best "
            "may fit by chance. Lengthen the sample, or lower 'max_drivers'."
        )
    if shock := result.evidence.shock:
        yield SHARED_SHOCK.note(
            f"{shock.share:.0%} of the errors' variance is a shock that all units share, and the mean error "
            f"has a persistence of {shock.persistence:.2f}. The criteria and the standard errors allow for "
            "that."
        )


def lost_observations(dataset: Dataset, model: Specification) -> Iterator[Finding]:
    """A unit's first rows go to the lags, and need no finding."""
    complete, is_in = model.data.complete, dataset.present & model.window
    if unused := [
        unit
        for unit, rows, used in zip(model.data.units, is_in, complete, strict=True)
        if rows.any() and not used.any()
    ]:
        yield UNITS_DROPPED.warning(
            f"The search leaves out {listing(unused, most=4)}, with no period that has every candidate's "
            "terms. Fill in the data, or use fewer drivers or lags."
        )
    started = dataset.present.cumsum(axis=1) > max(term.lag for term in model.formula.terms)
    if lost := int((is_in & started & ~complete).sum()):
        yield ROWS_DROPPED.note(
            f"Besides each unit's first rows, {count(lost, 'row')} cannot be used, since the dependent "
            "variable or a term of some candidate has no value. All candidates are fitted on the same rows."
        )


def driver_findings(average: Average, drivers: Sequence[str]) -> Iterator[Finding]:
    result = average.result
    numbers = result.plan.admission.drivers
    held = {number for batch in result.batches for number in numbers[np.unique(batch.columns)]}
    if never := [driver for number, driver in enumerate(drivers) if number not in held]:
        yield DRIVER_NEVER_ADMITTED.note(
            f"No admitted candidate holds {listing(never, most=5)}, so a scenario's path for it has no "
            "effect. The usual cause is that the data give it the other sign."
        )
    evidence = result.evidence
    alone = fit_columns(evidence.design.products, np.array([result.plan.space.base], dtype=np.int64))
    if (without := evidence.criteria(alone)["bic"][0]) <= (best := result.measure("bic").min()):
        yield DRIVERS_ADD_NOTHING.warning(
            f"The formula without any driver has a BIC of {without:.3f}, against {best:.3f} for the best "
            "admitted candidate. The link to the scenario thus rests on the signs that the spec imposes "
            "more than on the data. Try other drivers or lags."
        )


def residual_findings(equation: FittedEquation, significance: float) -> Iterator[Finding]:
    lags, year = autocorrelation_lags(equation.periods), periods_a_year(equation.periods)
    seasons = ", or set 'seasonal: true'" * (equation.fit.data.seasons < year)
    if (test := breusch_godfrey(equation.single.fit, lags)).rejects(significance):
        yield RESIDUAL_AUTOCORRELATION.warning(
            f"The best candidate's residuals are autocorrelated (Breusch-Godfrey to lag {lags}: "
            f"{test.statistic:.1f}, {p_value_text(test.p_value)}). The weights and the standard errors "
            f"assume that they are not. Add own lags to 'formula'{seasons}."
        )
