"""Scenarios taken from forecasts, against statsmodels' VAR."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm
from statsmodels.tsa.api import VAR

from tests.support import quarters, run_spec

RANDOM = np.random.default_rng(4)
MACRO = pd.DataFrame(RANDOM.normal([2, 5, 1, 3, 7], [1, 2, 1, 1, 3], (40, 5)), columns=[*"abxcd"])
MACRO["quarter"] = quarters(40)
CALM, STORM = [0.5, 1.5, 1.0], [-2.0, -4.5, -1.0]
SPEC = f"""
title: Test
data: {{macro: {{time: quarter}}}}
steps:
  model: {{kind: var, series: [a, b], lags: 1, exog: x}}
  ahead: {{kind: forecast, model: model, horizon: 3, scenarios: [calm, storm], coverage: 0.8}}
  other: {{kind: var, series: [c, d], lags: 1}}
  free: {{kind: forecast, model: other, horizon: 3, coverage: 0.6}}
  short: {{kind: forecast, model: other, horizon: 2}}
  stormy: {{kind: forecast, model: model, horizon: 3, scenarios: [storm], coverage: 0.9}}
  pinned: {{kind: forecast, model: other, horizon: 3, scenarios: [fixed]}}
scenarios:
  calm: {{values: {{x: {CALM}}}}}
  storm: {{values: {{x: {[9, *STORM, 9]}}}, start: 2009Q4}}
  fixed: {{values: {{c: 3, d: 6}}, horizon: 3}}
  mean: {{forecast: ahead, scenario: storm}}
  low: {{forecast: ahead, scenario: calm, path: lower}}
  high: {{forecast: free, path: upper, std_errors: 2.5}}
  mixed: {{forecast: ahead, scenario: storm, path: {{b: upper}}, std_errors: 1}}
  joint: {{forecast: [free, stormy], path: {{a: lower, c: mean, d: upper}}}}
  worse: {{base: mean, shocks: {{a: {{add: -1.5}}}}}}
  unsaid: {{forecast: ahead}}
  misspelt: {{forecast: ahead, scenario: strom}}
  absent: {{forecast: free, scenario: storm}}
  stray: {{forecast: free, path: {{a: lower, b: lower}}}}
  uneven: {{forecast: [stormy, short]}}
  rivals: {{forecast: [free, pinned]}}
  rivals_too: {{forecast: [pinned, free]}}
"""


@pytest.fixture(scope="module")
def results():
    return run_spec(SPEC, macro=MACRO)


def forecast(series, x=None):
    """The means and standard errors, series by periods."""
    values = MACRO[list(series)].to_numpy()
    fit = VAR(values, exog=MACRO[["x"]].to_numpy() if x else None).fit(1)
    mean = fit.forecast(values[-1:], 3, exog_future=np.array(x)[:, None] if x else None)
    return mean.T, np.sqrt(np.diagonal(fit.mse(3), axis1=1, axis2=2)).T


def assert_scenario(results, name, description, **expected):
    scenario = results.scenarios[name]
    paths = pd.DataFrame(scenario.paths).pivot(index="period", columns="series", values="value")
    assert (list(paths.index), set(paths)) == (["2010Q1", "2010Q2", "2010Q3"], set(expected))
    assert_allclose(paths[list(expected)].T, list(expected.values()))
    assert scenario.description == description


def test_the_mean_comes_with_the_paths_that_the_forecast_assumed_in_its_own_periods(results):
    (a, b), _ = forecast("ab", STORM)
    assert_scenario(results, "mean", "The mean of the forecast ahead under storm.", a=a, b=b, x=STORM)


def test_a_band_is_the_forecasts_own(results):
    mean, errors = forecast("ab", CALM)
    a, b = mean - norm.ppf(0.9) * errors
    words = "From the forecast ahead under calm: the lower band of a and the lower band of b."
    assert_scenario(results, "low", words, a=a, b=b, x=CALM)


def test_std_errors_sets_the_width(results):
    mean, errors = forecast("cd")
    c, d = mean + 2.5 * errors
    words = "the upper band of c and the upper band of d, 2.5 standard errors from the mean"
    assert_scenario(results, "high", f"From the forecast free: {words}.", c=c, d=d)


def test_a_series_that_is_not_named_takes_its_mean(results):
    (a, b), errors = forecast("ab", STORM)
    words = "From the forecast ahead under storm: the upper band of b, 1 standard error from the mean."
    assert_scenario(results, "mixed", words, a=a, b=b + errors[1], x=STORM)


def test_forecasts_that_are_put_together_keep_their_own_coverage(results):
    ((a, b), first), ((c, d), second) = forecast("ab", STORM), forecast("cd")
    words = "From the forecast free and stormy: the lower band of a and the upper band of d."
    a, d = a - norm.ppf(0.95) * first[0], d + norm.ppf(0.8) * second[1]
    assert_scenario(results, "joint", words, a=a, b=b, c=c, d=d, x=STORM)


def test_a_forecast_can_be_shocked(results):
    (a, b), _ = forecast("ab", STORM)
    assert_scenario(results, "worse", "The scenario mean, with a moved by -1.5.", a=a - 1.5, b=b, x=STORM)


@pytest.mark.parametrize(
    ("name", "reason"),
    [
        ("unsaid", "Say with 'scenario' which forecast of 'ahead' to take. Choose from calm or storm."),
        ("misspelt", "Did you mean 'storm'?"),
        ("absent", "which forecast of 'free' to take. Choose from baseline."),
        ("stray", "The forecast has no series 'a'. Choose from c or d."),
        ("uneven", "These forecasts cover different periods."),
        ("rivals", "Two of these forecasts give the same series, c."),
        ("rivals_too", "Two of these forecasts give the same series, c."),
    ],
)
def test_a_scenario_that_cannot_be_taken_is_a_warning_with_the_reason(results, name, reason):
    (finding,) = (each for each in results.findings if f"'{name}' could not be built" in each.message)
    assert (finding.level, finding.code, name in results.scenarios) == ("warning", "scenario_failed", False)
    assert reason in finding.message
