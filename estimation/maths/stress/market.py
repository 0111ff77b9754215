"""What a move of the yield curve or of the exchange rate costs each bank. Losses are positive.

The formulas are those of section 2.2 of the Central Bank of Chile's stress-test paper (2011).
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats, Integers
from estimation.maths.stress.yield_curve import MONTHS_A_YEAR, Curve

LONGEST_PAUSE = 7
"""The calendar days from one quote to the next that holidays explain. More is a gap in the data."""


@dataclass(frozen=True)
class Bands:
    """Ranges of maturity, in months. One that ends where it starts holds the cash flows of one date."""

    starts: Floats
    ends: Floats

    @property
    def midpoints(self) -> Floats:
        return (self.starts + self.ends) / 2

    def share_due(self, months: int) -> Floats:
        """Bands by the months 0, 1, ...: how much of a band has fallen due, on average over that month.

        Cash flows are spread evenly over their band, so one that straddles a horizon counts in part.
        """

        def area(x: Floats) -> Floats:
            """Under min(max(x, 0), 1)."""
            return np.clip(x, 0, 1) ** 2 / 2 + np.maximum(x - 1, 0)

        after_start, after_end = (
            np.arange(1, months + 1) - edge[:, None] for edge in (self.starts, self.ends)
        )
        width = (self.ends - self.starts)[:, None]
        spread = (area(after_start) - area(after_end)) / np.where(width > 0, width, 1)
        return np.where(width > 0, spread, np.clip(after_start, 0, 1))


@dataclass(frozen=True)
class MarketLosses:
    by_risk: Mapping[str, Floats]
    """One value a bank, for those of `valuation`, `repricing` and `exchange_rate` that were measured."""
    repricing_months: int

    def by_period(self, months_a_period: int, horizon: int) -> dict[str, Floats]:
        """Banks by periods. Prices move at once, while repricing is spread evenly over its months."""
        elapsed = np.arange(horizon + 1)
        at_once = np.diff(np.minimum(elapsed, 1))
        evenly = np.diff(np.minimum(elapsed * months_a_period / self.repricing_months, 1))
        return {
            risk: np.outer(losses, evenly if risk == "repricing" else at_once)
            for risk, losses in self.by_risk.items()
        }


def valuation_rates(bands: Bands, curve: Curve, stressed: Curve) -> Floats:
    """α: the present value lost on a net inflow of one, at the midpoint of each band."""
    return curve.discount_factors(bands.midpoints) - stressed.discount_factors(bands.midpoints)


def repricing_rates(bands: Bands, curve: Curve, stressed: Curve, months: int) -> Floats:
    """Γ: the interest lost on a net inflow of one in each band, rolled over monthly until the horizon."""
    ahead = np.arange(months, dtype=float)
    before, after = (np.exp(each.log_forwards(ahead) / MONTHS_A_YEAR) for each in (curve, stressed))
    return np.asarray(bands.share_due(months) @ (before - after))


def exchange_losses(net_positions: Floats, change: float) -> Floats:
    """A bank that is long in foreign currency gains when its price rises by the fraction `change`."""
    return -net_positions * change


def working_day_changes(days: Integers, prices: Floats, span: int) -> tuple[Floats, Flags]:
    """Every relative change over `span` working days, and which of them reach across a gap in the data.

    `days` count from 1970-01-01. A working day is one with a quote. A series that is quoted on all seven days
    of the week, as when a source carries Friday's price forward, loses its Saturdays and Sundays.
    """
    if len(np.unique(days % 7)) == 7:
        is_weekday = np.is_busday(days.astype("datetime64[D]"))
        days, prices = days[is_weekday], prices[is_weekday]
    gaps = np.cumsum(np.diff(days, prepend=days[:1]) > LONGEST_PAUSE)
    return prices[span:] / prices[:-span] - 1, gaps[span:] > gaps[:-span]
