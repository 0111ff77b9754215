from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from estimation.findings import FindingType
from estimation.kinds.timeseries.shared.cointegration import (
    BOOTSTRAP_DISAGREES,
    VECM_FINDINGS,
    LaggedOptions,
    vecm_output,
)
from estimation.kinds.timeseries.shared.systems import Reselection, SystemModel, SystemName
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.inference import simulated_p
from estimation.maths.numerics.least_squares import independent_columns
from estimation.maths.timeseries.reduced_rank import RESTRICTED_TERM
from estimation.maths.timeseries.system import SystemData
from estimation.maths.timeseries.vecm import Vecm, fit_vecm, restriction_test
from estimation.spec.expressions import Expression
from estimation.spec.options import Many
from estimation.spec.restrictions import Restriction
from estimation.steps.base import Context, Output, Step, row
from estimation.words import listing, p_value_text

RESTRICTIONS_REJECTED = FindingType(
    "restrictions_rejected",
    "A test rejects the restrictions on the relations.",
    upshot="The data reject the restrictions that the model imposes on the long run.",
)


class VecmStep(LaggedOptions):
    """A vector error-correction model with exogenous terms, its rank tests, restrictions and weak
    exogeneity."""

    answers_to = SystemName
    shared_findings = VECM_FINDINGS

    rank: Annotated[int, Field(ge=0)] = 1
    """The number of cointegrating relations. 0 gives a VAR in differences."""
    restrict: Many[Restriction] = []
    """Linear equations in the coefficients of `series` that hold in every relation, such as `income = -money`
    or `rate = 0`. A restricted `const` or `trend` may appear too."""

    @model_validator(mode="after")
    def _rank_fits_the_series(self) -> Self:
        if self.rank > len(self.series):
            raise ValueError(f"With {len(self.series)} series, 'rank' is at most {len(self.series)}.")
        if not self.restrict:
            return self
        rows = self.restrictions()
        if not self.rank:
            raise ValueError("With rank 0 there is no relation to restrict. Remove 'restrict'.")
        if not independent_columns(rows.T).all():
            raise ValueError("A restriction says nothing, or follows from the others. Remove it.")
        if not independent_columns(np.vstack([rows, np.eye(self.rank, rows.shape[1])]).T).all():
            raise ValueError(
                f"Under 'restrict' the relations cannot be solved for {listing(self.series[: self.rank])}. "
                "Begin 'series' with those that the restrictions leave free, or use fewer restrictions."
            )
        return self

    def restrictions(self) -> Floats:
        inside = RESTRICTED_TERM.get(self.deterministic)
        terms = [*self.series, *([Expression(inside)] if inside else [])]
        return np.array([each.weights(terms) for each in self.restrict]).reshape(-1, len(terms))

    def beyond_recipe(self, steps: Mapping[str, Step]) -> str | None:
        return (
            "Restricted relations have no second implementation."
            if self.restrict
            else super().beyond_recipe(steps)
        )

    def run(self, context: Context) -> Output:
        sample = self.system(context)

        def choose(data: SystemData) -> Vecm:
            lags, _ = self.chosen_lags(replace(sample, data=data), context.significance)
            return fit_vecm(data, lags, self.deterministic, self.rank, restrictions=self.restrictions())

        diff_lags, choice = self.chosen_lags(sample, context.significance)
        fit = fit_vecm(
            sample.data, diff_lags, self.deterministic, self.rank, restrictions=self.restrictions()
        )
        model = SystemModel(sample, fit, Reselection(sample.data, choose) if choice.tables else None)
        output = vecm_output(model, self, context).plus(choice)
        return output.plus(self._restriction_output(fit, context)) if self.restrict else output

    def _restriction_output(self, fit: Vecm, context: Context) -> Output:
        """The bootstrap decides where there is one, since the χ² test rejects too often in a short sample."""
        test, bootstrap = (
            restriction_test(fit),
            self.bootstrap(context, fit.data, fit.diff_lags, len(fit.residuals)),
        )
        drawn = simulated_p(test.statistic or 0.0, bootstrap.of_restrictions(fit)) if bootstrap else None
        evidence = f"LR = {test.statistic:.2f}, {p_value_text(test.p_value)}"
        evidence += "" if drawn is None else f"; by the bootstrap, {p_value_text(drawn)}"
        findings = []
        if test.rejects(context.significance) if drawn is None else drawn <= context.significance:
            findings.append(
                RESTRICTIONS_REJECTED.warning(
                    f"The data reject {listing(self.restrict)} ({evidence}). The estimates and forecasts "
                    "impose it. Remove it from 'restrict', or give the economic reason for keeping it."
                )
            )
        elif test.rejects(context.significance):
            findings.append(
                BOOTSTRAP_DISAGREES.warning(
                    f"The χ² test rejects {listing(self.restrict)}, and the bootstrap does not "
                    f"({evidence}). In such a sample the χ² test rejects too often, so rely on the "
                    "bootstrap."
                )
            )
        return Output({"restrictions": [row(test) | {"p_value_bootstrap": drawn}]}, findings)
