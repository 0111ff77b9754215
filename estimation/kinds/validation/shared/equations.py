"""A regression as a subject of validation."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from estimation.kinds.panels.shared.model import ForwardRules
from estimation.kinds.timeseries.shared.equation import FittedEquation
from estimation.kinds.validation.shared.feedback import RealisedTerms
from estimation.kinds.validation.shared.subject import Estimate, Prediction, Subject
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.forward import LinearEquation, anchored
from estimation.maths.validation.breaks import BreakRegression
from estimation.maths.validation.dynamic import dynamic_forecast
from estimation.maths.validation.series_breaks import equation_regression
from estimation.spec.expressions import Expression


@dataclass(frozen=True)
class EquationSubject(Subject):
    equation: FittedEquation
    feedback: RealisedTerms

    @classmethod
    def of(cls, equation: FittedEquation) -> Self:
        dataset, formula = equation.dataset, equation.formula
        first = equation.periods[0].ordinal - dataset.periods[0].ordinal
        feedback = RealisedTerms(dataset, formula, equation.structure.own_lags)
        rows = range(first, first + len(equation.periods))
        return cls(dataset, (formula.dependent,), rows, feedback.realised, None, equation, feedback)

    @property
    def expressions(self) -> tuple[Expression, ...]:
        return (*self.series, *self.equation.formula.terms)

    def forecast(self, origin: int, horizon: int, rules: ForwardRules) -> Prediction:
        fit = self.equation.up_to(self.dataset.periods[origin]).fit
        terms = tuple(term for term in fit.data.exog_terms if term in fit.terms)
        zeros = np.zeros(len(fit.data.exog_terms))
        intercepts = np.array([fit.predict(zeros, ahead) for ahead in range(1, horizon + 1)])
        weights = np.zeros((horizon, horizon))
        for row, intercept in enumerate(intercepts):
            weights[row, : row + 1] = fit.predict(zeros, row + 1, fit.sigma * np.eye(row + 1)) - intercept
        slopes = fit.coefficients[None, [fit.terms.index(term) for term in terms]]
        anchors = anchored(np.array([fit.sigma]), rules.anchor, horizon)
        mean, std_error = dynamic_forecast(
            LinearEquation(terms, np.zeros(1), slopes),
            self.feedback.regressors(origin, terms),
            intercepts + anchored(fit.residuals[-1:], rules.anchor, horizon),
            weights @ weights.T + anchors.T @ anchors,
        )
        dropped = [term for term in fit.dropped_terms if term in self.equation.fit.terms]
        return Prediction(mean[None], std_error[None], dropped)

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
