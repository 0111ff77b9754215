"""The `bank_simulation` step. Its parts are in `estimation.kinds.banks.bank_simulation`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from estimation.data.dummies import DUMMY_ENDS
from estimation.data.future import SCENARIO_OVERLAPS_SAMPLE
from estimation.errors import ModelError
from estimation.kinds.banks.bank_simulation import findings, links, opening, options
from estimation.kinds.banks.bank_simulation import rows as tables
from estimation.kinds.banks.bank_simulation.amounts import Statements
from estimation.kinds.banks.bank_simulation.behaviour import conduct_findings, rating_findings
from estimation.kinds.banks.bank_simulation.funding import FundingEquation, FundingPath, funding_equation
from estimation.kinds.banks.bank_simulation.paths import Paths
from estimation.kinds.banks.bank_simulation.rows import SimulatedScenario
from estimation.kinds.banks.shared.defaults import Trial, unstated
from estimation.kinds.banks.shared.models import Sale
from estimation.kinds.banks.shared.options import AnnualShare
from estimation.kinds.banks.shared.plausibility import DIVIDENDS_UNDER_MINIMUM
from estimation.kinds.banks.shared.positions import Positions
from estimation.kinds.banks.shared.step import CAPITAL_STEP_FINDINGS, BankResults, CapitalStep
from estimation.kinds.panels.shared.model import PanelModel
from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress.systemic.conduct import Conduct
from estimation.maths.stress.systemic.contagion import Links
from estimation.maths.stress.systemic.credit import LoanBook
from estimation.maths.stress.systemic.feedback import find_shift
from estimation.maths.stress.systemic.regulation import Ratios, Regulation
from estimation.maths.stress.systemic.sheet import Sheet
from estimation.maths.stress.systemic.simulation import Banks, Period, Stress, average_credit_growth, simulate
from estimation.results import Finding
from estimation.spec.expressions import Expression
from estimation.spec.options import Text
from estimation.spec.references import ScenarioName
from estimation.steps.base import Context, Table
from estimation.words import suggestion

_REACH = 0.4
"""How far, in a year, the growth of liabilities may lie from that of credit."""


class BankSimulation(CapitalStep):
    """Banks that react to a scenario, with funding risk, fire sales, interbank defaults and feedback (SYSMO).

    The data need `cash`, `trading_securities`, `held_securities`, `other_assets`, `provisions`, `deposits`,
    `other_liabilities`, `equity`, `cet1`, `capital`, `rwa`, `ebt` (annual) and the loans by rating.
    """

    shared_findings = (*CAPITAL_STEP_FINDINGS, SCENARIO_OVERLAPS_SAMPLE, DUMMY_ENDS, DIVIDENDS_UNDER_MINIMUM)

    portfolios: Annotated[dict[Text, options.Portfolio], Field(min_length=1)]
    """The types of loan."""
    accounts: options.OtherPositions
    """The other assets, and the liabilities."""
    income: options.Income
    """The policy rate, other income, tax and dividends."""
    funding: options.Funding
    """The growth of liabilities, and each bank's part of it."""
    credit: options.CreditRules = options.CreditRules()
    """Migration, write-offs and the release of provisions."""
    limits: options.Limits = options.Limits()
    """The minimum ratios, and the targets above them."""
    outflows: options.Outflows = options.Outflows()
    """The denominator of the liquidity ratio."""
    contagion: options.Contagion = options.Contagion()
    """The bond market and the interbank claims."""
    shocks: dict[ScenarioName, options.Shocks] = {}
    """By scenario: downgrades, a sale of bonds by other investors, a release of provisions."""
    restrict_dividends: bool = False
    """Whether a bank pays no dividend in a period that it opens in default or under `minimum_car`."""
    prices: Expression | None = None
    """A price index that the scenarios give, for the real growth of credit."""

    @model_validator(mode="after")
    def _shocks_have_their_objects(self) -> Self:
        for scenario, shocks in self.shocks.items():
            if scenario not in self.scenarios:
                raise ValueError(f"'shocks' has '{scenario}', which is not among 'scenarios'. Add it there.")
            if shocks.sale and not self.contagion.market:
                raise ValueError("A 'sale' needs a 'fire_sale' step. Name it as 'market' under 'contagion'.")
            if shocks.release and not any(any(each.countercyclical) for each in self.portfolios.values()):
                raise ValueError("There is nothing to 'release'. Give a portfolio 'countercyclical' rates.")
            for name, downgrade in shocks.downgrades.items():
                if downgrade.portfolio not in self.portfolios:
                    raise ValueError(
                        f"The downgrade '{name}' is of a portfolio '{downgrade.portfolio}' that is not among "
                        f"'portfolios'. {suggestion(downgrade.portfolio, self.portfolios)}"
                    )
        return self

    def project(self, context: Context) -> BankResults:
        positions = self.positions(context)
        sale = context.model(self.contagion.market, Sale) if self.contagion.market else None
        loans, shares = opening.read_ratings(positions, self.portfolios)
        book = opening.read_book(positions, self.portfolios, self.credit, loans)
        sheet = opening.read_sheet(positions, loans, shares, book)
        if sale and any(each.sale for each in self.shocks.values()):
            links.check_sellers(positions, sale)
        banks, found = self._banks(context, positions, sheet, book, sale)
        year = positions.year
        statements = Statements(banks, positions.signed("ebt"), year, positions.charge_rate)
        equations = [] if self.constant_balance_sheet else self._equations(context, positions)
        falls = banks.links.market.mix @ sale.price_falls if sale else np.zeros_like(sheet.cash)
        outcomes: list[SimulatedScenario] = []
        growth: list[Mapping[str, object]] = []
        shocks: list[Mapping[str, object]] = []
        for name, future in self.futures(context, positions).items():
            paths = Paths(name, positions, future, self.shocks.get(ScenarioName(name), options.Shocks()))
            ratings, cut = paths.rating_paths(self.portfolios, self.credit, loans, shares)
            stress = Stress(
                ratings,
                rates=paths.rates(self.portfolios, self.accounts, self.income, sheet),
                market_loss_rates=np.outer(paths.since(paths.shocks.sale, "sale")[1:] == 1, falls),
                ends_year=np.asarray(future.periods.month == 12) & self.income.capitalise,
            )
            outcomes.append(self._simulate(statements, stress, paths, equations))
            growth += tables.growth_rows(outcomes[-1], positions, self._prices(paths), year)
            shocks += paths.shock_rows(sale)
            found += [*future.findings, *cut, *findings.scenario_findings(outcomes[-1])]
        found += [
            *findings.default_findings(outcomes),
            *conduct_findings(outcomes, banks),
            *findings.calibration_findings(positions, outcomes[0], year),
        ]
        for equation in filter(None, equations):
            found += findings.funding_findings(equation, statements.as_data(outcomes[0].periods[:1]))
        accounts = {outcome.scenario: statements.accounts(outcome.periods) for outcome in outcomes}
        found += rating_findings(outcomes, accounts, loans)
        own = self._tables(outcomes, positions, banks.regulation) | {
            "credit_growth": growth,
            "shocks": shocks,
        }
        return BankResults(positions, accounts, own, found)

    def trials(self, positions: Positions) -> Iterator[Trial]:
        for trial in unstated(self.credit, writeoff_rate=AnnualShare("0.3")):
            yield replace(trial, changes={"credit": self.credit.model_copy(update=trial.changes)})

    def _banks(
        self, context: Context, positions: Positions, sheet: Sheet, book: LoanBook, sale: Sale | None
    ) -> tuple[Banks, list[Finding]]:
        limits, income, interbank = self.limits, self.income, self.contagion.interbank
        weights, factor = opening.read_weights(positions, sheet, self.portfolios, self.accounts)
        minimum = Ratios(limits.minimum_cet1, self.minimum_car, limits.minimum_liquidity)
        target = Ratios(
            minimum.cet1 + limits.cet1_margin,
            minimum.car + limits.car_margin,
            minimum.liquidity + limits.liquidity_margin,
        )
        market, of_market = links.read_market(positions, sheet, sale)
        claims, of_claims = links.read_claims(
            positions, sheet, context.data[interbank] if interbank else None
        )
        year = positions.year
        banks = Banks(
            sheet,
            book,
            Regulation(
                weights, opening.read_liquidity(positions, self.accounts, self.outflows), minimum, target
            ),
            positions.ledger(income.tax_rate, income.retention),
            Links(market, claims, self.contagion.loss_given_default),
            noninterest_rate=positions.value(income.noninterest) / year / sheet.assets,
            conduct=Conduct(
                self.constant_balance_sheet,
                bool(self.accounts.held_securities and self.accounts.held_securities.pledge),
                self.restrict_dividends,
                self.funding.default_stops_inflows,
            ),
        )
        at_opening = findings.opening_findings(positions, banks, factor, self.contagion)
        return banks, [*of_market, *of_claims, *at_opening]

    def _equations(self, context: Context, positions: Positions) -> list[FundingEquation | None]:
        models = {"deposits": self.funding.deposits, "other_liabilities": self.funding.other_liabilities}
        return [
            funding_equation(context.model(each.model, PanelModel), each, name, positions) if each else None
            for name, each in models.items()
        ]

    def _simulate(
        self,
        statements: Statements,
        stress: Stress,
        paths: Paths,
        equations: Sequence[FundingEquation | None],
    ) -> SimulatedScenario:
        models = [FundingPath(each, paths.future) if each else None for each in equations]

        def funding(periods: Sequence[Period]) -> tuple[Floats, Floats]:
            data, alike = statements.as_data(periods), np.zeros(len(paths.positions.banks))
            deposits, others = (model.next_growth(data) if model else alike for model in models)
            return deposits, others

        def run(growth: Floats) -> list[Period]:
            return simulate(statements.banks, stress, growth, funding if any(models) else None)

        target, feedback = None, None
        if self.constant_balance_sheet:
            growth = np.zeros(self.horizon)
        elif self.funding.credit_growth:
            credit = paths.growth(self.funding.credit_growth, "credit_growth")
            target = wanted = tables.mean_growth(credit)
            feedback = find_shift(
                lambda shift: average_credit_growth(run(credit + shift)) - wanted,
                _REACH / paths.positions.year,
            )
            growth = credit + feedback.shift
        else:
            growth = paths.growth(self.funding.liability_growth or Expression("0"), "liability_growth")
        calendar = paths.positions.periods(self.horizon)
        return SimulatedScenario(paths.name, calendar, run(growth), stress, growth, target, feedback)

    def _prices(self, paths: Paths) -> Floats:
        dataset = paths.positions.dataset
        if self.prices is None:
            return np.full(len(dataset.periods) + self.horizon, np.nan)
        observed = dataset.as_variable(self.prices).on(dataset.periods, dataset.units)[0]
        prices = np.concatenate([observed, paths.series(self.prices, "prices")[1:, 0]])
        if (prices <= 0).any():
            raise ModelError(
                f"'prices' ({self.prices}) falls to {np.nanmin(prices):.3g}. Give a price index, and not its "
                "rate of change."
            )
        return prices

    def _tables(
        self, outcomes: Sequence[SimulatedScenario], positions: Positions, regulation: Regulation
    ) -> dict[str, Table]:
        minimum, target = regulation.minimum, regulation.target
        return {
            "losses": [row for each in outcomes for row in tables.loss_rows(each)],
            "ratings": [row for each in outcomes for row in tables.rating_rows(each, list(self.portfolios))],
            "contagion": [row for each in outcomes for row in tables.contagion_rows(each)],
            "rounds": [
                row for each in outcomes for row in tables.round_rows(each, positions.banks, regulation)
            ],
            "feedback": map(tables.feedback_row, outcomes),
            "limits": [
                {"ratio": "cet1_ratio", "minimum": minimum.cet1, "target": target.cet1},
                {"ratio": "car", "minimum": minimum.car, "target": target.car},
                {"ratio": "liquidity_ratio", "minimum": minimum.liquidity, "target": target.liquidity},
            ],
        }
