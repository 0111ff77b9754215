"""From the growth of each portfolio's loans and NPLs to banks' earnings and capital.

Equation numbers are those of the Banco de la República's credit risk stress test (2012).
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.rounding import without_noise
from estimation.maths.stress.accounts import Accounts, as_flow, compounded, indexed
from estimation.maths.stress.ledger import with_flows

LossRule = Literal["every_fall", "new_lows"]


@dataclass(frozen=True)
class Books:
    """Opening positions: `loans` and `npl` are portfolios by banks, and the rest have one value a bank."""

    loans: Floats
    npl: Floats
    assets: Floats
    earnings: Floats
    """Before tax, over a year."""
    capital: Floats
    credit_rwa: Floats
    market_rwa: Floats


@dataclass(frozen=True)
class Rules:
    """Arrays are portfolios by banks. The two rates are for the months that a change counts, not for a
    year."""

    rate: Floats
    margin: Floats
    provisioning_rate: Floats
    risk_weight: Floats
    losses: LossRule = "every_fall"
    opening_loss_share: float = 0.0
    """What capital bears in each period of an annual loss that the bank opens with, for as long as it
    lasts."""


@dataclass(frozen=True)
class Credit:
    """Portfolios by banks by periods, from the last observed one."""

    loans: Floats
    npl: Floats


@dataclass(frozen=True)
class EarningsProjection:
    credit: Credit
    effects: dict[str, Floats]
    """The sources of the change in earnings since the start, and `earnings_change`. Shaped as `credit`."""
    accounts: Accounts


def grow(books: Books, npl_growth: Floats, credit_growth: Floats) -> Credit:
    """Equations 2 and 3. Growth is nominal, and broadcasts to portfolios by banks by projected periods."""
    return Credit(compounded(books.loans, credit_growth), compounded(books.npl, npl_growth))


def project(books: Books, rules: Rules, credit: Credit, relief: Floats | float = 0.0) -> EarningsProjection:
    """`relief` is the share of provisions that the dynamic buffer bears, by bank and projected period."""
    effects = _effects(rules, credit, relief)
    by_bank = {name: effect.sum(axis=0) for name, effect in effects.items()}
    opening = books.earnings[:, np.newaxis]
    earnings = without_noise(opening + by_bank["earnings_change"], opening)  # Eq. 9.
    lasting = np.minimum(np.maximum(earnings, opening), 0.0)[:, 1:]
    losses = capital_losses(earnings, rules.losses) + as_flow(rules.opening_loss_share * lasting)
    loans = credit.loans.sum(axis=0)
    weighted = (rules.risk_weight[..., np.newaxis] * credit.loans).sum(axis=0)
    amounts = {
        "loans": loans,
        "npl": credit.npl.sum(axis=0),
        "assets": _in_step(books.assets, loans),  # Eq. 14, with the one that the print lacks.
        "earnings": earnings,
        "capital": with_flows(books.capital, {"losses": losses}),  # Eq. 19.
        "rwa": _in_step(books.credit_rwa, weighted) + books.market_rwa[:, np.newaxis],  # Eq. 18.
    }
    return EarningsProjection(credit, effects, Accounts(amounts | by_bank, {"losses": losses}))


def limited_relief(rules: Rules, credit: Credit, relief: Floats, size: Floats) -> Floats:
    """The share of each bank's provisions that a buffer of this opening `size` bears in each period.

    It bears `relief` of an expense until it is empty. A release refills it first, triggered or not.
    """
    expenses = (np.diff(credit.npl) * rules.provisioning_rate[..., np.newaxis]).sum(axis=0)
    used, shares = np.zeros(len(size)), np.zeros(expenses.shape)
    for period, expense in enumerate(expenses.T):
        drawn = np.where(
            expense > 0, np.minimum(relief[:, period] * expense, size - used), np.maximum(expense, -used)
        )
        used = used + drawn
        np.divide(drawn, expense, out=shares[:, period], where=expense != 0)
    return shares


def capital_losses(earnings: Floats, rule: LossRule) -> Floats:
    """Equation 20: capital bears each fall of earnings below zero, and gains nothing when they recover.

    So earnings of −5, −2 and −4 cost 7. Under `new_lows` they cost 5.
    """
    depth = np.minimum(earnings, 0.0)
    if rule == "new_lows":
        depth = np.minimum.accumulate(depth, axis=-1)
    return as_flow(np.minimum(np.diff(depth), 0.0))


def _effects(rules: Rules, credit: Credit, relief: Floats | float) -> dict[str, Floats]:
    new_npl, new_loans = np.diff(credit.npl), np.maximum(np.diff(credit.loans), 0.0)
    margin = new_loans * rules.margin[..., np.newaxis]  # Eq. 6.
    interest = new_npl * rules.rate[..., np.newaxis]  # Eq. 4.
    provisions = new_npl * rules.provisioning_rate[..., np.newaxis]  # Eq. 5, with the next line.
    buffer = provisions * relief
    changes = {
        "margin_gained": margin,
        "interest_lost": interest,
        "provisions_needed": provisions,
        "buffer_used": buffer,
        "earnings_change": margin - interest - provisions + buffer,  # Eq. 7.
    }
    return {name: as_flow(change).cumsum(axis=-1) for name, change in changes.items()}


def _in_step(opening: Floats, path: Floats) -> Floats:
    """What grows as `path` does."""
    return opening[:, np.newaxis] * indexed(path)
