"""Scenarios made from other scenarios, or from forecasts."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from estimation.data.calendar import place, span
from estimation.data.dataset import Dataset
from estimation.data.future import Future
from estimation.data.scenario import Scenario
from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats
from estimation.spec.expressions import Expression
from estimation.spec.scenarios import ForecastScenario, MidpointScenario, Shock, ShockedScenario
from estimation.steps.base import Context
from estimation.steps.outlook import Outlook, Outlooks
from estimation.steps.scenarios.given import SCENARIO_COLUMNS_UNUSED
from estimation.words import count, listing, suggestion

Paths = Mapping[Expression, Floats]


def shocked(context: Context, options: ShockedScenario) -> Scenario:
    dataset, base = context.data[options.data], context.scenarios[options.base]
    future = _future(dataset, base, base.periods)
    paths = {}
    for series, shock in options.shocks.items():
        if shock.set is None and series not in base.paths:
            _refuse_ambiguous(dataset, base, series)
            future.require(series)
        paths[series] = _apply(shock, series, future.values(series)[0])
    parts = listing(_describe(dataset.label(series), shock) for series, shock in options.shocks.items())
    scenario = Scenario(
        context.name, base.periods, paths, f"The scenario {base.name}, with {parts}.", dataset
    )
    return _completed(scenario, dataset, base.paths)


def midpoint(context: Context, options: MidpointScenario) -> Scenario:
    dataset = context.data[options.data]
    first, second = (context.scenarios[name] for name in options.midpoint)
    periods = first.periods[first.periods.isin(second.periods)]
    if periods.empty:
        raise ModelError(
            f"'{first.name}' ({span(first.periods)}) and '{second.name}' ({span(second.periods)}) share no "
            f"period. Give them the same periods."
        )
    futures = [_future(dataset, each, periods) for each in (first, second)]
    every = [series for series in {**first.paths, **second.paths} if _is_in(dataset, series)]
    halfway = {series: (futures[0].values(series)[0] + futures[1].values(series)[0]) / 2 for series in every}
    shared = {series: path for series, path in halfway.items() if not np.isnan(path).all()}
    if not shared:
        raise ModelError(
            f"'{first.name}' and '{second.name}' have no series in common. Give them the same ones."
        )
    scenario = Scenario(
        context.name, periods, {}, f"Halfway between {first.name} and {second.name}.", dataset
    )
    if lost := [series for series in {**first.paths, **second.paths} if series not in shared]:
        message = (
            f"The scenario '{context.name}' leaves out {listing(lost, most=6)}, which '{first.name}' and "
            f"'{second.name}' do not both give. Add what a step needs to both."
        )
        scenario = replace(scenario, findings=(SCENARIO_COLUMNS_UNUSED.note(message),))
    return _completed(scenario, dataset, shared)


def from_forecast(context: Context, options: ForecastScenario) -> Scenario:
    outlooks = [_outlook(context, step, options.scenario) for step in options.forecast]
    periods = outlooks[0].future.periods
    own = [series for outlook in outlooks for series in outlook.series]
    if not all(outlook.future.periods.equals(periods) for outlook in outlooks):
        raise ModelError(
            "These forecasts cover different periods. Give them one sample's end and one horizon."
        )
    _refuse_rivals(outlooks)
    sides = dict.fromkeys(own, options.path) if isinstance(options.path, str) else options.path
    if stray := [series for series in sides if series not in own]:
        raise ModelError(f"The forecast has no series '{stray[0]}'. {suggestion(stray[0], own)}")
    paths: dict[Expression, Floats] = {}
    for outlook in outlooks:
        width = outlook.quantile if options.std_errors is None else options.std_errors
        for series, mean, std_error in zip(outlook.series, outlook.mean.T, outlook.std_error.T, strict=True):
            paths[series] = (
                mean + {"mean": 0, "lower": -width, "upper": width}[sides.get(series, "mean")] * std_error
            )
    dataset = outlooks[0].future.dataset
    scenario = Scenario(context.name, periods, paths, _forecast_description(options, sides), dataset)
    for outlook in outlooks:
        if assumed := outlook.future.scenario:
            moved = {series: place(path, assumed.periods, periods) for series, path in assumed.paths.items()}
            scenario = _completed(scenario, dataset, moved)
    return scenario


def _refuse_rivals(outlooks: list[Outlook]) -> None:
    """Forecasts may share a series that their scenario fixes throughout, as satellites share GDP."""
    is_fixed: dict[Expression, bool] = {}
    for outlook in outlooks:
        for series, fixed in zip(outlook.series, np.all(outlook.forecast.is_fixed, axis=0), strict=True):
            if series in is_fixed and not (fixed and is_fixed[series]):
                raise ModelError(
                    f"Two of these forecasts give the same series, {series}. Keep one of them, or fix its "
                    "path in their scenario."
                )
            is_fixed[series] = fixed


def _future(dataset: Dataset, scenario: Scenario, periods: pd.PeriodIndex) -> Future:
    return Future(dataset, periods[0] - 1, len(periods), scenario)


def _is_in(dataset: Dataset, series: Expression) -> bool:
    return all(name in dataset for name in series.names)


def _completed(scenario: Scenario, dataset: Dataset, others: Paths) -> Scenario:
    """Add each other path that does not already follow from those before it, so that none conflict."""

    def is_computed(series: Expression) -> bool:
        return _is_in(dataset, series) and dataset.as_variable(series).definition is not None

    for series in sorted(others, key=is_computed):
        if series in scenario.paths:
            continue
        if (
            not _is_in(dataset, series)
            or np.isnan(_future(dataset, scenario, scenario.periods).values(series)).any()
        ):
            scenario = replace(scenario, paths={**scenario.paths, series: others[series]})
    return scenario


def _refuse_ambiguous(dataset: Dataset, base: Scenario, series: Expression) -> None:
    """A shock to a ratio does not say whether its numerator or its denominator moves."""

    def known(paths: Paths) -> int:
        values = _future(dataset, replace(base, paths=paths), base.periods).values(series)
        return int((~np.isnan(values)).sum())

    in_full = known(base.paths)
    sources = [
        each for each in base.paths if known({k: v for k, v in base.paths.items() if k != each}) < in_full
    ]
    if len(sources) > 1:
        raise ModelError(
            f"In '{base.name}', {series} follows from {listing(sources)}, so a shock to it could move any of "
            f"them. Shock one of those instead."
        )


def _apply(shock: Shock, series: Expression, base: Floats) -> Floats:
    size = np.asarray(shock.size, dtype=float)
    if size.ndim and len(size) != len(base):
        raise ModelError(
            f"The shock to {series} has {count(len(size), 'value')} but the base has "
            f"{count(len(base), 'period')}. Give one for each period, or a single number."
        )
    if shock.set is not None:
        return np.full(len(base), size)
    return np.asarray(base + size if shock.add is not None else base * size)


def _describe(series: str, shock: Shock) -> str:
    for verb, size in (("moved by", shock.add), ("multiplied by", shock.multiply), ("set to", shock.set)):
        if size is not None:
            return f"{series} {verb} {'a given path' if isinstance(size, list) else format(size, 'g')}"
    raise AssertionError("A shock is of one of the three kinds")


def _outlook(context: Context, step: str, scenario: str | None) -> Outlook:
    outlooks = context.model(step, Outlooks).by_scenario
    if scenario is None and len(outlooks) == 1:
        return next(iter(outlooks.values()))
    if scenario is None or scenario not in outlooks:
        raise ModelError(
            f"Say with 'scenario' which forecast of '{step}' to take. {suggestion(scenario or '', outlooks)}"
        )
    return outlooks[scenario]


def _forecast_description(options: ForecastScenario, sides: Mapping[Expression, str]) -> str:
    source = f"the forecast {listing(options.forecast)}" + (
        f" under {options.scenario}" if options.scenario else ""
    )
    banded = [f"the {side} band of {series}" for series, side in sides.items() if side != "mean"]
    if not banded:
        return f"The mean of {source}."
    width = (
        f", {options.std_errors:g} standard error{'s' * (options.std_errors != 1)} from the mean"
        if options.std_errors
        else ""
    )
    return f"From {source}: {listing(banded)}{width}."
