"""What a reader should know of any projection of banks. Messages count banks, and the tables name them."""

from collections.abc import Iterator, Mapping

from estimation.findings import Finding, FindingType
from estimation.kinds.banks.shared.positions import BANKS_LEFT, Positions
from estimation.maths.numerics.rounding import exceeds, first_highest
from estimation.maths.stress.accounts import Accounts
from estimation.words import count, listing, percent

BANKS_UNDER_MINIMUM = FindingType(
    "banks_under_minimum", "Some capital ratios fall below the minimum.", "Banks under the minimum"
)
CAPITAL_RATIO_FLATTERS = FindingType("capital_ratio_flatters", "It rises under stress because RWA shrink.")
GROWTH_IMPLAUSIBLE = FindingType(
    "growth_implausible", "A path of growth rates may be in the wrong units.", "Implausible growth"
)
NPL_ABOVE_LOANS = FindingType("npl_above_loans", "Projected NPLs exceed a bank's loans.", "NPLs above loans")


CAPITAL_FINDINGS = (BANKS_LEFT, BANKS_UNDER_MINIMUM, CAPITAL_RATIO_FLATTERS, NPL_ABOVE_LOANS)
_WORSE = {
    "capital": ("less capital", -1),
    "npl_ratio": ("a higher NPL ratio", 1),
    "earnings": ("lower earnings", -1),
}
"""The ways in which one scenario can end worse than another, each with the sign of a worsening."""


def bank_findings(
    positions: Positions, accounts: Mapping[str, Accounts], minimum: float | None, remedy: str = ""
) -> Iterator[Finding]:
    """`remedy` says how the step can show its losses without the relief of lower risk-weighted assets."""
    if minimum is not None:
        for message in filter(None, _flattered({name: each.system() for name, each in accounts.items()})):
            yield CAPITAL_RATIO_FLATTERS.warning(f"{message} Read it with the bridge. {remedy}".strip())
    for scenario, each in accounts.items():
        if minimum is not None:
            yield from _under_minimum(positions, scenario, each.without_noise(), minimum)
        if {"npl", "loans"} <= set(each.amounts):
            yield from _npl_above_loans(positions, scenario, each)


def _flattered(systems: Mapping[str, Accounts]) -> Iterator[str | None]:
    """For each scenario: whether lower RWA lift its ratio above the opening one, or a milder scenario's."""
    paths = {name: {**each.amounts, **each.ratios()} for name, each in systems.items()}
    ends = {name: {key: float(path[0, -1]) for key, path in each.items()} for name, each in paths.items()}
    for scenario, end in ends.items():
        capital, rwa = (float(paths[scenario][key][0, 0]) for key in ("capital", "rwa"))
        if end["capital"] > 0 and exceeds(capital, end["capital"]) and exceeds(end["car"], capital / rwa):
            yield (
                f"Under '{scenario}', the system loses {1 - end['capital'] / capital:.1%} of its capital, "
                f"yet its ratio rises to {end['car']:.2%} because its risk-weighted assets shrink. On the "
                f"opening ones it would be {end['capital'] / rwa:.2%}."
            )
        else:
            yield next(filter(None, (_outranks(scenario, other, ends) for other in ends)), None)


def _outranks(scenario: str, other: str, ends: Mapping[str, Mapping[str, float]]) -> str | None:
    own, milder = ends[scenario], ends[other]
    worse = [
        words
        for key, (words, sign) in _WORSE.items()
        if key in own and (exceeds(own[key], milder[key]) if sign > 0 else exceeds(milder[key], own[key]))
    ]
    if not (worse and exceeds(own["car"], milder["car"]) and exceeds(milder["rwa"], own["rwa"])):
        return None
    return (
        f"'{scenario}' ends with {listing(worse)} than '{other}', yet with a higher capital ratio "
        f"({own['car']:.2%} against {milder['car']:.2%}), as its risk-weighted assets are "
        f"{1 - own['rwa'] / milder['rwa']:.1%} lower."
    )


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
    size = f"{total.max():,.0f}" if total.max() >= 100 else f"{total.max():.3g}"
    message += f". The summed shortfall peaks at {size} in {positions.period + first_highest(total)}."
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
