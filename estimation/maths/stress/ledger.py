"""The one way from income and losses, through tax and dividends, to what a bank keeps."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress.accounts import as_flow


@dataclass(frozen=True)
class Ledger:
    """Tax and dividends come out of a profit, and a loss falls on capital in full. One rate for each bank."""

    tax_rate: Floats
    retention: Floats
    """The share of a profit after tax that is kept."""
    offset_periods: int = 1
    """A loss offsets the profits within each run of so many periods, such as a year."""

    def payments(self, before_tax: Floats) -> tuple[Floats, Floats]:
        """The tax and the dividends on these profits. All are banks by projected periods."""
        tax = self.tax_rate[:, np.newaxis] * self._positive_part(before_tax)
        return tax, (1 - self.retention[:, np.newaxis]) * self._positive_part(before_tax - tax)

    def post(self, income: Mapping[str, Floats]) -> tuple[dict[str, Floats], Floats]:
        """The flows of capital, from the opening period on, and the projected profit after tax."""
        before_tax = np.sum(list(income.values()), axis=0)
        tax, dividends = self.payments(before_tax)
        flows = {**income, "tax": -tax, "dividends": -dividends}
        return {name: as_flow(flow) for name, flow in flows.items()}, before_tax - tax

    def _positive_part(self, profit: Floats) -> Floats:
        if self.offset_periods == 1:
            return np.maximum(profit, 0)
        runs = np.split(profit, range(self.offset_periods, profit.shape[1], self.offset_periods), axis=1)
        return np.hstack([np.diff(np.maximum(each.cumsum(axis=1), 0), prepend=0) for each in runs])


def above_minimum(
    flows: Mapping[str, Floats], opening: Floats, required: Floats, offset_periods: int = 1
) -> dict[str, Floats]:
    """The same flows, with each dividend cut to what leaves capital at or above the `required` path.

    Within a run of `offset_periods`, a loss takes back no more than was paid.
    """
    others = with_flows(opening, {name: flow for name, flow in flows.items() if name != "dividends"})
    paid = np.zeros(required.shape)
    for period in range(1, required.shape[1]):
        run = slice(period - (period - 1) % offset_periods, period + 1)
        due = -(flows["dividends"][:, run] + paid[:, run]).sum(axis=1)
        room = others[:, period] - paid.sum(axis=1) - required[:, period]
        paid[:, period] = np.minimum(due, np.maximum(room, 0))
    return {**flows, "dividends": -paid}


def with_flows(opening: Floats, flows: Mapping[str, Floats]) -> Floats:
    """The path of capital or equity."""
    return np.asarray(opening[:, np.newaxis] + np.sum(list(flows.values()), axis=0).cumsum(axis=1))


def trailing_year(opening: Floats, profit: Floats, year: int) -> Floats:
    """The profit of the last `year` periods. Those before the projection share `opening` evenly."""
    every = np.hstack([np.outer(opening / year, np.ones(year)), profit])
    return np.asarray(np.lib.stride_tricks.sliding_window_view(every, year, axis=1).sum(axis=-1))
