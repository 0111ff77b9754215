from collections.abc import Iterator, Mapping
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from estimation.data.dummies import DUMMY_ENDS
from estimation.data.future import SCENARIO_OVERLAPS_SAMPLE
from estimation.data.scenario import Scenario
from estimation.errors import ModelError
from estimation.kinds.banks.capital_projection.findings import (
    ALLOWANCE_EXTRAPOLATED,
    path_findings,
    source_findings,
)
from estimation.kinds.banks.capital_projection.options import LineModels, PortfolioLines
from estimation.kinds.banks.capital_projection.sources import Sources
from estimation.kinds.banks.shared.defaults import Trial, unstated
from estimation.kinds.banks.shared.futures import Rule
from estimation.kinds.banks.shared.options import Share
from estimation.kinds.banks.shared.positions import Positions
from estimation.kinds.banks.shared.rows import by_period
from estimation.kinds.banks.shared.step import CAPITAL_STEP_FINDINGS, BankResults, CapitalStep
from estimation.kinds.timeseries.shared.equation import EquationName
from estimation.maths.numerics.arrays import Floats, lagged
from estimation.maths.stress.accounts import ratio
from estimation.maths.stress.capital_projection import (
    AllowanceRule,
    CapitalPaths,
    Lines,
    OpeningBalances,
    project_capital,
)
from estimation.results import Finding
from estimation.spec.expressions import Expression, Fraction, SignedFraction
from estimation.spec.options import Lags, Text
from estimation.steps.base import Context, Step, Table
from estimation.steps.overlays import OVERLAY_FINDINGS, Adjustable
from estimation.steps.sanity import SCENARIO_TERM_LOST


