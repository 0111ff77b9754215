"""What one bank step hands to later ones."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.kinds.banks.shared.positions import Positions
from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress import fire_sale
from estimation.maths.stress.market import MarketLosses
from estimation.spec.expressions import Expression
from estimation.spec.references import StepName


class ProjectionName(StepName):
    """A step whose model is `NplPaths`."""


@dataclass(frozen=True)
class NplPaths:
    periods: pd.PeriodIndex
    """From the last observed one."""
    banks: tuple[str, ...]
    loans: Floats
    """Each bank's, in that period."""
    ratios: Mapping[str, Floats]
    """By scenario, banks by periods. A bank without loans has zeros."""


class MarketName(StepName):
    """A step whose model is a `MarketResult`."""


@dataclass(frozen=True)
class MarketResult:
    positions: Positions
    by_scenario: Mapping[str, MarketLosses]


def basic_capital(positions: Positions, expression: Expression | None) -> Floats:
    """The capital against which losses are measured."""
    return positions.value(expression) if expression else positions.signed("capital")


class SaleName(StepName):
    """A step whose model is a `Sale`."""


@dataclass(frozen=True)
class Sale:
    period: pd.Period
    holders: tuple[str, ...]
    values: Floats
    """Holders by vertices, before the sale."""
    sold: Floats
    """The share of its bonds that each holder sells."""
    alphas: Floats

    @property
    def outstanding(self) -> Floats:
        return np.asarray(self.values.sum(axis=0))

    @property
    def shares_sold(self) -> Floats:
        return fire_sale.shares_sold(self.sold @ self.values, self.outstanding)

    @property
    def price_falls(self) -> Floats:
        return fire_sale.price_falls(self.alphas, self.shares_sold)

    @property
    def kept(self) -> Floats:
        return (1 - self.sold[:, np.newaxis]) * self.values

    @property
    def losses(self) -> Floats:
        return self.kept @ self.price_falls
