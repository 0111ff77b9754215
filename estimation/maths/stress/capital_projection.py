"""Charge-offs, revenue and other losses, carried through an allowance and the ledger to capital."""

from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress.accounts import Accounts, as_flow, compounded, indexed
from estimation.maths.stress.ledger import Ledger, above_minimum, with_flows


@dataclass(frozen=True)
class Lines:
    """Banks by projected periods, each a fraction in one period. They run on past the horizon for as long as
    the allowance looks ahead."""

    chargeoffs: Floats
    """Portfolios first: of the previous period's loans."""
    loan_growth: Floats
    """Portfolios first."""
    other_growth: Floats
    """Of the assets that are not loans."""
    revenue: Floats
    """Of the previous period's assets, before provisions and tax."""
    other_losses: Floats
    """Of the previous period's assets."""
    dividends: Floats | None = None
    """Amounts, in place of the ledger's share of the profit."""


@dataclass(frozen=True)
class OpeningBalances:
    """One value a bank."""

    loans: Floats
    """Portfolios by banks."""
    assets: Floats
    exposure: Floats
    rwa: Floats
    market_rwa: Floats
    capital: Floats
    allowance: Floats


@dataclass(frozen=True)
class AllowanceRule:
    periods: int
    """It covers the charge-offs of so many coming periods. With 0 it stays as it is."""
    release_above: float = 1.0
    """It falls only when it is more than this multiple of them."""

    def path(self, opening: Floats, chargeoffs: Floats, horizon: int) -> Floats:
        path = np.repeat(opening[:, np.newaxis], horizon + 1, axis=1)
        for period in range(1, horizon + 1) if self.periods else ():
            coming = np.maximum(chargeoffs[:, period : period + self.periods].sum(axis=1), 0)
            path[:, period] = np.clip(path[:, period - 1], coming, self.release_above * coming)
        return path


@dataclass(frozen=True)
class CapitalPaths:
    accounts: Accounts
    loans: Floats
    """Portfolios by banks by periods, from the opening one."""
    chargeoffs: Floats
    """Likewise, with zeros in the opening period."""


def project_capital(
    opening: OpeningBalances, lines: Lines, rule: AllowanceRule, ledger: Ledger, minimum: float, horizon: int
) -> CapitalPaths:
    """New loans replace those charged off, so growth is net. RWA and exposure keep their ratios to assets."""
    loans = compounded(opening.loans, lines.loan_growth)
    chargeoffs = lines.chargeoffs * loans[..., :-1]
    allowance = rule.path(opening.allowance, chargeoffs.sum(axis=0), horizon)
    loans, chargeoffs = loans[..., : horizon + 1], chargeoffs[..., :horizon]
    others = compounded(opening.assets - opening.loans.sum(axis=0), lines.other_growth[:, :horizon])
    assets = loans.sum(axis=0) + others
    rwa = opening.rwa[:, np.newaxis] * indexed(assets) + opening.market_rwa[:, np.newaxis]
    income = {
        "net_revenue": lines.revenue[:, :horizon] * assets[:, :-1],
        "provision_expense": -(chargeoffs.sum(axis=0) + np.diff(allowance)),
        "other_losses": -lines.other_losses[:, :horizon] * assets[:, :-1],
    }
    flows, profit = ledger.post(income)
    if lines.dividends is not None:
        flows["dividends"] = as_flow(-lines.dividends[:, :horizon])
    flows = above_minimum(flows, opening.capital, minimum * rwa)
    amounts = {
        "loans": loans.sum(axis=0),
        "opening_loans": np.repeat(loans.sum(axis=0)[:, :1], horizon + 1, axis=1),
        "assets": assets,
        "exposure": opening.exposure[:, np.newaxis] * indexed(assets),
        "rwa": rwa,
        "allowance": allowance,
        "chargeoffs": as_flow(chargeoffs.sum(axis=0)),
        "cumulative_chargeoffs": as_flow(chargeoffs.sum(axis=0)).cumsum(axis=1),
        **{name: flow if name == "net_revenue" else -flow for name, flow in flows.items()},
        "net_income": as_flow(profit),
        "capital": with_flows(opening.capital, flows),
    }
    return CapitalPaths(Accounts(amounts, flows), loans, as_flow(chargeoffs))
