from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from estimation.data.future import Future
from estimation.findings import Finding, FindingType
from estimation.kinds.banks.shared.earnings import (
    NPL_STAYS_ZERO,
    RATE_IMPLAUSIBLE,
    EarningsModel,
    EarningsName,
    read_books,
    read_rules,
)
from estimation.kinds.banks.shared.earnings_options import DynamicProvisions, EarningsPortfolio, PortfolioName
from estimation.kinds.banks.shared.findings import CAPITAL_FINDINGS, GROWTH_IMPLAUSIBLE, NPL_ABOVE_LOANS
from estimation.kinds.banks.shared.growth import (
    forecast_source,
    growth_findings,
    read_growth,
    scenario_sources,
)
from estimation.kinds.banks.shared.positions import Positions
from estimation.kinds.banks.shared.rows import by_period, row_of
from estimation.kinds.banks.shared.step import CapitalStep
from estimation.maths.numerics.arrays import Floats, lagged
from estimation.maths.numerics.rounding import exceeds, first_lowest, without_noise
from estimation.maths.stress.accounts import ratio
from estimation.maths.stress.earnings import Credit, EarningsProjection, LossRule
from estimation.steps.base import Context, Output, Table
from estimation.steps.outlook import Outlooks
from estimation.words import count, listing

BUFFER_UNUSED = FindingType("buffer_unused", "The dynamic buffer bears nothing under any scenario.")
SYSTEM_IN_LOSS = FindingType("system_in_loss", "The banking system as a whole makes a loss.")


class EarningsStress(CapitalStep):
    """Carry the growth of each portfolio's loans and NPLs to every bank's earnings, ROA and capital ratio.

    The banks' data need `loans_<portfolio>`, `npl_<portfolio>`, `assets`, `ebt` (over a year), `capital` and
    `rwa`, and may have `market_risk`.
    """

    answers_to = EarningsName
    without_relief = "The method retains no profit and has fixed risk weights, so read it with ROA too."
    shared_findings = (*CAPITAL_FINDINGS, GROWTH_IMPLAUSIBLE, NPL_STAYS_ZERO, RATE_IMPLAUSIBLE)

    portfolios: Annotated[dict[PortfolioName, EarningsPortfolio], Field(min_length=1)]
    """The portfolios, which together make up the banks' loans."""
    dynamic_provisions: DynamicProvisions | None = None
    """The dynamic buffer and its trigger. By default there is none."""
    losses: LossRule = "every_fall"
    """What capital bears: every fall of earnings below zero, or only the falls to `new_lows`."""

    @model_validator(mode="after")
    def _has_growth(self) -> Self:
        lacking = [name for name, portfolio in self.portfolios.items() if not portfolio.forecast]
        if lacking and not self.scenarios:
            raise ValueError(
                f"Nothing gives the growth of {listing(lacking)}. Add 'scenarios' or 'forecast'."
            )
        return self

    def run(self, context: Context) -> Output:
        positions = self.positions(context)
        model = EarningsModel(
            positions,
            tuple(self.portfolios),
            read_books(positions, list(self.portfolios), self.minimum_car),
            read_rules(positions, self.portfolios, self.losses),
            self.dynamic_provisions,
            self.horizon,
            self.minimum_car,
            self.money_unit,
        )
        projections, findings = {}, list(model.findings())
        for scenario, future in self.futures(context, positions).items():
            npl_growth, credit_growth = self._growth(context, positions, scenario, future)
            projections[scenario] = model.project(npl_growth, credit_growth, future)
            findings += growth_findings(scenario, self.portfolios, npl_growth, credit_growth)
        findings += self._findings(positions, projections)
        tables: dict[str, Table] = {
            "portfolios": [row for each in projections.items() for row in _portfolios(model, *each)],
            "rules": list(self._rules(model)),
        }
        accounts = {scenario: projection.accounts for scenario, projection in projections.items()}
        return self.output(positions, accounts, tables, findings, replace(model, accounts=accounts))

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
        return np.stack(growth, axis=1)

    def _rules(self, model: EarningsModel) -> Iterator[dict[str, object]]:
        """The banks' rates, a year, averaged by their opening loans."""
        rules, a_year = model.rules, model.positions.year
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

    def _findings(
        self, positions: Positions, projections: Mapping[str, EarningsProjection]
    ) -> Iterator[Finding]:
        for scenario, projection in projections.items():
            yield from _system_in_loss(positions, scenario, projection.accounts.amounts["earnings"])
            yield from _portfolio_overrun(scenario, list(self.portfolios), projection.credit)
        is_used = any(projection.effects["buffer_used"].any() for projection in projections.values())
        if self.dynamic_provisions and not is_used:
            yield BUFFER_UNUSED.note(
                f"The dynamic buffer bears nothing under any scenario. Check that its trigger, "
                f"{self.dynamic_provisions.when}, can hold in the projection."
            )


def _system_in_loss(positions: Positions, scenario: str, earnings: Floats) -> Iterator[Finding]:
    total = without_noise(earnings.sum(axis=0), np.abs(earnings).sum(axis=0))
    worst = first_lowest(total[1:]) + 1
    if total[worst] < 0:
        message = (
            f"Under '{scenario}', the system as a whole makes a loss. It is deepest in "
            f"{positions.period + worst}, with {(earnings[:, worst] < 0).sum()} of "
            f"{count(len(earnings), 'bank')} in loss."
        )
        beyond = " That is the last period: a longer 'horizon' may show worse." * (worst == len(total) - 1)
        yield SYSTEM_IN_LOSS.warning(message + beyond)


def _portfolio_overrun(scenario: str, portfolios: Sequence[str], credit: Credit) -> Iterator[Finding]:
    """A bank's totals can hide this."""
    above = exceeds(credit.npl, credit.loans)
    if above.any() and not exceeds(credit.npl.sum(axis=0), credit.loans.sum(axis=0)).any():
        names = listing(name for name, each in zip(portfolios, above, strict=True) if each.any())
        yield NPL_ABOVE_LOANS.warning(
            f"Under '{scenario}', some bank's projected NPLs exceed its loans in {names}, which overstates "
            "its losses. Check the scenario's units, or shorten the horizon."
        )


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
