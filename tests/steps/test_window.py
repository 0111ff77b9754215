"""A fit on a window equals one on all periods with a dummy for each that is left out."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from linearmodels import PanelOLS

from tests.kinds.timeseries.model_search.by_hand import ADVERSE, banks, economy
from tests.reader import Report
from tests.support import codes, faults_of, run_spec, table

WINDOW = "sample: {start: 2002, end: 2015Q4, exclude: [{start: 2008Q1, end: 2008Q3}]}"
KEPT = [t for t in range(8, 64) if t not in (32, 33, 34)]
DUMMIES = "during(2008Q1) + during(2008Q2) + during(2008Q3)"
AHEAD = "scenarios: [adverse], horizon: 2"
DRAWN = f"{AHEAD}, uncertainty: estimates, draws: 40000"
GAP = "sample: {exclude: [{start: 2008Q1, end: 2008Q3}]}"


def run(*steps, frame=None):
    frame = (
        economy().assign(z=lambda each: each.a.cumsum() + each.y, w=lambda each: each.a.cumsum())
        if frame is None
        else frame
    )
    head = (
        f"title: T\ndata: {{main: {{time: quarter, {'entity: bank' * ('bank' in frame)}}}}}\nscenarios: "
        f"{{adverse: {{values: {{a: {ADVERSE['a']}}}}}}}\n"
    )
    return run_spec(head + "steps:\n" + "".join(f"  {step}\n" for step in steps), main=frame)


def by_hand(rows=KEPT):
    frame = economy()
    return sm.OLS(
        frame.y[rows], sm.add_constant(pd.DataFrame({"lag": frame.y.shift(), "a": frame.a}).loc[rows])
    ).fit()


def test_a_regression_uses_the_window_and_forecasts_from_the_last_observation():
    results = run(
        f"fit: {{kind: regression, formula: 'y ~ lag(y, 1) + a', {WINDOW}}}",
        "ahead: {kind: forecast, model: fit, scenarios: [adverse], horizon: 2}",
        f"wide: {{kind: forecast, model: fit, {DRAWN}}}",
        f"system: {{kind: equation_system, equations: [fit], {DRAWN}}}",
    )
    fit = by_hand()
    assert table(results, "fit", "coefficients")[["estimate", "std_error"]].to_numpy() == pytest.approx(
        np.column_stack([fit.params, fit.bse])
    )
    statistics = table(results, "fit", "statistics").iloc[0]
    assert (statistics["first"], statistics["last"], statistics.n_obs, statistics.r_squared) == (
        "2002Q1",
        "2015Q4",
        53,
        pytest.approx(fit.rsquared),
    )
    assert statistics.durbin_watson == pytest.approx(
        (fit.resid.reindex(range(70)).diff() ** 2).sum() / fit.ssr
    )
    x = np.array([1, economy().y.iloc[-1], 1])
    first = fit.params @ x
    rows = table(results, "ahead", "forecasts")
    assert list(rows.period) == ["2017Q3", "2017Q4"]
    assert rows["mean"].to_numpy() == pytest.approx([first, fit.params @ [1, first, 3]])
    assert rows.std_error.to_numpy() == pytest.approx(
        np.sqrt(fit.scale * np.array([1, 1 + fit.params["lag"] ** 2]))
    )
    for step in ("wide", "system"):
        assert table(results, step, "forecasts").std_error[0] == pytest.approx(
            np.sqrt((fit.scale + x @ fit.cov_params() @ x) * 50 / 48), rel=0.01
        )
    assert results.steps["fit"].findings[0].message == (
        "The step's 'sample' leaves 16 periods out of the fit: 2000Q2 to 2001Q4, 2008Q1 to 2008Q3 and "
        "2016Q1 to 2017Q2. Projections start from the last observation."
    )
    report = Report(results)
    assert np.isnan(report.figure("fit-fitted")[0]["Actual"]["y"]).sum() == 1
    assert report.transcript("ahead").count("The fit leaves out 2008Q1 to 2008Q3.") == 2


def test_autocorrelation_follows_the_calendar_across_a_gap():
    results, fit = (
        run(
            f"fit: {{kind: regression, formula: 'y ~ lag(y, 1) + a', covariance: newey_west, bandwidth: 3, "
            f"{WINDOW}}}"
        ),
        by_hand(),
    )
    residuals, x = fit.resid.reindex(range(70), fill_value=0), fit.model.exog
    past = np.column_stack([residuals.shift(lag)[KEPT] for lag in (1, 2, 3, 4)])
    assert table(results, "fit", "tests").statistic[0] == pytest.approx(
        53 * sm.OLS(fit.resid, np.hstack([x, past])).fit().rsquared
    )
    kernel = np.clip(1 - abs(np.subtract.outer(KEPT, KEPT)) / 4, 0, None)
    influence = np.linalg.pinv(x) * fit.resid.to_numpy()
    assert table(results, "fit", "coefficients").std_error.to_numpy() == pytest.approx(
        np.sqrt(53 / 50 * np.diag(influence @ kernel @ influence.T))
    )


def test_a_hole_outside_the_window_changes_nothing_in_a_regression():
    frame = economy()
    frame.loc[[3, 33, 66], "a"] = np.nan
    steps = (
        f"fit: {{kind: regression, formula: 'y ~ lag(y, 1) + a', {WINDOW}}}",
        "steady: {kind: stability, model: fit, draws: 199}",
        f"ahead: {{kind: forecast, model: fit, {AHEAD}}}",
    )
    holed, whole = run(*steps, frame=frame), run(*steps)
    for step in ("fit", "steady", "ahead"):
        assert holed.steps[step].tables == whole.steps[step].tables
    assert table(whole, "steady", "tests").loc[0, ["first", "last"]].tolist() == ["2002Q1", "2015Q4"]


def test_ma_terms_forecast_from_the_errors_after_the_window():
    results = run(
        "fit: {kind: regression, formula: y ~ a, ma: [1], sample: {end: 2012Q4}}",
        "ahead: {kind: forecast, model: fit, scenarios: [adverse], horizon: 2}",
        f"gap: {{kind: regression, formula: y ~ a, ma: [1], {GAP}}}",
    )
    frame, estimates = economy(), table(results, "fit", "coefficients").estimate.to_numpy()
    model = sm.tsa.SARIMAX(
        frame.y.to_numpy(), sm.add_constant(frame.a.to_numpy()), order=(0, 0, 1), concentrate_scale=True
    )
    assert table(results, "ahead", "forecasts")["mean"].to_numpy() == pytest.approx(
        model.filter(estimates).forecast(2, exog=[[1, 1], [1, 3]])
    )
    sigma = table(results, "fit", "statistics").sigma[0]
    expected = sigma * np.sqrt([1, 1 + estimates[-1] ** 2])
    assert table(results, "ahead", "forecasts").std_error.to_numpy() == pytest.approx(expected)
    assert results.steps["gap"].error.startswith("MA terms need consecutive periods")


@pytest.mark.parametrize(
    "model",
    ["kind: var, series: [y, d], lags: 2", "kind: vecm, series: [z, w], diff_lags: 1"],
)
def test_a_system_matches_the_one_with_dummies(model):
    results = run(
        f"ours: {{{model}, {GAP}}}",
        f"theirs: {{{model}, exog: {DUMMIES}}}",
        *(
            f"{name}_bands: {{kind: impulse, model: {name}, horizon: 3, draws: 2000, bands: percentile}}"
            for name in ("ours", "theirs")
        ),
        "steady: {kind: stability, model: ours, draws: 199}",
        "past: {kind: backtest, model: ours, first_origin: 2007Q3}",
        "tests: {kind: diagnostics, model: ours}",
    )
    ours, theirs = (
        table(results, name, "coefficients").set_index(["equation", "term"]) for name in ("ours", "theirs")
    )
    assert ours.to_numpy() == pytest.approx(theirs.loc[ours.index].to_numpy(), abs=1e-8)
    widths = [
        table(results, f"{name}_bands", "responses").eval("upper - lower").sum()
        for name in ("ours", "theirs")
    ]
    assert widths[0] == pytest.approx(widths[1], rel=0.1)
    assert table(results, "ours", "statistics").n_obs[0] == 65
    assert table(results, "steady", "tests").p_value.notna().all()
    assert table(results, "past", "statistics").n_failed[0] == 0
    assert table(results, "tests", "tests").p_value.notna().all()


@pytest.mark.parametrize(
    ("model", "name"),
    [
        ("kind: johansen, series: [z, w]", "tests"),
        ("kind: lag_selection, series: [y, d], max_lags: 3", "criteria"),
        ("kind: var, series: [y, d], lags: bic", "criteria"),
        (
            "kind: vecm_search, series: [z, w], drivers: [c], max_diff_lags: 2, max_exog_lags: 1, "
            "accept_nearest_miss: true",
            "candidates",
        ),
    ],
)
def test_a_window_that_ends_early_is_the_shorter_data_set(model, name):
    frame = economy().assign(z=lambda each: each.a.cumsum() + each.y, w=lambda each: each.a.cumsum())
    ours, theirs = run(f"fit: {{{model}, sample: {{end: 2013}}}}"), run(f"fit: {{{model}}}", frame=frame[:56])
    pd.testing.assert_frame_equal(table(ours, "fit", name), table(theirs, "fit", name))
    assert "periods_left_out" in codes(ours, "fit")


def test_the_portmanteau_pairs_no_periods_across_a_gap():
    results = run(
        f"fit: {{kind: var, series: [y], lags: 1, exog: a, {WINDOW}}}",
        "tests: {kind: diagnostics, model: fit, portmanteau: [5], arch: [2]}",
    )
    errors = by_hand().resid.reindex(range(70))
    products = pd.DataFrame({lag: errors * errors.shift(lag) for lag in range(1, 6)}) / (errors**2).mean()
    found = table(results, "tests", "tests").set_index("test").statistic
    assert found["portmanteau"] == pytest.approx((products.sum() ** 2).sum() / 53)
    assert found["portmanteau_adjusted"] == pytest.approx((products.sum() ** 2 / products.count()).sum())
    arch = sm.OLS(
        errors**2,
        sm.add_constant(pd.DataFrame({lag: errors.shift(lag) ** 2 for lag in (1, 2)})),
        missing="drop",
    ).fit()
    assert found["arch"] == pytest.approx(arch.nobs * arch.rsquared)


def test_a_panel_keeps_its_lags_and_projects_from_the_last_period():
    frame = banks().assign(lag=lambda each: each.groupby("bank").y.shift())
    results = run(
        "fit: {kind: panel, formula: 'y ~ lag(y, 1) + a', estimators: [fe], sample: {end: 2008, exclude: "
        "[{start: 2004, end: 2004}]}}",
        "stress: {kind: npl_projection, model: fit, scenarios: [adverse], horizon: 1, ratio: logistic(y)}",
        frame=frame.drop(columns="lag"),
    )
    kept = frame[(frame.quarter < "2009") & ~frame.quarter.str.startswith("2004")].dropna()
    kept = kept.set_index(["bank", pd.PeriodIndex(kept.quarter, freq="Q").asi8])
    fit = PanelOLS(kept.y, kept[["lag", "a"]], entity_effects=True).fit()
    assert table(results, "fit", "coefficients").estimate[1:].to_numpy() == pytest.approx(
        fit.params.to_numpy()
    )
    assert "rows_dropped" not in codes(results, "fit")
    expected = (
        fit.estimated_effects.groupby("bank").first().iloc[:, 0]
        + fit.params["lag"] * frame.groupby("bank").y.last()
        + fit.params["a"]
    )
    assert table(results, "stress", "banks").query(
        "period == '2010Q1'"
    ).npl_ratio.to_numpy() == pytest.approx(1 / (1 + np.exp(-expected.to_numpy())))


def test_a_window_that_leaves_nothing_or_removes_nothing_says_so():
    results = run(
        "none: {kind: regression, formula: y ~ a, sample: {start: 2030}}",
        "all: {kind: regression, formula: y ~ a, sample: {exclude: [{start: 2030, end: 2031}]}}",
        "few: {kind: var, series: [y, d], lags: 2, sample: {start: 2017}}",
    )
    assert (
        results.steps["none"].error
        == "The step's 'sample' leaves none of the periods 2000Q1 to 2017Q2. Widen it."
    )
    assert (
        results.steps["all"].findings[0].message
        == "The step's 'sample' leaves out none of the periods 2000Q1 to 2017Q2."
    )
    assert results.steps["few"].error.endswith(
        "Both counts include the 68 that the step's 'sample' leaves out."
    )
    spec = (
        "title: T\ndata: {main: {time: quarter}}\nsteps: {fit: {kind: regression, formula: y ~ a, "
        "sample: {exclude: {start: 2009, end: 2008Q4}}}}"
    )
    assert "It starts in 2009, after its end in 2008Q4." in faults_of(spec, main=economy())[0]


def test_a_forecast_whose_lag_is_missing_says_so():
    frame = economy()
    frame.loc[68, "y"] = np.nan
    results = run(
        "fit: {kind: regression, formula: 'y ~ lag(y, 2) + a', sample: {end: 2015}}",
        f"ahead: {{kind: forecast, model: fit, {AHEAD}}}",
        frame=frame,
    )
    assert results.steps["ahead"].error.startswith("y cannot be projected to 2017Q4: a lag has no value")
