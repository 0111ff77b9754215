"""From GMM's options to its instruments."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from estimation.data.dataset import Dataset
from estimation.kinds.panels.shared.options import GmmOptions
from estimation.kinds.panels.shared.rounding import without_rounding
from estimation.kinds.panels.shared.specification import Specification
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.numerics.sharing import unit_constants
from estimation.maths.panel.gmm import InstrumentGroup, StandardInstrument
from estimation.spec.expressions import Expression, Terms

FIRST_GMM_LAG, LAST_GMM_LAG = 2, 4
_Equation = Literal["both", "differences", "levels"]


@dataclass(frozen=True)
class Instruments:
    groups: tuple[InstrumentGroup, ...] = ()
    iv: tuple[StandardInstrument, ...] = ()
    constants: tuple[str, ...] = ()
    """The regressors that never change within a unit, and instrument themselves in levels."""

    def restricted(self, keep: Flags) -> Self:
        return replace(
            self,
            groups=tuple(replace(each, values=np.where(keep, each.values, np.nan)) for each in self.groups),
            iv=tuple(replace(each, values=np.where(keep, each.values, np.nan)) for each in self.iv),
        )


def instruments(dataset: Dataset, model: Specification, options: GmmOptions) -> Instruments:
    def values(term: Expression) -> Floats:
        return without_rounding(dataset, term, model.window).values

    def is_constant(term: Expression) -> bool:
        rows = np.where(model.data.complete, dataset.evaluate(term), np.nan)
        return unit_constants(rows) is not None and np.nanmax(rows) > np.nanmin(rows)

    given: dict[_Equation, Terms | None]
    given = {"both": options.iv, "differences": options.iv_differences, "levels": options.iv_levels}
    iv = [(term, equation) for equation, terms in given.items() if terms for term in terms.terms]
    constants = [term for term in model.formula.terms if options.method == "sgmm" and is_constant(term)]
    lags: dict[Expression, list[int]] = {}
    if options.gmm is None and not iv:
        lags, common = _default_instruments(dataset, model, constants)
        iv = [(term, "both") for term in common]
    for term in options.gmm.terms if options.gmm else ():
        lags.setdefault(term.base, []).append(term.lag)
    in_levels = [term for term, equation in iv if equation != "differences"]
    if any(term not in model.formula.terms and is_constant(term) for term in in_levels):
        constants = [term for term in constants if term in in_levels]  # The user instruments the others.
    iv += [(term, "levels") for term in constants if term not in in_levels]
    return Instruments(
        tuple(InstrumentGroup(str(base), dataset.evaluate(base), tuple(sorted(lags[base]))) for base in lags),
        tuple(StandardInstrument(str(term), values(term), equation) for term, equation in iv),
        tuple(map(str, constants)),
    )


def _default_instruments(
    dataset: Dataset, model: Specification, constants: list[Expression]
) -> tuple[dict[Expression, list[int]], list[Expression]]:
    """Whatever varies by unit and over time is taken to be endogenous, and what all units share exogenous."""
    common = dict(zip(model.formula.terms, model.data.common(model.data.complete), strict=True))
    in_formula: dict[Expression, list[int]] = {dataset.unlagged(model.formula.dependent)[0]: []}
    for base, lag in (
        dataset.unlagged(term) for term in common if not common[term] and term not in constants
    ):
        in_formula.setdefault(base, []).append(lag)
    # The difference of lag j reaches back to lag j + 1, and each term needs an instrument of its own.
    last = {
        base: max(LAST_GMM_LAG, max(lags, default=0) + 1, len(lags) + 1) for base, lags in in_formula.items()
    }
    lags = {base: list(range(FIRST_GMM_LAG, last[base] + 1)) for base in last}
    return lags, [term for term in common if common[term]]
