from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from estimation.data.future import Future
from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.banks.shared.earnings import EarningsModel, EarningsName
from estimation.kinds.banks.shared.findings import CAPITAL_FINDINGS, bank_findings
from estimation.kinds.banks.shared.options import Growth, Share
from estimation.kinds.banks.shared.ordering import CAPITAL_RATIO_FLATTERS, order_findings
from estimation.kinds.banks.shared.rows import bank_tables
from estimation.maths.stress.accounts import Accounts
from estimation.maths.stress.reverse import BreakingPoint, breaking_point, highest_growth
from estimation.spec.expressions import Expression
from estimation.spec.options import Digits, Some
from estimation.spec.references import ScenarioName
from estimation.steps.base import Context, Output, Step
from estimation.words import listing, percent

REVERSE_NO_SOLUTION = FindingType(
    "reverse_no_solution", "No growth of NPLs meets the target exactly.", "No reverse solution"
)
REVERSE_NOT_UNIQUE = FindingType(
    "reverse_not_unique", "The target is crossed more than once.", "Reverse solution not unique"
)

_SCENARIO = "reverse"


@dataclass(frozen=True)
class _SteadyGrowth:
    """The banks of an earnings stress, with every portfolio growing at the same rates in every period."""

    model: EarningsModel
    future: Future

    def accounts(self, npl_growth: float, credit_growth: float) -> Accounts:
        npl, loans = (np.full(self.model.horizon, growth) for growth in (npl_growth, credit_growth))
        return self.model.project(npl, loans, self.future).accounts

    def solve(self, credit_growth: float, measure: str, target: float) -> BreakingPoint:
        def gap(npl_growth: float) -> float:
            return float(self.accounts(npl_growth, credit_growth).system().ratios()[measure][0, -1]) - target

        npl_ratio = float(self.model.books.npl.sum() / self.model.books.loans.sum())
        return breaking_point(gap, highest_growth(npl_ratio, credit_growth, self.model.horizon))


