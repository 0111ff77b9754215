"""The five loan categories in the last observed period, and what projecting them turns up."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.banks.shared.positions import Positions
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.stress.capital import CATEGORIES, effective_rates
from estimation.words import count, listing

CATEGORY_SHARES_CUT = FindingType(
    "category_shares_cut", "Loan categories were cut to fit the projected NPLs."
)
NPL_DEFINITIONS_DIFFER = FindingType(
    "npl_definitions_differ", "The models' NPLs do not match the categories.", "NPL definitions differ"
)
SYSTEM_RATE_USED = FindingType(
    "system_rate_used", "An empty category takes the system's provisioning rate.", "System's rate used"
)

_SAME_DEFINITION = 0.1
"""By what share the projections' opening NPLs may differ from the four impaired categories."""


@dataclass(frozen=True)
class Categories:
    """Categories by banks."""

    loans: Floats
    provisions: Floats
    rates: Floats

    @property
    def shares(self) -> Floats:
        return np.asarray(self.loans / self.loans.sum(axis=0))

    @property
    def rate_on_npl(self) -> float:
        """The system's provisions over its substandard, doubtful and loss loans."""
        worst = slice(CATEGORIES.index("substandard"), None)
        return float(self.provisions[worst].sum() / self.loans[worst].sum())


def read_categories(positions: Positions) -> Categories:
    names = [f"{total}_{each}" for total in ("loans", "provisions") for each in CATEGORIES]
    if lacking := [name for name in names if not positions.has(name)]:
        raise ModelError(
            f"Effective provisioning rates need {listing(lacking, most=4)}, which {positions.source} lacks. "
            "Add the columns, or give 'provisioning_rate' to do without loan categories."
        )
    loans, provisions = positions.parts("loans", CATEGORIES), positions.parts("provisions", CATEGORIES)
    for at, each in enumerate(CATEGORIES):
        positions.refuse_above(f"provisions_{each}", provisions[at], f"loans_{each}", loans[at])
    rates = effective_rates(provisions, loans)
    if empty := [each for each, rate in zip(CATEGORIES, rates, strict=True) if np.isnan(rate).any()]:
        raise ModelError(
            f"No bank of {positions.source} has loans_{empty[0]} in {positions.period}, so that category "
            "has no effective provisioning rate. Give 'provisioning_rate' instead."
        )
    return Categories(loans, provisions, rates)


def category_findings(categories: Categories, npl: Floats, cuts: Mapping[str, Flags]) -> Iterator[Finding]:
    """`npl` are the projections' opening amounts, and `cuts` say by scenario where shares had to be cut."""
    impaired = categories.loans[1:].sum()
    if abs(npl.sum() - impaired) > _SAME_DEFINITION * impaired:
        total = categories.loans.sum()
        yield NPL_DEFINITIONS_DIFFER.warning(
            f"The projections open at an NPL ratio of {npl.sum() / total:.2%}, but loans from special "
            f"mention to loss are {impaired / total:.2%} of the total. Only the projected change is added "
            "to these. Check that the models' NPLs include special-mention loans."
        )
    if borrowed := int((categories.loans == 0).any(axis=0).sum()):
        banks = count(borrowed, "bank")
        message = f"A loan category is empty at {banks}, and takes the system's provisioning rate."
        yield SYSTEM_RATE_USED.note(message)
    if cut := {name: int(flags.any(axis=1).sum()) for name, flags in cuts.items() if flags.any()}:
        cases = listing(f"{count(number, 'bank')} under '{name}'" for name, number in cut.items())
        yield CATEGORY_SHARES_CUT.warning(
            "The models of the loan categories disagree with those of NPLs, and would leave a negative "
            f"share for {cases}. The shares are cut to fit the projected NPLs. Try a driver that lags as "
            "NPLs do. Without 'category_shares' impaired loans keep their mix, which understates provisions."
        )
