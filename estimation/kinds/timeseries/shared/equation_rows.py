"""The tables and findings that every fitted equation has."""

from estimation.kinds.timeseries.shared.equation import FittedEquation, autocorrelation_lags
from estimation.kinds.timeseries.shared.equation_findings import (
    autocorrelation_findings,
    design_findings,
    dynamic_findings,
    newey_west_findings,
    spurious_output,
)
from estimation.kinds.timeseries.shared.rows import effect_row
from estimation.kinds.timeseries.shared.samples import sample_span
from estimation.maths.numerics.inference import HypothesisTest, coefficients
from estimation.maths.timeseries.regression import ma_term
from estimation.maths.timeseries.regression_diagnostics import breusch_godfrey, fit_statistics, jarque_bera
from estimation.steps.base import Output, Table, row, rows_of


def equation_output(equation: FittedEquation, significance: float) -> Output:
    lags = autocorrelation_lags(equation.periods)
    autocorrelation = breusch_godfrey(equation.fit, lags)
    tables: dict[str, Table] = {
        "coefficients": _coefficients(equation),
        "statistics": [_statistics(equation)],
        "tests": [_test(autocorrelation, lags), _test(jarque_bera(equation.fit), None)],
        "effects": map(effect_row, equation.effects()),
        "fitted": _fitted(equation),
    }
    findings = [
        *equation.findings,
        *design_findings(equation),
        *dynamic_findings(equation),
        *autocorrelation_findings(equation, autocorrelation, lags, significance),
        *newey_west_findings(equation, significance),
    ]
    return Output(tables, findings, model=equation).plus(spurious_output(equation, significance))


def _coefficients(equation: FittedEquation) -> Table:
    fit = equation.fit
    roles: dict[str, tuple[str, int | None]] = {"const": ("constant", None)}
    roles |= {term: ("regressor", equation.dataset.unlagged(term)[1]) for term in equation.formula.terms}
    roles |= {term: ("own_lag", lag) for term, lag in equation.structure.own_lags.items()}
    roles |= {ma_term(lag): ("ma", lag) for lag in fit.settings.ma}
    rows = []
    for coefficient in coefficients(fit.terms, fit.coefficients, fit.covariance, fit.df):
        role, lag = roles.get(coefficient.term, ("seasonal", None))
        cells = row(coefficient) | {"role": role, "lag": lag}
        if role == "ma" and not fit.moving_average.invertible:
            # On the unit circle the estimate is not normal, and a sandwich gives it no variance at all.
            cells |= dict.fromkeys(("std_error", "statistic", "p_value"))
        rows.append(cells)
    return rows


def _statistics(equation: FittedEquation) -> dict[str, object]:
    fit = equation.fit
    return {
        "dependent": equation.formula.dependent,
        **sample_span(equation.fitted_periods),
        **row(fit_statistics(fit)),
        "bandwidth": fit.bandwidth,
        "level": equation.structure.level,
        "persistence": equation.persistence if equation.has_own_lags else None,
        "largest_root": equation.largest_root if equation.has_own_lags else None,
        "largest_ma_root": fit.moving_average.largest_root if fit.settings.ma else None,
    }


def _test(test: HypothesisTest, lag: int | None) -> dict[str, object]:
    cells = row(test, test=test.test, lag=lag)
    del cells["df_denominator"]
    return cells


def _fitted(equation: FittedEquation) -> Table:
    actual, errors = (
        equation.fit.data.values[equation.fit.rows, 0],
        equation.fit.residuals * equation.fit.estimate.spreads,
    )
    return rows_of(period=equation.fitted_periods, actual=actual, fitted=actual - errors, residual=errors)
