from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from estimation import limits
from estimation.data.calendar import span
from estimation.data.dataset import Dataset
from estimation.data.dummies import DUMMY_ENDS
from estimation.data.future import SCENARIO_OVERLAPS_SAMPLE, Future
from estimation.data.scenario import Scenario
from estimation.errors import ModelError
from estimation.kinds.timeseries.shared import fans
from estimation.kinds.timeseries.shared.equation import EquationName, FittedEquation
from estimation.kinds.timeseries.shared.findings import RAGGED_END
from estimation.kinds.timeseries.shared.projection import Uncertainty, equation_outlook, includes_estimates
from estimation.kinds.timeseries.shared.systems import Forecaster, ForecasterName, ModelSample
from estimation.maths.numerics.arrays import Floats
from estimation.results import Finding
from estimation.spec.expressions import Expression
from estimation.spec.options import Horizon, Many, PathDraws, Probability
from estimation.spec.references import ScenarioName
from estimation.spec.scenarios import ForecastName
from estimation.steps.base import Context, Output, Step, Table, rows_of
from estimation.steps.findings import SCENARIO_WITHOUT_EFFECT
from estimation.steps.outlook import Outlook, Outlooks
from estimation.steps.overlays import OVERLAY_FINDINGS, Adjustable
from estimation.steps.sanity import (
    PATH_BEYOND_HISTORY,
    SCENARIO_TERM_LOST,
    history_findings,
    lost_term_findings,
)
from estimation.words import listing

_SHOCK_DIGITS = 9
"""So that a shock which plays no part is zero, and not rounding error."""


class ForecastStep(Adjustable):
    """Forecasts of a regression, an ARDL, VAR, VECM or DSGE model or a search, with intervals, by scenario.

    A scenario gives the exogenous paths. Where it also fixes an endogenous series, the others are forecast
    conditional on that.
    """

    default_section = "main"
    answers_to = ForecastName
    shared_findings = (
        SCENARIO_OVERLAPS_SAMPLE,
        DUMMY_ENDS,
        PATH_BEYOND_HISTORY,
        SCENARIO_TERM_LOST,
        *OVERLAY_FINDINGS,
    )

    model: ForecasterName
    """The step whose model is forecast."""
    horizon: Horizon = 8
    """The number of periods ahead."""
    scenarios: Many[ScenarioName] = []
    """The scenarios. Without any there is one path, called `baseline`."""
    show: Many[Expression] = []
    """What the report shows, such as levels or growth rates of the model's series. By default, the series."""
    coverage: Probability | None = None
    """The probability within the intervals. By default, 1 − `significance`."""
    draws: PathDraws = 4000
    """Simulated paths behind the intervals of `show`, and behind `uncertainty: estimates`."""
    uncertainty: Uncertainty | None = None
    """What the intervals allow for: future `shocks` alone, or also the `estimates`, that is the coefficients
    and the choice of model. The second is for a `regression`, and is the default for a `model_search`."""

    def beyond_recipe(self, steps: Mapping[str, Step]) -> str | None:
        is_equation = issubclass(steps[self.model].answers_to, EquationName)
        return (
            "The forecast of a single equation has no second implementation."
            if is_equation
            else super().beyond_recipe(steps)
        )

    def run(self, context: Context) -> Output:
        coverage, model = self.coverage or 1 - context.significance, context.outputs[self.model].model
        scenarios, statistics = context.scenarios_named(self.scenarios), {}
        tables: dict[str, Table] = {}
        if isinstance(model, FittedEquation):
            exog = tuple(
                term
                for term in model.formula.terms
                if term in model.fit.terms and term not in model.structure.own_lags
            )
            sample = ModelSample(model.dataset, (model.formula.dependent,), exog, model.periods, ())
            statistics["includes_estimates"] = is_drawn = includes_estimates(self.uncertainty, [model])
            self._require_room(model.dataset, len(model.formula.terms) * is_drawn)
            outlooks = {
                name: equation_outlook(
                    model,
                    Future(model.dataset, model.periods[-1], self.horizon, scenario),
                    coverage,
                    self.draws,
                    context.random("estimates") if is_drawn else None,
                )
                for name, scenario in scenarios.items()
            }
        else:
            system = context.model(self.model, Forecaster)  # type: ignore[type-abstract]
            if self.uncertainty == "estimates":
                raise ModelError("'uncertainty: estimates' is for a regression or a model search. Remove it.")
            sample = system.sample
            outlooks = {
                name: project(system, self.horizon, each, coverage) for name, each in scenarios.items()
            }
            if system.shocks:
                tables["shocks"] = [
                    row for name, each in outlooks.items() for row in _shocks(name, system, each)
                ]
        self.require_paths(sample.series)
        outlooks = {name: self._with_overlays(context, name, each) for name, each in outlooks.items()}
        shown = self.show or list(sample.series)
        tables = {
            "forecasts": [row for name, outlook in outlooks.items() for row in _forecasts(name, outlook)],
            "shown": [row for each in outlooks.items() for row in self._shown(*each, shown, context)],
            "history": fans.history(sample.dataset, sample.periods, shown, self.horizon),
            "statistics": [fans.statistics(sample.periods[-1], coverage) | statistics],
            **tables,
        }
        findings = [finding for outlook in outlooks.values() for finding in _findings(sample, outlook)]
        for name, outlook in outlooks.items():
            findings += history_findings(name, _with_history(sample, outlook))
        if isinstance(model, FittedEquation):
            futures = [outlook.future for outlook in outlooks.values()]
            findings += lost_term_findings(
                f"'{self.model}'", model.formula.terms, model.fit.dropped_terms, futures
            )
        return Output(tables, findings, Outlooks(outlooks))

    def _with_overlays(self, context: Context, scenario: str, outlook: Outlook) -> Outlook:
        """The bands move with the mean, and the model's other series do not respond."""
        paths = [
            self.overlaid(context, series, scenario, outlook.future.periods, path)
            for series, path in zip(outlook.series, outlook.mean.T, strict=True)
        ]
        return replace(outlook, forecast=replace(outlook.forecast, mean=np.column_stack(paths)))

    def _shown(self, scenario: str, outlook: Outlook, shown: list[Expression], context: Context) -> Table:
        """The central path is that of the series' means. Bands are exact for the series, else simulated."""
        levels = fans.levels(outlook.coverage)
        central, simulated = outlook.along(outlook.mean), None
        for series in shown:
            path = central.require(series)[0]
            if series in outlook.series:
                bands = path + np.outer(ndtri(levels), outlook.std_error[:, outlook.series.index(series)])
            else:
                simulated = simulated or outlook.along(self._draw(outlook, context))
                bands = np.quantile(simulated.values(series), levels, axis=0)
            yield from fans.shown(scenario, series, central.periods, path, bands)

    def _draw(self, outlook: Outlook, context: Context) -> Floats:
        self._require_room(outlook.future.dataset, len(outlook.series))
        return outlook.forecast.draw(self.draws, context.random())  # The same draws under every scenario.

    def _require_room(self, dataset: Dataset, n_series: int) -> None:
        values_a_draw = (len(dataset.calendar) + self.horizon) * (len(dataset.names_in_use()) + n_series)
        if self.draws * values_a_draw > limits.SIMULATED_VALUES:
            raise ModelError(
                f"There is room for {limits.SIMULATED_VALUES // values_a_draw:,} draws. Lower 'draws'."
            )


