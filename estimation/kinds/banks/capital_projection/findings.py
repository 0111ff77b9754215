"""What a reader should know of the lines behind a projection of capital."""

from collections.abc import Iterator, Sequence

import numpy as np

from estimation.findings import FindingType
from estimation.kinds.banks.capital_projection.sources import Sources
from estimation.kinds.banks.shared.findings import GROWTH_IMPLAUSIBLE
from estimation.kinds.panels.shared.model import PanelModel
from estimation.maths.numerics.rounding import NOISE
from estimation.maths.stress.accounts import ratio
from estimation.maths.stress.capital_projection import CapitalPaths, Lines
from estimation.results import Finding
from estimation.spec.expressions import Expression
from estimation.steps.base import Context
from estimation.words import listing, percent

ALLOWANCE_EXTRAPOLATED = FindingType(
    "allowance_extrapolated", "The paths end before the losses that the allowance covers."
)
ALLOWANCE_RELEASED = FindingType("allowance_released", "A fall in the allowance adds markedly to capital.")
CHARGEOFFS_NEGATIVE = FindingType(
    "chargeoffs_negative", "A portfolio's recoveries exceed its losses.", "Negative charge-offs"
)
MODEL_UNUSED = FindingType("model_unused", "No line uses what a model projects.")
LINE_IMPLAUSIBLE = FindingType(
    "line_implausible", "A rate may be in percent, not a fraction.", "Implausible rate"
)
SERIES_HELD = FindingType("series_held", "Banks' own series that nothing projects keep their last values.")

_PLAUSIBLE = {"chargeoffs": 0.25, "revenue": 0.15, "other_losses": 0.15}
"""A line whose mean annual rate passes these was more likely written in percent."""
_MARKED_RELEASE = 0.01
"""Of the system's opening capital."""


def source_findings(sources: Sources, lines: Sequence[Expression], context: Context) -> Iterator[Finding]:
    dataset = sources.positions.dataset
    yield from (*sources.future.findings, *sources.findings)
    if sources.held:
        yield SERIES_HELD.note(
            f"Nothing projects {listing(sources.held, most=6)}, so each bank keeps its value of "
            f"{sources.positions.period}. To move one, give it a model or a rule under 'regressors'."
        )
    read = list(lines)
    for step, series in reversed(sources.projected.items()):
        used = {column for each in read for column in dataset.as_variable(each.base).columns()}
        if not any(used.intersection(dataset.as_variable(each).columns()) for each in series):
            yield MODEL_UNUSED.warning(
                f"No line uses {listing(series, most=3, conjunction='or')}, so '{step}' has no effect. Name "
                "its series in a line, or remove it from 'models'."
            )
        elif isinstance(model := context.outputs[step].model, PanelModel):
            read += [term for each in model.estimators.values() for term in each.specification.formula.terms]


def path_findings(
    scenario: str, portfolios: Sequence[str], lines: Lines, paths: CapitalPaths, year: int
) -> Iterator[Finding]:
    for key, highest in _PLAUSIBLE.items():
        if (rate := year * np.abs(getattr(lines, key).mean(axis=(-2, -1))).max()) > highest:
            yield LINE_IMPLAUSIBLE.warning(
                f"Under '{scenario}', a rate of {key.replace('_', ' ')} averages {percent(rate)} a year. If "
                "it is in percent, divide it by 100."
            )
    if (growth := max(np.abs(lines.loan_growth).max(), np.abs(lines.other_growth).max())) > 1 / year:
        yield GROWTH_IMPLAUSIBLE.warning(
            f"Under '{scenario}', assets change by up to {percent(growth)} in one period. Growth is a "
            "fraction a period."
        )
    rates = ratio(paths.chargeoffs.sum(axis=(1, 2)), paths.loans[..., 0].sum(axis=1))
    if negative := [name for name, rate in zip(portfolios, rates, strict=True) if rate < -NOISE]:
        yield CHARGEOFFS_NEGATIVE.warning(
            f"Under '{scenario}', the charge-offs of {listing(negative)} sum to less than zero, which adds "
            "to capital. Unless such recoveries are expected, write max(..., 0) or model the rate's log."
        )
    system = paths.accounts.system().amounts
    release, capital = system["allowance"][0, 0] - system["allowance"][0, -1], system["capital"][0, 0]
    if capital > 0 and release > _MARKED_RELEASE * capital:
        yield ALLOWANCE_RELEASED.warning(
            f"Under '{scenario}', the allowance falls by {release / system['allowance'][0, 0]:.0%}, which "
            f"adds {release / capital:.1%} to capital before tax. The opening allowance may cover more than "
            "the coming periods' losses. Raise 'release_above' or 'allowance_periods' to keep it."
        )
