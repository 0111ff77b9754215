from dataclasses import replace
from typing import Annotated, Self

from pydantic import Field, model_validator

from estimation.kinds.timeseries.shared.cointegration import VECM_FINDINGS, LaggedOptions, vecm_output
from estimation.kinds.timeseries.shared.systems import Reselection, SystemModel, SystemName
from estimation.maths.timeseries.system import SystemData
from estimation.maths.timeseries.vecm import Vecm, fit_vecm
from estimation.steps.base import Context, Output


class VecmStep(LaggedOptions):
    """A vector error-correction model with exogenous terms, its rank tests and weak exogeneity."""

    answers_to = SystemName
    shared_findings = VECM_FINDINGS

    rank: Annotated[int, Field(ge=0)] = 1
    """The number of cointegrating relations. 0 gives a VAR in differences."""

    @model_validator(mode="after")
    def _rank_fits_the_series(self) -> Self:
        if self.rank > len(self.series):
            raise ValueError(f"With {len(self.series)} series, 'rank' is at most {len(self.series)}.")
        return self

    def run(self, context: Context) -> Output:
        sample = self.system(context)

        def choose(data: SystemData) -> Vecm:
            lags, _ = self.chosen_lags(replace(sample, data=data), context.significance)
            return fit_vecm(data, lags, self.deterministic, self.rank)

        diff_lags, choice = self.chosen_lags(sample, context.significance)
        fit = fit_vecm(sample.data, diff_lags, self.deterministic, self.rank)
        model = SystemModel(sample, fit, Reselection(sample.data, choose) if choice.tables else None)
        return vecm_output(model, self.critical_values, context.significance).plus(choice)
