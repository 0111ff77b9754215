"""Each finding and refusal of a `backtest` step, on either side of its threshold."""

from functools import partial

import numpy as np
import pytest
from scipy import stats

from tests.kinds.validation.backtest.by_hand import of_frame, rolling
from tests.kinds.validation.shared.simulated import banks, block, economy, panel, regression, said, validate
from tests.reader import Report
from tests.support import codes

backtest = partial(validate, "backtest")
LATE = "first_origin: 2007Q2, horizons: 1"


def test_a_loss_is_a_warning_from_the_p_value_of_diebold_and_mariano():
    frame = economy().assign(y=lambda rows: rows.y + np.arange(32))
    worked = rolling(*of_frame(frame, own_lag=False), 20, 1)
    (p, ratio), other = ((worked.p_value(each, 1), worked.ratio(each)) for each in ("ar1", "random_walk"))
    assert 1.01 * p < other[0]
    assert ratio > max(other[1], 1)
    for factor, level, number in [(0.99, "note", "none"), (1.01, "warning", "1")]:
        results = backtest(
            regression("y ~ x"), "first_origin: 2005Q1, horizons: 1", frame, significance=factor * p
        )
        (found,) = said(results, "loses_to_benchmark")
        assert found.startswith(f"{level}: A naive forecast does better in 1 of 1 case, and significantly so")
        assert f"% in {number}. The model's RMSE is {ratio:.2f} times that of an AR(1) for y at" in found


def test_the_two_worst_losses_are_named():
    frame = economy().assign(y=lambda rows: rows.y + np.arange(32))
    options = "first_origin: 2006Q1, horizons: [1, 2, 3]"
    worked = {h: rolling(*of_frame(frame, own_lag=False), 24, h) for h in (1, 2, 3)}
    names = {"random_walk": "a random walk", "ar1": "an AR(1)"}
    losses = [
        max((each.ratio(key), f"{names[key]} for y at horizon {h}") for key in names)
        for h, each in worked.items()
    ]
    worst = " and ".join(f"{ratio:.2f} times that of {what}" for ratio, what in sorted(losses)[:0:-1])
    (found,) = said(backtest(regression("y ~ x"), options, frame, significance=0.001), "loses_to_benchmark")
    assert "better in 3 of 3 cases" in found
    assert f"The model's RMSE is {worst}. " in found


@pytest.mark.parametrize("ratio", [0.99, 1.01])
def test_a_model_loses_from_a_ratio_of_one(ratio):
    frame = economy()
    worked = rolling(*of_frame(frame), 30, 1)
    model, rivals = worked.mean.item(), (worked.random_walk.item(), worked.ar1.item())
    nearest = min(rivals, key=lambda rival: abs(rival - model))
    frame.loc[31, "y"] = (model + ratio * nearest) / (1 + ratio)
    found = said(backtest(regression(), "first_origin: 2007Q3, horizons: 1", frame), "loses_to_benchmark")
    assert ["RMSE is 1.01 times" in each for each in found] == [True] * (ratio > 1)


def test_an_autoregression_ties_with_the_benchmark_that_it_is():
    frame = economy().assign(y=lambda rows: rows.x)
    results = backtest(regression("y ~ lag(y, 1)"), "first_origin: 2005Q1, horizons: 1", frame)
    assert said(results, "loses_to_benchmark") == []
    assert (
        "at horizon 1: the difference in squared errors never varies."
        in said(results, "test_not_applicable")[0]
    )


def missing(misses, units, ahead=1):
    """One origin, whose outcomes lie just inside the 90% intervals, but for so many just outside."""
    frame = banks(units, 8)
    mean, std_error = (each[:, -1] for each in of_frame(frame)[1](7 - ahead, ahead))
    places = np.where(np.arange(units) < misses, 1.001, 0.999) * (-1) ** np.arange(units)
    frame.loc[frame.quarter == "2001Q4", "y"] = mean + places * stats.norm.isf(0.05) * std_error
    options = f"first_origin: 2001Q{4 - ahead}, horizons: {ahead}, crisis: {{start: 2001Q4, end: 2001Q4}}"
    return backtest(panel(), options, frame)


