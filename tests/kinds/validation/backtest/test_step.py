"""The `backtest` step, on simulated data."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.kinds.validation.shared.specs import (
    CHOSEN_VAR,
    SEARCH,
    VAR,
    VECM,
    banks,
    economy,
    message,
    panel,
    regression,
    validate,
)
from tests.support import codes, table

backtest = partial(validate, "backtest")
LATE = "first_origin: 2013Q4, horizons: [1, 2, 3, 4]"
"""The origin is row 55 of 60."""


def from_origin(results, origin="2013Q4"):
    return table(results, "check", "forecasts").query("origin == @origin")


@pytest.mark.parametrize(
    "model",
    [
        VAR,
        CHOSEN_VAR,
        VECM,
        SEARCH,
        regression("y ~ lag(y, 1:2) + x", "ma: [1], seasonal: true"),
        regression("change ~ lag(hidden, 1) + lag(moving_mean(y, 2), 1):x + x"),
        panel("[pols, fe, dgmm, sgmm, mg, amg, amg_i, ccemg]"),
        panel("{fe: {time_effects: true}}", "change ~ lag(hidden, 1) + x"),
    ],
)
def test_data_after_an_origin_do_not_change_its_forecasts(model):
    frame, origin = (banks(), "2006Q4") if "panel" in model else (economy(), "2014Q2")
    changed = frame.copy()
    for series in {"y", "z"} & set(frame):
        changed.loc[frame.quarter > origin, series] *= 1.5
    variables = "{level: log(y), change: 100 * diff(level), hidden: 2 * log(y)}"
    options = f"first_origin: {origin}, horizons: [1, 2]"
    before, after = (
        from_origin(backtest(model, options, each, variables), origin) for each in (frame, changed)
    )
    assert set(before.horizon) == {1, 2}
    assert (before.actual != after.actual).any()
    pd.testing.assert_frame_equal(before.drop(columns="actual"), after.drop(columns="actual"), rtol=1e-9)


def test_a_vars_forecasts_and_benchmarks_are_those_of_statsmodels():
    from statsmodels.tsa.ar_model import AutoReg
    from statsmodels.tsa.vector_ar import var_model

    frame = economy()
    values, exog = frame[["y", "z"]].to_numpy(), frame[["x"]].to_numpy()
    fit = var_model.VAR(values[:56], exog[:56]).fit(2)
    mean, lower, _ = fit.forecast_interval(values[54:56], 4, exog_future=exog[56:])
    found = from_origin(backtest(VAR, f"{LATE}, series: z"))
    assert_allclose(
        found[["mean", "lower", "actual"]], np.column_stack([mean[:, 1], lower[:, 1], values[56:, 1]])
    )
    assert_allclose(found.ar1, AutoReg(values[:56, 1], 1).fit().forecast(4))
    assert_allclose(found.random_walk, values[55, 1])


def test_a_regressions_path_and_interval_worked_step_by_step():
    y, x = economy()[["y", "x"]].to_numpy().T
    (a, b, c), squares, *_ = np.linalg.lstsq(np.column_stack([np.ones(55), y[:55], x[1:56]]), y[1:56])
    path = [y[55]]
    for value in x[56:]:
        path.append(a + b * path[-1] + c * value)
    found = from_origin(backtest(regression("y ~ lag(y, 1) + x"), LATE))
    assert_allclose(found["mean"], path[1:])
    spread = np.sqrt(squares / 52 * np.cumsum(b ** (2 * np.arange(4))))
    assert_allclose(found.upper - found["mean"], 1.959964 * spread, rtol=1e-6)


def test_moving_average_errors_widen_the_interval_for_as_long_as_they_last():
    found = from_origin(
        backtest(regression("diff(y) ~ x", "ma: [2]"), "crisis: {start: 2014, end: 2014}, " + LATE)
    )
    width = (found.upper - found.lower).to_numpy()
    assert_allclose(width[[1, 3]], width[[0, 2]], rtol=1e-6)
    assert width[2] > width[1] * 1.0001


def test_a_model_in_differences_forecasts_as_its_twin_in_levels():
    levels = from_origin(backtest(regression("log(y) ~ lag(log(y), 1) + x"), LATE))["mean"]
    changes = from_origin(backtest(regression("diff(log(y)) ~ lag(log(y), 1) + x"), LATE))["mean"]
    assert_allclose(np.log(economy().y[55]) + changes.cumsum(), levels)


def test_a_panel_in_differences_has_the_break_test_and_the_forecasts_of_its_twin_in_levels():
    twins = [panel("fe", f"{left} ~ lag(y, 1) + x") for left in ("y", "diff(y)")]
    options = "first_origin: 2006Q4, horizons: [1, 2]"
    levels, changes = (from_origin(backtest(model, options), "2006Q4") for model in twins)
    assert_allclose(levels.random_walk + changes["mean"].to_numpy().cumsum(), levels["mean"])
    first, second = (
        table(validate("stability", model, "first_origin: 2007Q1, draws: 199"), "check", "tests")
        for model in twins
    )
    assert_allclose(first[["statistic", "critical_value"]], second[["statistic", "critical_value"]])


def test_a_panels_accuracy_is_that_of_least_squares_with_dummies():
    frame = banks()
    y, x = (frame[name].to_numpy().reshape(8, 30) for name in "yx")
    design = np.column_stack([np.repeat(np.eye(8), 27, axis=0), y[:, :27].ravel(), x[:, 1:28].ravel()])
    (*effects, b, c), squares, *_ = np.linalg.lstsq(design, y[:, 1:28].ravel())
    errors = effects + b * (effects + b * y[:, 27] + c * x[:, 28]) + c * x[:, 29] - y[:, 29]
    margin = 1.959964 * np.sqrt(squares[0] / (216 - 10) * (1 + b**2))
    results = backtest(panel("[pols, fe]"), "first_origin: 2006Q4, horizons: 2, estimators: fe")
    (found,) = table(results, "check", "accuracy").itertuples()
    assert (found.estimator, found.series, found.horizon, found.n_forecasts) == ("fe", "y", 2, 8)
    assert_allclose(
        [found.rmse, found.bias, found.rmse_ratio_random_walk, found.coverage],
        [
            np.sqrt(np.mean(errors**2)),
            errors.mean(),
            np.linalg.norm(errors) / np.linalg.norm(y[:, 29] - y[:, 27]),
            np.mean(abs(errors) <= margin),
        ],
    )


def test_a_true_panel_model_wins_covers_and_counts_periods_as_observations():
    results = backtest(panel("fe"), frame=banks(units=30))
    assert table(results, "check", "accuracy").coverage.between(0.91, 0.98).all()
    tests = table(results, "check", "tests").query("horizon == 1")
    assert (tests.statistic < -3).all()
    assert set(tests.df) == {15 - 1}
    assert codes(results, "check") == []


@pytest.mark.parametrize("model", [CHOSEN_VAR, SEARCH])
def test_lags_are_chosen_as_the_step_would_on_the_shorter_sample(model):
    frame = economy(seed=3)
    frame["y"] += 4 * frame.x.diff().shift(2).fillna(0).cumsum()
    frame.loc[57:, ["y", "z"]] += np.array([[400, -90], [-300, 250], [350, 120]])
    results = backtest(model, "first_origin: 2013Q4, horizons: 1", frame)
    short = backtest(model, "first_origin: 2013Q3, horizons: 1", frame[:56])
    chosen = table(results, "check", "selected").iloc[0]
    terms = table(short, "model", "coefficients").query("equation == 'y'").term
    own = terms.str.contains(r"lag\((?:diff\()?y").sum()
    assert chosen.get("lags", chosen.get("diff_lags")) == own
    assert "look_ahead" not in codes(results, "check")
    kept = backtest(model, "first_origin: 2013Q4, horizons: 1, reselect: false", frame)
    assert "chosen on the full sample" in message(kept, "look_ahead")
    assert not np.allclose(from_origin(kept)["mean"], from_origin(results)["mean"])


@pytest.mark.parametrize(
    ("model", "code", "words"),
    [
        (regression("y ~ lag(y, 1) + deep"), "look_ahead", "sa_stl(x)"),
        ("{kind: var, series: [y, z], lags: 1, exog: 'lag(diff(y), 2)'}", "look_ahead", "lag(diff(y), 2)"),
        (regression("y / z ~ lag(z, 1)"), "regressor_shares_data", "lag(z, 1)"),
    ],
)
def test_other_ways_of_looking_ahead_are_reported(model, code, words):
    variables = "{adjusted: sa_stl(x), deep: 2 * adjusted}" if "deep" in model else "{}"
    assert words in message(backtest(model, LATE, variables=variables), code)


def test_failed_origins_are_counted():
    results = backtest(VAR, "first_origin: 2001Q1, horizons: 1")
    assert "at 5 of 55 origins" in message(results, "refits_failed")
    assert "first_origin: 2002Q2" in message(results, "refits_failed")
    assert table(results, "check", "statistics").n_failed[0] == 5
    assert set(table(results, "check", "accuracy").n_forecasts) == {50}


def test_a_late_entrants_first_outcomes_are_counted_as_not_forecast():
    frame = banks().query("bank != 'B3' or quarter >= '2006Q1'")
    results = backtest(panel("fe"), "first_origin: 2005Q4, horizons: 1", frame)
    assert "2 of 48 outcomes" in message(results, "outcomes_not_forecast")
    assert "B3" in message(results, "outcomes_not_forecast")
    assert table(results, "check", "accuracy").n_forecasts[0] == 46


def test_a_crisis_is_forecast_from_before_it_without_its_dummy():
    frame = economy()
    frame.loc[56:, "y"] += 30
    model = "{kind: var, series: [y, z], lags: 2, exog: x + during(2014Q1)}"
    results = backtest(model, f"{LATE}, series: y, crisis: {{start: 2014, end: 2014}}", frame)
    crisis = table(results, "check", "crisis")
    assert list(crisis.period) == ["2014Q1", "2014Q2", "2014Q3", "2014Q4"]
    assert_allclose(crisis["mean"], from_origin(backtest(VAR, f"{LATE}, series: y"))["mean"])
    assert table(results, "check", "history").period.iloc[-1] == "2013Q4"
    assert "0% for y" in message(results, "crisis_missed")
    assert "during(2014Q1)" in message(results, "terms_dropped")


def test_a_poor_model_loses_and_covers_too_little():
    frame = economy()
    frame["y"] += np.maximum(np.arange(60) - 28, 0) ** 1.5
    results = backtest(regression("y ~ x"), frame=frame)
    levels = {each.code: each.level for each in results.steps["check"].findings}
    assert levels == {"loses_to_benchmark": "warning", "poor_coverage": "warning"}


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        (VAR, "first_origin: 2030Q1", "allows only 2000Q3 to 2014Q3"),
        (VAR, "horizons: 40", "no outcome lies 40 periods ahead"),
        (VAR, "crisis: {start: 2014, end: 2016}", "between 2000Q4 and 2014Q4"),
        (VAR, "series: x", "has no series 'x'"),
        (VAR, "estimators: fe", "is not a panel"),
        (panel("fe"), "estimators: fee", "Did you mean 'fe'?"),
        (regression("diff(y) ~ y:x"), "", "in the same period"),
    ],
)
def test_what_cannot_be_done_is_refused_with_a_remedy(model, options, words):
    assert words in backtest(model, options).steps["check"].error
