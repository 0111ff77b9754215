"""The options that bank steps share, and the way from a projection to a step's tables and findings."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, ClassVar

from pydantic import Field

from estimation.data.future import Future
from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.banks.shared.defaults import DEFAULT_MATTERS, Trial, default_findings
from estimation.kinds.banks.shared.findings import CAPITAL_FINDINGS, GROWTH_IMPLAUSIBLE, bank_findings
from estimation.kinds.banks.shared.options import Share
from estimation.kinds.banks.shared.ordering import (
    CAPITAL_RATIO_FLATTERS,
    SCENARIO_ORDER_REVERSED,
    STRESS_WITHOUT_LOSS,
    order_findings,
)
from estimation.kinds.banks.shared.plausibility import (
    BASELINE_IN_DISTRESS,
    plausibility_findings,
)
from estimation.kinds.banks.shared.positions import Positions, read_positions
from estimation.kinds.banks.shared.rows import bank_tables, capital_rows
from estimation.maths.stress.accounts import Accounts
from estimation.spec.options import Digits, Horizon, Many, Text
from estimation.spec.references import ScenarioName
from estimation.steps.base import Context, Output, PanelStep, Table
from estimation.steps.findings import SCENARIO_WITHOUT_EFFECT
from estimation.steps.sanity import PATH_BEYOND_HISTORY
from estimation.words import listing, percent

SANITY_FINDINGS = (
    BASELINE_IN_DISTRESS,
    PATH_BEYOND_HISTORY,
    SCENARIO_ORDER_REVERSED,
    SCENARIO_WITHOUT_EFFECT,
)
CAPITAL_STEP_FINDINGS = (
    *CAPITAL_FINDINGS,
    *SANITY_FINDINGS,
    CAPITAL_RATIO_FLATTERS,
    DEFAULT_MATTERS,
    GROWTH_IMPLAUSIBLE,
    STRESS_WITHOUT_LOSS,
)


@dataclass(frozen=True)
class BankResults:
    positions: Positions
    accounts: Mapping[str, Accounts]
    """By scenario."""
    tables: Mapping[str, Table] = field(default_factory=dict)
    """The step's own, as are the `findings`."""
    findings: Sequence[Finding] = ()
    model: object = None

    def output(self, minimum: float | None = None) -> Output:
        positions, accounts = self.positions, self.accounts
        tables = {**bank_tables(positions, accounts, minimum), **self.tables}
        told = {each.code for each in self.findings} & {GROWTH_IMPLAUSIBLE.code}
        plausibility = plausibility_findings(positions, accounts, minimum, tables["history"])
        findings = [
            *positions.findings,
            *self.findings,
            *order_findings(positions, accounts),
            *(each for each in plausibility if each.code not in told),
            *bank_findings(positions, accounts, minimum),
        ]
        return Output(tables, findings, self.model)


class BankStep(PanelStep):
    """A step that carries banks forward from the last period of its data set."""

    default_section = "main"

    scenarios: Many[ScenarioName] = []
    """The scenarios. Each starts in the period after the banks' last."""
    horizon: Horizon = 8
    """The number of periods ahead."""
    money_unit: Text | None = None
    """What the data's amounts are in, such as `millions of dollars`, for the report."""
    digits: Digits = 2
    """The decimals of ratios, which the report shows in percent."""

    def positions(self, context: Context) -> Positions:
        return read_positions(context.data[self.data])

    def futures(self, context: Context, positions: Positions) -> dict[str, Future]:
        """The banks' data set under each scenario. Without any there is one, called `baseline`."""
        scenarios = context.scenarios_named(self.scenarios)
        return {name: positions.future(scenario, self.horizon) for name, scenario in scenarios.items()}


class CapitalStep(BankStep):
    """A bank step that holds capital against a minimum."""

    shared_findings: ClassVar[tuple[FindingType, ...]] = CAPITAL_STEP_FINDINGS

    minimum_car: Annotated[Share, Field(gt=0)] = 0.09
    """The minimum capital ratio."""
    market_risk_multiplier: Annotated[float, Field(gt=0, le=100)] | None = None
    """What a unit of the charge `market_risk` adds to `rwa`: 12.5 under Basel. By default, 1 /
    `minimum_car`."""
    constant_balance_sheet: bool = False
    """Whether every bank keeps its opening loans and funding, whatever growth the scenario or a model
    gives."""

    @abstractmethod
    def project(self, context: Context) -> BankResults:
        """The banks under each scenario. It is called again with other options, to see whether they
        matter."""

    def trials(self, positions: Positions) -> Iterator[Trial]:
        """The defaults that stand in for facts about the banks, each with another common value."""
        yield from ()

    def positions(self, context: Context) -> Positions:
        rate = 1 / self.market_risk_multiplier if self.market_risk_multiplier else self.minimum_car
        return replace(super().positions(context), charge_rate=rate)

    def run(self, context: Context) -> Output:
        projected = self.project(context)
        output, positions = projected.output(self.minimum_car), projected.positions
        if context.is_variant:
            return output
        trials = [
            (trial, others)
            for trial in (*self._multiplier_trial(positions), *self.trials(positions))
            if (others := self._with(context, trial.changes))
        ]
        findings = [*output.findings, *default_findings(projected.accounts, trials)]
        flattered = [at for at, each in enumerate(findings) if each.code == CAPITAL_RATIO_FLATTERS.code]
        constant: Mapping[str, Accounts] = {}
        if flattered and not self.constant_balance_sheet:
            constant = self._with(context, {"constant_balance_sheet": True})
        if constant:
            findings[flattered[0]] = CAPITAL_RATIO_FLATTERS.warning(
                f"{findings[flattered[0]].message} {_closing_ratios(constant)}"
            )
        beside = {"constant_balance_sheet": capital_rows(positions, constant, self.minimum_car)}
        return replace(output, tables={**output.tables, **beside}, findings=findings)

    def _multiplier_trial(self, positions: Positions) -> Iterator[Trial]:
        usual = type(self).model_fields["minimum_car"].default
        if not self.market_risk_multiplier and self.minimum_car != usual and positions.market_rwa().any():
            yield Trial(
                f"market risk counts 1 / 'minimum_car' times, so the minimum of {percent(self.minimum_car)} "
                "moves even the observed ratio",
                f"'market_risk_multiplier: {1 / usual:.4g}'",
                {"market_risk_multiplier": 1 / usual},
            )

    def _with(self, context: Context, changes: Mapping[str, object]) -> Mapping[str, Accounts]:
        """Empty if the banks cannot be projected so. The step's own result does not rest on it."""
        try:
            return self.model_copy(update=changes).project(context).accounts
        except ModelError:
            return {}


def _closing_ratios(accounts: Mapping[str, Accounts]) -> str:
    ratios = listing(
        f"{each.system().ratios()['car'][0, -1]:.2%} under '{name}'" for name, each in accounts.items()
    )
    return f"With 'constant_balance_sheet: true', the system closes at {ratios}."
