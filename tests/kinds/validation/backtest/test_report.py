"""What the reader of a `backtest` step sees."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.tsa import api as tsa

from tests.kinds.validation.backtest.by_hand import held_out, least_squares, of_frame, rolling, system
from tests.kinds.validation.shared.simulated import (
    banks,
    block,
    economy,
    grids,
    panel,
    regression,
    validate,
    years,
)
from tests.reader import Report
from tests.support import run_spec, table

backtest = partial(validate, "backtest")
CRISIS = "crisis: {start: 2006Q1, end: 2006Q3}"
"""Rows 24 to 26."""
VAR = "{kind: var, series: [y, z], lags: 2, exog: x}"
LAST_THREE = "first_origin: 2007Q1, horizons: [1, 2, 3]"
"""The first origin is row 28 of 32."""


def first_path(results):
    forecasts = table(results, "check", "forecasts")
    return forecasts[forecasts.origin == forecasts.origin.min()]


@pytest.fixture(scope="module")
def single():
    return Report(backtest(regression(), f"first_origin: 2005Q1, horizons: [3, 1, 2], {CRISIS}"))


def test_a_regression(single, snapshot):
    assert single.transcript("check") == snapshot


def test_a_regressions_accuracy_is_that_of_least_squares_at_each_origin(single):
    worked = of_frame(economy())
    assert single.table("check-accuracy")[1:] == [
        [str(h), *rolling(*worked, 20, h).cells(h)] for h in (1, 2, 3)
    ]
    assert single.row("check-crisis", "Arrears") == held_out(*worked, 23, 3).cells()


def test_the_shortest_and_longest_horizons_stand_at_the_periods_that_they_are_for(single):
    (chart,) = single.figure("check-forecasts")
    assert [line.label for line in chart.marks] == ["Outcome", "1 period ahead", "3 periods ahead"]
    assert_allclose([chart["Outcome"]["x"], chart["Outcome"]["y"]], [years(range(21, 32)), economy().y[21:]])
    for line, ahead in zip(chart.marks[1:], (1, 3), strict=True):
        assert line["x"] == years(range(20 + ahead, 32))
        assert_allclose(line["y"], rolling(*of_frame(economy()), 20, ahead).mean[:, 0])


def test_the_crisis_fans_out_from_the_last_outcome_after_two_years_of_history(single):
    (chart,) = single.figure("check-crisis-paths")
    y, worked = economy().y, held_out(*of_frame(economy()), 23, 3)
    (band,), (shade,) = chart.of_kind("band"), chart.of_kind("span")
    assert_allclose([chart["Outcome"]["x"], chart["Outcome"]["y"]], [years(range(16, 27)), y[16:27]])
    assert_allclose(
        [chart["Model"]["y"], chart["AR(1)"]["y"], band["lower"], band["upper"]],
        [
            [y[23], *each[:, 0]]
            for each in (worked.mean, worked.ar1, worked.mean - worked.margin, worked.mean + worked.margin)
        ],
    )
    assert band["x"] == chart["Model"]["x"] == years(range(23, 27))
    assert shade["x"] == years([23, 26])


def test_the_stored_tables_name_the_sample_the_origins_and_the_tests(single):
    assert single.results.steps["check"].tables["statistics"] == [
        {
            "first": "2000Q2",
            "last": "2007Q4",
            "first_origin": "2005Q1",
            "last_origin": "2007Q3",
            "n_origins": 11,
            "n_failed": 0,
            "n_realised_terms": 1,
            "nominal_coverage": pytest.approx(0.9),
        }
    ]
    tests = table(single.results, "check", "tests")
    assert list(tests.df) == [10, 10, 9, 9, 8, 8]
    assert "df_denominator" not in tests
    assert "selected" not in single.results.steps["check"].tables


@pytest.mark.parametrize(
    ("window", "title", "shown"),
    [
        ("{start: 2005Q1, end: 2007Q4}", "2005Q1 to 2007Q4", range(8, 32)),
        ("{start: 2002Q2, end: 2002Q2}", "2002Q2", range(1, 10)),
    ],
)
def test_the_history_is_as_long_as_a_long_crisis_and_starts_no_earlier_than_the_data(window, title, shown):
    report = Report(backtest(regression(), f"{LAST_THREE}, crisis: {window}"))
    assert block(report, "check-crisis").title == f"Accuracy with {title} held out"
    assert report.figure("check-crisis-paths")[0]["Outcome"]["x"] == years(shown)


@pytest.mark.parametrize(("frequency", "per_year", "far"), [("Q", 4, 4), ("M", 12, 12), ("Y", 1, 2)])
def test_by_default_half_of_the_sample_forecasts_a_period_and_a_year(frequency, per_year, far):
    frame = economy(72).assign(quarter=pd.period_range("1950", periods=72, freq=frequency).astype(str))
    report, worked = Report(backtest(regression("y ~ x"), frame=frame)), of_frame(frame, own_lag=False)
    assert report.table("check-accuracy")[1:] == [
        [str(h), *rolling(*worked, 35, h).cells(h)] for h in (1, far)
    ]
    assert_allclose(report.figure("check-forecasts")[0]["Outcome"]["x"], 1950 + np.arange(36, 72) / per_year)


@pytest.mark.parametrize(("rmse", "digits"), [(0.0123, 3), (0.00123, 4), (98, 3), (102, 0)])
def test_errors_keep_two_figures_when_small_and_lose_their_decimals_from_a_hundred(rmse, digits):
    frame = economy()
    frame["y"] *= rmse / rolling(*of_frame(frame), 24, 1).rmse()
    report = Report(backtest(regression(), "first_origin: 2006Q1, horizons: 1", frame))
    assert report.row("check-accuracy", "1") == rolling(*of_frame(frame), 24, 1).cells(1, digits)


def test_a_model_of_its_own_lags_has_no_word_of_realised_values():
    report = Report(backtest(regression("y ~ lag(y, 1:2)"), f"{LAST_THREE}, {CRISIS}"))
    assert "realised" not in report.transcript("check")


def test_a_growth_rate_feeds_back_through_the_level():
    y, x = economy()[["y", "x"]].to_numpy().T
    design = np.column_stack([np.ones(28), y[:28] - x[:28], x[1:29]])
    b = np.linalg.lstsq(design, 100 * np.diff(np.log(y[:29])))[0]
    level, expected = y[28], []
    for t in range(29, 32):
        expected.append(b @ [1, level - x[t - 1], x[t]])
        level *= np.exp(expected[-1] / 100)
    variables = "{rise: 100 * diff(log(y)), gap: y - x}"
    results = backtest(regression("rise ~ lag(gap, 1) + x"), LAST_THREE, variables=variables)
    assert_allclose(first_path(results)["mean"], expected)


def test_a_second_lag_is_observed_for_two_periods_and_forecast_in_the_third():
    y = economy().y.to_numpy()
    (b, a), (squares,), *_ = np.polyfit(y[:27], y[2:29], 1, full=True)
    path = first_path(backtest(regression("y ~ lag(y, 2)"), LAST_THREE))
    assert_allclose(path["mean"], a + b * np.array([y[27], y[28], a + b * y[27]]))
    assert_allclose(
        path.upper - path["mean"], stats.norm.isf(0.05) * np.sqrt(squares / 25 * np.r_[1, 1, 1 + b**2])
    )


def test_a_moving_average_error_adds_its_square_to_the_variance_from_the_second_period():
    model = regression("y ~ x", "ma: [1]")
    short = table(backtest(model, "horizons: 99", economy()[:29]), "model", "coefficients")
    constant, slope, theta = short.estimate
    path = first_path(backtest(model, LAST_THREE))
    width = (path.upper - path.lower).to_numpy()
    assert_allclose(path["mean"][1:], constant + slope * economy().x[30:])
    assert_allclose(width[1:] / width[0], np.hypot(1, theta), rtol=0.01)


@pytest.fixture(scope="module")
def var():
    return Report(backtest(VAR, f"first_origin: 2006Q1, horizons: 2, series: [z, y], {CRISIS}"))


def test_a_var(var, snapshot):
    assert var.transcript("check") == snapshot


def test_each_series_of_a_var_has_the_forecasts_of_statsmodels(var):
    frame = economy()
    worked = [(grids(frame, name)[0], system(frame, "yz".index(name))) for name in "zy"]
    assert var.table("check-accuracy")[1:] == [["2", *rolling(*each, 24, 2).cells(2)] for each in worked]
    assert [row[1:] for row in var.table("check-crisis")[1:]] == [held_out(*e, 23, 3).cells() for e in worked]
    for chart, each in zip(var.figure("check-forecasts"), worked, strict=True):
        assert_allclose(chart["2 periods ahead"]["y"], rolling(*each, 24, 2).mean[:, 0])
    for chart, each in zip(var.figure("check-crisis-paths"), worked, strict=True):
        crisis = held_out(*each, 23, 3)
        assert_allclose(chart.of_kind("band")[0]["upper"][1:], (crisis.mean + crisis.margin)[:, 0])


def test_a_vecm_whose_series_start_late_has_the_forecasts_of_statsmodels():
    frame = economy()
    model = "{kind: vecm, series: [y, z], exog: x, diff_lags: 1, rank: 1, deterministic: constant}"
    results = backtest(model, f"{LAST_THREE}, series: z", frame.assign(z=frame.z[3:]))
    assert_allclose(first_path(results)["mean"], system(frame[3:], 1, vecm=True)(25, 3)[0][0])
    assert table(results, "check", "statistics")["first"][0] == "2001Q2"


@pytest.mark.parametrize("reselect", [True, False])
def test_the_note_says_whether_lags_were_chosen_again(reselect):
    model = "{kind: var, series: [y, z], lags: aic, max_lags: 2}"
    report = Report(backtest(model, f"{LAST_THREE}, reselect: {reselect}"))
    note = block(report, "check-accuracy").note
    assert ("are chosen again at each origin" in note) == reselect
    assert ("Some later data reach the forecasts" in note) != reselect
    if reselect:
        orders = [tsa.VAR(economy()[["y", "z"]].to_numpy()[:end]).select_order(2).aic for end in (29, 30, 31)]
        assert len(set(orders)) > 1
        assert report.results.steps["check"].tables["selected"] == [
            {"origin": f"2007Q{quarter}", "lags": lags} for quarter, lags in enumerate(orders, start=1)
        ]


def ragged():
    """B enters in 2003Q1, and E leaves after 2005Q1."""
    return banks().query("(bank != 'B' or quarter >= '2003Q1') and (bank != 'E' or quarter <= '2005Q1')")


@pytest.fixture(scope="module")
def panels():
    estimators = "{pols: {formula: y ~ x}, mg: , Within: {method: fe}}"
    options = (
        "estimators: [Within, pols], first_origin: 2004Q1, horizons: [1, 2], crisis: {start: 2005, end: 2005}"
    )
    return Report(backtest(panel(estimators), options, ragged()))


def test_a_panel(panels, snapshot):
    assert panels.transcript("check") == snapshot


def test_each_estimator_is_scored_over_banks_and_drawn_as_their_mean(panels):
    worked = [of_frame(ragged()), of_frame(ragged(), own_lag=False, pooled=True)]
    assert panels.table("check-accuracy")[1:] == [
        [str(h), *rolling(*each, 16, h).cells(h)] for each in worked for h in (1, 2)
    ]
    assert [row[1:] for row in panels.table("check-crisis")[1:]] == [
        held_out(*e, 19, 4).cells() for e in worked
    ]
    for chart, each in zip(panels.figure("check-forecasts"), worked, strict=True):
        assert_allclose(chart["2 periods ahead"]["y"], np.nanmean(rolling(*each, 16, 2).mean, axis=1))
    for chart, (y, forecast) in zip(panels.figure("check-crisis-paths"), worked, strict=True):
        assert_allclose(chart["Outcome"]["y"], np.nanmean(y[:, 12:], axis=0))
        assert_allclose(chart["Model"]["y"][1:], np.nanmean(held_out(y, forecast, 19, 4).mean, axis=1))
        assert chart.of_kind("band") == []
    assert list(table(panels.results, "check", "crisis").n_groups) == [5, 4, 4, 4] * 2


def test_a_panels_history_leaves_out_a_bank_that_is_gone_before_the_crisis():
    options = "first_origin: 2005Q3, horizons: 1, crisis: {start: 2005Q3, end: 2005Q4}"
    history = table(backtest(panel(), options, ragged()), "check", "history")
    assert_allclose(history.actual, grids(ragged())[0][:4, 14:22].mean(axis=0))


def test_a_mean_group_forecasts_with_its_mean_slope():
    y, x = grids(banks())
    slope = np.mean([np.polyfit(own[:22], outcome[:22], 1)[0] for own, outcome in zip(x, y, strict=True)])
    expected = y[:, :22].mean() + slope * (x[:, 22:].mean(axis=0) - x[:, :22].mean())
    path = first_path(backtest(panel("mg", "y ~ x"), "first_origin: 2005Q2, horizons: [1, 2]"))
    assert_allclose(path["mean"], expected)


@pytest.mark.parametrize(("method", "effects"), [("pols", 1), ("fe", 4)])
def test_a_panels_interval_allows_for_each_constant_that_it_fits(method, effects):
    frame = banks(4, 7)
    _, forecast = of_frame(frame, pooled=effects == 1)
    mean, std_error = forecast(5, 1)
    places = np.array([0.999, -0.999, 0.999, -1.001])
    frame.loc[frame.quarter == "2001Q3", "y"] = mean[:, 0] + places * stats.norm.isf(0.05) * std_error[:, 0]
    assert (
        Report(backtest(panel(method), "first_origin: 2001Q2, horizons: 1", frame)).row(
            "check-accuracy", "1"
        )[-1]
        == "75"
    )


def test_time_effects_keep_their_last_value_and_its_changes_widen_the_interval():
    frame = banks(4, 12)
    y, x = (each[:, :11] for each in grids(frame))
    own_y, own_x = (v - v.mean(axis=0) - v.mean(axis=1, keepdims=True) + v.mean() for v in (y, x))
    slope = np.sum(own_x * own_y) / np.sum(own_x**2)
    rest = y - slope * x
    shared = rest.mean(axis=0) - rest.mean()
    mean = rest.mean(axis=1) + shared[-1] + slope * grids(frame)[1][:, 11]
    variance = np.sum((own_y - slope * own_x) ** 2) / (44 - 4 - 10 - 1)
    variance += 2 * (shared @ shared - shared[1:] @ shared[:-1]) / 11
    errors = np.array([0.999, -0.999, 0.999, -1.001]) * stats.norm.isf(0.05) * np.sqrt(variance)
    frame.loc[frame.quarter == "2002Q4", "y"] = mean + errors
    results = backtest(
        panel("{fe: {time_effects: true}}", "y ~ x"), "first_origin: 2002Q3, horizons: 1", frame
    )
    assert_allclose(
        table(results, "check", "accuracy").loc[0, ["coverage", "mae"]].tolist(), [0.75, abs(errors).mean()]
    )


def test_a_line_breaks_at_a_quarter_without_forecasts():
    frame = banks().assign(x=lambda rows: rows.x.mask(rows.quarter == "2005Q3"))
    (chart,) = Report(backtest(panel(), "first_origin: 2004Q4, horizons: 1", frame)).figure("check-forecasts")
    assert [line["x"] for line in chart.marks] == [years([20, 21]), years([23])] * 2


def test_repeated_steps_with_one_series_are_told_apart_by_their_headings():
    spec = """
        title: Simulated
        significance: 0.1
        repeat: {driver: {x: {label: Lending}, z: {label: Prices}}}
        data: {d: {file: d.csv, time: quarter}}
        steps:
          model_<driver>: {kind: regression, formula: "y ~ lag(y, 1) + <driver>"}
          check_<driver>: {kind: backtest, model: model_<driver>, first_origin: 2006Q1, horizons: 1}
    """
    report, (y, *drivers) = Report(run_spec(spec, d=economy())), grids(economy(), "yxz")
    assert [group.title for group in block(report, "check_x-accuracy").body] == ["y (Lending)", "y (Prices)"]
    assert report.table("check_x-accuracy")[1:] == [
        ["1", *rolling(y, least_squares(y, driver), 24, 1).cells(1)] for driver in drivers
    ]
