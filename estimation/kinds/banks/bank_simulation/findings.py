"""What a reader should know of a simulation. Messages count banks, and the table `rounds` names them."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from estimation.findings import Finding, FindingType
from estimation.kinds.banks.bank_simulation.funding import FundingEquation
from estimation.kinds.banks.bank_simulation.options import Contagion
from estimation.kinds.banks.bank_simulation.rows import SimulatedScenario
from estimation.kinds.banks.shared.positions import Positions
from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress.systemic.contagion import MOST_ROUNDS
from estimation.maths.stress.systemic.simulation import Banks, average_credit_growth
from estimation.words import count, listing, percent

BANKS_DEFAULT = FindingType("banks_default", "Some breach a minimum ratio, or cannot pay.")
CONTAGION_LEFT_OUT = FindingType(
    "contagion_left_out", "The bond market or the interbank claims are not given."
)
CONTAGION_UNSETTLED = FindingType(
    "contagion_unsettled", "Banks were still selling in the last round allowed."
)
FEEDBACK_NOT_CONVERGED = FindingType("feedback_not_converged", "Banks do not lend as the scenario assumed.")
OPENING_BREACH = FindingType(
    "opening_breach", "Some banks start under a minimum ratio.", "Breach before the stress"
)
OPENING_MISMATCH = FindingType(
    "opening_mismatch", "The spec's rates miss the observed accounts.", "Rates do not fit the banks"
)

_WEIGHT_FACTOR = 2.0
_PROVISION_FACTOR = 1.5
_NPL_GAP = 0.005
_REVENUE_GAP = 0.01
"""Of assets, a year."""
_SPLICE_GAP = 0.05
_ROUNDING = 1e-5
"""Of assets."""

_WHY = {
    "too_little_credit": "their capital and liquidity targets stop them from lending so much",
    "too_much_credit": "loans are not repaid fast enough to shrink so much, and cannot be sold",
    "jump": "credit jumps across it where one more bank defaults",
}


def opening_findings(
    positions: Positions, banks: Banks, factor: Floats, contagion: Contagion
) -> Iterator[Finding]:
    regulation = banks.regulation
    breaches = regulation.breaches(banks.opening, regulation.minimum)
    if breaching := int(np.any(list(breaches.values()), axis=0).sum()):
        yield OPENING_BREACH.warning(
            f"In {positions.period}, before any stress, a minimum is already breached by "
            f"{count(breaching, 'bank')} ({listing(name for name in breaches if breaches[name].any())}). "
            "Unless the first period mends that, it is a default. Check 'limits' and 'outflows'."
        )
    if odd := int((np.abs(np.log(factor)) > np.log(_WEIGHT_FACTOR)).sum()):
        yield OPENING_MISMATCH.warning(
            f"For {count(odd, 'bank')}, the risk weights are more than halved or doubled to give the "
            f"observed rwa: the factors run from {factor.min():.3g} to {factor.max():.3g}. Check each "
            "'risk_weight'."
        )
    absent = {
        "banks' sales move no price": contagion.market,
        "defaults cost others nothing": contagion.interbank,
    }
    if parts := [effect for effect, option in absent.items() if option is None]:
        yield CONTAGION_LEFT_OUT.note(
            f"Contagion is understated: {listing(parts)}. See 'market' and 'interbank' under 'contagion'."
        )


def calibration_findings(positions: Positions, outcome: SimulatedScenario, year: int) -> Iterator[Finding]:
    """Where the spec's rates do not describe the banks as they were observed."""
    opening, first = outcome.periods[:2]
    sheet = opening.sheet
    held, asked = sheet.provisions.sum(), opening.required.total.sum()
    if held > _PROVISION_FACTOR * asked or asked > _PROVISION_FACTOR * held:
        yield OPENING_MISMATCH.warning(
            f"Banks hold provisions of {held:,.6g}, and the table of rates asks for {asked:,.6g}. Only "
            "changes are charged, so the gap stays. Check 'provisions' and 'countercyclical'."
        )
    if positions.has("npl"):
        loans = sheet.loans.sum()
        observed, implied = positions.amount("npl").sum() / loans, 1 - sheet.performing.sum() / loans
        if abs(observed - implied) > _NPL_GAP:
            yield OPENING_MISMATCH.warning(
                f"The observed NPL ratio is {percent(observed)}, but the ratings give {percent(implied)}, "
                "from which the projection starts. Check 'performing'."
            )
    if positions.has("net_revenue"):
        observed = positions.signed("net_revenue").sum() / sheet.assets.sum()
        implied = year * (first.net_interest + first.noninterest).sum() / sheet.assets.sum()
        if abs(observed - implied) > _REVENUE_GAP:
            yield OPENING_MISMATCH.warning(
                f"Net revenue was {percent(observed)} of assets, but is {percent(implied)} a year in the "
                f"first period of '{outcome.scenario}'. Check each 'interest_rate', and 'noninterest'."
            )


