"""The tidy tables of a `panel` step."""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby

import numpy as np

from estimation.kinds.panels.panel.assessment import Assessment
from estimation.kinds.timeseries.shared.rows import effect_row
from estimation.maths.numerics.inference import HypothesisTest, coefficient
from estimation.maths.panel.effects import effects, persistence, unit_effects
from estimation.maths.panel.gmm import GmmFit
from estimation.maths.panel.mean_group import MeanGroupFit
from estimation.maths.panel.pooled import PooledFit, squared_correlations
from estimation.maths.panel.pooled_mean_group import PooledMeanGroupFit
from estimation.maths.panel.random_effects import RandomEffectsFit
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
        "intercepts": _intercepts,
        "common_process": _common_process,
        "dropped_units": _dropped_units,
        "peaks": _peaks,
        "levelled_terms": _levelled_terms,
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
        "n_clusters": fit.n_clusters,
        "r_squared": pooled and pooled.r_squared,
        "level": model.structure.level,
        "persistence": persistence and persistence.estimate,
        "persistence_std_error": persistence and persistence.std_error,
        "persistence_p_value": persistence and persistence.p_value,
        "largest_root": persistence and float(model.structure.largest_root(fit.terms, fit.estimates)),
        "credible_lower": lower,
        "credible_upper": upper,
        "dependence_test": assessment.deciding_dependence.test,
        "mean_correlation": assessment.dependence.mean_correlation,
        **_of_method(assessment),
    }


def _of_method(assessment: Assessment) -> dict[str, object]:
    fit, cells = assessment.fit, dict[str, object]()
    if assessment.estimator.options.method in ("fe", "re"):
        within, between, overall = squared_correlations(assessment.estimator.specification.data, fit)
        cells |= {"r_squared_between": between, "r_squared_overall": overall}
        if isinstance(fit, RandomEffectsFit):
            cells |= {"r_squared": within, "sigma_unit": fit.sigma_unit, "sigma_error": fit.sigma_error}
    if isinstance(fit, PooledMeanGroupFit) and (speed := persistence(fit, assessment.structure, less=1.0)):
        cells |= {"log_likelihood": fit.peaks[0].log_likelihood, "adjustment": speed.estimate}
        cells |= {"adjustment_std_error": speed.std_error, "adjustment_p_value": speed.p_value}
    return cells


def _peaks(assessment: Assessment) -> _Rows:
    peaks = assessment.fit.peaks if isinstance(assessment.fit, PooledMeanGroupFit) else ()
    for number, peak in enumerate(peaks, start=1):
        for variable, value in peak.long_run.items():
            yield {
                "peak": number,
                "variable": variable,
                "long_run": value,
                "log_likelihood": peak.log_likelihood,
            }


def _levelled_terms(assessment: Assessment) -> _Rows:
    return (
        {"term": term, "median_of": axis}
        for term, axis in assessment.estimator.specification.levelled.items()
    )


def _instruments(assessment: Assessment) -> _Rows:
    """A row for each unbroken run of a `gmm` variable's lags, and for each `iv` term."""
    chosen = assessment.estimator.instruments
    for group in chosen.groups:
        for _, run in groupby(enumerate(group.lags), lambda at: at[1] - at[0]):
            lags = [lag for _, lag in run]
            yield {"style": "gmm", "term": group.name, "first_lag": lags[0], "last_lag": lags[-1]}
    for each in chosen.iv:
        yield {
            "style": "iv" if each.equation == "both" else f"iv_{each.equation}",
            "term": each.name,
            "first_lag": None,
            "last_lag": None,
        }


def _tests(assessment: Assessment) -> _Rows:
    def cells(test: HypothesisTest, instruments: str | None = None) -> dict[str, object]:
        numbers = {"statistic": test.statistic, "df": test.df, "p_value": test.p_value}
        of_f = {"df_denominator": test.df_denominator} if test.df_denominator else {}
        return {"test": test.test, "instruments": instruments, **numbers, "reason": test.reason, **of_f}

    yield from map(cells, assessment.tests.values())
    if isinstance(assessment.fit, GmmFit):
        yield from (cells(test, name) for name, test in assessment.fit.difference_hansen.items())


def _effects(assessment: Assessment) -> _Rows:
    return map(effect_row, effects(assessment.fit, assessment.estimator.specification.structure))


def _unit_coefficients(assessment: Assessment) -> _Rows:
    fit, units = assessment.mean_group, assessment.estimator.specification.data.units
    if fit is None:
        return
    for unit in np.flatnonzero(fit.sample.any(axis=1)):
        numbers = zip(fit.unit_estimates[unit].tolist(), fit.unit_std_errors[unit].tolist(), strict=True)
        for term, (estimate, std_error) in zip(fit.terms, numbers, strict=True):
            yield {"entity": units[unit], "term": term, "estimate": estimate, "std_error": std_error}


def _unit_effects(assessment: Assessment) -> _Rows:
    fit, model = assessment.mean_group, assessment.estimator.specification
    if fit is None:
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


def _intercepts(assessment: Assessment) -> _Rows:
    found = assessment.estimator.equations()
    for unit, effect, shared in zip(found.units, found.unit_effects, found.shared, strict=True):
        if not np.isnan(effect):
            yield {"entity": unit, "intercept": effect, "shared_shock": shared}


def _common_process(assessment: Assessment) -> _Rows:
    estimator, fit = assessment.estimator, assessment.fit
    if isinstance(fit, MeanGroupFit) and estimator.options.method in ("amg", "amg_i"):
        periods = estimator.specification.data.periods
        for at in np.flatnonzero(fit.sample.any(axis=0)):
            yield {"period": periods[at], "value": fit.factors[at, 0]}
