"""What a panel model is told of the future: the scenario's paths, and a rule for each bank's own series."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from estimation.data.calendar import frequency_name, span
from estimation.data.dataset import Dataset, Variable
from estimation.data.future import Future, require_reached
from estimation.data.scenario import Scenario
from estimation.findings import FindingType
from estimation.kinds.banks.shared.positions import Positions
from estimation.maths.numerics.arrays import Floats
from estimation.spec.expressions import Expression
from estimation.spec.options import OneOf
from estimation.words import listing

SCENARIO_BRIDGED = FindingType("scenario_bridged", "The scenario does not start where the banks' data end.")


class SystemPath(OneOf):
    """One of `follow` and `move_with`."""

    choices = ("follow", "move_with")
    follow: Expression | None = None
    """Every bank takes this series' path."""
    move_with: Expression | None = None
    """Each bank starts from its last value and changes by as much as this series does."""


Rule = SystemPath | Literal["last"]


def describe(rule: Rule) -> dict[str, object]:
    if not isinstance(rule, SystemPath):
        return {"rule": rule, "source": None}
    return {"rule": "follow" if rule.follow else "move_with", "source": rule.follow or rule.move_with}


def rules_for(
    dataset: Dataset, terms: Iterable[Expression], rules: Mapping[Expression, Rule]
) -> dict[Expression, Rule]:
    """The rules that bear on these terms, so that one list can serve every sector's model."""
    used = {each for term in terms for each in dataset.as_variable(term.base).ancestry()}
    return {
        series: rule
        for series, rule in rules.items()
        if used & ((variable := dataset.as_variable(series)).ancestry() - _shared(variable) | {variable})
    }


def _shared(variable: Variable) -> set[Variable]:
    return {each for each in variable.ancestry() if len(each.values) == 1 and not each.owner.units}


def at_origin(future: Future, series: Expression) -> Floats:
    """In the last observed period, for one row or for each unit."""
    return future.values(series.lagged(1))[:, 0]


def with_rules(future: Future, rules: Mapping[Expression, Rule]) -> Future:
    paths = {series: _path(future, series, rule) for series, rule in rules.items()}
    return future.assuming(paths) if paths else future


def _path(future: Future, series: Expression, rule: Rule) -> Floats:
    last = at_origin(future, series)[:, np.newaxis]
    if isinstance(rule, SystemPath) and rule.follow:
        return future.require(rule.follow)
    if isinstance(rule, SystemPath) and rule.move_with:
        source = rule.move_with
        return np.asarray(last + future.require(source) - future.require(source.lagged(1))[:, :1])
    return np.repeat(last, len(future.periods), axis=1)


def future_from(positions: Positions, scenario: Scenario | None, horizon: int) -> Future:
    """As `Positions.future`, but banks' and macroeconomic data need not end in the same period."""
    dataset, origin = positions.dataset, positions.period
    if scenario and frequency_name(scenario.periods) == frequency_name(dataset.periods):
        if scenario.periods[0] > origin + 1 and (future := _after_observed(positions, scenario, horizon)):
            return future
        if scenario.periods[0] <= origin and (future := _over_ragged_end(positions, scenario, horizon)):
            return future
    return positions.future(scenario, horizon)


def _observed(dataset: Dataset, scenario: Scenario, periods: pd.PeriodIndex) -> dict[Expression, Floats]:
    """The data's own values of the scenario's series, for those that all banks share."""
    return {
        series: variable.on(periods, None)[0]
        for series, path in scenario.paths.items()
        for variable, _ in replace(scenario, paths={series: path}).matches(dataset)
        if not variable.owner.units
    }


def _after_observed(positions: Positions, scenario: Scenario, horizon: int) -> Future | None:
    """The scenario starts late, and the economy has been observed in between."""
    gap = pd.period_range(positions.period + 1, scenario.periods[0] - 1)
    observed = _observed(positions.dataset, scenario, gap)
    if all(np.isnan(values).any() for values in observed.values()):
        return None
    require_reached(scenario, positions.periods(horizon)[1:])
    paths = {
        series: np.concatenate([observed.get(series, np.full(len(gap), np.nan)), path])
        for series, path in scenario.paths.items()
    }
    joined = replace(scenario, periods=pd.period_range(gap[0], scenario.periods[-1]), paths=paths)
    future = Future(positions.dataset, positions.period, horizon, joined)
    message = (
        f"The banks' data end in {positions.period}, but a scenario starts in {scenario.periods[0]}. For "
        f"{span(gap)} the banks are projected on the economy's observed values; their figures are not "
        "observed."
    )
    future.findings.append(SCENARIO_BRIDGED.note(message))
    return future


def _over_ragged_end(positions: Positions, scenario: Scenario, horizon: int) -> Future | None:
    """The scenario starts early, as a forecast does from GDP that is published later than banks' accounts."""
    overlap = pd.period_range(scenario.periods[0], positions.period)
    observed = _observed(positions.dataset, scenario, overlap)
    lacking = [series for series, values in observed.items() if np.isnan(values[-1])]
    if not lacking:
        return None
    future = Future(positions.dataset, positions.period, horizon, scenario)
    message = (
        f"The banks' data run to {positions.period}, beyond those of {listing(lacking, most=4)}. Within "
        f"{span(overlap)} the scenario stands in for the values that are missing, and for no others."
    )
    future.findings[:] = [SCENARIO_BRIDGED.note(message)]
    return future
