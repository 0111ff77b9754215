"""The tidy tables of a `panel` step."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

import numpy as np

from estimation.kinds.panels.panel.assessment import Assessment
from estimation.kinds.timeseries.shared.rows import effect_row
from estimation.maths.numerics.inference import HypothesisTest, coefficient
from estimation.maths.panel.effects import effects, unit_effects
from estimation.maths.panel.gmm import GmmFit
from estimation.maths.panel.mean_group import MeanGroupFit
from estimation.maths.panel.pooled import PooledFit
from estimation.steps.base import Table, row

_Rows = Iterator[dict[str, object]]


def tables(assessments: Sequence[Assessment]) -> dict[str, Table]:
    makers: dict[str, Callable[[Assessment], _Rows]] = {
        "coefficients": _coefficients,
        "statistics": _statistics,
        "tests": _tests,
        "effects": _effects,
        "instruments": _instruments,
        "unit_coefficients": _unit_coefficients,
        "unit_effects": _unit_effects,
        "dropped_units": _dropped_units,
    }
    return {
        name: [{"estimator": each.label, **cells} for each in assessments for cells in make(each)]
        for name, make in makers.items()
    }


def _coefficients(assessment: Assessment) -> _Rows:
    fit = assessment.fit
    for position, (term, weights) in enumerate(zip(fit.terms, np.eye(len(fit.terms)), strict=True)):
        df, std_error = fit.df_of(weights), fit.covariance[position, position] ** 0.5
        cells = row(coefficient(term, fit.estimates[position], std_error, df))
        variable, lag = assessment.estimator.specification.lags.get(term, (None, None))
        cells |= {"std_error_shared": None, "df": df, "variable": variable, "lag": lag}
        if isinstance(fit, MeanGroupFit) and term in fit.common_terms:
            textbook = fit.covariance_across_units[position, position] ** 0.5
            cells |= {"std_error": textbook, "std_error_shared": std_error}
        yield cells


def _statistics(assessment: Assessment) -> _Rows:
    estimator, fit, lost = assessment.estimator, assessment.fit, assessment.lost_rows
    model, persistence = estimator.specification, assessment.persistence
    periods = np.array(model.data.periods)[fit.sample.any(axis=0)]
    pooled = fit if isinstance(fit, PooledFit) else None
    lower, upper = assessment.credible_range or (None, None)
    yield {
        "method": estimator.options.method,
        "dependent": model.formula.dependent,
        "n_obs": fit.n_obs,
        "n_groups": fit.n_groups,
        "n_periods": len(periods),
        "first": periods[0],
        "last": periods[-1],
        "n_lost_to_lags": lost.to_lags.sum(),
        "n_lost_to_missing": lost.to_missing.sum(),
        "n_lost_to_estimator": lost.to_estimator.sum(),
        "min_obs": fit.observations_needed if isinstance(fit, MeanGroupFit) else None,
        "n_instruments": fit.n_instruments if isinstance(fit, GmmFit) else None,
        "covariance": pooled and pooled.covariance_type,
        "bandwidth": pooled and pooled.bandwidth,
        "r_squared": pooled and pooled.r_squared,
        "persistence": persistence and persistence.estimate,
        "persistence_std_error": persistence and persistence.std_error,
        "persistence_p_value": persistence and persistence.p_value,
        "largest_root": persistence and float(model.structure.largest_root(fit.terms, fit.estimates)),
        "credible_lower": lower,
        "credible_upper": upper,
        "dependence_test": assessment.deciding_dependence.test,
        "mean_correlation": assessment.dependence.mean_correlation,
    }


def _instruments(assessment: Assessment) -> _Rows:
    """A row for each unbroken run of a `gmm` variable's lags, and for each `iv` term."""
    chosen = assessment.estimator.instruments
    for group in chosen.groups:
        for _, run in groupby(enumerate(group.lags), lambda at: at[1] - at[0]):
            lags = [lag for _, lag in run]
            yield {"style": "gmm", "term": group.name, "first_lag": lags[0], "last_lag": lags[-1]}
    for term in chosen.iv:
        yield {"style": "iv", "term": term, "first_lag": None, "last_lag": None}


def _tests(assessment: Assessment) -> _Rows:
    def cells(test: HypothesisTest, instruments: str | None = None) -> dict[str, object]:
        numbers = {"statistic": test.statistic, "df": test.df, "p_value": test.p_value}
        return {"test": test.test, "instruments": instruments, **numbers, "reason": test.reason}

    yield from map(cells, assessment.tests.values())
    if isinstance(assessment.fit, GmmFit):
        yield from (cells(test, name) for name, test in assessment.fit.difference_hansen.items())


def _effects(assessment: Assessment) -> _Rows:
    return map(effect_row, effects(assessment.fit, assessment.estimator.specification.structure))


def _unit_coefficients(assessment: Assessment) -> _Rows:
    fit, units = assessment.fit, assessment.estimator.specification.data.units
    if not isinstance(fit, MeanGroupFit):
        return
    for unit in np.flatnonzero(fit.sample.any(axis=1)):
        numbers = zip(fit.unit_estimates[unit].tolist(), fit.unit_std_errors[unit].tolist(), strict=True)
        for term, (estimate, std_error) in zip(fit.terms, numbers, strict=True):
            yield {"entity": units[unit], "term": term, "estimate": estimate, "std_error": std_error}


def _unit_effects(assessment: Assessment) -> _Rows:
    fit, model = assessment.fit, assessment.estimator.specification
    if not isinstance(fit, MeanGroupFit):
        return
    members = np.flatnonzero(fit.sample.any(axis=1))
    estimates, observations = fit.unit_estimates[members], fit.sample.sum(axis=1)
    found = unit_effects(fit.terms, estimates, model.structure)
    persistence = model.structure.persistence(fit.terms, estimates)
    for position, unit in enumerate(members):
        for effect in found:
            yield {
                "entity": model.data.units[unit],
                "variable": effect.variable,
                "short_run": effect.short_run[position],
                "long_run": effect.long_run[position],
                "persistence": persistence[position] if assessment.persistence else None,
                "n_obs": observations[unit],
            }


def _dropped_units(assessment: Assessment) -> _Rows:
    return ({"entity": unit, "reason": reason} for unit, reason in assessment.dropped_units.items())
