from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from estimation.data.future import Future
from estimation.kinds.banks.earnings_stress.findings import calendar_findings, earnings_findings
from estimation.kinds.banks.shared.defaults import Trial, weight_trials
from estimation.kinds.banks.shared.earnings import (
    NPL_STAYS_ZERO,
    RATE_IMPLAUSIBLE,
    EarningsModel,
    EarningsName,
    read_books,
    read_rules,
)
from estimation.kinds.banks.shared.earnings_options import DynamicProvisions, EarningsPortfolio, PortfolioName
from estimation.kinds.banks.shared.growth import (
    forecast_source,
    growth_findings,
    read_growth,
    scenario_sources,
)
from estimation.kinds.banks.shared.options import BankRiskWeight, ProvisioningRate
from estimation.kinds.banks.shared.positions import Positions
from estimation.kinds.banks.shared.rows import by_period, row_of
from estimation.kinds.banks.shared.step import CAPITAL_STEP_FINDINGS, BankResults, CapitalStep
from estimation.maths.numerics.arrays import Floats, lagged
from estimation.maths.stress.accounts import ratio
from estimation.maths.stress.earnings import EarningsProjection, LossRule
from estimation.steps.base import Context, Table
from estimation.steps.outlook import Outlooks
from estimation.words import listing


