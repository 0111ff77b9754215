"""What a reader should know of any projection of banks. Messages count banks, and the tables name them."""

from collections.abc import Iterator, Mapping

from estimation.findings import Finding, FindingType
from estimation.kinds.banks.shared.positions import BANKS_LEFT, Positions
from estimation.maths.numerics.rounding import exceeds, first_highest
from estimation.maths.stress.accounts import Accounts
from estimation.words import count, money, percent

BANKS_UNDER_MINIMUM = FindingType(
    "banks_under_minimum", "Some capital ratios fall below the minimum.", "Banks under the minimum"
)
GROWTH_IMPLAUSIBLE = FindingType(
    "growth_implausible", "Loans or NPLs grow faster than any bank's could.", "Implausible growth"
)
NPL_ABOVE_LOANS = FindingType("npl_above_loans", "Projected NPLs exceed a bank's loans.", "NPLs above loans")

CAPITAL_FINDINGS = (BANKS_LEFT, BANKS_UNDER_MINIMUM, NPL_ABOVE_LOANS)


def bank_findings(
    positions: Positions, accounts: Mapping[str, Accounts], minimum: float | None
) -> Iterator[Finding]:
    for scenario, each in accounts.items():
        if minimum is not None:
            yield from _under_minimum(positions, scenario, each.without_noise(), minimum)
        if {"npl", "loans"} <= set(each.amounts):
            yield from _npl_above_loans(positions, scenario, each)


def _under_minimum(
    positions: Positions, scenario: str, accounts: Accounts, minimum: float
) -> Iterator[Finding]:
    shortfall = accounts.shortfall(minimum)
    if not shortfall.any():
        return
    total, banks = shortfall.sum(axis=0), int(shortfall.any(axis=1).sum())
    message = (
        f"Under '{scenario}', the capital ratio is below {percent(minimum)} at some point for {banks} of "
        f"{count(len(positions.banks), 'bank')}"
    )
    if already := int((shortfall[:, 0] > 0).sum()):
        message += f" ({already} from the start)"
    message += (
        f". The summed shortfall peaks at {money(total.max())} in {positions.period + first_highest(total)}."
    )
    if insolvent := int((accounts.amounts["capital"] < 0).any(axis=1).sum()):
        message += (
            f" Capital is negative for {count(insolvent, 'bank')}, which the system's sums still include."
        )
    yield BANKS_UNDER_MINIMUM.warning(message)


def _npl_above_loans(positions: Positions, scenario: str, accounts: Accounts) -> Iterator[Finding]:
    above = exceeds(accounts.amounts["npl"], accounts.amounts["loans"])
    if above.any():
        banks = count(int(above.any(axis=1).sum()), "bank")
        yield NPL_ABOVE_LOANS.warning(
            f"Under '{scenario}', projected NPLs exceed loans for {banks}, "
            f"first in {positions.period + int(above.any(axis=0).argmax())}. No bank can be in that state: "
            "check the scenario's units, or shorten the horizon."
        )
