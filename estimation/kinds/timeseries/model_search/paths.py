"""How far apart the admitted candidates' paths lie under each scenario."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from estimation.data.future import Future
from estimation.data.scenario import Scenario
from estimation.errors import ModelError
from estimation.findings import FindingType
from estimation.kinds.timeseries.model_search.models import SearchedEquation, SearchedEstimator, Searcher
from estimation.kinds.timeseries.shared.projection import future_regressors
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.forward import Regressors
from estimation.maths.selection.average import Average
from estimation.steps.base import Output, Table, rows_of

NO_PATHS = FindingType(
    "no_paths", "A scenario does not give all that a search's candidates need.", "No spread of paths"
)
_LEVELS = {"lowest": 0.0, "p5": 0.05, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p95": 0.95, "highest": 1.0}


def spread_output(
    model: SearchedEquation | SearchedEstimator, scenarios: Mapping[str, Scenario], horizon: int
) -> Output:
    dataset = model.dataset
    origin = model.periods[-1] if isinstance(model, SearchedEquation) else dataset.periods[-1]
    result = (model.fit.average if isinstance(model, SearchedEquation) else model.average).result
    rows: list[dict[str, object]] = []
    findings = []
    for name, scenario in scenarios.items():
        future = Future(dataset, origin, horizon, scenario)
        try:
            paths = (
                _of_series(model, future) if isinstance(model, SearchedEquation) else _of_panel(model, future)
            )
        except ModelError as error:
            findings.append(NO_PATHS.warning(f"The candidates' paths under '{name}' are not shown. {error}"))
            continue
        levels = dict(zip(_LEVELS, np.quantile(paths, list(_LEVELS.values()), axis=0), strict=True))
        central = {"mean": result.weights @ paths, "best": paths[result.order[0]]}
        rows += rows_of(
            scenario=name, period=future.periods, horizon=range(1, horizon + 1), **central, **levels
        )
        findings += future.findings
    return Output({"paths": rows, "history": _history(model, origin)} if rows else {}, findings)


def _of_series(model: SearchedEquation, future: Future) -> Floats:
    regressors = future_regressors(
        future, model.formula, model.structure.own_lags, _held(model.fit.average, model.searcher)
    )
    return model.fit.paths(regressors, unweighted_too=True)


def _of_panel(model: SearchedEstimator, future: Future) -> Floats:
    """The equations are linear, so the mean of the units' paths is the path of their mean terms."""
    specification, means = model.specification, model.average.design.means
    formula, own_lags = specification.formula, specification.structure.own_lags
    regressors = future_regressors(future, formula, own_lags, _held(model.average, model.searcher))
    others = [term not in own_lags for term in formula.terms]
    known = ~np.isnan(regressors.given[:, 0]).any(axis=1) & ~np.isnan(regressors.given[..., others]).any(
        axis=(1, 2)
    )
    if not (units := known & ~np.isnan(means[:, -1])).any():
        raise ModelError("No unit has every term in every period. Give the scenario the drivers' paths.")
    mean = Regressors(formula.terms, regressors.given[units].mean(axis=0, keepdims=True), own_lags)
    return model.average.paths(mean, means[units].mean(axis=0), unweighted_too=True)


def _held(average: Average, searcher: Searcher) -> set[str]:
    """The terms of any admitted candidate."""
    return {searcher.terms[column] for batch in average.result.batches for column in np.unique(batch.columns)}


def _history(model: SearchedEquation | SearchedEstimator, origin: pd.Period) -> Table:
    dataset = model.dataset
    formula = model.formula if isinstance(model, SearchedEquation) else model.specification.formula
    values = dataset.evaluate(formula.dependent)
    known = dataset.present & ~np.isnan(values) & (dataset.periods <= origin)
    shown = np.flatnonzero(known.any(axis=0))
    return rows_of(period=dataset.periods[shown], value=values[:, shown].mean(axis=0, where=known[:, shown]))
