"""The blocks within an `earnings_stress` step."""

import re
from typing import Self

from estimation.kinds.banks.shared.options import BankRiskWeight, ProvisioningRate, Share, basel_i_weight
from estimation.spec.expressions import Expression, Fraction, SignedFraction, Terms
from estimation.spec.options import Options, Text
from estimation.spec.parser import NAME
from estimation.spec.scenarios import ForecastName


class PortfolioName(Terms):
    """It stands for its two columns, so that `lint` checks them and a scenario's file may give them."""

    def __new__(cls, name: str) -> Self:
        if not re.fullmatch(NAME, f"loans_{name}"):
            raise ValueError(f"'loans_{name}' cannot name a column. Use letters, digits and '_' alone.")
        portfolio = str.__new__(cls, name)
        portfolio.terms = Expression(f"npl_{name}"), Expression(f"loans_{name}")
        return portfolio


class EarningsPortfolio(Options):
    """One loan portfolio. Each rate is a fraction: a number, or an expression of the banks' columns."""

    interest_rate: Fraction
    """The interest that a loan earns in a year, and loses once it is non-performing."""
    margin: SignedFraction
    """The net interest that a new loan earns in a year."""
    provisioning_rate: ProvisioningRate = ProvisioningRate("1")
    """The provisions for each unit of new NPLs. They are released when NPLs fall."""
    risk_weight: BankRiskWeight | None = None
    """The loans' weight in the growth of RWA. By default 0.5 for the portfolio `mortgage`, and else 1."""
    forecast: ForecastName | None = None
    """The forecast step that gives its growth under each scenario. By default, the scenario does."""
    label: Text | None = None
    """What the report calls the portfolio."""

    def weight(self, name: str) -> Fraction:
        return self.risk_weight or BankRiskWeight(f"{basel_i_weight(name):g}")


class DynamicProvisions(Options):
    """A buffer, built up in good times, that bears part of the provisions while it is triggered."""

    when: Expression
    """The trigger: periods, as in `during(2020Q3, 2021Q2)`, or a rule, as in `growth(npl, 4) > 0.25`. A rule
    reads each bank's projected loans and NPLs, and the scenario's paths of any series that the banks join."""
    relief: Share = 0.4
    """The share of provisions that the buffer bears."""
    size: Expression | None = None
    """Each bank's opening buffer, an amount. It can run out, and releases refill it first. By default it has
    no limit, as in the paper."""
