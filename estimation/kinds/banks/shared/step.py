"""The options that bank steps share."""

from collections.abc import Mapping, Sequence
from typing import Annotated, ClassVar

from pydantic import Field

from estimation.data.future import Future
from estimation.findings import Finding, FindingType
from estimation.kinds.banks.shared.findings import CAPITAL_FINDINGS, bank_findings
from estimation.kinds.banks.shared.options import Share
from estimation.kinds.banks.shared.positions import Positions, read_positions
from estimation.kinds.banks.shared.rows import bank_tables
from estimation.maths.stress.accounts import Accounts
from estimation.spec.options import Digits, Horizon, Many, Text
from estimation.spec.references import ScenarioName
from estimation.steps.base import Context, Output, PanelStep, Table


class BankStep(PanelStep):
    """A step that carries banks forward from the last period of its data set."""

    default_section = "main"
    without_relief: ClassVar[str] = ""
    """A sentence on how to see the losses without the relief of lower risk-weighted assets."""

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

    def output(
        self,
        positions: Positions,
        accounts: Mapping[str, Accounts],
        tables: Mapping[str, Table] | None = None,
        findings: Sequence[Finding] = (),
        model: object = None,
    ) -> Output:
        """The shared tables and findings of `accounts`, which are by scenario, and the step's own."""
        minimum = self.minimum_car if isinstance(self, CapitalStep) else None
        return Output(
            {**bank_tables(positions, accounts, minimum), **(tables or {})},
            [
                *positions.findings,
                *findings,
                *bank_findings(positions, accounts, minimum, self.without_relief),
            ],
            model,
        )


class CapitalStep(BankStep):
    """A bank step that holds capital against a minimum."""

    shared_findings: ClassVar[tuple[FindingType, ...]] = CAPITAL_FINDINGS

    minimum_car: Annotated[Share, Field(gt=0)] = 0.09
    """The minimum capital ratio. The charge `market_risk`, divided by it, is added to `rwa`."""
