from typing import Self

from pydantic import model_validator

from estimation.kinds.timeseries.regression.findings import (
    autocorrelation_findings,
    design_findings,
    dynamic_findings,
)
from estimation.kinds.timeseries.shared.equation import (
    EquationName,
    FittedEquation,
    autocorrelation_lags,
    fit_equation,
)
from estimation.kinds.timeseries.shared.findings import SAMPLE_TRIMMED
from estimation.kinds.timeseries.shared.rows import effect_row
from estimation.kinds.timeseries.shared.samples import sample_span
from estimation.maths.numerics.inference import HypothesisTest, coefficients
from estimation.maths.timeseries.regression import Covariance, RegressionSettings, ma_term
from estimation.maths.timeseries.regression_diagnostics import breusch_godfrey, fit_statistics, jarque_bera
from estimation.spec.expressions import Formula
from estimation.spec.options import Lags, Many, PositiveLags
from estimation.steps.base import Context, Output, Table, TimeSeriesStep, row, rows_of
from estimation.steps.window import PERIODS_LEFT_OUT, Fits

MOST_MA_TERMS = 24


class RegressionStep(Fits, TimeSeriesStep):
    """One equation on a time series, with chosen lags, interactions, dummies and moving-average errors."""

    default_section = "main"
    answers_to = EquationName
    shared_findings = (PERIODS_LEFT_OUT, SAMPLE_TRIMMED)

    formula: Formula
    """The equation, such as `y ~ lag(y, 1) + x + x:z + during(2008Q4)`. It always has a constant."""
    covariance: Covariance = "classical"
    """The standard errors. `robust` is HC1, and `newey_west` also allows for autocorrelation."""
    bandwidth: Lags | None = None
    """The lags of `newey_west`. The default is ⌊4 (T/100)^(2/9)⌋."""
    seasonal: bool = False
    """Add centred seasonal dummies."""
    ma: Many[PositiveLags] = []
    """The lags of moving-average terms in the errors. With any, the estimator is exact maximum likelihood."""

    @model_validator(mode="after")
    def _options_fit_together(self) -> Self:
        if self.bandwidth is not None and self.covariance != "newey_west":
            raise ValueError("'bandwidth' needs 'covariance: newey_west'. Set that, or remove 'bandwidth'.")
        if len(self.ma) > MOST_MA_TERMS:
            raise ValueError(f"'ma' takes at most {MOST_MA_TERMS} lags. List only those that matter.")
        return self

    def run(self, context: Context) -> Output:
        settings = RegressionSettings(self.covariance, self.bandwidth, tuple(sorted(self.ma)))
        equation = fit_equation(
            context.data[self.data], self.formula, settings, seasonal=self.seasonal, window=self.sample
        )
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
            *autocorrelation_findings(equation, autocorrelation, lags, context.significance),
        ]
        return Output(tables, findings, model=equation)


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
