"""From a formula and an estimator's options to the arrays that the estimator takes."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from estimation import limits
from estimation.data.dataset import Dataset
from estimation.errors import ModelError
from estimation.kinds.panels.shared.options import GmmOptions
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.panel.effects import LagStructure
from estimation.maths.panel.gmm import InstrumentGroup
from estimation.maths.panel.mean_group import COMMON_PROCESS
from estimation.maths.panel.model import PanelData
from estimation.spec.expressions import Expression, Formula
from estimation.spec.schema import FitWindow
from estimation.steps.lag_structure import lag_structure, term_lags
from estimation.steps.window import in_window

FIRST_GMM_LAG, LAST_GMM_LAG = 2, 4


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


@dataclass(frozen=True)
class Instruments:
    groups: tuple[InstrumentGroup, ...] = ()
    iv: Mapping[str, Floats] = field(default_factory=dict)

    def restricted(self, keep: Flags) -> Self:
        return replace(
            self,
            groups=tuple(
                replace(group, values=np.where(keep, group.values, np.nan)) for group in self.groups
            ),
            iv={name: np.where(keep, values, np.nan) for name, values in self.iv.items()},
        )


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
    data = PanelData(
        units=dataset.units or (),
        periods=tuple(map(str, dataset.periods)),
        # A joined series has values also where a unit has no row, and those are not observations.
        dependent=np.where(dataset.present & inside, dataset.evaluate(formula.dependent), np.nan),
        terms=tuple(map(str, formula.terms)),
        regressors=np.stack([dataset.evaluate(term) for term in formula.terms], axis=2),
    )
    return Specification(formula, data, lag_structure(dataset, formula), term_lags(dataset, formula), inside)


def instruments(dataset: Dataset, model: Specification, options: GmmOptions) -> Instruments:
    if options.gmm is None and options.iv is None:
        lags, iv = _default_instruments(dataset, model)
    else:
        lags, iv = {}, list(options.iv.terms if options.iv else ())
        for term in options.gmm.terms if options.gmm else ():
            lags.setdefault(term.base, []).append(term.lag)
    groups = (InstrumentGroup(str(base), dataset.evaluate(base), tuple(sorted(lags[base]))) for base in lags)
    return Instruments(tuple(groups), {str(term): dataset.evaluate(term) for term in iv})


def _default_instruments(
    dataset: Dataset, model: Specification
) -> tuple[dict[Expression, list[int]], list[Expression]]:
    """Whatever varies by unit is taken to be endogenous, and what all units share to be exogenous."""
    common = dict(zip(model.formula.terms, model.data.common(model.data.complete), strict=True))
    in_formula: dict[Expression, list[int]] = {dataset.unlagged(model.formula.dependent)[0]: []}
    for base, lag in (dataset.unlagged(term) for term in model.formula.terms if not common[term]):
        in_formula.setdefault(base, []).append(lag)
    # The difference of lag j reaches back to lag j + 1, and each term needs an instrument of its own.
    last = {
        base: max(LAST_GMM_LAG, max(lags, default=0) + 1, len(lags) + 1) for base, lags in in_formula.items()
    }
    lags = {base: list(range(FIRST_GMM_LAG, last[base] + 1)) for base in last}
    return lags, [term for term in common if common[term]]