@pytest.mark.parametrize(
    ("misses", "units", "ahead"),
    [
        (21, 100, 1),  # 20 are significantly too many, but no more than twice the 10 expected.
        (3, 10, 1),  # P(X ≥ 3) = 0.07 and P(X ≥ 2) = 0.26.
        (4, 12, 1),  # P(X ≥ 4) = 0.03 and P(X ≥ 3) = 0.11.
        (6, 20, 2),  # Two periods ahead, these count as ten trials.
    ],
)
def test_coverage_is_poor_if_misses_are_over_twice_as_many_as_due_and_beyond_chance(misses, units, ahead):
    assert said(missing(misses - 1, units, ahead), "poor_coverage") == []
    (found,) = said(missing(misses, units, ahead), "poor_coverage")
    assert found.startswith(
        f"warning: The 90% intervals hold too few outcomes: {1 - misses / units:.0%} for 'fe' at "
        f"horizon {ahead}."
    )


def test_a_crisis_is_missed_if_under_half_of_it_is_covered():
    assert said(missing(10, 20), "crisis_missed") == []
    (found,) = said(missing(11, 20), "crisis_missed")
    assert found.startswith("warning: Fitted before 2001Q4")
    assert "under half of that window's outcomes: 45% for 'fe'." in found


@pytest.mark.parametrize(
    ("lacking", "level", "names"), [(2, "note", "B and C"), (3, "warning", "B, C and D")]
)
def test_outcomes_without_a_forecast_are_a_warning_above_a_tenth(lacking, level, names):
    frame = banks(20, 8)
    frame.loc[(frame.quarter == "2001Q4") & frame.bank.isin(list("BCD"[:lacking])), "x"] = np.nan
    options = "first_origin: 2001Q3, horizons: 1, crisis: {start: 2001Q3, end: 2001Q4}"
    rolled, crisis = said(backtest(panel(), options, frame), "outcomes_not_forecast")
    assert rolled.startswith(f"{level}: Over the origins, {lacking} of 20 outcomes had no forecast")
    assert crisis.startswith(f"note: In the crisis, {lacking} of 40 outcomes")
    assert f"({names})" in rolled


def test_the_test_needs_five_origins_and_twice_the_horizon():
    def untested(options):
        return said(backtest(regression(), options), "test_not_applicable")

    assert (
        untested("first_origin: 2006Q3, horizons: 1") == untested("first_origin: 2005Q4, horizons: 3") == []
    )
    assert (
        "at horizon 3: it needs 6 origins, and there are 5."
        in untested("first_origin: 2006Q1, horizons: [1, 3]")[0]
    )
    (found,) = untested("first_origin: 2006Q4, horizons: [2, 1]")
    assert found.startswith(
        "note: There is no Diebold-Mariano test at horizon 1 and 2: it needs 5 origins, and there are 4."
    )


@pytest.mark.parametrize(
    "model",
    [
        regression("y ~ x + during({})"),
        "{kind: var, series: [y, z], lags: 1, exog: 'during({})'}",
        panel("fe", "y ~ x + during({})"),
    ],
)
def test_the_dummy_of_a_later_event_is_dropped_until_the_event(model):
    def dropped(period):
        frame = banks() if "panel" in model else economy(24)
        options = "first_origin: 2005Q1, horizons: 1"
        return said(backtest(model.replace("{}", period), options, frame), "terms_dropped")

    assert dropped("2005Q1") == []
    assert dropped("2005Q2")[0].startswith("note: The data up to 2005Q1 cannot estimate during(2005Q2),")
    assert "up to 2 origins, the last in 2005Q2, cannot estimate during(2005Q3)," in dropped("2005Q3")[0]


