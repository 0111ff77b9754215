"""Whether the scenarios' results stand in the order that their severity implies."""

import re
from collections.abc import Iterator, Mapping
from itertools import combinations, permutations

import numpy as np

from estimation.findings import Finding, FindingType
from estimation.kinds.banks.shared.positions import Positions
from estimation.maths.numerics.rounding import NOISE, exceeds, first_highest
from estimation.maths.stress.accounts import Accounts
from estimation.steps.findings import SCENARIO_WITHOUT_EFFECT
from estimation.words import count, listing, money

CAPITAL_RATIO_FLATTERS = FindingType("capital_ratio_flatters", "It rises under stress because RWA shrink.")
SCENARIO_ORDER_REVERSED = FindingType("scenario_order_reversed", "A worse scenario gives a better ratio.")
STRESS_WITHOUT_LOSS = FindingType("stress_without_loss", "The capital ratio rises under a severe scenario.")

BASELINE = "baseline"
_SEVERE = re.compile("adverse|severe", re.IGNORECASE)
_RATIOS = {
    "car": ("capital ratio", 1, 0.0005),
    "npl_ratio": ("NPL ratio", -1, 0.0002),
    "liquidity_ratio": ("liquidity ratio", 1, 0.02),
}
"""Each one's name, the sign of an improvement, and the smallest gap that is worth a warning."""
_MANY = 0.25
"""Of the banks, and at least two."""
_CAUSES = {
    "rwa": "lower risk-weighted assets",
    "net_revenue": "higher net revenue",
    "lost_interest": "less interest lost",
    "provisions": "lower provisions",
    "provision_expense": "lower provisions",
    "writeoffs": "lower write-offs",
}


def worse_pairs(accounts: Mapping[str, Accounts]) -> Iterator[tuple[str, str]]:
    """The worse scenario, then the milder. Names decide where they can, and otherwise the system's losses."""
    for worse, milder in permutations(accounts, 2):
        ranks = _rank(worse), _rank(milder)
        if ranks == (1, -1) or (ranks != (-1, 1) and _loses_more(accounts[worse], accounts[milder])):
            yield worse, milder


def _rank(scenario: str) -> int:
    return -1 if scenario == BASELINE else int(bool(_SEVERE.search(scenario)))


def _loses_more(own: Accounts, other: Accounts) -> bool:
    """By the first measure in which they differ."""
    for ours, theirs in zip(_harm(own.system()), _harm(other.system()), strict=True):
        if exceeds(ours, theirs) or exceeds(theirs, ours):
            return ours > theirs
    return False


def _harm(system: Accounts) -> Iterator[float]:
    ratios = system.ratios()
    yield from (
        float(ratios[name].mean()) for name in ("npl_ratio", "cumulative_loss_rate") if name in ratios
    )
    yield from (
        -float(system.amounts[name][0, -1]) for name in ("capital", "earnings") if name in system.amounts
    )


def order_findings(positions: Positions, accounts: Mapping[str, Accounts]) -> Iterator[Finding]:
    for first, second in combinations(accounts, 2):
        theirs = accounts[second].amounts
        if all(
            np.allclose(each, theirs[name], rtol=NOISE, atol=0)
            for name, each in accounts[first].amounts.items()
        ):
            yield SCENARIO_WITHOUT_EFFECT.warning(
                f"The scenarios '{first}' and '{second}' give every bank the same results: within the "
                "horizon they differ in nothing that the step reads. Check their series and periods, or "
                "lengthen it."
            )
    told = set()
    for worse, milder in sorted(worse_pairs(accounts), key=lambda pair: pair[1] != BASELINE):
        for name in accounts[worse].ratios():
            if name in _RATIOS and (worse, name) not in told:
                for finding in _reversal(positions, accounts, worse, milder, name):
                    told.add((worse, name))
                    yield finding
    for scenario, each in accounts.items():
        if "capital" in each.amounts:
            yield from _unharmed(scenario, each.system())


