"""The `capital_stress` step. Its parts are in `estimation.kinds.banks.capital_stress`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from estimation.findings import Finding, FindingType
from estimation.kinds.banks.capital_stress.categories import category_findings, read_categories
from estimation.kinds.banks.capital_stress.portfolios import GivenRatio, Source, read_portfolios
from estimation.kinds.banks.capital_stress.rows import category_rows, portfolio_rows, ratio_rows
from estimation.kinds.banks.capital_stress.satellites import (
    Fitted,
    GrowthSatellite,
    Satellite,
    credit_growth,
    read_history,
    share_changes,
)
from estimation.kinds.banks.shared.defaults import Trial, unstated, weight_trials
from estimation.kinds.banks.shared.options import Growth, ProvisioningRate, RiskWeight, basel_i_weight
from estimation.kinds.banks.shared.plausibility import DIVIDENDS_UNDER_MINIMUM
from estimation.kinds.banks.shared.positions import Positions
from estimation.kinds.banks.shared.step import CAPITAL_STEP_FINDINGS, BankResults, CapitalStep
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.rounding import exceeds, without_noise
from estimation.maths.stress import capital
from estimation.maths.stress.accounts import Accounts, compounded
from estimation.maths.stress.capital import CapitalOpening, Quality, WeightedCredit
from estimation.spec.expressions import Fraction
from estimation.spec.options import Text
from estimation.steps.base import Context
from estimation.words import count, suggestion

PROVISIONS_EXHAUSTED = FindingType("provisions_exhausted", "A release stopped when no provisions were left.")

_WHOLE_BOOK = "total"


class _WriteoffRate(Fraction):
    highest = 4.0


def _by_portfolio(value: object) -> object:
    is_one = isinstance(value, str) or (isinstance(value, dict) and "ratio" in value)
    return {_WHOLE_BOOK: value} if is_one else value


class CapitalStress(CapitalStep):
    """From projected NPL ratios to each bank's provisions, profit, risk-weighted assets and capital ratio.

    The data need `loans`, `capital`, `rwa` and `net_revenue` (annual, before provisions and tax).
    """

    shared_findings = (*CAPITAL_STEP_FINDINGS, DIVIDENDS_UNDER_MINIMUM)

    npl: Annotated[dict[Text, Source], Field(min_length=1), BeforeValidator(_by_portfolio)]
    """The `npl_projection` step or `{ratio, loans}`, or one of these for each portfolio. Without `scenarios`,
    the step takes the first projection's."""
    risk_weights: dict[Text, RiskWeight] = {}
    """The weight of each portfolio's new loans. By default Basel I's: 0.5 for `mortgage`, and otherwise 1."""
    credit_growth: GrowthSatellite | Growth = 0.0
    """The growth of `loans`: a fraction a period, or `{data, driver}` for each bank's own regression."""
    category_shares: Satellite | None = None
    """`{data, driver}` for models of the categories' shares. Without them impaired loans keep their mix."""
    provisioning_rate: ProvisioningRate | None = None
    """Provisions on a unit of NPLs. By default, each bank's effective rates in the five loan categories."""
    interest_rate: Fraction
    """What a loan stops earning when it no longer performs, a fraction a year."""
    writeoff_rate: _WriteoffRate = _WriteoffRate("0")
    """Write-offs in a year over non-performing loans. Provisions must replace what is written off."""
    tax_rate: Fraction = Fraction("0")
    """The tax on a period's profit."""
    retention: Fraction
    """The share of a profit that is kept. A loss is always borne in full."""
    restrict_dividends: bool = False
    """Whether dividends are cut so that none takes a bank under `minimum_car`, or is paid while it is."""

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if stray := [name for name in self.risk_weights if name not in self.npl]:
            raise ValueError(
                f"'risk_weights' names no portfolio '{stray[0]}'. {suggestion(stray[0], self.npl)}"
            )
        if not self.scenarios and all(isinstance(each, GivenRatio) for each in self.npl.values()):
            raise ValueError("Nothing gives the path of 'ratio'. Add 'scenarios'.")
        if self.category_shares and self.provisioning_rate:
            raise ValueError(
                "'provisioning_rate' does without loan categories. Remove it or 'category_shares'."
            )
        return self

    def project(self, context: Context) -> BankResults:
        positions = self.positions(context)
        opening = self._opening(positions)
        book = read_portfolios(context, self.npl, positions, list(map(str, self.scenarios)), self.horizon)
        weights = np.array([self.risk_weights.get(name, basel_i_weight(name)) for name in self.npl])
        growth, growth_model = self._growth(context, positions, list(book.ratios))
        loans = {name: compounded(book.loans, each) for name, each in growth.items()}
        credit = {
            name: WeightedCredit(loans[name], loans[name] * book.ratios[name], weights) for name in loans
        }
        quality, category_model = self._quality(context, positions, credit)
        accounts = {name: _accounts(positions, opening, credit[name], quality[name]) for name in credit}
        periods = positions.periods(self.horizon)
        tables = {
            "ratios": ratio_rows(accounts, quality, periods),
            "portfolios": portfolio_rows(credit, list(self.npl), periods),
            "categories": category_rows(quality, periods),
            "credit_models": growth_model.rows,
            "category_models": category_model.rows,
        }
        findings = [
            *book.findings,
            *growth_model.findings,
            *category_model.findings,
        ]
        return BankResults(positions, accounts, tables, findings)

    def trials(self, positions: Positions) -> Iterator[Trial]:
        yield from unstated(self, tax_rate=Fraction("0.25"), writeoff_rate=_WriteoffRate("0.3"))
        yield from weight_trials(
            (name for name in self.npl if name not in self.risk_weights),
            lambda name: {"risk_weights": self.risk_weights | {name: 0.5}},
        )
        if not (self.category_shares or self.provisioning_rate):
            rate = ProvisioningRate(f"{read_categories(positions).rate_on_npl:.2g}")
            yield Trial(
                "impaired loans keep their mix of categories, where in a slump they move to the worse ones",
                f"'provisioning_rate: {rate}', the rate on substandard, doubtful and loss loans,",
                {"provisioning_rate": rate},
            )

    def _opening(self, positions: Positions) -> CapitalOpening:
        year = positions.year
        funds, rwa = positions.capital()
        return CapitalOpening(
            capital=funds,
            rwa=rwa + positions.market_rwa(),
            net_revenue=positions.signed("net_revenue") / year,
            interest_rate=positions.fraction(self.interest_rate, "interest_rate") / year,
            writeoff_rate=positions.fraction(self.writeoff_rate, "writeoff_rate") / year,
            ledger=positions.ledger(self.tax_rate, self.retention),
            payout_floor=self.minimum_car if self.restrict_dividends else None,
        )

    def _growth(
        self, context: Context, positions: Positions, scenarios: list[str]
    ) -> tuple[dict[str, Floats], Fitted]:
        option = 0.0 if self.constant_balance_sheet else self.credit_growth
        if not isinstance(option, GrowthSatellite):
            growth = np.full((len(positions.banks), self.horizon), option)
            return dict.fromkeys(scenarios, growth), Fitted()
        history = read_history(context, option, positions, scenarios, self.horizon)
        paths, fitted = credit_growth(history, positions, context.significance)
        floor = -1.0 if option.floor is None else option.floor
        return {name: np.clip(path, floor, option.ceiling) for name, path in paths.items()}, fitted

    def _quality(
        self, context: Context, positions: Positions, credit: Mapping[str, WeightedCredit]
    ) -> tuple[dict[str, Quality], Fitted]:
        npl = {name: each.npl.sum(axis=0) for name, each in credit.items()}
        first = next(iter(npl.values()))[:, 0]
        if self.provisioning_rate:
            rate = positions.fraction(self.provisioning_rate, "provisioning_rate")
            stock = positions.amount("provisions") if positions.has("provisions") else rate * first
            at_one_rate = {name: capital.quality_at_one_rate(each, stock, rate) for name, each in npl.items()}
            return at_one_rate, Fitted(findings=list(_release_findings(at_one_rate, rate)))
        categories, fitted = read_categories(positions), Fitted()
        changes: dict[str, dict[str, Floats]] = {name: {} for name in credit}
        if self.category_shares:
            history = read_history(context, self.category_shares, positions, list(credit), self.horizon)
            changes, fitted = share_changes(history, positions)
        quality, cuts = {}, {}
        for name, each in credit.items():
            loans = each.loans.sum(axis=0)
            shares, cuts[name] = capital.category_shares(categories.shares, npl[name] / loans, changes[name])
            quality[name] = capital.quality_by_category(loans, shares, categories.rates)
        fitted.findings.extend(category_findings(categories, first, cuts))
        return quality, fitted