def test_refits_that_fail_are_named_with_the_first_origin_that_works():
    # A mean group needs five observations more than its two coefficients.
    model, frame = panel("mg", "y ~ x"), banks(4, 10)
    assert said(backtest(model, "first_origin: 2001Q3, horizons: 1", frame), "refits_failed") == []
    results = backtest(
        model, "first_origin: 2001Q1, horizons: 1, crisis: {start: 2001Q3, end: 2002Q1}", frame
    )
    rolled, crisis = said(results, "refits_failed")
    assert rolled.startswith(
        "warning: The estimator 'mg' cannot be fitted at 2 of 5 origins (2001Q1 and 2001Q2), "
        "which the results "
        "leave out. On the data up to 2001Q2: "
    )
    assert rolled.endswith("Or set 'first_origin: 2001Q3'.")
    assert crisis.startswith("warning: The crisis is not forecast, since the fit up to 2001Q2 fails.")
    report = Report(results)
    assert "The results leave out 2 refits that failed." in block(report, "check-accuracy").note
    assert report.row("check-accuracy", "1")[0] == "12"
    assert "check-crisis" not in report.transcript("check")


@pytest.mark.parametrize(
    ("model", "code", "start"),
    [
        (regression("y ~ smooth"), "look_ahead", "warning: The model rests on sa_stl(x)."),
        (regression("sa_stl(y) ~ x"), "look_ahead", "warning: The model rests on sa_stl(y)."),
        (
            regression("y / z ~ lag(y * z, 1)"),
            "look_ahead",
            "warning: The forecasts use realised values of lag(y * z, 1),",
        ),
        (
            regression("y / z ~ lag(z, 1)"),
            "regressor_shares_data",
            "note: The forecasts use realised values of lag(z, 1),",
        ),
        (regression("y / z ~ lag(diff(y / z), 1) + x"), None, None),
    ],
)
def test_later_data_that_reach_a_forecast_are_named(model, code, start):
    variables = "{adjusted: sa_stl(x), smooth: 2 * adjusted}" if "smooth" in model else "{}"
    results = backtest(model, LATE, variables=variables)
    assert {"look_ahead", "regressor_shares_data"} & set(codes(results, "check")) == {code} - {None}
    assert [each[: len(start)] for each in said(results, code)] == [start] * bool(code)


def test_a_filtered_instrument_looks_ahead_too():
    model = panel("{dgmm: {gmm: 'lag(y, 2:3)', iv: 'sa_stl(x)'}}")
    assert (
        "rests on sa_stl(x)." in said(backtest(model, "first_origin: 2005Q3, horizons: 1"), "look_ahead")[0]
    )


def test_lags_that_were_given_need_not_be_chosen_again():
    model = "{kind: var, series: [y, z], lags: 1}"
    assert said(backtest(model, f"{LATE}, reselect: false"), "look_ahead") == []


@pytest.mark.parametrize(
    ("allowed", "refused", "words"),
    [
        ("first_origin: 2000Q2, horizons: 1", "first_origin: 2000Q1", "allows only 2000Q2 to 2001Q3."),
        ("first_origin: 2001Q3, horizons: 1", "first_origin: 2001", "is 2001, but the model's sample allows"),
        (
            "first_origin: 2001Q2, horizons: 2",
            "first_origin: 2001Q2, horizons: [1, 3]",
            "The first origin is 2001Q2 and the sample ends in 2001Q4, so no outcome lies 3 periods ahead.",
        ),
        (
            "crisis: {start: 2000Q3, end: 2001Q4}",
            "crisis: {start: 2000Q2, end: 2001}",
            "between 2000Q3 and 2001Q4,",
        ),
        (
            "crisis: {start: 2001Q4, end: 2001Q4}",
            "crisis: {start: 2001Q4, end: 2002Q1}",
            "from 2001Q4 to 2002Q1.",
        ),
        (
            "crisis: {start: 2001Q3, end: 2001Q3}",
            "crisis: {start: 2001Q4, end: 2001Q3}",
            "a start and a later end",
        ),
    ],
)
def test_origins_horizons_and_crises_must_lie_in_the_sample(allowed, refused, words):
    def step(options):
        options += ", horizons: 1" * ("crisis" in options)
        return backtest(regression("y ~ lag(y, 1)"), options, economy(8)).steps["check"]

    assert step(allowed).status == "ok"
    assert words in step(refused).error


def test_a_term_that_needs_the_present_outcome_is_refused():
    error = backtest(panel("fe", "diff(y) ~ x + lag(y, 0):x"), "horizons: 1").steps["check"].error
    assert "needs the value of diff(y) in the same period." in error
