"""A regression as a subject of validation."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from estimation.kinds.panels.shared.model import ForwardRules
from estimation.kinds.timeseries.shared.equation import FittedEquation
from estimation.kinds.timeseries.shared.findings import Searched
from estimation.kinds.validation.shared.feedback import RealisedTerms
from estimation.kinds.validation.shared.subject import Estimate, EstimatedSubject, Prediction
from estimation.maths.numerics.arrays import Floats
from estimation.maths.timeseries.regression_forecast import regression_forecast
from estimation.maths.validation.breaks import BreakRegression
from estimation.maths.validation.series_breaks import equation_regression
from estimation.spec.expressions import Expression


@dataclass(frozen=True)
class EquationSubject(EstimatedSubject):
    equation: FittedEquation
    feedback: RealisedTerms

    @classmethod
    def of(cls, equation: FittedEquation) -> Self:
        dataset, formula, fit = equation.dataset, equation.formula, equation.fit
        first, stop = equation.periods[0].ordinal - dataset.periods[0].ordinal, fit.rows[-1] + 1
        within = replace(
            equation, periods=equation.periods[:stop], fit=replace(fit, data=fit.data.head(stop))
        )
        feedback = RealisedTerms(dataset, formula, equation.structure.own_lags)
        rows = range(first + fit.start, first + stop)
        return cls(dataset, (formula.dependent,), rows, feedback.realised, None, within, feedback)

    @property
    def expressions(self) -> tuple[Expression, ...]:
        return (*self.series, *self.equation.formula.terms)

    def forecast(self, origin: int, horizon: int, rules: ForwardRules) -> Prediction:
        refit = self.equation.up_to(self.dataset.periods[origin])
        fit = refit.fit
        feedback = self.feedback
        if refit.formula != self.equation.formula:
            feedback = RealisedTerms(self.dataset, refit.formula, refit.structure.own_lags)
        regressors = feedback.regressors(origin, fit.data.exog_terms)
        mean, covariance = regression_forecast(fit, regressors, horizon, rules.anchor)
        dropped = [term for term in fit.dropped_terms if term in self.equation.fit.terms]
        if rules.anchor == "none":
            mean = refit.mean_path(replace(regressors, given=regressors.given[:, :horizon]), mean)
        choice = {"terms": refit.chosen_terms()} if isinstance(refit, Searched) else None
        if refit.chooses_lags:
            choice = {"terms": " + ".join(refit.formula.terms)}
        return Prediction(mean[None, None], np.sqrt(np.diag(covariance))[None, None], dropped, choice)

    def estimates(self, origin: int) -> list[Estimate]:
        fit = self.equation.up_to(self.dataset.periods[origin]).fit
        std_errors = np.sqrt(np.diag(fit.covariance))
        if not fit.moving_average.invertible:  # On the unit circle the MA terms have no standard errors.
            std_errors[fit.kept.sum() :] = np.nan
        return [
            Estimate(self.series[0], *cells, fit.df)
            for cells in zip(fit.terms, fit.coefficients, std_errors, strict=True)
        ]

    def regression(self, series: Expression) -> BreakRegression:
        fit = self.equation.fit
        regressors = self.feedback.regressors(self.sample.start - 1, fit.data.exog_terms)

        def feedback(outcomes: Floats) -> Floats:
            return regressors.after(outcomes[:, None])[:, 0]

        return equation_regression(fit, feedback if self.feedback.is_dynamic else None)
