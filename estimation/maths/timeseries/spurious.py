"""Whether a regression in levels relates integrated series that do not cointegrate (Granger and Newbold
1974)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Floats, differenced, lagged, spread_out
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.numerics.least_squares import default_bandwidth, independent_columns, least_squares
from estimation.maths.timeseries.regression import RegressionFit, design_matrix

_MOST_SERIES = 6
"""MacKinnon's surfaces end here. More series are tested as this many, which errs towards no warning."""
_FEWEST_ROWS = 12
_NO_UNIT_ROOT = 1.2
"""A Durbin-Watson statistic above this rules out integrated residuals, and spares the import of the
tables."""


@dataclass(frozen=True)
class IntegrationTests:
    series: dict[str, HypothesisTest]
    """The dependent variable first."""
    residuals: HypothesisTest | None
    """None unless it and some regressor may be integrated."""


def integration_tests(
    fit: RegressionFit, variables: Mapping[str, str], significance: float, *, has_trend: bool
) -> IntegrationTests | None:
    """`variables` names the series behind each term to test. None if the residuals are plainly stationary."""
    data, rows = fit.data, fit.rows
    errors = spread_out(data.values[rows, 0] - design_matrix(data, rows)[1][:, fit.kept] @ fit.slopes, rows)
    if np.nansum(differenced(errors) ** 2) > _NO_UNIT_ROOT * np.nansum(errors**2):
        return None
    columns = {data.series[0]: data.values[rows, 0]}
    for term, column in zip(data.exog_terms, data.exog[rows].T, strict=True):
        if term in variables and term in fit.terms and len(np.unique(column)) > 2:
            columns.setdefault(variables[term], column)
    tests = {
        name: dickey_fuller(spread_out(column, rows), has_trend=has_trend) for name, column in columns.items()
    }
    integrated = [
        name for name, test in tests.items() if test.reason is None and not test.rejects(significance)
    ]
    if len(integrated) < 2 or integrated[0] != data.series[0]:
        return IntegrationTests(tests, None)
    residuals = dickey_fuller(errors, has_trend=has_trend, n_series=len(tests))
    return IntegrationTests(tests, None if residuals.reason else residuals)


def dickey_fuller(values: Floats, *, has_trend: bool = False, n_series: int = 1) -> HypothesisTest:
    """The ADF test along a calendar with gaps, with lags by BIC. Of several series' residuals, it is Engle
    and Granger's, whose deterministic terms are in the first regression."""
    from statsmodels.tsa.adfvalues import mackinnonp

    changes, longest = differenced(values), default_bandwidth(len(values))
    fixed = np.vander(np.linspace(-1, 1, len(values)), (1 + has_trend) * (n_series == 1), increasing=True)
    past = [lagged(changes, lag + 1) for lag in range(longest)]
    columns = np.column_stack([changes, lagged(values, 1), fixed, *past])
    common = columns[~np.isnan(columns).any(axis=1)]
    if len(common) < _FEWEST_ROWS or not independent_columns(common[:, ::-1]).all():
        return HypothesisTest.not_applicable("adf", "The series is too short or too regular.")

    def bic(width: int) -> float:
        residuals = least_squares(common[:, 1:width], common[:, 0]).residuals
        return float(len(common) * np.log(residuals @ residuals) + width * np.log(len(common)))

    chosen = columns[:, : min(range(columns.shape[1] - longest, columns.shape[1] + 1), key=bic)]
    chosen = chosen[~np.isnan(chosen).any(axis=1)]
    fit = least_squares(chosen[:, 1:], chosen[:, 0])
    variance = fit.residuals @ fit.residuals / (len(chosen) - chosen.shape[1] + 1) * fit.inverse_moments[0, 0]
    ratio = float(fit.coefficients[0] / np.sqrt(variance))
    return HypothesisTest(
        "adf", ratio, None, float(mackinnonp(ratio, "ct" if has_trend else "c", min(n_series, _MOST_SERIES)))
    )