class CapitalProjection(CapitalStep, Adjustable):
    """Charge-offs, revenue and other losses, carried through an allowance, tax and dividends to capital.

    Each line is an expression. It may name a series that `models` project, one that a scenario gives, or a
    bank's own. The data need `loans_<portfolio>`, `assets`, `rwa`, `capital` and `allowance`.
    """

    shared_findings = (
        *CAPITAL_STEP_FINDINGS,
        SCENARIO_OVERLAPS_SAMPLE,
        DUMMY_ENDS,
        SCENARIO_TERM_LOST,
        *OVERLAY_FINDINGS,
    )

    recipe_projects = True

    models: LineModels = []
    """The steps whose projections the lines use. A panel's terms may use those listed before it."""
    portfolios: Annotated[dict[Text, PortfolioLines], Field(min_length=1)]
    """Each portfolio's charge-off rate and growth."""
    revenue_rate: SignedFraction
    """Net revenue before provisions and tax, as an annual fraction of the previous period's assets."""
    other_loss_rate: SignedFraction = SignedFraction("0")
    """Other losses, such as those on securities, as an annual fraction of the previous period's assets."""
    growth: SignedFraction = SignedFraction("0")
    """The growth of assets in one period."""
    regressors: dict[Expression, Rule] = {}
    """The future of a series that differs by bank: `last`, `{follow: x}` or `{move_with: x}`."""
    allowance_periods: Lags | None = None
    """The allowance covers the charge-offs of this many coming periods, by default one year. With 0,
    provisions equal charge-offs, and the data need no `allowance`."""
    release_above: Annotated[float, Field(ge=1)] = 1.0
    """The allowance falls only when it is more than this multiple of those charge-offs."""
    tax_rate: Fraction = Fraction("0")
    """The tax on a period's profit. A loss earns no credit."""
    retention: Fraction = Fraction("1")
    """The share of a period's profit after tax that is kept."""
    dividends: Expression | None = None
    """An annual amount that is paid whatever the profit, in place of `retention`."""
    minimum_car: Annotated[Share, Field(gt=0)] = 0.08
    """The minimum capital ratio. No dividend takes a bank below it."""

    @model_validator(mode="after")
    def _has_one_payout(self) -> Self:
        if self.dividends and "retention" in self.model_fields_set:
            raise ValueError("Give 'dividends' or 'retention', not both.")
        return self

    def project(self, context: Context) -> BankResults:
        positions = self.positions(context)
        rule = AllowanceRule(
            positions.year if self.allowance_periods is None else self.allowance_periods, self.release_above
        )
        opening, ledger = self._opening(positions, rule), positions.ledger(self.tax_rate, self.retention)
        paths: dict[str, CapitalPaths] = {}
        findings: list[Finding] = []
        for name, scenario in context.scenarios_named(self.scenarios).items():
            sources = self._sources(context, positions, name, scenario, rule.periods)
            lines, reach = self._lines(context, sources, self.horizon + rule.periods)
            paths[name] = project_capital(opening, lines, rule, ledger, self.minimum_car, self.horizon)
            findings += source_findings(sources, self._expressions, context)
            findings += path_findings(name, list(self.portfolios), lines, paths[name], positions.year)
            if reach < self.horizon + rule.periods:
                message = (
                    f"The allowance looks ahead to {positions.period + self.horizon + rule.periods}, but "
                    f"the paths end in {positions.period + reach}, so their last rates are repeated. "
                    "Lengthen the scenarios and forecasts."
                )
                findings.append(ALLOWANCE_EXTRAPOLATED.note(message))
        accounts = {name: each.accounts for name, each in paths.items()}
        tables = {"portfolios": self._portfolio_rows(positions, paths)}
        return BankResults(positions, accounts, tables, findings)

    def named_columns(self) -> list[str]:
        return [
            *(f"loans_{name}" for name in self.portfolios),
            "assets",
            "rwa",
            "capital",
            "allowance",
            "exposure",
            "market_risk",
        ]

    def beyond_recipe(self, steps: Mapping[str, Step]) -> str | None:
        if not all(issubclass(steps[each.model].answers_to, EquationName) for each in self.models):
            return "Lines from a panel, a forecast or a system of equations have no second implementation."
        return super().beyond_recipe(steps)

    def trials(self, positions: Positions) -> Iterator[Trial]:
        yield from unstated(self, tax_rate=Fraction("0.25"))
        yield from () if self.dividends else unstated(self, retention=Fraction("0.5"))

    @property
    def _expressions(self) -> list[Expression]:
        of_books = [line for each in self.portfolios.values() for line in (each.chargeoff_rate, each.growth)]
        return list(
            filter(None, [*of_books, self.revenue_rate, self.other_loss_rate, self.growth, self.dividends])
        )

    def _opening(self, positions: Positions, rule: AllowanceRule) -> OpeningBalances:
        loans, (capital, rwa) = positions.parts("loans", list(self.portfolios)), positions.capital()
        assets = positions.positive("assets")
        positions.assets(np.where(loans.any(axis=0), loans.sum(axis=0), assets))  # A bank may have no loans.
        if rule.periods and not positions.has("allowance"):
            raise ModelError(
                f"The banks need a column 'allowance', which {positions.source} lacks. Define it under "
                "'variables', or set 'allowance_periods: 0' to let provisions equal charge-offs."
            )
        return OpeningBalances(
            loans=loans,
            assets=assets,
            exposure=positions.positive("exposure") if positions.has("exposure") else assets,
            rwa=rwa,
            market_rwa=positions.market_rwa(),
            capital=capital,
            allowance=positions.amount("allowance", default=0.0),
        )

    def _sources(
        self, context: Context, positions: Positions, name: str, scenario: Scenario | None, ahead: int
    ) -> Sources:
        periods = self.horizon + ahead
        if scenario:
            periods = min(periods, max(scenario.periods[-1].ordinal - positions.period.ordinal, self.horizon))
        sources = Sources(positions, name, positions.future(scenario, periods), self.horizon)
        for model in self.models:
            sources.add_model(context, model, self.regressors)
        sources.follow(self._expressions, self.regressors)
        return sources

    def _lines(self, context: Context, sources: Sources, periods: int) -> tuple[Lines, int]:
        """With how far the charge-off rates reach."""
        year, books = sources.positions.year, self.portfolios.items()
        loans = {name: sources.positions.amount(f"loans_{name}") for name in self.portfolios}
        rates = [
            sources.line(each.chargeoff_rate, f"'chargeoff_rate' of {name}", periods, loans[name])
            for name, each in books
        ]

        def read(series: Expression, key: str) -> Floats:
            return sources.line(series, f"'{key}'", periods)[0]

        def adjusted(key: str, values: Floats) -> Floats:
            ahead, banks = sources.positions.periods(periods)[1:], sources.positions.banks
            return self.overlaid(context, key, sources.name, ahead, values, banks, (-1, 1)) / year

        def growth(series: Expression, of: Floats | None = None) -> Floats:
            return sources.line(
                Expression("0") if self.constant_balance_sheet else series, "'growth'", periods, of
            )[0]

        keys = [f"chargeoff_rate.{name}" for name in self.portfolios]
        self.require_paths([*keys, "revenue_rate", "other_loss_rate"])
        dividends = None if self.dividends is None else read(self.dividends, "dividends") / year
        if dividends is not None and (dividends < 0).any():
            raise ModelError(f"'dividends' ({self.dividends}) is negative. Give amounts of 0 or more.")
        lines = Lines(
            chargeoffs=np.array(
                [adjusted(key, values) for key, (values, _) in zip(keys, rates, strict=True)]
            ),
            loan_growth=np.array([growth(each.growth or self.growth, loans[name]) for name, each in books]),
            other_growth=growth(self.growth),
            revenue=adjusted("revenue_rate", read(self.revenue_rate, "revenue_rate")),
            other_losses=adjusted("other_loss_rate", read(self.other_loss_rate, "other_loss_rate")),
            dividends=dividends,
        )
        return lines, min(reach for _, reach in rates)

    def _portfolio_rows(self, positions: Positions, paths: Mapping[str, CapitalPaths]) -> Table:
        for scenario, each in paths.items():
            for name, loans, chargeoffs in zip(
                self.portfolios, each.loans.sum(axis=1), each.chargeoffs.sum(axis=1), strict=True
            ):
                columns = {
                    "loans": loans,
                    "chargeoffs": chargeoffs,
                    "chargeoff_rate": positions.year * ratio(chargeoffs, lagged(loans, 1)),
                    "cumulative_loss_rate": ratio(chargeoffs.cumsum(), loans[:1]),
                }
                yield from by_period(
                    {"scenario": scenario, "portfolio": name}, columns, positions.periods(self.horizon)
                )
