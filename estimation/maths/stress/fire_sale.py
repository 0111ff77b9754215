"""What a mass sale of bonds does to yields and to their holders: Gamba and others (2017), eq. 4 to 8.

Maturities are in years. The last axis of every array is the vertices.
"""

from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Floats

VERTICES = (1 / 12, 0.25, 0.5, 0.75, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0, 10.0, 25.0)
"""Equation 5."""


def vertex_weights(maturities: Floats, vertices: Floats) -> Floats:
    """Equation 4, as maturities by vertices. A cash flow outside the vertices goes whole to the nearest."""
    return np.column_stack([np.interp(maturities, vertices, unit) for unit in np.eye(len(vertices))])


def calibrated_alphas(lowest_yields: Floats, haircut: float) -> Floats:
    """Equation 8, for positive yields: the haircut where yields have been lowest, and more elsewhere."""
    return haircut * lowest_yields / float(lowest_yields.min())


def shares_sold(sales: Floats, outstanding: Floats) -> Floats:
    """q, which is zero at a vertex that nobody holds."""
    return sales / np.where(outstanding > 0, outstanding, np.inf)


def price_falls(alphas: Floats, sold: Floats) -> Floats:
    """One less the price of equation 6."""
    return -np.expm1(-alphas * sold)


def yield_rises(alphas: Floats, sold: Floats, vertices: Floats) -> Floats:
    """Equation 7. For log yields it is exact: a zero-coupon bond's price then falls as equation 6 says."""
    return alphas * sold / vertices


@dataclass(frozen=True)
class BondMarket:
    """The function f of equation 41. Each bank buys and sells its vertices in fixed proportions."""

    mix: Floats
    """Banks by vertices: the shares of each bank's trading securities, by value."""
    outstanding: Floats
    """The value of all that is held at each vertex, by banks and by others."""
    alphas: Floats

    def loss_rates(self, sales: Floats) -> Floats:
        """The share of its securities' value that each bank loses when the banks sell these amounts."""
        return self.mix @ price_falls(self.alphas, shares_sold(sales @ self.mix, self.outstanding))