class ReverseStress(Step):
    """The steady growth of NPLs that takes the system's earnings to zero, or its capital ratio to a target.

    The target is met at the end of the horizon. Growth is nominal, a period, and the same in every portfolio.
    The banks at the chosen point are the scenario `reverse`, beside the model's own scenarios.
    """

    default_section = "main"
    shared_findings = (*CAPITAL_FINDINGS, CAPITAL_RATIO_FLATTERS)

    model: EarningsName
    """The `earnings_stress` step whose banks, rules and horizon are used."""
    target_car: Share | None = None
    """The capital ratio to reach. By default, the target is zero earnings."""
    credit_growth: Annotated[Some[Growth], Field(max_length=200)] = [0.0, 0.01, 0.02, 0.03, 0.04, 0.05]
    """The growth rates of loans along the frontier."""
    at: Growth | None = None
    """The growth of loans at which the banks are shown. By default, its mean over as many past periods as the
    horizon has, or the first of `credit_growth` if the data are too short, or 0 if the model's balance sheet
    is constant."""
    dynamic_provisions: bool = True
    """Whether the model's dynamic buffer, if it has one, may be used."""
    scenario: ScenarioName | None = None
    """Gives the paths of any other series that the buffer's trigger reads."""
    digits: Digits = 2
    """The decimals of ratios, which the report shows in percent."""

    def run(self, context: Context) -> Output:
        model = context.model(self.model, EarningsModel)
        if not model.books.npl.any():
            raise ModelError(
                "The banks have no NPLs, so no growth rate of them has any effect. Check the data."
            )
        if _SCENARIO in model.accounts:
            raise ModelError(f"This step calls its own path '{_SCENARIO}'. Rename the scenario of that name.")
        model = model if self.dynamic_provisions else replace(model, buffer=None)
        positions, scenario = model.positions, context.scenarios[self.scenario] if self.scenario else None
        steady = _SteadyGrowth(model, positions.future(scenario, model.horizon))
        past_loans, past_npl = _past_growth(model, "loans"), _past_growth(model, "npl")
        usual = 0.0 if model.is_constant else past_loans
        chosen = next(growth for growth in (self.at, usual, *self.credit_growth) if growth is not None)
        measure = "roa" if self.target_car is None else "car"
        points = {
            growth: steady.solve(growth, measure, self.target_car or 0.0)
            for growth in sorted({*self.credit_growth, chosen})
        }
        accounts = {
            growth: steady.accounts(point.growth, growth)
            for growth, point in points.items()
            if point.growth is not None
        }
        shown = {_SCENARIO: accounts[chosen]} if chosen in accounts else {}
        tables = bank_tables(positions, {**model.accounts, **shown}, model.minimum_car)
        tables["frontier"] = [
            {"credit_growth": growth, "npl_growth": point.growth, "outcome": point.outcome}
            | {"chosen": growth == chosen}
            | _at_the_horizon(accounts.get(growth), model.minimum_car)
            for growth, point in points.items()
        ]
        tables["statistics"] = [
            {
                "origin": positions.period,
                "horizon": model.horizon,
                "n_banks": len(positions.banks),
                "minimum_car": model.minimum_car,
                "money_unit": model.money_unit,
                "last_period": positions.period + model.horizon,
                "past_credit_growth": past_loans,
                "past_npl_growth": past_npl,
                "trigger": model.buffer.when if model.buffer else None,
            }
        ]
        return Output(
            tables,
            [
                *self._findings(points),
                *order_findings(positions, shown),
                *bank_findings(positions, shown, model.minimum_car),
            ],
        )

    def _findings(self, points: Mapping[float, BreakingPoint]) -> Iterator[Finding]:
        is_earnings = self.target_car is None
        measure = "the system's ROA" if is_earnings else "the system's capital ratio"
        target = "zero" if is_earnings else percent(self.target_car or 0)
        faults = {
            "always_below": f"{measure} ends at or below {target} even if NPLs halve every period. There "
            "is no solution: try a lower target or other growth of loans",
            "never_reached": f"{measure} stays above {target} even if every loan becomes non-performing. "
            "There is no solution: check the provisioning rates and the target",
            "jumps_past": f"{measure} jumps past {target} where the buffer's trigger switches. No growth of "
            "NPLs meets the target exactly, and the frontier gives the point of the jump",
        }
        for outcome, fault in faults.items():
            if rates := [percent(growth) for growth, point in points.items() if point.outcome == outcome]:
                where = listing(rates, most=6, conjunction="or")
                yield REVERSE_NO_SOLUTION.warning(f"With loans growing by {where} a period, {fault}.")
        if rates := [percent(growth) for growth, point in points.items() if point.recovers]:
            yield REVERSE_NOT_UNIQUE.warning(
                f"With loans growing by {listing(rates, most=6, conjunction='or')} a period, {measure} is "
                f"above {target} again at some higher growth of NPLs, because of the buffer. The "
                "frontier gives the lowest crossing; 'dynamic_provisions: false' makes it the only one."
            )


def _at_the_horizon(accounts: Accounts | None, minimum: float) -> dict[str, object]:
    if accounts is None:
        return dict.fromkeys(("npl_ratio", "car", "roa", "n_in_loss", "n_under_minimum", "shortfall"))
    shortfall = accounts.shortfall(minimum)[:, -1]
    return {name: values[0, -1] for name, values in accounts.system().ratios().items()} | {
        "n_in_loss": (accounts.amounts["earnings"][:, -1] < 0).sum(),
        "n_under_minimum": (shortfall > 0).sum(),
        "shortfall": shortfall.sum(),
    }


def _past_growth(model: EarningsModel, stock: str) -> float | None:
    """The mean growth a period over the last `horizon`, among the banks that were there at both ends."""
    dataset = model.positions.dataset
    if len(dataset.periods) <= model.horizon:
        return None
    total = np.sum([dataset.evaluate(Expression(f"{stock}_{name}")) for name in model.portfolios], axis=0)
    ends = total[:, [-1 - model.horizon, -1]]
    before, now = ends[~np.isnan(ends).any(axis=1)].sum(axis=0)
    return float((now / before) ** (1 / model.horizon) - 1) if before > 0 else None
