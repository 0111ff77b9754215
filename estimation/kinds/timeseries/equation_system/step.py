from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Self

import numpy as np
import pandas as pd
from pydantic import model_validator

from estimation.data.dataset import Dataset
from estimation.data.dummies import DUMMY_ENDS
from estimation.data.future import SCENARIO_OVERLAPS_SAMPLE
from estimation.data.scenario import Scenario
from estimation.errors import ModelError
from estimation.kinds.timeseries.equation_system.diagnosis import Loop, find_loops
from estimation.kinds.timeseries.equation_system.draws import Residuals, Simulation, shared_residuals
from estimation.kinds.timeseries.equation_system.findings import (
    identity_findings,
    simultaneity_findings,
    stability_findings,
)
from estimation.kinds.timeseries.equation_system.projection import System, SystemProjection
from estimation.kinds.timeseries.equation_system.structure import Relation, Structure, regression
from estimation.kinds.timeseries.shared import fans
from estimation.kinds.timeseries.shared.equation import EquationName, FittedEquation
from estimation.kinds.timeseries.shared.projection import Uncertainty, includes_estimates
from estimation.kinds.timeseries.shared.replay import EquationSystemName, SystemOutlooks
from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress.equations import correlation
from estimation.maths.timeseries.forecast import Forecast
from estimation.spec.expressions import Expression
from estimation.spec.options import Horizon, Many, PathDraws, Probability, Some
from estimation.spec.references import ScenarioName
from estimation.steps.base import Context, Output, Table, TimeSeriesStep, rows_of
from estimation.steps.outlook import Outlook
from estimation.steps.sanity import PATH_BEYOND_HISTORY, SCENARIO_TERM_LOST
from estimation.words import listing

REPLAY_DRAWS = 1000
"""At each origin of a backtest, which needs only their standard deviation."""


