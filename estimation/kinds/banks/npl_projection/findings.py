"""What a reader should know of a projection of NPL ratios. Messages count banks, and the tables name them."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import get_args

import numpy as np

from estimation.data.future import Future
from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.banks.npl_projection.projector import ProjectedRatios, Projector
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.numerics.forward import Anchor
from estimation.words import count

EXPLOSIVE_BANKS = FindingType("explosive_banks", "Some banks' projected paths run away.")
RATIO_CLIPPED = FindingType("ratio_clipped", "A projected NPL ratio was cut off at 0 or 1.")
RATIOS_DRIFT = FindingType("ratios_drift", "NPL ratios move far even with no change in any regressor.")
SHARED_SHOCK_HELD = FindingType(
    "shared_shock_held", "Holding the banks' shared shock changes the projection."
)

_NOTICEABLE = 0.01
"""A change in an NPL ratio of less than one point is not worth a warning, whatever its factor."""
_MATERIAL = 0.1
"""The share of the closing ratio that an assumption may decide before the reader is told."""


def projection_findings(
    projector: Projector, projections: Mapping[str, ProjectedRatios], loans: Floats
) -> Iterator[Finding]:
    structure, terms, slopes = projector.structure, projector.terms, projector.slopes
    # In a model with feedback, the plain lags alone do not decide whether shocks die out.
    if not projector.has_feedback and (explosive := ~structure.stable(terms, slopes)).any():
        remedy = (
            "Set 'coefficients: mean'" if projector.rules.coefficients == "unit" else "Use another estimator"
        )
        yield EXPLOSIVE_BANKS.warning(
            f"Under '{projector.estimator.label}', shocks never die out for {_which(explosive, loans)}: the "
            f"largest root is {structure.largest_root(terms, slopes).max():.3f}. Such paths run away as the "
            f"horizon grows. {remedy}, or keep the horizon short."
        )
    if (clipped := np.any([each.is_clipped for each in projections.values()], axis=0)).any():
        yield RATIO_CLIPPED.warning(
            f"The model takes the NPL ratio below 0 or above 1 for {_which(clipped, loans)}. It is cut off "
            "there. A model of the ratio's logit stays within the bounds."
        )


def drift_findings(projector: Projector, future: Future, loans: Floats) -> Iterator[Finding]:
    """A bank's effect is that of its whole history, and its last residual that of one period."""
    if projector.has_feedback or not (drifts := _drifts(projector, future)).any():
        return
    cause = (
        "as 'anchor: always' repeats its last residual in every period"
        if projector.rules.anchor == "always"
        else "as it returns to the level that the model gives the bank"
    )
    others = {anchor: _drifting_under(anchor, projector, future) for anchor in get_args(Anchor)}
    best = min(others, key=others.__getitem__)
    remedy = (
        f"With 'anchor: {best}' it is so for {count(others[best], 'bank') if others[best] else 'no bank'}."
        if others[best] < drifts.sum()
        else "No other anchor does better. Check those banks' last values, or fit on a more recent sample."
    )
    yield RATIOS_DRIFT.warning(
        f"With no change in any regressor, the NPL ratio would more than double or halve for "
        f"{_which(drifts, loans)}, {cause}. That is no effect of a scenario. {remedy}"
    )


def _drifts(projector: Projector, future: Future) -> Flags:
    opening, closing = projector.opening, projector.without_news(future)
    higher, lower = np.maximum(opening, closing), np.minimum(opening, closing)
    return np.asarray((higher > 2 * lower) & (higher - lower > _NOTICEABLE))


def _drifting_under(anchor: Anchor, projector: Projector, future: Future) -> int:
    try:
        return int(
            _drifts(
                replace(projector, rules=projector.rules.model_copy(update={"anchor": anchor})), future
            ).sum()
        )
    except ModelError:  # Some bank has no last residual.
        return len(projector.opening)


def _which(flags: Flags, loans: Floats) -> str:
    share = loans[flags].sum() / loans.sum()
    return f"{int(flags.sum())} of {count(len(flags), 'bank')}, with {share:.1%} of loans"


def shared_shock_findings(
    projector: Projector, scenario: str, future: Future, loans: Floats
) -> Iterator[Finding]:
    """Holding the shared shock makes one period's surprise last for ever."""
    if projector.rules.shared_shock == "mean":
        return
    rules, units = projector.rules.model_copy(update={"shared_shock": "mean"}), future.dataset.units or ()
    other = replace(projector, rules=rules, equation=projector.estimator.equation(rules, units))
    held, at_mean = (loans @ each.project(future).ratios[:, -1] / loans.sum() for each in (projector, other))
    if abs(held - at_mean) > _MATERIAL * held:
        yield SHARED_SHOCK_HELD.warning(
            f"The shock that banks share is held at its last value, and that matters: under '{scenario}' the "
            f"system's ratio ends at {held:.2%}, against {at_mean:.2%} with the shock at its mean. Set "
            "'shared_shock: mean' unless you expect it to last."
        )
