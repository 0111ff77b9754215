"""A fitted equation's terms under a scenario, and its forecast."""

import math
from collections.abc import Container, Iterable, Mapping
from typing import Literal

import numpy as np

from estimation.data.dataset import Dataset
from estimation.data.future import Future
from estimation.errors import ModelError
from estimation.kinds.timeseries.shared.equation import FittedEquation
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.forward import Regressors
from estimation.maths.timeseries.forecast import conditional
from estimation.maths.timeseries.regression import covariance_root
from estimation.maths.timeseries.regression_forecast import regression_forecast, simulated_paths
from estimation.spec.expressions import Expression, Formula
from estimation.steps.outlook import Outlook

Uncertainty = Literal["shocks", "estimates"]


def feedback_terms(dataset: Dataset, formula: Formula, own_lags: Container[str]) -> list[Expression]:
    """Those, other than its plain lags, that share a column of the data with the dependent variable."""
    own = set(dataset.as_variable(formula.dependent).columns())
    return [
        term
        for term in formula.terms
        if term not in own_lags and own & set(dataset.as_variable(term.base).columns())
    ]


def future_regressors(
    future: Future, formula: Formula, own_lags: Mapping[str, int], needed: Container[str]
) -> Regressors:
    """For a time series, or for every unit of a panel. Terms that are not `needed` are zero."""
    dataset, horizon = future.dataset, len(future.periods)
    shape = len(dataset.present), horizon
    related = [term for term in feedback_terms(dataset, formula, own_lags) if term in needed]
    given = np.zeros((*shape, len(formula.terms)))
    for column, term in enumerate(formula.terms):
        if term in needed:
            is_given = term not in own_lags and term not in related
            given[..., column] = future.require(term) if is_given else future.values(term)

    def feedback(path: Floats) -> dict[str, Floats]:
        """What the scenario leaves open may follow from the path so far."""
        done = path.shape[-1]
        open_terms = [term for term in related if np.isnan(future.values(term)[:, done]).any()]
        if not open_terms:
            return {}
        so_far = np.full((math.prod(path.shape[:-1]), horizon), np.nan)
        so_far[:, :done] = path.reshape(len(so_far), done)
        along = future.assuming({formula.dependent: so_far})
        values = {term: along.values(term)[:, done] for term in open_terms}
        for term in open_terms:
            if np.isnan(values[term]).all():
                along.require(term)
        return {
            term: np.broadcast_to(each, len(so_far)).reshape(path.shape[:-1]) for term, each in values.items()
        }

    return Regressors(formula.terms, given, own_lags, feedback)


def includes_estimates(uncertainty: Uncertainty | None, equations: Iterable[FittedEquation]) -> bool:
    """By default they count where there is a search, whose bands would otherwise hide the choice it made."""
    return uncertainty == "estimates" if uncertainty else any(each.fit.memory for each in equations)


def equation_outlook(
    equation: FittedEquation,
    future: Future,
    coverage: float,
    draws: int = 0,
    random: np.random.Generator | None = None,
) -> Outlook:
    """With `draws`, the errors also come from the coefficients and from a search's choice of model."""
    fit, formula, horizon = equation.fit, equation.formula, len(future.periods)
    regressors = future_regressors(future, formula, equation.structure.own_lags, fit.terms)
    with np.errstate(over="ignore", invalid="ignore"):
        recursion, covariance = regression_forecast(fit, regressors, horizon)
        mean = equation.mean_path(regressors, recursion)
        if random:
            errors = simulated_paths(fit, regressors, horizon, draws, random) - mean
            covariance = errors.T @ errors / draws
    if not (np.isfinite(mean).all() and np.isfinite(covariance).all()):
        raise ModelError(
            f"{formula.dependent} cannot be projected to {future.periods[-1]}: a lag has no value, or a path "
            "overflows or leaves a function's domain. Check the last observations, or shorten the horizon."
        )
    forecast = conditional(mean[:, None], covariance_root(covariance).T, future.values(formula.dependent).T)
    return Outlook((formula.dependent,), future, forecast, coverage)
