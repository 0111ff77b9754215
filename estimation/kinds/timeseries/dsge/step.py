from collections.abc import Mapping

import numpy as np

from estimation.errors import ModelError
from estimation.kinds.timeseries.dsge import findings
from estimation.kinds.timeseries.dsge import rows as tables
from estimation.kinds.timeseries.dsge.model import DsgeModel, DsgeSample, dsge_sample
from estimation.kinds.timeseries.dsge.options import DsgeName, DsgeOptions
from estimation.kinds.timeseries.dsge.stored import Stored, read_estimates
from estimation.kinds.timeseries.shared.samples import sample_span
from estimation.maths.dsge.estimation import Effort, PosteriorEstimate, estimate
from estimation.maths.dsge.model import state_space
from estimation.maths.dsge.posterior import Posterior, log_prior
from estimation.maths.dsge.solution import NoSolutionError
from estimation.maths.dsge.state_space import kalman_filter
from estimation.steps.base import Context, Output, Table, TimeSeriesStep
from estimation.steps.window import PERIODS_LEFT_OUT, Fits, in_window

_REMEDY = (
    "Check the parameters. A single stable solution needs a policy rate that rises more than inflation "
    "('r_pi' above about 1), and disturbances that die out (each 'rho_' between −1 and 1)."
)


class DsgeStep(Fits, DsgeOptions, TimeSeriesStep):
    """The Smets-Wouters model, with a credit channel if asked: Bayesian estimates and impulse responses.

    A `forecast` step takes it as its `model`, for paths conditional on a scenario's credit growth.
    """

    answers_to = DsgeName
    shared_findings = (PERIODS_LEFT_OUT,)

    def run(self, context: Context) -> Output:
        whole = dsge_sample(context.data[self.data], self.observed)
        sample = whole.within(self.sample)
        stored = (
            read_estimates(context.files[self.estimates.file], self.estimates) if self.estimates else None
        )
        values = self._given(context, sample, stored)
        try:
            found = self._estimate(context, sample, values) if self.is_estimated else None
            values = found.posterior.values(found.mode) if found else values
            system = state_space(values)
            filtered = kalman_filter(system, sample.values)
        except NoSolutionError as error:
            raise ModelError(f"{error} {_REMEDY}") from None
        coverage, priors = 1 - context.significance, self.open_priors
        likelihood, prior = filtered.log_likelihood, log_prior(priors, values)
        if stored and not found:
            prior = stored.log_prior(values)
        statistics = sample_span(sample.periods[in_window(self.sample, sample.periods)])
        results: dict[str, Table] = {
            "fit": [{"log_likelihood": likelihood, "log_prior": prior, "log_posterior": likelihood + prior}],
            "parameters": tables.parameter_rows(
                values, priors, tables.posterior_summaries(found, coverage) if found else {}
            ),
            "responses": tables.response_rows(sample, system, self.horizon, found, coverage),
            "searches": tables.search_rows(found),
            "chains": tables.chain_rows(found),
            "statistics": [statistics | {"coverage": coverage if self.draws else None}],
        }
        remarks = [*sample.findings, *findings.fit_findings(sample, filtered)]
        remarks += stored.warnings() if stored else ()
        if self.base:
            remarks += findings.inherited(
                f"the earlier stage '{self.base}'", context.outputs[self.base].findings
            )
        if found:
            remarks += findings.estimate_findings(sample, found)
        elif stored:
            remarks += stored.drift(likelihood)
            results |= self._carried_over(stored, values, statistics)
        else:
            remarks += findings.prior_findings(priors, values)
        results["chains"] = chains = list(results["chains"])
        if (
            not chains
            and (found or not self.base)
            and not any(each.code == findings.POSTERIOR_NOT_SAMPLED.code for each in remarks)
        ):
            remarks.append(findings.unsampled(is_estimated=bool(found or stored)))
        return Output(results, remarks, DsgeModel(whole.until_complete(), values, system))

    def _given(self, context: Context, sample: DsgeSample, stored: Stored | None) -> dict[str, float]:
        values = {name: each.calibrated for name, each in self.known.items() if each.calibrated is not None}
        earlier = (
            context.model(self.base, DsgeModel).parameters if self.base else stored.values if stored else {}
        )
        values |= {name: value for name, value in earlier.items() if name in self.known}
        # The mean is estimated with the channel: another sample's would pass for a lasting credit shock.
        if self.credit and (
            "credit_bar" not in values or (self.is_estimated and "credit_bar" not in self.hold)
        ):
            values["credit_bar"] = float(np.nanmean(sample.values[:, -1]))
        values |= self.parameters
        if fault := self.lacking(values):
            raise ModelError(fault)
        return values

    def _estimate(
        self, context: Context, sample: DsgeSample, given: Mapping[str, float]
    ) -> PosteriorEstimate:
        def log_likelihood(values: Mapping[str, float]) -> float:
            return kalman_filter(state_space(values), sample.values).log_likelihood

        priors = self.open_priors
        held = {name: value for name, value in given.items() if name not in priors}
        effort = Effort(self.starts, self.chains, self.draws)
        return estimate(
            Posterior(log_likelihood, priors, held), given, effort, context.random(), context.progress
        )

    def _carried_over(
        self, stored: Stored, values: Mapping[str, float], statistics: Mapping[str, object]
    ) -> dict[str, Table]:
        """The stored posterior of each parameter that the spec leaves as it was."""
        kept = {name: row for name, row in stored.rows.items() if name not in self.parameters}
        return {
            "parameters": tables.parameter_rows(values, {}, kept),
            "chains": stored.step.tables.get("chains", []),
            "statistics": [{**statistics, "coverage": stored.first("statistics").get("coverage")}],
        }