class EquationSystem(TimeSeriesStep):
    """Fitted regressions and identities, solved together period by period, with simulated bands.

    Variables and interactions are recomputed from their definitions along every path. A scenario gives the
    exogenous paths, and where it gives one for an equation's own series, that takes the equation's place.
    """

    default_section = "main"
    answers_to = EquationSystemName
    shared_findings = (
        SCENARIO_OVERLAPS_SAMPLE,
        DUMMY_ENDS,
        PATH_BEYOND_HISTORY,
        SCENARIO_TERM_LOST,
    )

    equations: Some[EquationName]
    """The `regression` or `model_search` steps, fitted on this data set or on one that it joins."""
    macro: Many[EquationName] = []
    """Further ones that form an exogenous block: it is an error if any of the others moves them."""
    identities: dict[Expression, Expression] = {}
    """Series of the data, each with the expression that gives it in the projection."""
    horizon: Horizon = 8
    """The number of periods ahead."""
    scenarios: Many[ScenarioName] = []
    """The scenarios. Without any there is one path, called `baseline`."""
    calibrate: ScenarioName | None = None
    """A scenario whose paths are met by adjusting the constants. Every scenario keeps the adjustments."""
    show: Many[Expression] = []
    """What the report shows. By default, the series of `equations` and `identities`."""
    residuals: Residuals = "normal"
    """How future ones are drawn: normal with the past ones' correlation, or from whole periods of them."""
    coverage: Probability | None = None
    """The probability within the bands. By default, 1 − `significance`."""
    draws: PathDraws = 4000
    """Simulated paths behind the bands."""
    uncertainty: Uncertainty | None = None
    """What the bands allow for: future `shocks` alone, or also the `estimates`, that is the coefficients and
    the choice of model. The second is the default if any equation is a `model_search`."""

    @model_validator(mode="after")
    def _options_fit_together(self) -> Self:
        if both := [name for name in self.macro if name in self.equations]:
            raise ValueError(f"'{both[0]}' is in both 'macro' and 'equations'. Remove it from one.")
        if self.calibrate and self.calibrate not in self.scenarios:
            raise ValueError(
                f"'calibrate' names '{self.calibrate}', which is not in 'scenarios'. Add it there."
            )
        return self

    def run(self, context: Context) -> Output:
        dataset, coverage = context.data[self.data], self.coverage or 1 - context.significance
        equations = {
            str(name): context.model(name, FittedEquation) for name in (*self.macro, *self.equations)
        }
        fitted = {regression(name, equation): equation for name, equation in equations.items()}
        identities = [
            Relation(left, left, dataset.as_variable(left), ((dataset.as_variable(right), 0),))
            for left, right in self.identities.items()
        ]
        relations = [*fitted, *identities]
        shown = self.show or [
            each.series for each in relations if each not in list(fitted)[: len(self.macro)]
        ]
        variables = [dataset.as_variable(series) for series in shown]
        system = System(dataset, relations, variables, _origin(dataset, equations), self.horizon)
        scenarios = context.scenarios_named(self.scenarios)
        structure = system.structure(next(iter(scenarios.values())))
        self._check_macro_block(structure, list(fitted))
        system.check_room(structure, self.draws, len(scenarios))
        loops, residuals = find_loops(structure, system.outside(None)), shared_residuals(equations.values())
        is_drawn = includes_estimates(self.uncertainty, equations.values())
        simulation = Simulation(self.residuals, self.draws, is_drawn, context.random)
        inputs = replace(
            simulation.inputs(fitted, self.horizon),
            adjustments=system.calibration(context.scenarios[self.calibrate], loops)
            if self.calibrate
            else {},
        )
        projections = {
            name: system.project(scenario, inputs, loops, is_calibrated=name == self.calibrate)
            for name, scenario in scenarios.items()
        }
        observed = dataset.periods[dataset.periods <= system.origin]
        tables: dict[str, Table] = {
            "forecasts": _forecasts(relations, projections, coverage),
            "shown": _shown(dataset, shown, projections, coverage),
            "history": fans.history(dataset, observed, shown, self.horizon),
            "equations": self._equations(structure, loops, list(fitted)),
            "correlations": _correlations(list(equations), residuals),
            "statistics": [
                fans.statistics(system.origin, coverage)
                | {"n_residuals": len(residuals)}
                | ({"includes_estimates": True} if is_drawn else {})
            ],
        }
        findings = [
            *identity_findings(dataset, identities),
            *stability_findings(loops),
            *simultaneity_findings(structure),
            *(finding for each in projections.values() for finding in each.findings),
        ]
        outlooks = {name: _outlook(relations, each, coverage) for name, each in projections.items()}
        model = _replayable(outlooks, system, structure, next(iter(scenarios.values())), shown, simulation)
        return Output(tables, findings, model)

    def _check_macro_block(self, structure: Structure, fitted: list[Relation]) -> None:
        others = fitted[len(self.macro) :]
        for relation in fitted[: len(self.macro)]:
            drivers = structure.drivers(relation.variable)
            for driver in drivers:  # An identity passes on what moves it, so the list grows.
                passed_on = [] if driver.equation else structure.drivers(driver.variable)
                drivers.extend(each for each in passed_on if each not in drivers)
            if feedback := [each for each in drivers if each in others]:
                raise ModelError(
                    f"The macro block must be exogenous, but {relation} depends on {listing(feedback)}. "
                    f"Remove those terms, or move {relation} from 'macro' to 'equations'."
                )

    def _equations(self, structure: Structure, loops: Sequence[Loop], fitted: list[Relation]) -> Table:
        """In the order of solution. Relations that share a `stage` are solved at once."""
        stages = [relations for group in structure.order if (relations := structure.relations_in(group))]
        macro = fitted[: len(self.macro)]
        return [
            {
                "equation": relation.name,
                "series": relation.series,
                "role": "macro" if relation in macro else "equation" if relation.equation else "identity",
                "stage": stage,
                "sigma": relation.equation and relation.equation.fit.sigma,
                "largest_root": next(loop.root for loop in loops if relation in loop.relations),
            }
            for stage, relations in enumerate(stages, start=1)
            for relation in relations
        ]


def _origin(dataset: Dataset, equations: Mapping[str, FittedEquation]) -> pd.Period:
    """The period in which every equation ends. Their series must be those of `dataset`."""
    ends: dict[pd.Period, list[str]] = {}
    for name, equation in equations.items():
        own = equation.dataset
        if own not in dataset.family():
            raise ModelError(
                f"'{name}' was fitted on the data set '{own.name}', which '{dataset.name}' does not join. "
                "Add it to 'join', or set 'data'."
            )
        for used in equation.formula.dependent.names:
            if dataset.variable(used) is not own.variable(used):
                raise ModelError(
                    f"'{name}' explains the {used} of '{own.name}', but '{dataset.name}' has another {used}. "
                    "Rename one of them."
                )
        ends.setdefault(equation.periods[-1], []).append(f"'{name}'")
    if len(ends) > 1:
        found = listing(f"{period} for {listing(names, most=3)}" for period, names in ends.items())
        raise ModelError(
            f"The equations' samples must end together, but end in {found}. End 'sample' in {min(ends)}."
        )
    if (origin := min(ends)) > dataset.periods[-1]:
        raise ModelError(
            f"The equations end in {origin}, but the sample of '{dataset.name}' ends in "
            f"{dataset.periods[-1]}. End them together."
        )
    return origin


