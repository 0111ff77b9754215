import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.support import DATA, codes, run_spec, shown, table

MACRO = pd.read_csv(DATA / "us_banking.csv")
LOGS = np.log(MACRO[["real_gdp", "loans"]].to_numpy())
SPEC = """
title: Test
data:
  macro:
    time: quarter
    variables: {{gdp: log(real_gdp), credit: log(loans), growth: "100 * diff(gdp, 4)"}}
scenarios: {{{scenarios}}}
steps:
  ahead: {{kind: forecast, model: model, horizon: 4, {forecast}}}
  model: {{series: [gdp, credit], {model}}}
  {more}
"""


def run(forecast="", model="kind: var, lags: 2", scenarios="", more="", macro=MACRO):
    return run_spec(SPEC.format(forecast=forecast, model=model, scenarios=scenarios, more=more), macro=macro)


def grid(results, column, name="forecasts", step="ahead"):
    """Periods by series."""
    rows = table(results, step, name)
    return rows.pivot(index="period", columns="series", values=column)[rows.series.unique()].to_numpy()


@pytest.fixture(scope="module")
def joint():
    """The mean and covariance of four quarters of both series, from statsmodels' VAR."""
    from statsmodels.tsa.api import VAR

    fit = VAR(LOGS).fit(2)
    phi = fit.ma_rep(3)
    blocks = [
        [sum(phi[i - k] @ fit.sigma_u @ phi[j - k].T for k in range(min(i, j) + 1)) for j in range(4)]
        for i in range(4)
    ]
    return fit.forecast(LOGS, 4).ravel(), np.block(blocks)


def test_a_conditional_forecast_matches_the_gaussian_formula(joint):
    mean, covariance = joint
    loans = [9900.0, 9700.0, 9600.0]
    results = run("scenarios: [crunch]", scenarios=f"crunch: {{values: {{loans: {loans}}}}}")

    fixed = [1, 3, 5]
    weights = covariance[:, fixed] @ np.linalg.inv(covariance[np.ix_(fixed, fixed)])
    assert_allclose(grid(results, "mean").ravel(), mean + weights @ (np.log(loans) - mean[fixed]), rtol=1e-9)
    variances = np.diag(covariance - weights @ covariance[fixed])
    assert_allclose(grid(results, "std_error").ravel() ** 2, variances, atol=1e-12)
    assert list(np.flatnonzero(grid(results, "fixed"))) == fixed


def test_growth_rates_and_levels_are_shown_with_their_own_intervals(joint):
    mean, covariance = joint
    results = run("show: [growth, real_gdp, diff(gdp)], coverage: 0.9, draws: 20000")
    central, upper = grid(results, "central", "shown"), grid(results, "upper", "shown")

    gdp, spread = mean[::2], np.sqrt(np.diag(covariance))[::2]
    assert_allclose(central[:, 0], 100 * (gdp - LOGS[-4:, 0]), rtol=1e-7)
    assert_allclose(central[:, 1], np.exp(gdp), rtol=1e-9)
    assert_allclose(np.log(upper[:, 1]) - gdp, 1.645 * spread, rtol=0.04)
    last_change = np.sqrt(covariance[6, 6] + covariance[4, 4] - 2 * covariance[4, 6])
    assert upper[3, 2] - central[3, 2] == pytest.approx(1.645 * last_change, rel=0.04)


def test_a_vecm_forecast_matches_statsmodels():
    from statsmodels.tsa.vector_ar.vecm import VECM

    results = run(model="kind: vecm, rank: 1, diff_lags: 2, deterministic: restricted_constant")
    assert_allclose(
        grid(results, "mean"), VECM(LOGS, k_ar_diff=2, deterministic="ci").fit().predict(4), rtol=1e-8
    )


def test_a_trend_and_seasons_go_on_from_where_the_sample_ends():
    time = np.arange(len(MACRO) + 3)
    exact = 0.01 * time + np.array([0.3, -0.1, 0.0, -0.2])[time % 4]
    noise = np.random.default_rng(0).normal(0, 1e-5, len(MACRO) - 1)
    macro = MACRO[:-1].assign(real_gdp=np.exp(exact[:-4] + noise))
    results = run(model="kind: var, lags: 1, trend: trend, seasonal: true", macro=macro)
    assert_allclose(grid(results, "mean")[:, 0], exact[-4:], atol=1e-4)