def _reversal(
    positions: Positions, accounts: Mapping[str, Accounts], worse: str, milder: str, name: str
) -> Iterator[Finding]:
    words, sign, least = _RATIOS[name]
    own, other = accounts[worse], accounts[milder]
    ours, theirs = own.system().ratios()[name][0], other.system().ratios()[name][0]
    is_better = sign * (own.ratios()[name] - other.ratios()[name]) > least
    gaps, counts = np.nan_to_num(sign * (ours - theirs)), is_better.sum(axis=0)
    if gaps.max() > least:
        at, banks = first_highest(gaps), np.ones(len(is_better), dtype=bool)
        where = (
            f"for the system in {int((gaps > least).sum())} of {count(len(gaps) - 1, 'period')}, by most in "
            f"{positions.period + at} ({ours[at]:.2%} against {theirs[at]:.2%})"
        )
    elif counts.max() >= max(2, _MANY * len(is_better)):
        at = first_highest(counts.astype(float))
        banks, where = (
            is_better[:, at],
            f"for {counts[at]} of {len(is_better)} banks in {positions.period + at}",
        )
    else:
        return
    message = f"'{worse}' is the worse scenario, yet gives a better {words} than '{milder}' {where}."
    ours_summed, theirs_summed = own.of(banks).system(), other.of(banks).system()
    if name != "car":
        yield SCENARIO_ORDER_REVERSED.warning(f"{message} {_cause(name, ours_summed, theirs_summed, at)}")
        return
    parts = {item: float(part[0]) for item, part in ours_summed.gap_to(theirs_summed, at).items()}
    item = max(parts, key=parts.__getitem__)
    cause = _CAUSES.get(item, f"lower {item.replace('_', ' ')}")
    kind = CAPITAL_RATIO_FLATTERS if item == "rwa" else SCENARIO_ORDER_REVERSED
    yield kind.warning(f"{message} The main cause is {cause}, worth {100 * parts[item]:.2f} points.")


def _cause(name: str, own: Accounts, other: Accounts, at: int) -> str:
    def against(amount: str) -> str:
        ours, theirs = own.amounts[amount][0, at], other.amounts[amount][0, at]
        return f"{money(ours)} against {money(theirs)}"

    if name == "npl_ratio":
        return (
            "Check the signs and lags of the model's terms, and that it has kept all that the scenario moves."
        )
    amounts = listing(f"{each} of {against(each)}" for each in ("cash", "loans", "liabilities"))
    return f"These banks then have {amounts}: funding that is not lent stays in liquid assets."


def _unharmed(scenario: str, system: Accounts) -> Iterator[Finding]:
    ratios, capital, rwa = system.ratios(), system.amounts["capital"][0], system.amounts["rwa"][0]
    car = ratios["car"][0]
    if capital[-1] > 0 and exceeds(capital[0], capital[-1]) and exceeds(car[-1], car[0]):
        yield CAPITAL_RATIO_FLATTERS.warning(
            f"Under '{scenario}', the system loses {1 - capital[-1] / capital[0]:.1%} of its capital, yet "
            f"its ratio rises to {car[-1]:.2%} because its risk-weighted assets shrink. On the opening ones "
            f"it would be {capital[-1] / rwa[0]:.2%}."
        )
    elif _rank(scenario) == 1 and car[-1] - car[0] > _RATIOS["car"][2]:
        parts = {item: float(part[0]) for item, part in system.bridge().items()}
        item = max(parts, key=parts.__getitem__)
        cause = "the fall in risk-weighted assets" if item == "rwa" else item.replace("_", " ")
        warning = CAPITAL_RATIO_FLATTERS.warning if item == "rwa" else STRESS_WITHOUT_LOSS.warning
        yield warning(
            f"Under '{scenario}', the system's capital ratio rises from {car[0]:.2%} to {car[-1]:.2%}. The "
            f"largest item of the bridge is {cause}, which adds {100 * parts[item]:.2f} points. Check that "
            "the scenario is severe, that revenue responds to it, and that every cost and payout is "
            "charged."
        )
