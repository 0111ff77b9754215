"""The banks' balance sheets at one moment: equations 9 to 13."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from estimation.maths.numerics.arrays import Floats

Holding = Literal["trading_securities", "held_securities", "other_assets"]
HOLDINGS: tuple[Holding, ...] = ("trading_securities", "held_securities", "other_assets")
"""The assets that follow cash and loans in the order of equation 12."""


@dataclass(frozen=True)
class Sheet:
    cash: Floats
    """Within a period it may be negative: payments are due that the bank has yet to meet."""
    loans: Floats
    """Gross."""
    trading_securities: Floats
    held_securities: Floats
    other_assets: Floats
    """With the claims on other banks."""
    loan_provisions: Floats
    interbank_provisions: Floats
    deposits: Floats
    other_liabilities: Floats
    equity: Floats
    """Rolled forward from retained profit. Equation 11 is then a test of the books, and no definition."""
    cet1: Floats
    capital: Floats
    """Total regulatory capital."""
    performing_share: Floats
    """Of each portfolio's loans."""
    secured_debt: Floats | float = 0.0
    """What has been borrowed against held securities. It is part of `other_liabilities`."""

    @property
    def total_loans(self) -> Floats:
        return np.asarray(self.loans.sum(axis=0))

    @property
    def performing(self) -> Floats:
        """Equation 30."""
        return self.loans * self.performing_share

    @property
    def provisions(self) -> Floats:
        return self.loan_provisions + self.interbank_provisions

    @property
    def assets(self) -> Floats:
        """Equation 9."""
        securities = self.trading_securities + self.held_securities
        return self.cash + self.total_loans + securities + self.other_assets - self.provisions

    @property
    def liabilities(self) -> Floats:
        """Equation 10."""
        return self.deposits + self.other_liabilities

    def holding(self, name: Holding) -> Floats:
        return np.asarray(getattr(self, name))

    def plus(self, **changes: Floats) -> Self:
        """The sheet with these accounts moved by these amounts."""
        return replace(self, **{name: getattr(self, name) + change for name, change in changes.items()})

    def borrowing(self, amount: Floats) -> Self:
        """Against held securities."""
        return self.plus(cash=amount, other_liabilities=amount, secured_debt=amount)

    def buying(self, name: Holding, amount: Floats) -> Self:
        """For cash. A negative amount is a sale."""
        return self.plus(cash=-amount, **{name: amount})
