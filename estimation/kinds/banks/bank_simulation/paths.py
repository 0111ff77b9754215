"""From a scenario and its shocks to the paths that the model takes."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from estimation.data.calendar import on_calendar, span
from estimation.data.future import Future
from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.banks.bank_simulation.options import (
    CreditRules,
    Income,
    Interest,
    OtherPositions,
    Portfolio,
    Shocks,
)
from estimation.kinds.banks.shared.models import Sale
from estimation.kinds.banks.shared.positions import Positions
from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress import ratings
from estimation.maths.stress.systemic.credit import RatingPaths
from estimation.maths.stress.systemic.income import POSITIONS, average_rates
from estimation.maths.stress.systemic.sheet import Sheet
from estimation.spec.expressions import Expression, Fraction
from estimation.words import count

RATING_SHARES_CUT = FindingType("rating_shares_cut", "A rating's share of loans was stopped at 0 or 1.")


@dataclass(frozen=True)
class Paths:
    """Reads one scenario for the banks. Arrays start with the periods."""

    name: str
    positions: Positions
    future: Future
    shocks: Shocks

    def series(self, expression: Expression, key: str) -> Floats:
        """Periods by banks, from the last observed period."""
        projected = self.positions.of_banks(self.future.require(expression))
        remedy = "Give a series that all banks share."
        self.positions.refuse(np.isnan(projected.sum(axis=1)), f"{expression} has no path", None, remedy)
        values = np.vstack([self.positions.value(expression), projected.T])
        self._refuse_percent(values, expression, key)
        return values

    def growth(self, expression: Expression, key: str) -> Floats:
        """The system's, in each projected period."""
        values = self.future.require(expression)
        if len(values) > 1:
            raise ModelError(f"'{key}' ({expression}) differs by bank. Give a series of the scenarios.")
        self._refuse_percent(values, expression, key)
        return np.asarray(values[0])

    def since(self, period: str | None, key: str) -> Floats:
        """For each period from the last observed one: 1 in `period`, then 2, 3, ..., and 0 before it."""
        periods = self.future.periods
        steps = np.arange(len(periods) + 1.0)
        if period is None:
            return 0 * steps
        first: pd.Period = on_calendar(period, periods, "start")
        if first not in periods:
            raise ModelError(
                f"'{key}' is {period} under '{self.name}', outside the projection ({span(periods)}). Move "
                "it, or lengthen 'horizon'."
            )
        return np.maximum(steps - (first.ordinal - periods[0].ordinal), 0)

    def rating_paths(
        self, portfolios: Mapping[str, Portfolio], credit: CreditRules, loans: Floats, shares: Floats
    ) -> tuple[RatingPaths, list[Finding]]:
        parts, is_cut = [], np.zeros(len(self.positions.banks), dtype=bool)
        for at, (name, portfolio) in enumerate(portfolios.items()):
            below_a = self.series(portfolio.below_a or Expression("0"), "below_a")
            path, cut = ratings.migrate(shares[at], below_a - below_a[0], np.array(credit.split))
            parts.append((path, *self._downgrades(name, loans[at], path)))
            is_cut |= cut.any(axis=0) & (loans[at] > 0)
        migrated, moves, hit = (np.stack(each, axis=1) for each in zip(*parts, strict=True))
        paths = RatingPaths(migrated, moves, hit, is_released=self.since(self.shocks.release, "release") > 0)
        message = (
            f"Under '{self.name}', a rating's share would pass 0 or 1 for "
            f"{count(int(is_cut.sum()), 'bank')}. It stops there, so their share below A moves less than "
            "the system's. 'split' sets each rating's part."
        )
        return paths, [RATING_SHARES_CUT.note(message)] if is_cut.any() else []

    def rates(
        self, portfolios: Mapping[str, Portfolio], accounts: OtherPositions, income: Income, opening: Sheet
    ) -> Floats:
        """Periods by positions by banks, for one period."""
        policy = self.series(income.policy_rate, "policy_rate")
        blocks: list[Interest | None] = [
            *portfolios.values(),
            *(getattr(accounts, name) for name in POSITIONS),
        ]
        # A position that opens at zero stays there, except cash, which takes what is left over.
        sizes = [*opening.loans, *(getattr(opening, name) for name in POSITIONS)]
        rates = [
            self._rate(block, policy, income.lowest_rate, None if block is accounts.cash else amounts)
            if block
            else 0 * policy[1:]
            for block, amounts in zip(blocks, sizes, strict=True)
        ]
        return np.stack(rates, axis=1) / self.positions.year

    def shock_rows(self, sale: Sale | None) -> Iterator[dict[str, object]]:
        """The shocks, for the report."""
        periods, shocks = self.future.periods, self.shocks

        def row(shock: str, start: str | None, length: int, name: str | None = None) -> dict[str, object]:
            first = on_calendar(start, periods, "start") if start else periods[0]
            keys = {"scenario": self.name, "shock": shock, "name": name}
            return keys | {"first": first, "last": first + length - 1, "amount": None}

        for name, each in shocks.downgrades.items():
            details = {
                "amount": self.positions.value(each.loans).sum(),
                "notches": each.notches,
                "to": each.to,
            }
            yield row("downgrade", each.start, each.periods, name) | details
        if shocks.sale and sale:
            yield row("sale", shocks.sale, 1) | {"amount": (sale.sold @ sale.values).sum()}
        if shocks.release:
            yield row("release", shocks.release, 1) | {"last": periods[-1]}

    def _rate(self, block: Interest, policy: Floats, lowest: float, of: Floats | None) -> Floats:
        market = policy + (self.series(block.spread, "spread") if block.spread else 0)
        return average_rates(
            opening=self.positions.fraction(block.interest_rate, "interest_rate", of),
            moves=market[1:] - market[0],
            fixed_share=self.positions.fraction(block.fixed_share, "fixed_share", of),
            renewed=self._renewed(block.renewal, of),
            lowest=lowest,
        )

    def _renewed(self, renewal: Fraction | list[float], of: Floats | None) -> Floats:
        horizon = len(self.future.periods)
        if not isinstance(renewal, list):
            pace = self.positions.fraction(renewal, "renewal", of) / self.positions.year
            return np.asarray(np.minimum(np.outer(np.arange(1, horizon + 1), pace), 1))
        if len(renewal) != horizon:
            raise ModelError(
                f"'renewal' has {count(len(renewal), 'value')} for {count(horizon, 'period')}. Give one for "
                "each period, or a single rate a year."
            )
        return np.array(renewal)[:, np.newaxis]

    def _downgrades(self, portfolio: str, loans: Floats, shares: Floats) -> tuple[Floats, Floats]:
        """`RatingPaths.moves` and `.hit`."""
        moves, hit, named = np.zeros_like(shares), np.zeros(shares.shape[:-1]), np.zeros_like(loans)
        for name, each in self.shocks.downgrades.items():
            if each.portfolio != portfolio:
                continue
            amount = self.positions.value(each.loans)
            self.positions.refuse(amount < 0, f"the loans of '{name}' are negative", amount, "Correct them.")
            elapsed = self.since(each.start or str(self.future.periods[0]), "start")
            if elapsed[-1] < each.periods:
                raise ModelError(
                    f"The downgrade '{name}' of '{self.name}' takes {count(each.periods, 'period')}, and the "
                    f"projection ends after {elapsed[-1]:.0f} of them. Lower 'periods', or lengthen "
                    "'horizon'."
                )
            reached = np.outer(np.minimum(elapsed / each.periods, 1), amount)
            transition = ratings.to_rating(each.to) if each.to else ratings.by_notches(each.notches or 0)
            moves += ratings.downgrade_moves(shares, reached, transition)
            hit, named = hit + reached, named + amount
        self.positions.refuse(
            named > loans * (1 + 1e-9),
            f"the downgrades of '{self.name}' cover more than the portfolio '{portfolio}'",
            lambda at: f"{named[at]:,.6g} against {loans[at]:,.6g}",
            "Give amounts that are parts of it, and no loan twice.",
        )
        return moves, hit

    def _refuse_percent(self, values: Floats, expression: Expression, key: str) -> None:
        if (
            isinstance(expression, Fraction)
            and np.abs(values).max() > expression.limits(self.positions.year)[1]
        ):
            raise ModelError(
                f"'{key}' ({expression}) reaches {values.flat[np.abs(values).argmax()]:.3g} under "
                f"'{self.name}'. It is a fraction: if this is in percent, divide it by 100."
            )
