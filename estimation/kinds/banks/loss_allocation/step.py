"""The `loss_allocation` step. Its parts are in `estimation.kinds.banks.loss_allocation`."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from estimation.data.calendar import frequency_name
from estimation.data.future import Future
from estimation.errors import ModelError
from estimation.kinds.banks.loss_allocation.findings import path_findings
from estimation.kinds.banks.loss_allocation.options import SystemCredit
from estimation.kinds.banks.loss_allocation.rows import Losses, bank_loss_rows, distribution_rows, loss_rows
from estimation.kinds.banks.shared.defaults import Trial, unstated, weight_trials
from estimation.kinds.banks.shared.growth import forecast_source
from estimation.kinds.banks.shared.models import MarketName, MarketResult, basic_capital
from estimation.kinds.banks.shared.options import Share, basel_i_weight
from estimation.kinds.banks.shared.plausibility import DIVIDENDS_UNDER_MINIMUM
from estimation.kinds.banks.shared.positions import Positions
from estimation.kinds.banks.shared.step import CAPITAL_STEP_FINDINGS, BankResults, CapitalStep
from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress import allocation
from estimation.maths.stress.accounts import Accounts
from estimation.maths.stress.allocation import AllocationOpening, CreditPaths
from estimation.maths.stress.yield_curve import MONTHS_A_YEAR
from estimation.spec.expressions import Expression, Fraction
from estimation.spec.options import Horizon
from estimation.steps.base import Context
from estimation.steps.outlook import Outlooks
from estimation.words import listing, suggestion


class LossAllocation(CapitalStep):
    """The system's credit losses shared among banks and added to their market losses: ROE and capital ratios.

    The data need `loans_<portfolio>`, `equity`, `capital`, `rwa`, and annual `net_revenue` (before
    provisions and tax) and `net_income`.
    """

    shared_findings = (*CAPITAL_STEP_FINDINGS, DIVIDENDS_UNDER_MINIMUM)

    credit: SystemCredit
    """The system's paths. Without `scenarios`, the step takes those of its `forecast`."""
    market: MarketName | None = None
    """The `market_risk` step. It needs shocks under the name of each scenario."""
    horizon: Horizon = 4
    """The number of periods ahead, at least one year. The summary of risks covers the first year."""
    basic_capital: Expression | None = None
    """What losses are measured against, and banks weighted by. By default, `capital`."""
    tax_rate: Fraction = Fraction("0")
    """The tax on a year's profit."""
    retention: Fraction = Fraction("1")
    """The share of a year's profit that is kept. A loss is always borne in full."""
    restrict_dividends: bool = False
    """Whether dividends are cut so that none takes a bank under `minimum_car`, or is paid while it is."""
    rwa_may_fall: bool = True
    """Whether shrinking loans take a bank's risk-weighted assets below their opening level."""
    minimum_car: Annotated[Share, Field(gt=0)] = 0.08
    """The minimum capital ratio."""

    def project(self, context: Context) -> BankResults:
        positions = self.positions(context)
        year = positions.year
        if self.horizon < year:
            raise ModelError(
                f"Losses are summed over a year, which is {year} periods. Set 'horizon: {year}'."
            )
        opening, book = self._opening(positions), self._book(positions)
        paths = {
            name: self._paths(name, future) for name, future in self._futures(context, positions).items()
        }
        weights = np.array(
            [
                basel_i_weight(name) if each.risk_weight is None else each.risk_weight
                for name, each in self.credit.portfolios.items()
            ]
        )
        accounts: dict[str, Accounts] = {}
        losses: dict[str, Losses] = {}
        for name, path in paths.items():
            loans = path.loans(book)
            market, expense = self._market(context, positions, name, year), path.expense(loans)
            totals = {"provisions": expense.sum(axis=0)}
            totals |= {"market_risk": np.sum(list(market.values()), axis=0)} if market else {}
            accounts[name] = allocation.project(opening, loans, weights, totals, year)
            losses[name] = {("market", source): amounts for source, amounts in market.items()} | {
                ("credit", source): amounts
                for source, amounts in zip(self.credit.portfolios, expense, strict=True)
            }
        capital = basic_capital(positions, self.basic_capital)
        tables = {
            "losses": loss_rows(losses, capital, year),
            "bank_losses": bank_loss_rows(losses, capital, year, positions),
            "distribution": distribution_rows(accounts, capital, year, positions),
        }
        return BankResults(
            positions, accounts, tables, list(path_findings(list(self.credit.portfolios), paths, year))
        )

    def trials(self, positions: Positions) -> Iterator[Trial]:
        books = self.credit.portfolios

        def halved(name: str) -> dict[str, object]:
            changed = books | {name: books[name].model_copy(update={"risk_weight": 0.5})}
            return {"credit": self.credit.model_copy(update={"portfolios": changed})}

        yield from unstated(self, tax_rate=Fraction("0.25"), retention=Fraction("0.5"))
        yield from weight_trials((name for name, each in books.items() if each.risk_weight is None), halved)

    def _opening(self, positions: Positions) -> AllocationOpening:
        capital, rwa = positions.capital()
        return AllocationOpening(
            equity=positions.signed("equity"),
            capital=capital,
            credit_rwa=rwa,
            market_rwa=positions.market_rwa(),
            earnings=positions.signed("net_income"),
            net_revenue=positions.signed("net_revenue"),
            ledger=positions.ledger(self.tax_rate, self.retention, positions.year),
            rwa_may_fall=self.rwa_may_fall,
            payout_floor=self.minimum_car if self.restrict_dividends else None,
        )

    def _book(self, positions: Positions) -> Floats:
        book = positions.parts("loans", list(self.credit.portfolios))
        positions.check_npl(list(self.credit.portfolios))
        positions.refuse(
            book.sum(axis=0) == 0, "there are no loans", None, "Leave the bank out with 'where'."
        )
        return book

    def _futures(self, context: Context, positions: Positions) -> dict[str, Future]:
        dataset, step = context.data[self.credit.data], self.credit.forecast
        if step is None:
            if (own := frequency_name(dataset.periods)) != frequency_name(positions.dataset.periods):
                raise ModelError(
                    f"The data set '{dataset.name}' is {own}, and the banks' is not. Align 'frequency'."
                )
            return {
                name: Future(dataset, positions.period, self.horizon, future.scenario)
                for name, future in self.futures(context, positions).items()
            }
        outlooks = context.model(step, Outlooks)
        futures = {
            name: forecast_source(positions, step, outlooks, name, self.horizon).future
            for name in map(str, self.scenarios or outlooks.by_scenario)
        }
        if dataset not in (used := next(iter(futures.values())).dataset).family():
            raise ModelError(
                f"'{step}' projects the data set '{used.name}'. Set that as 'data' under 'credit'."
            )
        return futures

    def _paths(self, scenario: str, future: Future) -> CreditPaths:
        def read(key: str) -> Floats:
            rows = []
            for name, portfolio in self.credit.portfolios.items():
                series = getattr(portfolio, key)
                path = future.values(series)[0, : self.horizon]
                if np.isnan(path).any():
                    future.require(series)
                if (np.abs(path) >= 1).any():
                    raise ModelError(
                        f"Under '{scenario}', '{key}' of {name} ({series}) reaches "
                        f"{path[np.abs(path).argmax()]:.3g} in one period. It is a fraction of loans: if "
                        "this is in percent, divide it by 100."
                    )
                rows.append(path)
            return np.array(rows)

        growth = read("growth")
        return CreditPaths(
            0 * growth if self.constant_balance_sheet else growth, read("provisions"), read("writeoffs")
        )

    def _market(self, context: Context, positions: Positions, scenario: str, year: int) -> dict[str, Floats]:
        if self.market is None:
            return {}
        result = context.model(self.market, MarketResult)
        if scenario not in result.by_scenario:
            raise ModelError(
                f"The step '{self.market}' has no 'shocks' for the scenario '{scenario}'. Add them, or "
                f"'{scenario}: {{}}' for none. {suggestion(scenario, result.by_scenario)}"
            )
        if result.positions.period != positions.period:
            raise ModelError(
                f"The step '{self.market}' has the positions of {result.positions.period}, and this one "
                f"those of {positions.period}. End both samples in one period."
            )
        if unmatched := sorted(set(result.positions.banks) ^ set(positions.banks)):
            raise ModelError(
                f"Only one of this step and '{self.market}' has {listing(unmatched, most=4)}. Give both the "
                "same banks."
            )
        return result.by_scenario[scenario].by_period(MONTHS_A_YEAR // year, self.horizon)
