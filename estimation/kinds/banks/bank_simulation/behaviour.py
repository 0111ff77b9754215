"""Where the paper's rules make banks, or their lenders, do what real ones would not."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np

from estimation.findings import Finding, FindingType
from estimation.kinds.banks.bank_simulation.rows import SimulatedScenario, mean_growth
from estimation.kinds.banks.shared.ordering import BASELINE, SCENARIO_ORDER_REVERSED, worse_pairs
from estimation.kinds.banks.shared.plausibility import BASELINE_IN_DISTRESS
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.rounding import exceeds, first_highest
from estimation.maths.stress.accounts import Accounts
from estimation.maths.stress.systemic.contagion import Event
from estimation.maths.stress.systemic.simulation import Banks
from estimation.words import count, money, percent

DEFAULT_WHILE_LIQUID = FindingType(
    "default_while_liquid", "A bank defaults with liquid assets that it may not use."
)
FAILED_BANKS_GAIN_FUNDING = FindingType(
    "failed_banks_gain_funding", "Banks attract funding after they default."
)
FUNDING_OUTRUNS_CREDIT = FindingType(
    "funding_outruns_credit",
    "The feedback gives banks funding that they cannot lend.",
    upshot="To match the scenario's credit, banks are given funding that they cannot lend. They hold it as "
    "cash, which overstates their liquidity.",
)
SALES_CANNOT_HELP = FindingType(
    "sales_cannot_help", "Trading securities carry no risk weight, so no bank sells."
)

_IDLE_SHARE = 0.02
"""Cash that grows by this much of assets, beyond its opening share, is lying idle."""
_RATING_GAP = 0.0002


def conduct_findings(outcomes: Sequence[SimulatedScenario], banks: Banks) -> Iterator[Finding]:
    for outcome in outcomes:
        events = [event for period in outcome.periods for event in period.contagion.events]
        defaults = [event for event in events if event.kind == "default"]
        if defaults and outcome.scenario == BASELINE:
            yield BASELINE_IN_DISTRESS.warning(
                f"Under '{BASELINE}', with no stress, default comes to {count(len(defaults), 'bank')}. "
                "Check the growth that the scenario asks of them, their rates and payouts, and the funding "
                "models."
            )
        yield from _while_liquid(outcome.scenario, defaults, banks)
        yield from _without_sales(outcome.scenario, defaults, banks)
        yield from _after_default(outcome)
        yield from _idle_funding(outcome)


def _while_liquid(scenario: str, defaults: Sequence[Event], banks: Banks) -> Iterator[Finding]:
    if liquid := [
        each
        for each in defaults
        if each.causes == ("cash",)
        and (each.sheet.cash + banks.regulation.liquidity.collateral(each.sheet))[each.bank] > 0
    ]:
        yield DEFAULT_WHILE_LIQUID.warning(
            f"Under '{scenario}', want of cash alone brings default to {count(len(liquid), 'bank')} whose "
            "held securities would cover it. These count as liquid, but are never sold. Set 'pledge: true' "
            "under 'held_securities', or give them a 'haircut' of 1."
        )


def _without_sales(scenario: str, defaults: Sequence[Event], banks: Banks) -> Iterator[Finding]:
    weights = banks.regulation.weights.of("trading_securities")
    if stuck := [
        each
        for each in defaults
        if {"car", "cet1"} & set(each.causes)
        and weights[each.bank] == 0
        and each.sheet.trading_securities[each.bank] > 0
    ]:
        yield SALES_CANNOT_HELP.warning(
            f"Under '{scenario}', want of capital brings default to {count(len(stuck), 'bank')} whose "
            "trading securities carry no market risk and no risk weight. Selling them frees no capital, so "
            "fire sales are understated. Give the banks' 'market_risk', or a 'risk_weight' under "
            "'trading_securities'."
        )


def _after_default(outcome: SimulatedScenario) -> Iterator[Finding]:
    gains = np.array(
        [
            np.where(
                last.contagion.defaulted & exceeds(now.sheet.deposits, last.sheet.deposits),
                now.sheet.deposits - last.sheet.deposits,
                0,
            )
            for last, now in pairwise(outcome.periods)
        ]
    )
    if gains.any():
        yield FAILED_BANKS_GAIN_FUNDING.warning(
            f"Under '{outcome.scenario}', deposits of {money(gains.sum())} flow into "
            f"{count(int(gains.any(axis=0).sum()), 'bank')} after default. Set 'default_stops_inflows: true' "
            "under 'funding'."
        )


def _idle_funding(outcome: SimulatedScenario) -> Iterator[Finding]:
    if outcome.target is None or not outcome.feedback or outcome.feedback.shift <= 0:
        return
    opening, closing = (
        float(each.sheet.cash.sum() / each.sheet.assets.sum())
        for each in (outcome.periods[0], outcome.periods[-1])
    )
    if closing - opening > _IDLE_SHARE:
        yield FUNDING_OUTRUNS_CREDIT.warning(
            f"Under '{outcome.scenario}', liabilities must grow by "
            f"{percent(mean_growth(outcome.liability_growth))} a period for credit to grow by "
            f"{percent(outcome.target)}, and cash goes from {opening:.1%} of assets to {closing:.1%}. So "
            "the weaker the banks, the more funding they get, and liquidity is overstated. Give "
            "'liability_growth' in place of 'credit_growth'."
        )


def rating_findings(
    outcomes: Sequence[SimulatedScenario], accounts: Mapping[str, Accounts], loans: Floats
) -> Iterator[Finding]:
    """Downgrades can hide, in the NPL ratio, that the scenario's own paths improve the ratings."""
    below_a = {
        each.scenario: 1 - (each.stress.ratings.migrated[..., 0] * loans).sum(axis=(1, 2)) / loans.sum()
        for each in outcomes
    }
    for worse, milder in worse_pairs(accounts):
        if (gaps := below_a[milder] - below_a[worse]).max() > _RATING_GAP:
            at = first_highest(gaps)
            yield SCENARIO_ORDER_REVERSED.warning(
                f"'{worse}' is the worse scenario, yet before any downgrade it leaves fewer loans rated "
                f"below A than '{milder}' in {outcomes[0].calendar[at]} ({below_a[worse][at]:.2%} against "
                f"{below_a[milder][at]:.2%}). Check the model behind 'below_a'."
            )