def _accounts(
    positions: Positions, opening: CapitalOpening, credit: WeightedCredit, quality: Quality
) -> Accounts:
    """With `earnings` at an annual rate, and `assets` if the data have them."""
    accounts = capital.capital_accounts(opening, credit, quality)
    amounts, year = dict(accounts.amounts), positions.year
    positions.refuse(
        amounts["rwa"].min(axis=1) <= 0,
        "shrinking loans would take away more than the rwa held",
        opening.rwa,
        "Check 'credit_growth' and the units, or lower 'risk_weights' to those of the bank's loans.",
    )
    amounts["earnings"] = year * amounts.pop("profit")
    amounts["earnings"][:, 0] = (
        positions.signed("net_income")
        if positions.has("net_income")
        else year * capital.unchanged_profit(opening, quality)
    )
    if positions.has("assets"):
        net_loans = amounts["loans"] - amounts["provisions"]
        others = positions.assets(amounts["loans"][:, 0]) - net_loans[:, 0]
        amounts["assets"] = others[:, np.newaxis] + net_loans
    return replace(accounts, amounts=amounts)


def _release_findings(quality: Mapping[str, Quality], rate: Floats) -> Iterator[Finding]:
    for scenario, each in quality.items():
        fall = without_noise(each.not_earning[:, 0] - each.not_earning.min(axis=1), each.not_earning[:, 0])
        if banks := int(exceeds(rate * fall, each.provisions[:, 0]).sum()):
            yield PROVISIONS_EXHAUSTED.note(
                f"Under '{scenario}', falling NPLs would release more provisions than are held by "
                f"{count(banks, 'bank')}. The release stops when none are left. Check 'provisioning_rate'."
            )
