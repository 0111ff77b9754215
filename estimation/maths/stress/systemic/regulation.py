"""The capital and liquidity ratios, and how far they let a bank go: equations 14 to 16 and 21 to 23."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.stress.systemic.sheet import HOLDINGS, Holding, Sheet

INFLOW_CAP = 0.75
"""Inflows offset at most this share of outflows, as in Basel III's liquidity coverage ratio."""

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Ratios:
    """Levels of the three ratios."""

    cet1: float
    car: float
    liquidity: float


@dataclass(frozen=True)
class RiskWeights:
    """What a unit of each asset adds to each bank's denominator in equations 14 and 15."""

    loans: Floats
    provisions: Floats
    """What a unit of provisions on loans takes off."""
    holdings: Mapping[Holding, Floats]
    """For credit risk."""
    market: Floats
    """(100/9) VaR / T, which trading securities carry as well."""
    fixed_market: Floats
    """(100/9) VaR of a bank that has no trading securities to which it could be tied."""

    def of(self, name: Holding) -> Floats:
        return self.holdings[name] + (self.market if name == "trading_securities" else 0)

    def credit_rwa(self, sheet: Sheet) -> Floats:
        on_loans = (self.loans * sheet.loans).sum(axis=0) - self.provisions * sheet.loan_provisions
        on_holdings = sum(self.holdings[name] * sheet.holding(name) for name in HOLDINGS)
        return np.asarray(on_loans + on_holdings - self.holdings["other_assets"] * sheet.interbank_provisions)

    def market_rwa(self, sheet: Sheet) -> Floats:
        return self.market * sheet.trading_securities + self.fixed_market

    def rwa(self, sheet: Sheet) -> Floats:
        return self.credit_rwa(sheet) + self.market_rwa(sheet)


@dataclass(frozen=True)
class Liquidity:
    """The two sides of equation 16. Cash has no haircut, and loans have a full one."""

    haircuts: Mapping[Holding, Floats]
    deposit_runoff: Floats
    other_runoff: Floats
    loan_inflow: Floats

    def liquid_assets(self, sheet: Sheet) -> Floats:
        holdings = sum((1 - self.haircuts[name]) * sheet.holding(name) for name in HOLDINGS)
        return sheet.cash + holdings - sheet.secured_debt

    def collateral(self, sheet: Sheet) -> Floats:
        """What held securities would still raise."""
        return np.maximum(
            (1 - self.haircuts["held_securities"]) * sheet.held_securities - sheet.secured_debt, 0
        )

    def net_outflows(self, sheet: Sheet) -> Floats:
        outflows = self.deposit_runoff * sheet.deposits + self.other_runoff * sheet.other_liabilities
        inflows = self.loan_inflow * sheet.performing.sum(axis=0)
        return np.asarray(outflows - np.minimum(inflows, INFLOW_CAP * outflows))


@dataclass(frozen=True)
class Regulation:
    weights: RiskWeights
    liquidity: Liquidity
    minimum: Ratios
    """Under these a bank defaults."""
    target: Ratios
    """β, γ and λ."""

    def breaches(self, sheet: Sheet, levels: Ratios) -> dict[str, Flags]:
        """Which banks are under each of the levels, and which cannot pay: equations 39 and 42."""
        rwa, outflows = self.weights.rwa(sheet), self.liquidity.net_outflows(sheet)
        gaps = {
            "cet1": levels.cet1 * rwa - sheet.cet1,
            "car": levels.car * rwa - sheet.capital,
            "liquidity": levels.liquidity * outflows - self.liquidity.liquid_assets(sheet),
            "cash": -sheet.cash,
        }
        return {name: gap > _ROUNDING * sheet.liabilities for name, gap in gaps.items()}

    def room(self, sheet: Sheet, weight: Floats, haircut: Floats) -> Floats:
        """The most of an asset that a bank can buy within its targets. If negative, what it must sell."""
        rwa, outflows = self.weights.rwa(sheet), self.liquidity.net_outflows(sheet)
        limits = (
            _per_unit(sheet.cet1 / self.target.cet1 - rwa, weight),  # Equation 21.
            _per_unit(sheet.capital / self.target.car - rwa, weight),  # 22
            _per_unit(self.liquidity.liquid_assets(sheet) - self.target.liquidity * outflows, haircut),  # 23
        )
        return np.asarray(np.min(limits, axis=0))

    def room_for(self, sheet: Sheet, name: Holding) -> Floats:
        return self.room(sheet, self.weights.of(name), self.liquidity.haircuts[name])


def _per_unit(slack: Floats, cost: Floats) -> Floats:
    """An asset that does not move a ratio is not limited by it."""
    return np.asarray(np.divide(slack, cost, out=np.full(slack.shape, np.inf), where=cost > 0))
