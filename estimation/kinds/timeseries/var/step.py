from typing import Self

from pydantic import model_validator

from estimation.kinds.timeseries.shared.findings import LONGEST_LAG_SELECTED
from estimation.kinds.timeseries.shared.lag_orders import VarOptions, selection_output
from estimation.kinds.timeseries.shared.system_rows import SYSTEM_FINDINGS, system_output
from estimation.kinds.timeseries.shared.systems import Reselection, SystemModel, SystemName
from estimation.maths.timeseries.lag_selection import Criterion
from estimation.maths.timeseries.system import SystemData
from estimation.maths.timeseries.var import Var
from estimation.spec.options import Lags
from estimation.steps.base import Context, Output


class VarStep(VarOptions):
    """A vector autoregression with exogenous terms, its roots, and a test of its residuals."""

    answers_to = SystemName
    shared_findings = (*SYSTEM_FINDINGS, LONGEST_LAG_SELECTED)

    lags: Lags | Criterion
    """The number of lags, or the criterion that chooses it."""

    @model_validator(mode="after")
    def _max_lags_needs_a_criterion(self) -> Self:
        self._refuse_idle_limit("lags", self.lags)
        return self

    def run(self, context: Context) -> Output:
        sample, lags, significance = self.system(context), self.lags, context.significance
        if isinstance(lags, int):
            return _output(SystemModel(sample, Var.fit(sample.data, lags, self.deterministic)), significance)

        def choose(data: SystemData) -> Var:
            order = self.selection(data, self.deterministic, significance).selected[lags]
            return Var.fit(data, order, self.deterministic)

        selection = self.selection(sample.data, self.deterministic, significance)
        fit = Var.fit(sample.data, selection.selected[lags], self.deterministic)
        model = SystemModel(sample, fit, Reselection(sample.data, choose))
        return _output(model, significance).plus(selection_output(selection, sample, [lags]))


def _output(model: SystemModel, significance: float) -> Output:
    return system_output(model, model.fit.coefficients.size, significance)
