"""The simulated periods under the names that banks' data have."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress.accounts import Accounts
from estimation.maths.stress.ledger import trailing_year
from estimation.maths.stress.systemic.regulation import Regulation
from estimation.maths.stress.systemic.sheet import Sheet
from estimation.maths.stress.systemic.simulation import Banks, Period


@dataclass(frozen=True)
class Statements:
    """Every array that it gives is banks by periods."""

    banks: Banks
    opening_ebt: Floats
    """Over the last observed year."""
    year: int
    charge_rate: float

    def as_data(self, periods: Sequence[Period]) -> dict[str, Floats]:
        """For a funding model: `rwa` and `market_risk` are apart, as in the data."""
        weights, sheets = self.banks.regulation.weights, [period.sheet for period in periods]
        return _stacked([_stocks(sheet) for sheet in sheets]) | {
            "rwa": np.column_stack([weights.credit_rwa(sheet) for sheet in sheets]),
            "market_risk": self.charge_rate
            * np.column_stack([weights.market_rwa(sheet) for sheet in sheets]),
            "ebt": self._last_year(periods),
        }

    def accounts(self, periods: Sequence[Period]) -> Accounts:
        """For the tables: `rwa` has market risk, and `earnings` are the last twelve months', before tax."""
        regulation = self.banks.regulation
        stocks = _stacked([_stocks(each.sheet) | regulatory(each.sheet, regulation) for each in periods])
        losses = _stacked([dict(each.losses) for each in periods])
        flows = _stacked(
            [
                {
                    "net_interest": each.net_interest,
                    "noninterest": each.noninterest,
                    "losses": np.sum(list(each.losses.values()), axis=0),
                    "profit": each.profit,
                }
                for each in periods
            ]
        )
        payments = [each.ledger.payments(each.profit[:, np.newaxis]) for each in periods]
        flows["tax"], flows["dividends"] = (np.hstack(each) for each in zip(*payments, strict=True))
        contagion = losses["fire_sales"] + losses["interbank"]
        capital_flows = {
            "net_revenue": flows["net_interest"] + flows["noninterest"],
            "credit_losses": losses["market"] + contagion - flows["losses"],
            "market_losses": -losses["market"],
            "contagion": -contagion,
            "tax_and_dividends": -flows["tax"] - flows["dividends"],
        }
        return Accounts(stocks | flows | {"earnings": self._last_year(periods)}, capital_flows)

    def _last_year(self, periods: Sequence[Period]) -> Floats:
        profits = np.column_stack([period.profit for period in periods])
        return trailing_year(self.opening_ebt, profits[:, 1:], self.year)


def regulatory(sheet: Sheet, regulation: Regulation) -> dict[str, Floats]:
    """The two sides of each regulatory ratio."""
    return {
        "cet1": sheet.cet1,
        "capital": sheet.capital,
        "rwa": regulation.weights.rwa(sheet),
        "liquid_assets": regulation.liquidity.liquid_assets(sheet),
        "net_outflows": regulation.liquidity.net_outflows(sheet),
    }


def _stocks(sheet: Sheet) -> dict[str, Floats]:
    return {
        "loans": sheet.total_loans,
        "npl": (sheet.loans - sheet.performing).sum(axis=0),
        "provisions": sheet.provisions,
        "cash": sheet.cash,
        "trading_securities": sheet.trading_securities,
        "held_securities": sheet.held_securities,
        "other_assets": sheet.other_assets,
        "assets": sheet.assets,
        "deposits": sheet.deposits,
        "other_liabilities": sheet.other_liabilities,
        "liabilities": sheet.liabilities,
        "equity": sheet.equity,
        "cet1": sheet.cet1,
        "capital": sheet.capital,
    }


def _stacked(by_period: Sequence[dict[str, Floats]]) -> dict[str, Floats]:
    return {name: np.column_stack([each[name] for each in by_period]) for name in by_period[0]}