def test_exogenous_terms_need_a_scenario_unless_their_lags_cover_the_horizon():
    assert run(model="kind: var, lags: 1, exog: 'lag(oil_price, 4)'").steps["ahead"].status == "ok"
    step = run(model="kind: var, lags: 1, exog: 'lag(oil_price, 3)'").steps["ahead"]
    assert step.error == "The model needs oil_price in 2020Q1. Give its path in a scenario."


def test_a_scenario_that_touches_nothing_is_a_warning():
    results = run("scenarios: [idle]", scenarios="idle: {values: {cpi: [1, 2, 3, 4]}}")
    assert codes(results, "ahead") == ["scenario_without_effect"]


def test_a_series_observed_for_longer_than_the_others_is_held_to_its_data():
    results = run(macro=MACRO.assign(real_gdp=MACRO.real_gdp.mask(MACRO.quarter == "2019Q4")))
    assert codes(results, "ahead") == ["ragged_end"]
    assert grid(results, "mean")[0, 1] == LOGS[-1, 1]


def test_a_band_of_one_forecast_is_a_scenario_for_another():
    results = run(
        scenarios="low: {forecast: ahead, path: {gdp: lower}, std_errors: 1}",
        more="second: {kind: forecast, model: model, horizon: 4, scenarios: [low]}",
    )
    expected = grid(results, "mean") - grid(results, "std_error") * [1, 0]
    assert_allclose(grid(results, "mean", step="second"), expected)


@pytest.mark.parametrize("periods", [4, 3])
def test_forecasts_are_put_together_if_what_they_share_is_fixed_throughout(periods):
    results = run(
        "scenarios: [slump]",
        scenarios=f"slump: {{values: {{gdp: 9.8}}, horizon: {periods}}}, both: {{forecast: [ahead, jobs]}}",
        more="""satellite: {kind: var, series: [gdp, unemployment], lags: 2}
  jobs: {kind: forecast, model: satellite, horizon: 4, scenarios: [slump]}
  second: {kind: forecast, model: satellite, horizon: 4, scenarios: [both]}""",
    )
    if periods == 3:
        assert "same series, gdp" in results.steps["second"].error
    else:
        assert grid(results, "fixed", step="second").all()
        assert_allclose(grid(results, "mean", step="second"), grid(results, "mean", step="jobs"))


def test_repeated_vars_share_one_table():
    spec = """
        title: Test
        repeat: {other: [unemployment, policy_rate]}
        data: {macro: {time: quarter}}
        steps:
          with_<other>: {kind: var, series: [diff(log(real_gdp)), <other>], lags: 2}
    """
    results = run_spec(spec, macro=MACRO)
    largest = [f"{table(results, name, 'roots').modulus[0]:.3f}" for name in results.steps]
    rows = shown(results, "with_unemployment-models")[1:]
    assert [row[2:5] for row in rows] == [["2", "133", root] for root in largest]


def test_a_failed_step_stops_only_what_needs_it():
    results = run(
        model="kind: var, lags: 90",
        scenarios="low: {forecast: ahead}",
        more="second: {kind: forecast, model: sound, scenarios: [low]}\n"
        "  sound: {kind: var, series: [gdp], lags: 1}",
    )
    statuses = {name: step.status for name, step in results.steps.items()}
    assert statuses == {"ahead": "skipped", "model": "failed", "second": "skipped", "sound": "ok"}
    assert results.steps["second"].error == "It needs the step 'model', which failed."
    assert results.exit_status == 2


def test_a_hole_in_the_middle_is_refused_by_its_period():
    results = run(macro=MACRO[MACRO.quarter != "2001Q3"])
    assert "gdp has no value in 2001Q3, in the middle of the sample" in results.steps["model"].error


def test_the_report_prints_the_forecast_between_its_bounds():
    results = run("show: [growth]")
    row = table(results, "ahead", "shown").iloc[0]
    assert shown(results, "ahead-shown")[1] == [
        "2020Q1",
        *(f"{row[key]:.3f}" for key in ("central", "lower", "upper")),
    ]
