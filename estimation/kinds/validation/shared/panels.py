"""One panel estimator as a subject of validation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from estimation.data.dataset import Dataset
from estimation.errors import ModelError
from estimation.kinds.panels.shared.model import Estimator, ForwardRules
from estimation.kinds.timeseries.shared.findings import Searched
from estimation.kinds.validation.shared.feedback import RealisedTerms
from estimation.kinds.validation.shared.subject import Estimate, EstimatedSubject, Prediction
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.forward import anchored
from estimation.maths.panel.gmm import GmmFit
from estimation.maths.panel.mean_group import MeanGroupFit
from estimation.maths.panel.model import PanelFit
from estimation.maths.validation.breaks import BreakRegression
from estimation.maths.validation.dynamic import dynamic_forecast, panel_error_covariance
from estimation.maths.validation.panel_breaks import panel_regression
from estimation.spec.expressions import Expression


@dataclass(frozen=True)
class PanelSubject(EstimatedSubject):
    model: Estimator
    feedback: RealisedTerms

    @classmethod
    def of(cls, dataset: Dataset, model: Estimator) -> Self:
        formula = model.specification.formula
        used = np.flatnonzero(model.fit.sample.any(axis=0))
        feedback = RealisedTerms(dataset, formula, model.specification.structure.own_lags)
        rows = range(used[0], used[-1] + 1)
        return cls(dataset, (formula.dependent,), rows, feedback.realised, model.label, model, feedback)

    @property
    def expressions(self) -> tuple[Expression, ...]:
        chosen = self.model.instruments
        instruments = map(
            Expression, [each.name for each in chosen.groups] + [each.name for each in chosen.iv]
        )
        return (*self.series, *self.model.specification.formula.terms, *instruments)

    def forecast(self, origin: int, horizon: int, rules: ForwardRules) -> Prediction:
        model = self.model.up_to(self.period(origin))
        data, method = model.specification.data, model.options.method
        equation = model.equation(rules, data.units)
        fitted = equation.predict(data.with_terms(equation.terms).regressors.swapaxes(0, 1)).T
        errors = np.where(data.complete, data.dependent - fitted, np.nan)
        units = int(data.complete.any(axis=1).sum())
        has_own_slopes = rules.coefficients == "unit" and isinstance(model.fit, MeanGroupFit)
        parameters = (1 if method == "pols" else units) + len(equation.terms) * (
            units if has_own_slopes else 1
        )
        anchors, carried = anchored(np.ones(1), rules.anchor, horizon)[0], None
        if model.time_effects or model.has_factors:
            carried = np.ones(horizon) if rules.shared_shock == "last" else anchors
        mean, std_error = dynamic_forecast(
            equation,
            self.feedback.regressors(origin, equation.terms),
            anchored(errors[:, origin], rules.anchor, horizon),
            panel_error_covariance(errors, parameters, anchors, carried),
        )
        dropped = [term for term in model.fit.dropped_terms if term in self.model.fit.terms]
        choice = {"terms": model.chosen_terms()} if isinstance(model, Searched) else None
        return Prediction(mean[None], std_error[None], dropped, choice)

    def estimates(self, origin: int) -> list[Estimate]:
        return self.slopes(self.model.up_to(self.period(origin)).fit)

    def slopes(self, fit: PanelFit) -> list[Estimate]:
        """The formula's terms. The constant is left out, since it moves with whichever units are there."""
        variances = np.diag(fit.covariance)
        std_errors = np.sqrt(np.where(variances > 0, variances, np.nan))
        return [
            Estimate(self.series[0], term, fit.estimates[at], std_errors[at], fit.df_of(weights))
            for at, (term, weights) in enumerate(zip(fit.terms, np.eye(len(fit.terms)), strict=True))
            if term in self.model.specification.data.terms
        ]

    def regression(self, series: Expression) -> BreakRegression:
        if isinstance(self.model.fit, GmmFit):
            raise ModelError("it rests on least squares, which GMM is not; test 'fe' on the same formula")
        if plain := {"re": "fe", "ccep": "ccemg", "pmg": "mg"}.get(self.model.options.method):
            raise ModelError(f"it has no form for this estimator; test '{plain}' on the same formula")
        if self.model.has_factors and self.feedback.is_dynamic:
            raise ModelError(
                "with own lags and estimated factors it finds breaks that are not there; test 'mg'"
            )
        return panel_regression(
            self.model.specification.data,
            self.model.fit,
            slice(self.sample.start, self.sample.stop),
            method=self.model.options.method,
            time_effects=self.model.time_effects,
            feedback=self._within_sample if self.feedback.is_dynamic else None,
        )

    def _within_sample(self, terms: Sequence[str], outcomes: Floats) -> Floats:
        return self.feedback.regressors(self.sample.start - 1, terms).after(outcomes)
