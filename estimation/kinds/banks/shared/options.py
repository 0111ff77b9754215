"""Options that mean the same in every bank step that has them. `docs/methods/banks.md` lists them."""

from typing import Annotated

from pydantic import AfterValidator, Field

from estimation.maths.stress.reverse import LOWEST_GROWTH
from estimation.spec.expressions import Fraction


class BankRiskWeight(Fraction):
    highest = 12.5  # Basel's 1,250%, at which capital covers the whole exposure.


class ProvisioningRate(Fraction):
    highest = 5.0  # Provisions may exceed NPLs, but beyond this the rate was written in percent.


class AnnualShare(Fraction):
    """Of a stock, in a year. At most the whole of it can go in one period."""

    def limits(self, periods_a_year: int) -> tuple[float, float]:
        return 0.0, periods_a_year


def _is_a_fraction(value: float) -> float:
    if value > 1:
        raise ValueError(f"This is a fraction, at most 1. For {value:g}%, write {value / 100:g}.")
    return value


Share = Annotated[float, Field(ge=0), AfterValidator(_is_a_fraction)]
"""A fraction from 0 to 1, whose fault tells a user who wrote a percentage what to write."""


def _is_a_growth_rate(value: float) -> float:
    if not LOWEST_GROWTH <= value < 1:
        raise ValueError(
            f"Growth is a fraction a period, from {LOWEST_GROWTH:g} to under 1. For {value:g}%, write "
            f"{value / 100:g}."
        )
    return value


Growth = Annotated[float, AfterValidator(_is_a_growth_rate)]
RiskWeight = Annotated[float, Field(ge=0, le=BankRiskWeight.highest)]


def basel_i_weight(portfolio: str) -> float:
    return 0.5 if portfolio == "mortgage" else 1.0
