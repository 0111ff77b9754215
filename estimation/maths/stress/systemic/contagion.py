"""Rounds of fire sales and defaults within one period, until nothing moves: equations 39 to 46."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.numerics.rounding import without_noise
from estimation.maths.stress.fire_sale import BondMarket
from estimation.maths.stress.ledger import Ledger
from estimation.maths.stress.systemic.conduct import Conduct
from estimation.maths.stress.systemic.income import closed
from estimation.maths.stress.systemic.regulation import Regulation
from estimation.maths.stress.systemic.sheet import Sheet

MOST_ROUNDS = 500
SMALLEST_SALE = 1e-6
"""Of the bank's liabilities. Each sale calls for a smaller one, so without a floor none would be last."""


@dataclass(frozen=True)
class Links:
    """How one bank's trouble reaches the others."""

    market: BondMarket
    claims: Floats
    """Θ: what the bank of each row is owed by the bank of each column."""
    loss_given_default: float


@dataclass(frozen=True)
class Event:
    round: int
    bank: int
    kind: Literal["sale", "default"]
    amount: float
    """The securities sold, or the debts to other banks."""
    causes: tuple[str, ...]
    """The targets or minimums that were breached."""
    sheet: Sheet
    """The books on which the bank acted."""


@dataclass(frozen=True)
class Cascade:
    """Amounts are totals over the rounds: equations 44 to 46."""

    sheet: Sheet
    """Before tax and dividends."""
    sales: Floats
    valuation_losses: Floats
    interbank_losses: Floats
    defaulted: Flags
    """In this period or an earlier one."""
    events: tuple[Event, ...]
    is_settled: bool


def cascade(
    sheet: Sheet,
    profit: Floats,
    defaulted: Flags,
    regulation: Regulation,
    ledger: Ledger,
    links: Links,
    conduct: Conduct,
) -> Cascade:
    """`profit` is the period's before contagion. Ratios are those that the books would show if closed now."""
    sales = on_prices = on_claims = np.zeros_like(profit)
    events: list[Event] = []
    for number in range(1, MOST_ROUNDS + 1):
        books = closed(sheet, profit - on_prices - on_claims, ledger)
        sold = _sales(books, regulation, conduct)
        events += _events(
            number, "sale", sold > 0, sold, books, regulation.breaches(books, regulation.target)
        )
        sheet = sheet.buying("trading_securities", -sold)

        lost = links.market.loss_rates(sold) * sheet.trading_securities  # Equation 41.
        sheet, sales, on_prices = sheet.plus(trading_securities=-lost), sales + sold, on_prices + lost

        books = closed(sheet, profit - on_prices - on_claims, ledger)
        if conduct.pledges:
            raised = np.clip(-books.cash, 0, regulation.liquidity.collateral(books))
            sheet, books = sheet.borrowing(raised), books.borrowing(raised)
        breaches = regulation.breaches(books, regulation.minimum)
        failing = np.logical_or.reduce(list(breaches.values())) & ~defaulted  # Equation 42, once a bank.
        events += _events(number, "default", failing, links.claims.sum(axis=0), books, breaches)
        unpaid = links.loss_given_default * links.claims[:, failing].sum(axis=1)  # Equation 43.
        sheet, on_claims = sheet.plus(interbank_provisions=unpaid), on_claims + unpaid
        defaulted = defaulted | failing
        if is_settled := not (sold.any() or failing.any()):
            break
    return Cascade(sheet, sales, on_prices, on_claims, defaulted, tuple(events), is_settled)


def _sales(books: Sheet, regulation: Regulation, conduct: Conduct) -> Floats:
    """Equation 40. Only a vulnerable bank has negative room. One that lacks cash sells for that too."""
    needed = -regulation.room_for(books, "trading_securities")
    needed = np.where((needed > SMALLEST_SALE * books.liabilities) & (not conduct.is_constant), needed, 0)
    for_cash = np.where(regulation.breaches(books, regulation.target)["cash"], -books.cash, 0)
    held = without_noise(books.trading_securities, books.liabilities)
    return np.asarray(np.minimum(np.maximum(needed, for_cash), held))


def _events(
    number: int,
    kind: Literal["sale", "default"],
    who: Flags,
    amounts: Floats,
    books: Sheet,
    breaches: Mapping[str, Flags],
) -> Iterator[Event]:
    for bank in map(int, np.flatnonzero(who)):
        causes = tuple(name for name, breached in breaches.items() if breached[bank])
        yield Event(number, bank, kind, float(amounts[bank]), causes, books)