class EarningsStress(CapitalStep):
    """Carry the growth of each portfolio's loans and NPLs to every bank's earnings, ROA and capital ratio.

    The banks' data need `loans_<portfolio>`, `npl_<portfolio>`, `assets`, `ebt` (over a year), `capital` and
    `rwa`, and may have `market_risk`.
    """

    answers_to = EarningsName
    shared_findings = (*CAPITAL_STEP_FINDINGS, NPL_STAYS_ZERO, RATE_IMPLAUSIBLE)

    portfolios: Annotated[dict[PortfolioName, EarningsPortfolio], Field(min_length=1)]
    """The portfolios, which together make up the banks' loans."""
    dynamic_provisions: DynamicProvisions | None = None
    """The dynamic buffer and its trigger. By default there is none."""
    losses: LossRule = "every_fall"
    """What capital bears: every fall of earnings below zero, or only the falls to `new_lows`."""
    charge_opening_loss: bool = False
    """Whether capital also bears, period by period, a loss that a bank opens with, for as long as it
    lasts."""
    interest_months: Annotated[int, Field(ge=1, le=12)] | None = None
    """The months of interest by which a change in loans or NPLs moves annual earnings. By default, a
    period's."""

    @model_validator(mode="after")
    def _has_growth(self) -> Self:
        lacking = [name for name, portfolio in self.portfolios.items() if not portfolio.forecast]
        if lacking and not self.scenarios:
            raise ValueError(
                f"Nothing gives the growth of {listing(lacking)}. Add 'scenarios' or 'forecast'."
            )
        return self

    def project(self, context: Context) -> BankResults:
        positions = self.positions(context)
        a_year = 12 / self.interest_months if self.interest_months else positions.year
        books, rules = (
            read_books(positions, list(self.portfolios)),
            read_rules(positions, self.portfolios, a_year),
        )
        model = EarningsModel(
            positions,
            tuple(self.portfolios),
            books,
            replace(rules, losses=self.losses, opening_loss_share=self.charge_opening_loss / positions.year),
            self.dynamic_provisions,
            self.horizon,
            self.minimum_car,
            self.money_unit,
            a_year,
            self.constant_balance_sheet,
        )
        projections, findings = {}, list(model.findings())
        for scenario, future in self.futures(context, positions).items():
            npl_growth, credit_growth = self._growth(context, positions, scenario, future)
            projections[scenario] = model.project(npl_growth, credit_growth, future)
            findings += growth_findings(scenario, self.portfolios, npl_growth, credit_growth)
        findings += earnings_findings(model, projections)
        findings += () if self.interest_months else calendar_findings(positions.year)
        tables: dict[str, Table] = {
            "portfolios": [row for each in projections.items() for row in _portfolios(model, *each)],
            "rules": list(self._rules(model)),
        }
        accounts = {scenario: projection.accounts for scenario, projection in projections.items()}
        return BankResults(positions, accounts, tables, findings, replace(model, accounts=accounts))

    def trials(self, positions: Positions) -> Iterator[Trial]:
        def changed(names: Iterable[str], **keys: object) -> dict[str, object]:
            return {
                "portfolios": {
                    name: each.model_copy(update=keys if name in names else {})
                    for name, each in self.portfolios.items()
                }
            }

        yield from weight_trials(
            (name for name, each in self.portfolios.items() if not each.risk_weight),
            lambda name: changed([name], risk_weight=BankRiskWeight("0.5")),
        )
        if lacking := [
            name for name, each in self.portfolios.items() if "provisioning_rate" not in each.model_fields_set
        ]:
            half = changed(lacking, provisioning_rate=ProvisioningRate("0.5"))
            yield Trial("new NPLs are provided for in full", "'provisioning_rate: 0.5'", half)

    def _growth(self, context: Context, positions: Positions, scenario: str, future: Future) -> Floats:
        """Of NPLs and of loans, each portfolios by banks by periods."""
        own, growth = scenario_sources(positions, future), []
        for name, portfolio in self.portfolios.items():
            sources = own
            if step := portfolio.forecast:
                outlooks = context.model(step, Outlooks)
                sources = [forecast_source(positions, step, outlooks, scenario, self.horizon)]
            stocks = f"npl_{name}", f"loans_{name}"
            growth.append([read_growth(positions, sources, stock, self.horizon) for stock in stocks])
        of_npl, of_loans = np.stack(growth, axis=1)
        if self.constant_balance_sheet:  # Each NPL ratio keeps its path.
            return np.stack([np.nan_to_num(ratio(1 + of_npl, 1 + of_loans) - 1), np.zeros_like(of_loans)])
        return np.stack([of_npl, of_loans])

    def _rules(self, model: EarningsModel) -> Iterator[dict[str, object]]:
        """The banks' rates, a year, averaged by their opening loans."""
        rules, a_year = model.rules, model.interest_periods
        rates = {
            "interest_rate": a_year * rules.rate,
            "margin": a_year * rules.margin,
            "provisioning_rate": rules.provisioning_rate,
            "risk_weight": rules.risk_weight,
        }
        loans = model.books.loans
        means = {key: ratio((each * loans).sum(axis=1), loans.sum(axis=1)) for key, each in rates.items()}
        for at, (name, portfolio) in enumerate(self.portfolios.items()):
            keys = {"portfolio": name, "label": portfolio.label or name.replace("_", " ").capitalize()}
            yield keys | {key: mean[at] for key, mean in means.items()}


def _portfolios(
    model: EarningsModel, scenario: str, projection: EarningsProjection
) -> Iterator[dict[str, object]]:
    """The system's amounts by portfolio. The rows whose portfolio is null hold the totals."""
    amounts = {"loans": projection.credit.loans, "npl": projection.credit.npl, **projection.effects}
    sums = {name: np.vstack([each.sum(axis=1), each.sum(axis=(0, 1))]) for name, each in amounts.items()}
    columns = sums | {
        "npl_ratio": ratio(sums["npl"], sums["loans"]),
        "credit_growth": _growth(sums["loans"]),
        "npl_growth": _growth(sums["npl"]),
        "share_of_earnings": ratio(sums["earnings_change"], np.asarray(model.books.earnings.sum())),
    }
    for row, portfolio in enumerate([*model.portfolios, None]):
        keys = {"scenario": scenario, "portfolio": portfolio}
        yield from by_period(keys, row_of(columns, row), model.positions.periods(model.horizon))


def _growth(stocks: Floats) -> Floats:
    return ratio(stocks, lagged(stocks, 1)) - 1
