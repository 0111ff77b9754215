"""The one description of banks' projected accounts, and the one way to add them up."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats, lagged
from estimation.maths.numerics.rounding import without_noise

RATIOS = {
    "npl_ratio": ("npl", "loans"),
    "car": ("capital", "rwa"),
    "cet1_ratio": ("cet1", "rwa"),
    "liquidity_ratio": ("liquid_assets", "net_outflows"),
    "leverage_ratio": ("capital", "exposure"),
    "cumulative_loss_rate": ("cumulative_chargeoffs", "opening_loans"),
    "roa": ("earnings", "assets"),
    "roe": ("earnings", "equity"),
}
"""Each ratio's numerator and denominator. `earnings` are at an annual rate."""

_ROUNDING = 1e-12
"""A bank that sits exactly on the minimum is not under it, whatever the last binary digit says."""


@dataclass(frozen=True)
class Accounts:
    """Banks under one scenario. Arrays are banks by periods, from the last observed one."""

    amounts: Mapping[str, Floats]
    """Sums of money, which add up across banks: `loans`, `npl`, `capital`, `rwa` and so on."""
    capital_flows: Mapping[str, Floats] = field(default_factory=dict)
    """What each source adds to capital in each period (0 in the first). They sum to its change."""

    def ratios(self) -> dict[str, Floats]:
        """Those whose amounts are here, as fractions; NaN where the denominator is not positive."""
        return {
            name: ratio(self.amounts[numerator], self.amounts[denominator])
            for name, (numerator, denominator) in RATIOS.items()
            if numerator in self.amounts and denominator in self.amounts
        }

    def system(self) -> Self:
        """The banks added up as one, so that the system's ratios come from its sums."""
        return type(self)(_summed(self.amounts), _summed(self.capital_flows))

    def of(self, banks: Flags) -> Self:
        amounts, flows = (
            {name: values[banks] for name, values in each.items()}
            for each in (self.amounts, self.capital_flows)
        )
        return type(self)(amounts, flows)

    def without_noise(self) -> Self:
        """With exact zeros where an amount is only rounding beside the bank's largest one."""
        sizes = np.abs(list(self.amounts.values()))
        largest = sizes.max(axis=0, where=np.isfinite(sizes), initial=0.0)
        amounts, flows = (
            {name: without_noise(values, largest) for name, values in each.items()}
            for each in (self.amounts, self.capital_flows)
        )
        return type(self)(amounts, flows)

    def gap_to(self, other: Self, period: int) -> dict[str, Floats]:
        """For each bank, the parts of this capital ratio's excess over the other's in one period."""
        capital, rwa, theirs = (
            self.amounts["capital"][:, period],
            self.amounts["rwa"][:, period],
            other.amounts["rwa"][:, period],
        )
        parts = {
            name: ratio((flow - other.capital_flows[name])[:, : period + 1].sum(axis=1), theirs)
            for name, flow in self.capital_flows.items()
        }
        return parts | {"rwa": ratio(capital, rwa) - ratio(capital, theirs)}

    def shortfall(self, minimum: float) -> Floats:
        """The capital that each bank lacks. Add these up: one bank's surplus does not cover another's gap."""
        required = minimum * self.amounts["rwa"]
        gap = required - self.amounts["capital"]
        return np.where(gap <= _ROUNDING * required, 0.0, gap)

    def bridge(self) -> dict[str, Floats]:
        """For each bank, the parts of the change in the capital ratio from the first period to the last.

        Each flow counts over the closing RWA, and `rwa` is the effect of RWA's change on the opening capital.
        """
        capital, rwa = self.amounts["capital"], self.amounts["rwa"]
        parts = {name: ratio(flow.sum(axis=1), rwa[:, -1]) for name, flow in self.capital_flows.items()}
        return parts | {"rwa": ratio(capital[:, 0], rwa[:, -1]) - ratio(capital[:, 0], rwa[:, 0])}


def ratio(numerator: Floats, denominator: Floats) -> Floats:
    return numerator / np.where(denominator > 0, denominator, np.nan)


def growth_factors(amounts: Floats, periods: int) -> Floats:
    """The banks' sum over that of so many periods before, among the banks that have it at both dates."""
    before = lagged(amounts, periods)
    both = ~np.isnan(amounts + before)
    return ratio(amounts.sum(axis=0, where=both), before.sum(axis=0, where=both))


def accumulated(opening: Floats, changes: Floats) -> Floats:
    """A stock's path, from its opening value and its change in each later period (the last axis)."""
    return opening[..., np.newaxis] + np.cumsum(as_flow(changes), axis=-1)


def compounded(opening: Floats, growth: Floats) -> Floats:
    """A stock's path, from its opening value and its growth in each later period (the last axis)."""
    return opening[..., np.newaxis] * np.cumprod(1 + as_flow(growth), axis=-1)


def indexed(paths: Floats) -> Floats:
    """Banks' paths over their opening values. One that starts at zero stays put."""
    return np.divide(paths, paths[:, :1], out=np.ones_like(paths), where=paths[:, :1] > 0)


def as_flow(changes: Floats) -> Floats:
    """The projected periods' values, after a zero for the last observed period."""
    return np.concatenate([np.zeros((*changes.shape[:-1], 1)), changes], axis=-1)


def _summed(amounts: Mapping[str, Floats]) -> dict[str, Floats]:
    """Gains and losses that cancel, as earnings do in a reverse stress test, add up to exactly zero."""
    return {
        name: without_noise(values.sum(axis=0, keepdims=True), np.abs(values).sum(axis=0))
        for name, values in amounts.items()
    }
