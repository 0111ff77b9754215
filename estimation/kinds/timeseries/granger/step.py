from estimation.errors import ModelError
from estimation.kinds.timeseries.shared.system_rows import sample_row
from estimation.kinds.timeseries.shared.systems import SystemModel, VarName
from estimation.maths.timeseries.granger import granger_tests
from estimation.maths.timeseries.var import Var
from estimation.steps.base import Context, Output, Step, row


class GrangerStep(Step):
    """For each ordered pair of a VAR's series, test whether the lags of one help to predict the other."""

    model: VarName
    """A `var` step."""

    def run(self, context: Context) -> Output:
        model = context.model(self.model, SystemModel)
        if not isinstance(model.fit, Var):
            raise ModelError(f"Granger tests need a VAR, and '{self.model}' is not one.")
        tests = [row(each.test, cause=each.cause, effect=each.effect) for each in granger_tests(model.fit)]
        return Output({"tests": tests, "statistics": [sample_row(model)]})
