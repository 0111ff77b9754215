"""A search on a time series or on a panel, and its average as the model that later steps take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from estimation.data.dataset import Dataset
from estimation.errors import ModelError
from estimation.kinds.panels.shared.instruments import Instruments
from estimation.kinds.panels.shared.model import Estimator, ForwardRules, PanelModel, fit_estimator
from estimation.kinds.panels.shared.options import PooledOptions
from estimation.kinds.panels.shared.specification import Specification
from estimation.kinds.timeseries.shared.equation import FittedEquation
from estimation.kinds.timeseries.shared.projection import feedback_terms
from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.numerics.forward import LinearEquation, Memory, Regressors
from estimation.maths.selection.average import Average
from estimation.maths.selection.design import SearchDesign
from estimation.maths.selection.fits import AveragedFit, averaged_panel_fit
from estimation.maths.selection.rules import AdmissionRule, OwnDynamics
from estimation.maths.selection.search import SearchPlan, SearchResult, search_models
from estimation.maths.timeseries.regression import RegressionSettings, design_matrix, fit_regression
from estimation.maths.timeseries.system import SystemData
from estimation.spec.expressions import Formula
from estimation.steps.lag_structure import lag_structure
from estimation.words import count

RULES: dict[AdmissionRule, tuple[str, str]] = {
    "collinear": ("has collinear terms", "Remove the drivers that are constant or repeat other terms."),
    "unstable": ("has unstable own lags", "Model the series' changes, or revise the lags in 'formula'."),
    "sign": ("has a driver with the wrong sign", "Check the signs, and try other drivers or lags."),
    "p_value": ("has a p-value above 'max_p_value'", "Raise that limit, or try other drivers or lags."),
    "vif": (
        "has a variance inflation factor above 'max_vif'",
        "Raise that limit, or drop a required driver.",
    ),
    "breusch_godfrey": (
        "has autocorrelated residuals",
        "Add own lags or seasonal dummies.",
    ),
    "jarque_bera": ("has residuals that are not normal", "Add dummies for outliers, or drop that test."),
}
"""What each rule finds wrong with a candidate, and the remedy."""


def binding_rule(result: SearchResult) -> str:
    """Why no candidate was admitted."""
    rule, number = [(rule, number) for rule, number in result.removed.items() if number][-1]
    total, (fault, remedy) = sum(result.removed.values()), RULES[rule]
    which = "each" if number == total else f"each of the {number:,} that pass the earlier rules"
    return f"None of the {count(total, 'candidate')} is admitted: {which} {fault}. {remedy}"


@dataclass(frozen=True)
class Searcher:
    """One step's search, which can be made again on part of its sample."""

    plan: SearchPlan
    own_lags: OwnDynamics
    terms: Sequence[str]
    """The design's columns."""

    def average(self, design: SearchDesign) -> Average:
        result = search_models(design, self.plan)
        if not result.n_admitted:
            raise ModelError(binding_rule(result))
        return Average(result, self.own_lags)

    def best_terms(self, result: SearchResult, formula: Formula) -> Formula:
        batch, row = result.locate(result.order[0])
        held = {self.terms[column] for column in batch.columns[row]}
        return Formula.of(formula.dependent, [term for term in formula.terms if term in held])


def series_design(data: SystemData) -> tuple[SearchDesign, tuple[str, ...]]:
    """With the names of its columns: the seasonal dummies, and then the terms."""
    names, regressors = design_matrix(data, np.arange(len(data.values)))
    dependent = data.values[:, 0] if data.window is None else np.where(data.window, data.values[:, 0], np.nan)
    return SearchDesign.of(regressors[None, :, 1:], dependent[None]), names[1:]


@dataclass(frozen=True)
class SearchedEquation(FittedEquation):
    fit: AveragedFit
    searcher: Searcher

    def up_to(self, period: pd.Period) -> Self:
        """Searched again."""
        data = self.fit.data.head(self.rows_up_to(period))
        fit = AveragedFit.of(data, self.searcher.average(series_design(data)[0]))
        return replace(self, periods=self.periods[: len(data.values)], fit=fit)

    @property
    def single(self) -> FittedEquation:
        formula, data = self.searcher.best_terms(self.fit.average.result, self.formula), self.fit.data
        columns = [data.exog_terms.index(term) for term in formula.terms]
        own = replace(data, exog_terms=tuple(map(str, formula.terms)), exog=data.exog[:, columns])
        fit, structure = fit_regression(own, RegressionSettings()), lag_structure(self.dataset, formula)
        return FittedEquation(self.dataset, formula, structure, self.periods, fit, self.findings)

    def chosen_terms(self) -> str:
        return " + ".join(self.searcher.best_terms(self.fit.average.result, self.formula).terms)

    def mean_path(self, regressors: Regressors, recursion: Floats) -> Floats:
        if not feedback_terms(self.dataset, self.formula, self.structure.own_lags):
            return recursion
        weights = self.fit.average.result.weights
        known = replace(
            regressors,
            given=np.nan_to_num(regressors.given),
            feedback=lambda path: {
                term: values for term, values in regressors.feedback(path).items() if term in self.fit.terms
            },
        )
        return np.asarray(weights[weights > 0] @ self.fit.paths(known)[weights > 0])


@dataclass(frozen=True)
class SearchedEstimator(Estimator):
    average: Average
    searcher: Searcher
    dataset: Dataset

    @classmethod
    def of(cls, model: Specification, average: Average, searcher: Searcher, dataset: Dataset) -> Self:
        fit = averaged_panel_fit(model.data, average)
        return cls(
            "average", PooledOptions(method="fe"), model, Instruments(), fit, average, searcher, dataset
        )

    @property
    def single(self) -> Estimator:
        model = self.specification
        formula = self.searcher.best_terms(self.average.result, model.formula)
        own = replace(
            model,
            formula=formula,
            data=model.data.restricted(self.fit.sample).with_terms(formula.terms),
            structure=lag_structure(self.dataset, formula),
        )
        return fit_estimator("best", self.options, own, self.dataset)

    def chosen_terms(self) -> str:
        return " + ".join(self.searcher.best_terms(self.average.result, self.specification.formula).terms)

    def equation(self, rules: ForwardRules, units: Sequence[str]) -> LinearEquation:
        equation, data = super().equation(rules, units), self.specification.data
        columns = [data.terms.index(term) for term in equation.terms]
        rows = pd.Index(data.units).get_indexer(pd.Index(units))  # An unknown unit has no intercept anyway.
        centres = self.average.design.means[rows][:, columns]
        return replace(
            equation, memory=Memory(lambda horizon: self.average.memory(horizon)[:, columns], centres)
        )

    def _refit(self, keep: Flags) -> Estimator:
        model = replace(self.specification, data=self.specification.data.restricted(keep))
        average = self.searcher.average(SearchDesign.of(model.data.regressors, model.data.dependent))
        return self.of(model, average, self.searcher, self.dataset)


@dataclass(frozen=True)
class SearchedPanel(PanelModel):
    estimators: Mapping[str, SearchedEstimator]

    def chosen_terms(self) -> str:
        return self.estimators["average"].chosen_terms()
