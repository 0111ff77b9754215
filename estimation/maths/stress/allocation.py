"""The system's credit paths passed to banks by their opening portfolios, and on to their profit and capital.

After sections 3.2 and 4 of the Central Bank of Chile's stress-test paper (2011).
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress.accounts import Accounts, compounded, indexed
from estimation.maths.stress.ledger import Ledger, above_minimum, trailing_year, with_flows


@dataclass(frozen=True)
class CreditPaths:
    """Portfolios by projected periods, each as a fraction of the previous period's loans."""

    growth: Floats
    provisions: Floats
    """Provision expense less write-offs, which is the change in the stock of provisions."""
    writeoffs: Floats

    def loans(self, opening: Floats) -> Floats:
        """Portfolios by banks by periods, from the opening one. Each portfolio grows as the system's does."""
        return compounded(opening, self.growth[:, np.newaxis])

    def expense(self, loans: Floats) -> Floats:
        """Portfolios by banks by projected periods."""
        return (self.provisions + self.writeoffs)[:, np.newaxis] * loans[..., :-1]


@dataclass(frozen=True)
class AllocationOpening:
    """One value a bank."""

    equity: Floats
    capital: Floats
    credit_rwa: Floats
    market_rwa: Floats
    earnings: Floats
    """Of the last year."""
    net_revenue: Floats
    """A year's income less expenses, before provisions and tax."""
    ledger: Ledger
    rwa_may_fall: bool = True
    payout_floor: float | None = None
    """The capital ratio below which no dividend takes a bank."""


def project(
    opening: AllocationOpening, loans: Floats, weights: Floats, losses: Mapping[str, Floats], year: int
) -> Accounts:
    """`losses` are banks by projected periods, by source, and a `year` is so many periods."""
    horizon = loans.shape[-1] - 1
    revenue = {"net_revenue": np.outer(opening.net_revenue / year, np.ones(horizon))}
    flows, profit = opening.ledger.post(revenue | {source: -amounts for source, amounts in losses.items()})

    weighted = np.tensordot(weights, loans, axes=1)
    rwa_index = np.maximum(indexed(weighted), 0.0 if opening.rwa_may_fall else 1.0)
    rwa = opening.credit_rwa[:, np.newaxis] * rwa_index + opening.market_rwa[:, np.newaxis]
    if opening.payout_floor is not None:
        flows = above_minimum(
            flows, opening.capital, opening.payout_floor * rwa, opening.ledger.offset_periods
        )
    amounts = {
        "loans": loans.sum(axis=0),
        "equity": with_flows(opening.equity, flows),
        "capital": with_flows(opening.capital, flows),
        "rwa": rwa,
        "earnings": trailing_year(opening.earnings, profit, year),
    }
    return Accounts(amounts, flows)


def weighted_percentiles(values: Floats, weights: Floats, percentiles: tuple[int, ...]) -> Floats:
    """The lowest values at or below which lie so many percent of the weights. NaN if nothing counts."""
    counts = ~np.isnan(values) & (weights > 0)
    if not counts.any():
        return np.full(len(percentiles), np.nan)
    return np.percentile(values[counts], percentiles, weights=weights[counts], method="inverted_cdf")
