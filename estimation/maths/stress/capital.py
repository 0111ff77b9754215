"""From projected NPL ratios to provisions, profit and capital: Wezel, Canta and Luy, section 4.

Paths are banks by periods and start in the last observed period. Rates are for one period.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.stress.accounts import Accounts, accumulated, as_flow
from estimation.maths.stress.ledger import Ledger, above_minimum, with_flows

CATEGORIES = ("normal", "special_mention", "substandard", "doubtful", "loss")
MODELLED = ("special_mention", "doubtful", "loss")
"""The categories that have a model of their own. Substandard loans are what is left (footnote 14)."""
_NOT_EARNING = slice(CATEGORIES.index("substandard"), None)


@dataclass(frozen=True)
class WeightedCredit:
    """Portfolios by banks by periods."""

    loans: Floats
    npl: Floats
    risk_weights: Floats
    """One for each portfolio."""


@dataclass(frozen=True)
class Quality:
    """What the state of the loan book costs."""

    provisions: Floats
    """The stock."""
    not_earning: Floats
    """Loans that pay no interest."""
    categories: Floats | None = None
    """The five categories' loans, if they are known."""
    rates: Floats | None = None
    """Their provisioning rates, categories by banks."""


@dataclass(frozen=True)
class CapitalOpening:
    """One value a bank."""

    capital: Floats
    rwa: Floats
    net_revenue: Floats
    """A period's income less expenses, before provisions and tax."""
    interest_rate: Floats
    writeoff_rate: Floats
    """The share of the loans that pay no interest that is written off in a period."""
    ledger: Ledger
    payout_floor: float | None = None
    """The capital ratio below which no dividend takes a bank."""


def category_shares(
    opening: Floats, npl_ratio: Floats, changes: Mapping[str, Floats]
) -> tuple[Floats, Flags]:
    """Five paths of shares of loans, and where they had to be cut so that none is negative.

    All but normal loans together move point for point with `npl_ratio`. A category in `changes` moves by that
    much from its opening share, and any other of the modelled three keeps its part of the total.
    """
    impaired_then = opening[1:].sum(axis=0)[:, np.newaxis]
    wanted = impaired_then + npl_ratio - npl_ratio[:, :1]
    impaired = np.clip(wanted, 0.0, 1.0)
    scale = impaired / np.where(impaired_then > 0, impaired_then, 1.0)
    start = dict(zip(CATEGORIES, opening[..., np.newaxis], strict=True))
    paths = np.array(
        [start[name] + changes[name] if name in changes else start[name] * scale for name in MODELLED]
    )
    floored = np.maximum(paths, 0.0)
    total = floored.sum(axis=0)
    fitted = floored * np.divide(impaired, total, out=np.ones_like(total), where=total > impaired)
    shares = dict(zip(MODELLED, fitted, strict=True))
    shares |= {"normal": 1 - impaired, "substandard": np.maximum(impaired - fitted.sum(axis=0), 0.0)}
    is_cut = ~np.isclose(fitted, paths).all(axis=0) | ~np.isclose(impaired, wanted)
    return np.array([shares[name] for name in CATEGORIES]), is_cut


def effective_rates(provisions: Floats, loans: Floats) -> Floats:
    """Provisions over loans, categories by banks. A bank without such loans takes the system's rate.

    NaN for a category in which no bank has loans.
    """
    totals = loans.sum(axis=1, keepdims=True)
    system = provisions.sum(axis=1, keepdims=True) / np.where(totals > 0, totals, np.nan)
    return np.where(loans > 0, provisions / np.where(loans > 0, loans, 1.0), system)


def quality_by_category(loans: Floats, shares: Floats, rates: Floats) -> Quality:
    """Special-mention loans need provisions, but still pay interest."""
    amounts = shares * loans
    provisions = (rates[..., np.newaxis] * amounts).sum(axis=0)
    return Quality(provisions, amounts[_NOT_EARNING].sum(axis=0), amounts, rates)


def quality_at_one_rate(npl: Floats, provisions: Floats, rate: Floats) -> Quality:
    """Opening `provisions` move by `rate` times the change in NPLs. No more is released than there is."""
    stock = provisions[:, np.newaxis] + rate[:, np.newaxis] * (npl - npl[:, :1])
    return Quality(np.maximum(stock, 0.0), npl)


def capital_accounts(opening: CapitalOpening, credit: WeightedCredit, quality: Quality) -> Accounts:
    added_loans = np.diff(credit.loans, axis=-1)
    stopped_paying = quality.not_earning[:, 1:] - quality.not_earning[:, :1]
    income = {
        "net_revenue": np.broadcast_to(opening.net_revenue[:, np.newaxis], stopped_paying.shape),
        "lost_interest": -opening.interest_rate[:, np.newaxis] * stopped_paying,
        "provisions": -np.diff(quality.provisions),
        "writeoffs": -opening.writeoff_rate[:, np.newaxis] * quality.not_earning[:, :-1],
    }
    flows, profit = opening.ledger.post(income)
    rwa = accumulated(opening.rwa, np.tensordot(credit.risk_weights, added_loans, axes=1))
    if opening.payout_floor is not None:
        flows = above_minimum(flows, opening.capital, opening.payout_floor * rwa)
    amounts = {
        "loans": credit.loans.sum(axis=0),
        "npl": credit.npl.sum(axis=0),
        "provisions": quality.provisions,
        "profit": as_flow(profit),
        "capital": with_flows(opening.capital, flows),
        "rwa": rwa,
    }
    return Accounts(amounts, flows)


def unchanged_profit(opening: CapitalOpening, quality: Quality) -> Floats:
    """A period's profit if the loan book stayed as it opened."""
    before_tax = opening.net_revenue - opening.writeoff_rate * quality.not_earning[:, 0]
    return opening.ledger.post({"profit": before_tax[:, np.newaxis]})[1][:, 0]
