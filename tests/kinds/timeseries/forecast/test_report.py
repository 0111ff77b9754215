import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from estimation.maths.dsge.model import OBSERVABLES, state_space
from estimation.maths.dsge.parameters import PUBLISHED_MODE
from tests.kinds.timeseries.forecast.cases import (
    MODEL,
    PAIR,
    PATHS,
    TIME,
    forecast,
    interval,
    moments,
    rows_of,
)
from tests.kinds.timeseries.shared.economy import ECONOMY, dated, run_under, years
from tests.kinds.timeseries.shared.printed import block, figures, fixed, slugs
from tests.kinds.timeseries.shared.textbook import constant, var
from tests.maths.dsge.economies import CHANNEL, US, simulate
from tests.reader import Report
from tests.support import table


@pytest.fixture(scope="module")
def report():
    return forecast(coverage=0.75, digits=2)


def test_as_printed(report, snapshot):
    assert report.transcript("ahead") == snapshot


def test_each_scenario_has_its_own_forecast_and_bounds(report):
    assert report.table("ahead-shown")[1:] == rows_of(0.75, 2)
    assert block(report, "ahead-shown").note.endswith(
        "Adverse is conditional on given values of Policy rate."
    )


def test_each_fan_starts_from_the_last_observation(report):
    for at, axes in enumerate(report.figure("ahead-fan")):
        observed = ECONOMY[PAIR[at]][-24:]
        assert_allclose([axes["Observed"]["x"], axes["Observed"]["y"]], [years(observed.index), observed])
        for scenario, band in zip(PATHS, axes.of_kind("band"), strict=True):
            line, paths = axes[scenario.capitalize()], interval(scenario, 0.75)[..., at]
            assert line["x"] == band["x"] == TIME
            assert line.colour == band.colour
            assert_allclose(
                [line["y"], band["lower"], band["upper"]], np.insert(paths, 0, observed.iloc[-1], axis=1)
            )
        assert axes.of_kind("span")[0]["x"] == [2020.5, 2021.5]


def test_one_scenario_also_gets_an_inner_band_and_coverage_follows_the_significance():
    report = forecast(significance=0.1, scenarios="baseline")
    for band, coverage in zip(report.figure("ahead-fan")[0].of_kind("band"), (0.9, 0.5), strict=True):
        assert_allclose([band["lower"][1:], band["upper"][1:]], interval("baseline", coverage)[1:, :, 0])
    assert "The bands cover 50% and 90%." in figures(report)["ahead-fan"].note


def test_a_transformed_series_has_simulated_bounds_and_the_models_own_are_given_too():
    report = forecast(show=["exp(credit / 20)", "diff(rate)"], coverage=0.7, draws=5000, digits=2)
    shown = np.array(
        [[float(x.replace("−", "-")) for x in row[1:]] for row in report.table("ahead-shown")[1:]]
    )
    both = np.concatenate([interval(scenario, 0.7) for scenario in PATHS])
    assert_allclose(shown[:4], np.exp(both[..., 0].T / 20), rtol=0.008)
    assert_allclose(shown[4:, ::3], np.diff(both[::3, :, 1], prepend=ECONOMY.rate.iloc[-1]).T, atol=0.005)
    assert "percentiles of 5,000 simulated paths" in block(report, "ahead-shown").note
    assert report.table("ahead-forecasts")[1:] == rows_of(0.7, 3)
    assert "simulated" not in block(report, "ahead-forecasts").note
    assert slugs(report, "ahead", "supporting") == ["ahead-forecasts"]


@pytest.mark.parametrize(("largest", "digits"), [(99.9, 3), (100.1, 1), (-9990, 1), (10010, 0)])
def test_larger_series_get_fewer_decimals(largest, digits):
    path = moments("baseline")[0][:, 0]
    scale = round(float(largest / path.max()), 6)
    rows = forecast(scenarios="baseline", show=f"credit * {scale}", draws=100).table("ahead-shown")[1:]
    assert [row[1] for row in rows] == [fixed(scale * each, digits) for each in path]


@pytest.mark.parametrize(("horizon", "part", "history"), [(8, "main", 24), (9, "supporting", 27)])
def test_a_longer_horizon_shows_more_history_and_moves_its_table_to_the_supplement(horizon, part, history):
    report = forecast({"kind": "var", "series": PAIR, "lags": 1}, given={}, horizon=horizon)
    assert "ahead-shown" in slugs(report, "ahead", part)
    assert len(report.figure("ahead-fan")[0]["Observed"]["x"]) == history


def test_forecasts_side_by_side_say_whose_series_is_whose(snapshot):
    step = {"kind": "forecast", "title": "Outlook", "horizon": 4, "scenarios": list(PATHS)}
    steps = {
        "model": MODEL,
        "alone": {"kind": "var", "series": "rate", "lags": 1},
        "wide": step | {"model": "model", "coverage": 0.75},
        "narrow": step | {"model": "alone", "coverage": 0.6, "scenarios": "adverse"},
    }
    report = Report(run_under(PATHS, steps))
    assert report.transcript("wide", "narrow") == snapshot
    assert report.table("wide-shown")[1:9] == rows_of(0.75, 3)
    fit = var(ECONOMY[["rate"]], 1, constant(ECONOMY))
    mean, reach = fit.coefficients.rate @ [8.9, 1], stats.norm.ppf(0.8) * np.sqrt(fit.covariance[0, 0])
    assert report.table("wide-shown")[11] == [
        "2021Q2",
        "",
        "",
        "",
        *map(fixed, (mean, mean - reach, mean + reach)),
    ]
    assert [axes.title for axes in report.figure("wide-fan")] == [
        "Credit",
        "Policy rate: wide",
        "Policy rate: narrow",
    ]


def test_a_dsge_scenario_shows_the_shocks_that_deliver_it():
    frame = dated(pd.DataFrame(simulate(state_space(US | CHANNEL), 60), columns=[*OBSERVABLES, "loans"]))
    model = {"kind": "dsge", "estimate": False, "parameters": PUBLISHED_MODE}
    series = OBSERVABLES[0]
    free = table(forecast(model, frame, {}).results, "ahead", "forecasts").set_index(["series", "horizon"])
    mean, std_error = free.loc[series, 1][["mean", "std_error"]]
    given = {name: {series: [mean + size * std_error]} for name, size in (("up", 1.3), ("down", -2.6))}
    report = forecast(model, frame, given, horizon=2)
    first, second = (
        [float(x.replace("−", "-")) for x in row[1:]] for row in report.table("ahead-shocks")[1:]
    )
    # The smallest shocks that move a series by so many standard errors have that length.
    up, down = np.split(np.array(first), 2)
    assert np.linalg.norm(up) == pytest.approx(1.3, abs=0.02)
    assert_allclose(down, -2 * up, atol=0.016)
    assert not any(second)
    assert [(span.text, span.columns) for span in block(report, "ahead-shocks").spans[1:]] == [
        ("Up", len(up)),
        ("Down", len(up)),
    ]
    assert (
        f"Up and Down are conditional on given values of {series}. They are delivered by "
        in block(report, "ahead-shown").note
    )
