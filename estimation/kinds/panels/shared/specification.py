"""From a formula to the arrays that a panel estimator takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from estimation import limits
from estimation.data.dataset import Dataset
from estimation.errors import ModelError
from estimation.kinds.panels.shared.rounding import Axis, without_rounding
from estimation.maths.numerics.arrays import Flags
from estimation.maths.panel.effects import LagStructure
from estimation.maths.panel.model import PanelData
from estimation.maths.panel.unit_design import COMMON_PROCESS
from estimation.results import Finding
from estimation.spec.expressions import Expression, Formula
from estimation.spec.schema import FitWindow
from estimation.steps.lag_structure import lag_structure, term_lags
from estimation.steps.window import in_window


@dataclass(frozen=True)
class Specification:
    """A formula read in a data set."""

    formula: Formula
    data: PanelData
    structure: LagStructure
    lags: Mapping[str, tuple[str, int]]
    """For each term, the variable that it lags and by how much."""
    window: Flags
    """The periods that the fit may use."""
    findings: tuple[Finding, ...] = ()
    """About its terms."""
    levelled: Mapping[str, Axis] = field(default_factory=dict)
    """The terms whose rounding was removed."""


def specification(dataset: Dataset, formula: Formula, window: FitWindow | None = None) -> Specification:
    if COMMON_PROCESS in formula.terms:
        raise ModelError(f"'{COMMON_PROCESS}' is the name of AMG's own term. Give the variable another.")
    if dataset.present.size * len(formula.terms) > limits.SIMULATED_VALUES:
        raise ModelError(
            f"{len(formula.terms):,} terms for {dataset.present.size:,} units and periods are more than the "
            f"{limits.SIMULATED_VALUES:,} values that a step may hold. Use fewer terms or a shorter sample."
        )
    for variable in dict.fromkeys(term.base for term in (formula.dependent, *formula.terms)):
        if np.isnan(dataset.evaluate(variable)).all():
            raise ModelError(
                f"{variable} has no value in the sample. Check its definition and its units: "
                "logit needs a fraction, and log a positive number."
            )
    inside = in_window(window, dataset.periods)
    terms = {str(term): without_rounding(dataset, term, inside) for term in formula.terms}
    data = PanelData(
        units=dataset.units or (),
        periods=tuple(map(str, dataset.periods)),
        # A joined series has values also where a unit has no row, and those are not observations.
        dependent=np.where(dataset.present & inside, dataset.evaluate(formula.dependent), np.nan),
        terms=tuple(map(str, formula.terms)),
        regressors=np.stack([each.values for each in terms.values()], axis=2),
    )
    levelled = {term: each for term, each in terms.items() if each.axis}
    findings = {
        Expression(term).base: each.finding for term, each in reversed(levelled.items()) if each.finding
    }
    return Specification(
        formula,
        data,
        lag_structure(dataset, formula),
        term_lags(dataset, formula),
        inside,
        tuple(reversed(findings.values())),
        {term: each.axis for term, each in levelled.items() if each.axis},
    )
