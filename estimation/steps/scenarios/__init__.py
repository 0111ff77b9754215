"""From a scenario's options, in any of their forms, to its paths."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from estimation.data.calendar import frequency_name
from estimation.data.dataset import Dataset
from estimation.data.future import Future
from estimation.data.observations import Observations
from estimation.data.scenario import Scenario
from estimation.findings import Finding, FindingType
from estimation.spec import scenarios as forms
from estimation.steps.base import Context
from estimation.steps.scenarios import derived, given, historical

SCENARIO_IN_PERCENT = FindingType(
    "scenario_in_percent", "A path may be in percent where the data are not.", about="run"
)
_OTHER_UNIT = 10


def scenario_from_file(context: Context, file: str, observations: Observations) -> Scenario:
    return _checked(context, given.from_file(context, file, observations))


def build_scenario(context: Context, options: forms.ScenarioOptions) -> Scenario:
    """Every form but a file, which the caller must read first."""
    return _checked(context, _built(context, options))


def _checked(context: Context, scenario: Scenario) -> Scenario:
    """With a warning for each path that contradicts the others, whichever step may come to use it."""
    periods, found = scenario.periods, list(scenario.findings)
    for dataset in context.data.values():
        is_relevant = dataset is scenario.home or not dataset.units
        if is_relevant and frequency_name(dataset.periods) == frequency_name(periods):
            found += Future(dataset, periods[0] - 1, len(periods), scenario).contradictions()
        found += _still_in_percent(scenario, dataset)
    return replace(scenario, findings=tuple(dict.fromkeys(found)))


def _still_in_percent(scenario: Scenario, dataset: Dataset) -> Iterator[Finding]:
    for variable, path in scenario.matches(dataset):
        largest, observed = (np.abs(np.nan_to_num(each)).max() for each in (path, variable.values))
        if variable.was_percent and largest > _OTHER_UNIT * observed > 0:
            yield SCENARIO_IN_PERCENT.warning(
                f"The scenario '{scenario.name}' takes {variable.name} as far as {largest:.3g}, but "
                f"'percent' made it a fraction, of at most {observed:.3g} in the data. Give fractions, or "
                "list it under 'percent' in the scenario's file too."
            )


def _built(context: Context, options: forms.ScenarioOptions) -> Scenario:
    match options:
        case forms.TypedScenario():
            return given.typed(context, options)
        case forms.ReplayScenario():
            return historical.replay(context, options)
        case forms.WorstScenario():
            return historical.worst(context, options)
        case forms.ShockedScenario():
            return derived.shocked(context, options)
        case forms.MidpointScenario():
            return derived.midpoint(context, options)
        case forms.ForecastScenario():
            return derived.from_forecast(context, options)
    raise TypeError(f"No way to build a {type(options).__name__}")
