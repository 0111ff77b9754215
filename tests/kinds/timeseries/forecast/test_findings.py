import numpy as np
from numpy.testing import assert_allclose

from tests.kinds.timeseries.forecast.cases import MODEL, PAIR, PATHS, forecast, moments
from tests.kinds.timeseries.shared.economy import ECONOMY, SERIES, dated, run
from tests.kinds.timeseries.shared.printed import fixed
from tests.support import codes, said, table

CLOSED = {"kind": "var", "series": PAIR, "lags": 1}


def starting(start, model=MODEL, **values):
    steps = {"model": model, "ahead": {"kind": "forecast", "model": "model", "horizon": 4, "scenarios": "s"}}
    return run(steps, scenarios={"s": {"start": start, "values": values}})


def test_values_observed_after_the_sample_are_named():
    report = forecast(CLOSED, ECONOMY.assign(credit=ECONOMY.credit[:-2]), {})
    (text,) = said(report.results, "ahead", "ragged_end")
    assert text.startswith(
        "note: The model's sample ends in 2020Q1, but the data go on to 2020Q2 to 2020Q3 for rate."
    )
    assert report.table("ahead-shown")[6] == ["2020Q3", *[fixed(ECONOMY.rate.iloc[-1])] * 3]


def test_only_the_scenario_that_touches_nothing_is_flagged():
    results = forecast(CLOSED).results
    assert said(results, "ahead", "scenario_without_effect") == [
        "warning: The scenario 'baseline' changes nothing: the model has no exogenous terms, and the "
        "scenario fixes none of credit and rate in 2020Q4 to 2021Q3. Check its names and periods."
    ]


def test_a_scenario_with_an_exogenous_path_alone_has_an_effect_and_given_values_are_no_ragged_end():
    assert codes(forecast().results, "ahead") == []


def test_no_scenario_is_not_a_scenario_without_effect():
    assert codes(forecast(CLOSED, given={}).results, "ahead") == []


def test_a_value_in_the_horizons_last_period_is_an_effect_and_one_beyond_it_is_not():
    def findings(start):
        return codes(starting(start, CLOSED, rate=[7.4]), "ahead")

    assert findings("2021Q3") == []
    assert findings("2021Q4") == ["scenario_without_effect"]


def test_a_scenario_that_begins_within_the_sample_is_used_from_its_end():
    oil = PATHS["baseline"]["oil"]
    assert codes(starting("2020Q4", oil=oil), "ahead") == []
    results = starting("2020Q3", oil=[99.0, *oil])
    assert said(results, "ahead", "scenario_overlaps_sample") == [
        "note: The scenario 's' begins in 2020Q3, but the model's sample runs to 2020Q3, so its values are "
        "used from 2020Q4, and before that only where the data have none. To use all, end the sample sooner."
    ]
    assert_allclose(table(results, "ahead", "forecasts")["mean"], moments("baseline")[0].T.ravel())


def test_a_ragged_end_names_every_series_that_goes_on_but_no_period_that_a_scenario_gives():
    model = CLOSED | {"series": SERIES}
    report = forecast(model, ECONOMY.assign(output=ECONOMY.output[:-1]), {"s": {"output": [30.5, 31.5]}})
    (text,) = said(report.results, "ahead", "ragged_end")
    assert "sample ends in 2020Q2, but the data go on to 2020Q3 for credit and rate. The forecast" in text


def test_an_exogenous_path_must_reach_the_horizon():
    error = starting("2020Q4", oil=[34.1, 29.7, 36.4]).steps["ahead"].error
    assert "oil" in error
    assert "2021Q3" in error


def test_too_many_draws_are_refused_only_if_something_is_simulated():
    frame = dated({name: np.random.default_rng(at).normal(size=800) for at, name in enumerate(PAIR)})
    steps = {
        "model": CLOSED,
        "ahead": {"kind": "forecast", "model": "model", "horizon": 40, "draws": 100_000},
    }
    assert run(steps, frame).steps["ahead"].status == "ok"
    steps["ahead"]["show"] = "diff(rate)"
    # A draw holds 840 periods of the two columns and of the two series, and there is room for 250 million.
    assert run(steps, frame).steps["ahead"].error == "There is room for 74,404 draws. Lower 'draws'."