def _replayable(
    outlooks: Mapping[str, Outlook],
    system: System,
    structure: Structure,
    scenario: Scenario | None,
    shown: Sequence[Expression],
    simulation: Simulation,
) -> SystemOutlooks:
    """The scenario says which series are exogenous. No calibration is replayed."""
    equations = {each.name: each.equation for each in system.relations if each.equation}
    series = tuple(dict.fromkeys([*(each.series for each in system.relations), *shown]))
    variables, is_given = list(map(system.dataset.as_variable, series)), system.is_given(scenario)
    realised = [
        term
        for each in equations.values()
        for term in each.formula.terms
        if each.dataset.as_variable(term.base) not in structure.needs
    ]

    def replay(refits: Sequence[FittedEquation], origin: pd.Period, horizon: int) -> tuple[Floats, Floats]:
        fitted = {regression(name, each): each for name, each in zip(equations, refits, strict=True)}
        relations = [*fitted, *(each for each in system.relations if not each.equation)]
        earlier = replace(system, relations=relations, origin=origin, horizon=horizon)
        brief = replace(simulation, draws=min(simulation.draws, REPLAY_DRAWS), includes_estimates=False)
        return earlier.replay(is_given, brief.inputs(fitted, horizon), variables)

    return SystemOutlooks(
        outlooks, system.dataset, list(equations.values()), series, tuple(dict.fromkeys(realised)), replay
    )


def _correlations(names: list[str], residuals: Floats) -> Table:
    for name, values in zip(names, correlation(residuals), strict=True):
        yield from rows_of(equation=name, other=names, correlation=values)


def _forecasts(
    relations: Sequence[Relation], projections: Mapping[str, SystemProjection], coverage: float
) -> Table:
    """`adjustment` is what calibration or a given path adds to the relation's own prediction."""
    for scenario, projection in projections.items():
        central = projection.central
        for relation in relations:
            draws, is_fixed = projection.draws[relation.variable], projection.is_fixed(relation)
            lower, _, _, upper = np.quantile(draws, fans.levels(coverage), axis=0)
            is_adjusted = is_fixed | (relation in central.inputs.adjustments)
            yield from rows_of(
                **fans.keys(scenario, relation.series, central.outside.periods),
                central=central.path(relation.variable)[0],
                mean=draws.mean(axis=0),
                std_error=np.where(is_fixed, 0.0, draws.std(axis=0, ddof=1)),
                lower=lower,
                upper=upper,
                fixed=is_fixed,
                adjustment=np.where(is_adjusted, central.residuals(relation)[0], 0.0),
            )


def _shown(
    dataset: Dataset,
    shown: Sequence[Expression],
    projections: Mapping[str, SystemProjection],
    coverage: float,
) -> Table:
    for scenario, projection in projections.items():
        central = projection.central
        for series in shown:
            variable = dataset.as_variable(series)
            bands = np.quantile(projection.draws[variable], fans.levels(coverage), axis=0)
            yield from fans.shown(scenario, series, central.outside.periods, central.path(variable)[0], bands)


def _outlook(relations: Sequence[Relation], projection: SystemProjection, coverage: float) -> Outlook:
    """Later steps take the central path as they take a forecast's mean, with the draws' covariance."""
    central, outside = projection.central, projection.central.outside
    draws = np.stack([projection.draws[each.variable] for each in relations], axis=-1)
    deviations = (draws - draws.mean(axis=0)).reshape(len(draws), -1)
    forecast = Forecast(
        mean=np.column_stack([central.path(each.variable)[0] for each in relations]),
        is_fixed=np.column_stack([projection.is_fixed(each) for each in relations]),
        loadings=deviations.T / np.sqrt(len(draws) - 1),
        innovations=np.zeros(len(draws)),
    )
    return Outlook(tuple(each.series for each in relations), outside, forecast, coverage)
