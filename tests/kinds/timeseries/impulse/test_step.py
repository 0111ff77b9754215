import pytest

from tests.kinds.timeseries.shared.var_specs import MODEL, message, on_us_data
from tests.support import codes, shown, table

KEYS = ["impulse", "response", "horizon"]


def test_tables_are_keyed_the_right_way_round():
    """The numbers are from R's vars 1.6-1."""
    results = on_us_data(MODEL, "i: {kind: impulse, model: model, draws: 0}")
    responses, shares, multipliers = (
        table(results, "i", name).set_index(KEYS) for name in ("responses", "variance_shares", "multipliers")
    )
    assert responses.estimate["gdp", "credit", 4] == pytest.approx(0.0047923353)
    assert shares.share["credit", "gdp", 12] == pytest.approx(0.09144171652)
    assert multipliers.estimate["oil", "money", 1] == pytest.approx(-0.004142346834)
    assert responses.lower.isna().all()
    assert codes(results, "i") == []


def test_an_impulse_is_the_variable_as_exog_lags_it():
    results = on_us_data(
        "m: {kind: var, series: diff(credit), lags: 1, exog: 'lag(diff(gdp), 2:3) + oil'}",
        "i: {kind: impulse, model: m, horizon: 2, draws: 0}",
    )
    estimates = table(results, "m", "coefficients").set_index("term").estimate
    multipliers = table(results, "i", "multipliers").groupby("impulse").estimate.agg(list)
    assert multipliers["diff(gdp)"] == [0, 0, estimates["lag(diff(gdp), 2)"]]
    assert multipliers["oil"][0] == estimates["oil"]


def test_coverage_narrows_the_bands_and_the_same_spec_repeats_them():
    wide, again, narrow = (
        table(on_us_data(MODEL, f"i: {{kind: impulse, model: model, draws: 200{more}}}"), "i", "responses")
        for more in ("", "", ", coverage: 0.68")
    )
    assert wide.equals(again)
    moving = wide.horizon > 0
    assert ((wide.lower < narrow.lower) & (narrow.upper < wide.upper))[moving].all()


def test_too_few_draws_are_noted():
    results = on_us_data(MODEL, "i: {kind: impulse, model: model, draws: 20}")
    assert "at least 199" in message(results, "i", "few_draws")


def test_a_search_winner_responds_as_the_same_vecm_does():
    common = "series: [money, credit], deterministic: constant, rank: 1"
    smallest = "max_diff_lags: 1, max_exog_lags: 1"
    results = on_us_data(
        f"m: {{kind: vecm, {common}, diff_lags: 1, exog: 'lag(diff(gdp), 1)'}}",
        f"s: {{kind: vecm_search, {common}, drivers: gdp, {smallest}, accept_nearest_miss: true}}",
        "i: {kind: impulse, model: m, draws: 200}",
        "j: {kind: impulse, model: s, draws: 200}",
    )
    direct, searched = (table(results, step, "multipliers") for step in "ij")
    assert set(searched.impulse) == {"diff(gdp)"}
    assert searched.estimate.tolist() == pytest.approx(direct.estimate.tolist())
    assert ((searched.lower <= searched.estimate) & (searched.estimate <= searched.upper)).all()
    assert shown(results, "j-variance_shares") == shown(results, "i-variance_shares")
