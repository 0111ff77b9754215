from estimation.kinds.timeseries.shared.cointegration import RANK_FINDINGS, LaggedOptions, rank_output
from estimation.kinds.timeseries.shared.findings import LONGEST_LAG_SELECTED, SAMPLE_TRIMMED
from estimation.kinds.timeseries.shared.samples import sample_span, short_system_findings
from estimation.maths.timeseries.johansen import johansen
from estimation.maths.timeseries.reduced_rank import fewest_observations
from estimation.steps.base import Context, Output
from estimation.steps.findings import SHORT_SAMPLE


class JohansenStep(LaggedOptions):
    """Johansen's trace and maximum-eigenvalue tests of the number of cointegrating relations."""

    shared_findings = (*RANK_FINDINGS, LONGEST_LAG_SELECTED, SAMPLE_TRIMMED, SHORT_SAMPLE)

    def run(self, context: Context) -> Output:
        sample = self.system(context)
        diff_lags, choice = self.chosen_lags(sample, context.significance)
        tests = johansen(sample.data, diff_lags, self.deterministic)
        if bootstrap := self.bootstrap(context, sample.data, diff_lags, tests.n_obs):
            tests = bootstrap.added_to(tests, sample.data, diff_lags, self.deterministic)
        ranks = rank_output(tests, self.critical_values, context.significance, sample.data, diff_lags)
        n_regressors = fewest_observations(sample.data, diff_lags, self.deterministic) - len(self.series)
        findings = [*sample.findings, *short_system_findings(tests.n_obs, n_regressors), *ranks.findings]
        used = sample_span(sample.periods[sample.data.rows(0)[-tests.n_obs :]])
        return Output({**ranks.tables, "statistics": [used]}, findings).plus(choice)
