"""Whether banks behave, under each scenario by itself, as real ones could."""

from collections.abc import Iterator, Mapping

import numpy as np

from estimation.findings import Finding, FindingType
from estimation.kinds.banks.shared.findings import GROWTH_IMPLAUSIBLE
from estimation.kinds.banks.shared.ordering import BASELINE
from estimation.kinds.banks.shared.positions import Positions
from estimation.maths.numerics.rounding import NOISE, exceeds
from estimation.maths.stress.accounts import Accounts, growth_factors, ratio
from estimation.steps.base import Table
from estimation.steps.sanity import history_findings
from estimation.words import count, listing, money, percent

BASELINE_IN_DISTRESS = FindingType("baseline_in_distress", "Banks get into trouble with no stress at all.")
DIVIDENDS_UNDER_MINIMUM = FindingType(
    "dividends_under_minimum",
    "Banks under the minimum capital ratio pay dividends.",
    "Dividends under the minimum",
)

_FASTEST = 2.5
"""The factor by which a bank's loans can plausibly grow or shrink in a year."""
_NPL_RISE = 0.01
"""A doubling of the NPL ratio counts only if it is by this much."""
_CAPITAL_FALL = 0.1


def plausibility_findings(
    positions: Positions, accounts: Mapping[str, Accounts], minimum: float | None, history: Table
) -> Iterator[Finding]:
    """`history` is the table of the system's observed ratios."""
    npl_ratios = np.array([row["npl_ratio"] for row in history if "npl_ratio" in row], dtype=float)
    past_growth = growth_factors(positions.loan_history(), 1) - 1
    for scenario, each in accounts.items():
        system, series = each.system(), {}
        if npl_ratios.size:
            series["the system's NPL ratio"] = npl_ratios, system.ratios()["npl_ratio"][0, 1:]
        if np.ptp(loans := system.amounts["loans"][0]) > NOISE * loans[0]:
            series["the growth of the system's loans"] = past_growth, ratio(loans[1:], loans[:-1]) - 1
        yield from history_findings(scenario, series)
        yield from _growth(positions, scenario, each)
        if minimum is not None:
            yield from _dividends(scenario, each, minimum)
    if BASELINE in accounts and (signs := list(_distress(accounts[BASELINE], minimum))):
        yield BASELINE_IN_DISTRESS.warning(
            f"Under '{BASELINE}', {listing(signs)}. A baseline should be calm, so the stress may be "
            "measured from a fault. Check its paths, the model's constant and anchor, and the growth and "
            "payouts assumed."
        )


def _growth(positions: Positions, scenario: str, accounts: Accounts) -> Iterator[Finding]:
    loans = accounts.amounts["loans"]
    factors, limit = ratio(loans[:, 1:], loans[:, :-1]), _FASTEST ** (1 / positions.year)
    if (
        is_wild := (np.abs(np.log(factors, where=factors > 0, out=np.zeros_like(factors))) > np.log(limit))
    ).any():
        growth = factors[is_wild] - 1
        banks = listing(np.array(positions.banks)[is_wild.any(axis=1)], most=3)
        yield GROWTH_IMPLAUSIBLE.warning(
            f"Under '{scenario}', the loans of {banks} change by up to "
            f"{percent(float(growth[np.abs(growth).argmax()]))} in one period, and the system's end at "
            f"{loans[:, -1].sum() / loans[:, 0].sum():.3g} times their opening amount. Check that growth is "
            "a fraction a period. If it is a new bank's own history, bound it: 'credit_growth' has a "
            "'ceiling'."
        )


def _dividends(scenario: str, accounts: Accounts, minimum: float) -> Iterator[Finding]:
    flows = accounts.capital_flows
    paid = -flows["dividends"] if "dividends" in flows else accounts.amounts.get("dividends")
    if paid is None:
        return
    is_wrong = (accounts.shortfall(minimum) > 0) & (paid > 0)
    if is_wrong.any():
        yield DIVIDENDS_UNDER_MINIMUM.warning(
            f"Under '{scenario}', dividends of {money(paid[is_wrong].sum())} are paid by "
            f"{count(int(is_wrong.any(axis=1).sum()), 'bank')} while under the minimum capital ratio. No "
            "supervisor would allow that. Set 'restrict_dividends: true'."
        )


def _distress(accounts: Accounts, minimum: float | None) -> Iterator[str]:
    system = accounts.system()
    if (npl := system.ratios().get("npl_ratio")) is not None:
        opening, highest = npl[0, 0], npl.max()
        if highest > max(2 * opening, opening + _NPL_RISE):
            yield f"the system's NPL ratio goes from {opening:.2%} to {highest:.2%}"
    if minimum is None:
        return
    capital, is_short = system.amounts["capital"][0], accounts.without_noise().shortfall(minimum) > 0
    if capital[0] > 0 and exceeds((1 - _CAPITAL_FALL) * capital[0], capital.min()):
        yield f"the system loses {1 - capital.min() / capital[0]:.0%} of its capital"
    if falling := int((is_short.any(axis=1) & ~is_short[:, 0]).sum()):
        yield f"the capital ratio falls under the minimum for {count(falling, 'bank')}"