def funding_findings(equation: FundingEquation, opening: Mapping[str, Floats]) -> Iterator[Finding]:
    """The simulation continues a funding model's series by name, so a name must mean the same in both."""
    positions, dataset = equation.positions, equation.dataset
    used = {each for term in equation.terms for each in dataset.as_variable(term).ancestry()}
    gaps = set()
    for variable in (each for each in used if each.owner.units and each.name in opening):
        observed = variable.on(positions.periods(0), positions.banks)
        allowed = _SPLICE_GAP * np.abs(observed) + _ROUNDING * opening["assets"]
        if (np.abs(opening[variable.name] - observed) > allowed).any():
            gaps.add(variable.name)
    if gaps:
        yield OPENING_MISMATCH.warning(
            f"In {positions.period}, the data of the funding model '{equation.step}' and the simulation "
            f"disagree on {listing(sorted(gaps))}, so its terms jump when the projection starts. Give both "
            "in one unit, with ebt for a year and rwa for credit risk alone."
        )


def scenario_findings(outcome: SimulatedScenario) -> Iterator[Finding]:
    if unsettled := [at for at, period in enumerate(outcome.periods) if not period.contagion.is_settled]:
        yield CONTAGION_UNSETTLED.warning(
            f"Under '{outcome.scenario}', banks were still selling after {MOST_ROUNDS} rounds in "
            f"{listing(outcome.calendar[unsettled], most=4)}, so losses are understated. Each sale costs "
            "about as much capital as it frees: check the 'fire_sale' step's α."
        )
    feedback, target = outcome.feedback, outcome.target
    if feedback and target is not None and feedback.outcome != "converged":
        used = "the nearest" if feedback.outcome == "jump" else "the scenario's credit growth"
        yield FEEDBACK_NOT_CONVERGED.warning(
            f"Under '{outcome.scenario}', no growth of liabilities makes banks' credit grow by the "
            f"scenario's {percent(target)} a period: {_WHY[feedback.outcome]}. The nearest of "
            f"{feedback.trials} trials gave {percent(target + feedback.nearest_gap)}. Liabilities follow "
            f"{used}, and credit grows by {percent(average_credit_growth(outcome.periods))}. Revise the "
            "scenario, or give 'liability_growth'."
        )


def default_findings(outcomes: Sequence[SimulatedScenario]) -> Iterator[Finding]:
    """One for all scenarios, so that the gravest is never far down the report."""
    if parts := [_defaults(each) for each in outcomes if each.periods[-1].contagion.defaulted.any()]:
        yield BANKS_DEFAULT.warning(
            f"A bank defaults when it breaches a minimum or misses a payment. {' '.join(parts)} They stay in "
            "the system's sums."
        )


def _defaults(outcome: SimulatedScenario) -> str:
    defaulted, assets = outcome.periods[-1].contagion.defaulted, outcome.periods[0].sheet.assets
    first = next(at for at, period in enumerate(outcome.periods) if period.contagion.defaulted.any())
    return (
        f"Under '{outcome.scenario}' that happens to {int(defaulted.sum())} of "
        f"{count(len(assets), 'bank')}, with {assets[defaulted].sum() / assets.sum():.1%} of assets, first "
        f"in {outcome.calendar[first]}."
    )
