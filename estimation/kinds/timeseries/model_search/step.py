from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from estimation.data.dataset import Dataset
from estimation.data.dummies import DUMMY_ENDS
from estimation.data.future import SCENARIO_OVERLAPS_SAMPLE
from estimation.errors import ModelError
from estimation.kinds.panels.shared.rounding import ROUNDING_REMOVED
from estimation.kinds.panels.shared.specification import specification
from estimation.kinds.timeseries.model_search.findings import (
    NO_MODEL_ADMITTED,
    driver_findings,
    lost_observations,
    residual_findings,
    sample_findings,
)
from estimation.kinds.timeseries.model_search.models import (
    SearchedEquation,
    SearchedEstimator,
    SearchedPanel,
    Searcher,
    binding_rule,
    series_design,
)
from estimation.kinds.timeseries.model_search.options import SearchName, SearchOptions
from estimation.kinds.timeseries.model_search.paths import spread_output
from estimation.kinds.timeseries.model_search.plan import is_panel, own_dynamics, search_plan
from estimation.kinds.timeseries.model_search.rows import (
    best_model_rows,
    candidate_rows,
    coefficient_rows,
    funnel_rows,
)
from estimation.kinds.timeseries.shared.equation import equation_data
from estimation.kinds.timeseries.shared.findings import SAMPLE_TRIMMED
from estimation.kinds.timeseries.shared.samples import sample_span
from estimation.maths.selection.average import Average
from estimation.maths.selection.design import SearchDesign
from estimation.maths.selection.fits import AveragedFit
from estimation.maths.selection.search import search_models
from estimation.results import Finding
from estimation.steps.base import Context, Output, Step, Table, row
from estimation.steps.lag_structure import lag_structure
from estimation.steps.window import PERIODS_LEFT_OUT, window_findings

_MOST_REVIEWED = 20_000


class ModelSearch(SearchOptions):
    """Fit every combination of drivers and lags, and average those that have the right signs.

    On a panel each candidate has fixed effects. The average serves wherever a regression or a panel does.
    """

    default_section = "main"
    answers_to = SearchName
    model_needs_scenarios = False
    recipe_projects, recipe_takes_panels = True, False

    def beyond_recipe(self, steps: Mapping[str, Step]) -> str | None:
        if self.n_candidates > _MOST_REVIEWED:
            return f"Its {self.n_candidates:,} candidates are too many to fit one by one."
        is_plain = (
            all(each.at_once == 1 for each in self.drivers.values()) and self.weights != "out_of_sample"
        )
        if self.max_vif or self.residual_tests or not is_plain:
            return (
                "A search with 'at_once', 'max_vif', 'residual_tests' or out-of-sample weights has no second "
                "implementation."
            )
        return None

    shared_findings = (
        PERIODS_LEFT_OUT,
        ROUNDING_REMOVED,
        SAMPLE_TRIMMED,
        SCENARIO_OVERLAPS_SAMPLE,
        DUMMY_ENDS,
    )

    def run(self, context: Context) -> Output:
        dataset = context.data[self.data]
        return self._on_panel(context, dataset) if is_panel(dataset) else self._on_series(context, dataset)

    def _on_series(self, context: Context, dataset: Dataset) -> Output:
        formula = self.widest_formula
        data, used = equation_data(dataset, formula, self.sample, seasonal=self.seasonal)
        searcher, average, output = self._search(context, *series_design(data), used.periods, used.findings)
        if average is None:
            return output
        fit, structure = AveragedFit.of(data, average), lag_structure(dataset, formula)
        model = SearchedEquation(dataset, formula, structure, used.periods, fit, used.findings, searcher)
        output = output.plus(Output({}, list(residual_findings(model, context.significance))))
        return replace(
            output.plus(self._spread(context, model)),
            model=model,
            no_model="it searches a time series, not a panel",
        )

    def _on_panel(self, context: Context, dataset: Dataset) -> Output:
        if key := "seasonal" if self.seasonal else "residual_tests" if self.residual_tests else None:
            raise ModelError(f"'{key}' is for a time series, and '{dataset.name}' is a panel. Remove it.")
        model = specification(dataset, self.widest_formula, self.sample)
        design = SearchDesign.of(model.data.regressors, model.data.dependent)
        findings = [
            *window_findings(self.sample, dataset.periods),
            *model.findings,
            *lost_observations(dataset, model),
        ]
        searcher, average, output = self._search(context, design, model.data.terms, dataset.periods, findings)
        if average is None:
            return output
        estimator = SearchedEstimator.of(model, average, searcher, dataset)
        panel = SearchedPanel(dataset, {estimator.label: estimator})
        return replace(
            output.plus(self._spread(context, estimator)),
            model=panel,
            no_model="it searches a panel, not a time series",
        )

    def _search(
        self,
        context: Context,
        design: SearchDesign,
        terms: Sequence[str],
        periods: pd.PeriodIndex,
        findings: Sequence[Finding],
    ) -> tuple[Searcher, Average | None, Output]:
        dataset, total = context.data[self.data], self.n_candidates
        plan = search_plan(self, dataset, terms, context.significance)
        searcher = Searcher(plan, own_dynamics(dataset, self.formula, terms), terms)
        result = search_models(
            design, plan, lambda tried: context.progress("fitting candidates", tried / total)
        )
        statistics = {
            "dependent": self.formula.dependent,
            **sample_span(periods[design.calendar]),
            "n_obs": design.n_obs,
            "n_candidates": total,
            "n_admitted": result.n_admitted,
            "holdout": result.holdout,
        }
        if shock := result.evidence.shock:
            statistics |= {
                "n_groups": design.n_units,
                "shared_variance": shock.share,
                "shared_persistence": shock.persistence,
            }
        findings = [*findings, *sample_findings(result, terms)]
        tables: dict[str, Table] = {"statistics": [statistics], "rules": funnel_rows(result)}
        if not result.n_admitted:
            reason = binding_rule(result)
            return (
                searcher,
                None,
                Output(
                    tables,
                    [NO_MODEL_ADMITTED.warning(reason), *findings],
                    no_model=f"it has no model. {reason}",
                ),
            )
        average = Average(result, searcher.own_lags)
        tables |= {
            "statistics": [
                statistics
                | {
                    "best": " + ".join(searcher.best_terms(result, self.widest_formula).terms),
                    "effective_models": 1 / np.sum(result.weights**2),
                    "sigma": average.sigma,
                }
            ],
            "candidates": candidate_rows(result, terms, self.keep),
            "inclusion": [
                row(effect, driver=driver, sign=each.sign)
                for (driver, each), effect in zip(self.drivers.items(), average.effects(), strict=True)
            ],
            "coefficients": coefficient_rows(average, terms),
            "best_models": best_model_rows(average, terms),
        }
        return searcher, average, Output(tables, [*findings, *driver_findings(average, list(self.drivers))])

    def _spread(self, context: Context, model: SearchedEquation | SearchedEstimator) -> Output:
        return spread_output(
            model, {str(name): context.scenarios[name] for name in self.scenarios}, self.horizon
        )
