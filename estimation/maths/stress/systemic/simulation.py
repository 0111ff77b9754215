"""Banks carried through a scenario, one period at a time."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.numerics.rounding import without_noise
from estimation.maths.stress import ratings
from estimation.maths.stress.ledger import Ledger
from estimation.maths.stress.systemic import credit
from estimation.maths.stress.systemic.conduct import Conduct
from estimation.maths.stress.systemic.contagion import Cascade, Links, cascade
from estimation.maths.stress.systemic.credit import LoanBook, RatingPaths, Required
from estimation.maths.stress.systemic.income import closed, net_interest
from estimation.maths.stress.systemic.regulation import Regulation
from estimation.maths.stress.systemic.reinvestment import reinvest
from estimation.maths.stress.systemic.sheet import HOLDINGS, Sheet

SOURCES = (
    "lending",
    "migration",
    "downgrades",
    "writeoffs",
    "countercyclical",
    "market",
    "fire_sales",
    "interbank",
)
"""Of losses."""


@dataclass(frozen=True)
class Banks:
    """All that is the same under every scenario."""

    opening: Sheet
    book: LoanBook
    regulation: Regulation
    ledger: Ledger
    links: Links
    noninterest_rate: Floats
    """A period's net non-interest income over the assets at its start."""
    conduct: Conduct = field(default_factory=Conduct)


@dataclass(frozen=True)
class Stress:
    """One scenario. The first axis of each array is the projected periods."""

    ratings: RatingPaths
    rates: Floats
    """For one period, as `net_interest` takes them."""
    market_loss_rates: Floats
    """The share of its trading securities that each bank loses to other investors' sales."""
    ends_year: Flags
    """Whether the profits retained in tier 2 then move to CET1."""


@dataclass(frozen=True)
class Period:
    """The books at its close, and its flows."""

    sheet: Sheet
    required: Required
    uncapitalised: Floats
    """Retained profit that is still in tier 2."""
    net_interest: Floats
    noninterest: Floats
    losses: Mapping[str, Floats]
    profit: Floats
    """Before tax."""
    contagion: Cascade
    ledger: Ledger
    """With the retention that held in this period."""


Funding = Callable[[Sequence[Period]], tuple[Floats, Floats]]
"""Equation 33: from the periods so far, the next growth of each bank's deposits and other liabilities."""


def simulate(banks: Banks, stress: Stress, growth: Floats, funding: Funding | None = None) -> list[Period]:
    """The last observed period and those that follow, while the system's liabilities grow by `growth`."""
    periods = [_opening(banks, stress)]
    for at, aggregate in enumerate(growth):
        sheet = periods[-1].sheet
        of_deposits, of_others = funding(periods) if funding else (0.0, 0.0)
        barred = periods[-1].contagion.defaulted & banks.conduct.default_stops_inflows
        deposits = _inflow(sheet.deposits, of_deposits, aggregate, barred)
        others = _inflow(sheet.other_liabilities, of_others, aggregate, barred)
        periods.append(_advance(banks, stress, at, periods[-1], deposits, others))
    return periods


def share_out(amounts: Floats, own_growth: Floats | float, aggregate: float) -> Floats:
    """Each bank's amount after its own growth, all scaled so that the total grows by `aggregate`."""
    grown = amounts * (1 + own_growth)
    return grown * (1 + aggregate) * float(amounts.sum() / grown.sum()) if grown.any() else grown


def _inflow(amounts: Floats, own_growth: Floats | float, aggregate: float, barred: Flags) -> Floats:
    """What would have gone to the banks that are `barred` from growing goes to the others."""
    after = share_out(amounts, own_growth, aggregate)
    refused = np.where(barred, np.maximum(after - amounts, 0), 0)
    if refused.any() and (receiving := np.where(barred, 0, after)).any():
        after = after + refused.sum() * receiving / receiving.sum()
    return np.asarray(after - refused - amounts)


def average_credit_growth(periods: Sequence[Period]) -> float:
    """The geometric mean, a period, of the growth of the system's gross loans."""
    first, last = (float(periods[at].sheet.loans.sum()) for at in (0, -1))
    return float((last / first) ** (1 / (len(periods) - 1)) - 1)


