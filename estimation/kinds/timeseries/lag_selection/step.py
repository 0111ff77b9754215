from estimation.kinds.timeseries.shared.findings import LONGEST_LAG_SELECTED, SAMPLE_TRIMMED
from estimation.kinds.timeseries.shared.lag_orders import VarOptions, selection_output
from estimation.kinds.timeseries.shared.samples import short_system_findings
from estimation.steps.base import Context, Output
from estimation.steps.findings import NEAR_IDENTITY, SHORT_SAMPLE
from estimation.steps.window import PERIODS_LEFT_OUT


class LagSelectionStep(VarOptions):
    """Compare VARs with 0 to `max_lags` lags on one sample, by a likelihood-ratio test and four criteria."""

    shared_findings = (NEAR_IDENTITY, LONGEST_LAG_SELECTED, PERIODS_LEFT_OUT, SAMPLE_TRIMMED, SHORT_SAMPLE)

    def run(self, context: Context) -> Output:
        sample = self.system(context)
        selection = self.selection(sample.data, self.deterministic, context.significance)
        short = short_system_findings(
            len(sample.data.rows(selection.start)), selection.orders[-1].n_regressors
        )
        chosen = selection_output(selection, sample, list(selection.selected))
        return Output({}, [*sample.findings, *short]).plus(chosen)