def project(model: Forecaster, horizon: int, scenario: Scenario | None, coverage: float) -> Outlook:
    """Exogenous terms follow the scenario. If it fixes an endogenous series, the rest is conditional."""
    sample = model.sample
    future = Future(sample.dataset, sample.periods[-1], horizon, scenario)
    exog = np.array([future.require(term)[0] for term in sample.exog]).reshape(-1, horizon).T
    fixed = np.column_stack([future.values(series)[0] for series in sample.series])
    return Outlook(sample.series, future, model.forecast(exog, fixed), coverage)


def _forecasts(scenario: str, outlook: Outlook) -> Table:
    for at, series in enumerate(outlook.series):
        mean, std_error = outlook.mean[:, at], outlook.std_error[:, at]
        bounds = {"lower": mean - outlook.quantile * std_error, "upper": mean + outlook.quantile * std_error}
        keys, is_fixed = fans.keys(scenario, series, outlook.future.periods), outlook.forecast.is_fixed[:, at]
        yield from rows_of(**keys, mean=mean, std_error=std_error, **bounds, fixed=is_fixed)


def _shocks(scenario: str, model: Forecaster, outlook: Outlook) -> Table:
    """The structural shocks behind the mean path, in standard deviations."""
    names, periods = model.shocks, outlook.future.periods
    sizes = outlook.forecast.innovations[: len(periods) * len(names)].reshape(len(periods), -1)
    for (shock, at), size in np.ndenumerate(sizes.T.round(_SHOCK_DIGITS)):
        yield {"scenario": scenario, "shock": names[shock], "period": periods[at], "size": size}


def _findings(sample: ModelSample, outlook: Outlook) -> Iterator[Finding]:
    future, is_fixed = outlook.future, outlook.forecast.is_fixed
    yield from future.findings
    observed = future.periods[(future.periods <= future.last_observed) & is_fixed.any(axis=1)]
    if len(observed):
        names = listing(series for series, fixed in zip(outlook.series, is_fixed[0], strict=True) if fixed)
        yield RAGGED_END.note(
            f"The model's sample ends in {future.periods[0] - 1}, but the data go on to {span(observed)} for "
            f"{names}. The forecast is conditional on those values; end the sample sooner to leave them out."
        )
    if future.scenario and not sample.exog and not is_fixed.any():
        yield SCENARIO_WITHOUT_EFFECT.warning(
            f"The scenario '{future.scenario.name}' changes nothing: the model has no exogenous terms, and "
            f"the scenario fixes none of {listing(outlook.series)} in {span(future.periods)}. Check its "
            "names and periods."
        )


def _with_history(sample: ModelSample, outlook: Outlook) -> dict[str, tuple[Floats, Floats]]:
    observed = sample.dataset.periods[sample.dataset.periods < outlook.future.periods[0]]
    return {
        series: (sample.dataset.as_variable(series).on(observed, None)[0], path)
        for series, path in zip(outlook.series, outlook.mean.T, strict=True)
    }