def _opening(banks: Banks, stress: Stress) -> Period:
    sheet, none = banks.opening, np.zeros_like(banks.opening.cash)
    calm = Cascade(sheet, none, none, none, none > 0, (), is_settled=True)
    required = credit.required(banks.book, sheet.loans, stress.ratings, 0)
    return Period(sheet, required, none, none, none, dict.fromkeys(SOURCES, none), none, calm, banks.ledger)


def _advance(banks: Banks, stress: Stress, at: int, last: Period, deposits: Floats, others: Floats) -> Period:
    book, sheet = banks.book, last.sheet
    repaid = book.amortisation * sheet.performing  # Equation 29.
    written_off = np.minimum(credit.written_off(book, sheet.loans, stress.ratings, at), sheet.loans - repaid)
    available = repaid.sum(axis=0) + deposits + others  # Equation 17.
    sheet = sheet.plus(
        cash=available, loans=-repaid - written_off, deposits=deposits, other_liabilities=others
    )
    if banks.conduct.is_constant:
        sheet = replace(sheet.plus(cash=-(repaid + written_off).sum(axis=0)), loans=last.sheet.loans)
    else:
        sheet = reinvest(sheet, available, banks.opening, banks.regulation)

    writeoffs = written_off.sum(axis=0)
    required = credit.required(book, sheet.loans, stress.ratings, at + 1)
    if stress.ratings.is_released[at + 1]:
        required = credit.released(book, last.required, required, writeoffs)
    shares = stress.ratings.shares(at + 1, sheet.loans)
    sheet = replace(sheet, performing_share=credit.performing_share(book, shares))
    interest = net_interest(sheet, stress.rates[at])
    noninterest = banks.noninterest_rate * last.sheet.assets
    unmoved = ratings.provisions(sheet.loans, stress.ratings.migrated[at], book.procyclical)
    losses = {
        "lending": unmoved - last.required.general,
        "migration": required.general - unmoved,
        "writeoffs": writeoffs,
        "downgrades": required.downgrades - last.required.downgrades,
        "countercyclical": required.countercyclical - last.required.countercyclical,
        "market": stress.market_loss_rates[at] * sheet.trading_securities,
    }
    sheet = sheet.plus(
        cash=interest + noninterest,
        loan_provisions=required.total - last.required.total,
        trading_securities=-losses["market"],  # Equation 31.
    )

    profit = interest + noninterest - sum(losses.values())
    ledger = _ledger(banks, last)
    spread = cascade(
        sheet, profit, last.contagion.defaulted, banks.regulation, ledger, banks.links, banks.conduct
    )
    losses |= {"fire_sales": spread.valuation_losses, "interbank": spread.interbank_losses}
    profit = profit - spread.valuation_losses - spread.interbank_losses  # Equation 24.
    sheet = _with_arrears(closed(spread.sheet, profit, ledger))
    # What is left of an asset that was all spent or sold is zero, whatever rounding makes of it.
    spent = {name: without_noise(getattr(sheet, name), sheet.liabilities) for name in ("cash", *HOLDINGS)}
    sheet = replace(sheet, **spent)

    uncapitalised = last.uncapitalised + np.maximum(sheet.equity - last.sheet.equity, 0)
    if stress.ends_year[at]:
        sheet, uncapitalised = sheet.plus(cet1=uncapitalised), np.zeros_like(profit)
    return Period(sheet, required, uncapitalised, interest, noninterest, losses, profit, spread, ledger)


def _ledger(banks: Banks, last: Period) -> Ledger:
    if not banks.conduct.restricts_dividends:
        return banks.ledger
    is_barred = (
        last.contagion.defaulted | banks.regulation.breaches(last.sheet, banks.regulation.minimum)["car"]
    )
    return replace(banks.ledger, retention=np.where(is_barred, 1.0, banks.ledger.retention))


def _with_arrears(sheet: Sheet) -> Sheet:
    """What a defaulted bank could not pay, it still owes."""
    unpaid = np.maximum(-sheet.cash, 0)
    return sheet.plus(cash=unpaid, other_liabilities=unpaid)
