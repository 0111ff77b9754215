"""Panel unit-root tests against R's plm, printed critical values and simulations."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from estimation.maths.panel import unit_roots
from tests.support import REFERENCE_DATA


@cache
def states(file, column):
    frame = pd.read_csv(REFERENCE_DATA / f"{file}.csv")
    return frame.pivot(index="state", columns="year", values=column).to_numpy(dtype=float)


def run(test, values, trend="constant", lags=1, seed=0):
    units = [str(unit) for unit in range(len(values))]
    return unit_roots.panel_unit_root(test, values, units, trend=trend, lags=lags, seed=seed)


def walks(generator, units, periods):
    return generator.normal(size=(units, periods)).cumsum(axis=1)


@pytest.fixture
def few_draws(monkeypatch):
    monkeypatch.setattr(unit_roots, "CIPS_DRAWS", (99, 99))
    yield
    unit_roots._simulated.cache_clear()


@pytest.mark.usefixtures("few_draws")
@pytest.mark.parametrize(
    ("file", "trend", "lags", "expected"),
    [  # R plm 2.6-2: cipstest(log(gsp), lags, type)
        ("us_states", "none", 1, -0.8186104481),
        ("us_states", "constant", 1, -0.9288763996),
        ("us_states", "trend", 2, -0.6159943406),
        ("us_states_gaps", "none", 1, -0.4792213898),
        ("us_states_gaps", "constant", 1, -0.2750510344),
        ("us_states_gaps", "trend", 1, -0.9197232908),
    ],
)
def test_cips_matches_plm(file, trend, lags, expected):
    result = run("cips", np.log(states(file, "gsp")), trend, lags)
    assert result.outcome.statistic == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    ("trend", "mean_t", "ips", "fisher"),
    [  # R plm 2.6-2: purtest(unemp, lags = 1, dfcor = TRUE, p.approx = "MacKinnon1994")
        ("constant", -1.820609429, -2.188459067, 126.110879),
        ("trend", -2.591012666, -2.961036747, 145.2521998),
    ],
)
def test_ips_and_fisher_match_plm(trend, mean_t, ips, fisher):
    values = states("us_states", "unemp")
    assert run("ips", values, trend).mean == pytest.approx(mean_t, abs=1e-8)
    # plm takes the moments from the simulation of Im, Pesaran and Shin, and we from our own.
    assert run("ips", values, trend).outcome.statistic == pytest.approx(ips, abs=0.1)
    assert run("fisher", values, trend).outcome.statistic == pytest.approx(fisher, rel=1e-4)


@pytest.mark.parametrize(
    ("trend", "units", "periods", "printed"),
    [  # Pesaran (2007), Table II, as plm carries it.
        ("none", 10, 20, [-2.00, -1.72, -1.58]),
        ("constant", 20, 30, [-2.38, -2.20, -2.11]),
        ("trend", 50, 50, [-2.72, -2.60, -2.55]),
    ],
)
def test_cips_critical_values_match_pesarans(trend, units, periods, printed):
    result = run("cips", walks(np.random.default_rng(0), units, periods + 1), trend, lags=0)
    assert result.critical_values == pytest.approx(printed, abs=0.03)


@pytest.mark.parametrize("test", ["ips", "fisher"])
def test_independent_walks_with_gaps_are_rejected_at_the_nominal_rate(test):
    generator = np.random.default_rng(1)
    gaps = np.where(generator.random((30, 20)) < 0.03, np.nan, 0.0)
    p_values = [run(test, walks(generator, 30, 20) + gaps).outcome.p_value for _ in range(300)]
    assert 0.02 < np.mean(np.array(p_values) < 0.05) < 0.085


@pytest.mark.usefixtures("few_draws")
def test_cips_keeps_its_size_when_units_of_very_different_levels_enter_late():
    generator = np.random.default_rng(2)
    absent = np.where(np.arange(30) < np.array([0, 0, 0, 0, 0, 0, 4, 7, 10, 13])[:, None], np.nan, 0.0)
    p_values = []
    for seed in range(200):
        values = walks(generator, 10, 30) + walks(generator, 1, 30) + 20 * generator.normal(size=(10, 1))
        p_values.append(run("cips", values + absent, seed=seed).outcome.p_value)
    assert np.mean(p_values) == pytest.approx(0.5, abs=0.06)
    assert 0.05 <= np.mean(np.array(p_values) <= 0.10) <= 0.16


@pytest.mark.parametrize("test", ["cips", "ips", "fisher"])
def test_stationary_series_reject_whatever_their_order_and_units(test):
    generator = np.random.default_rng(3)
    values = generator.normal(size=(8, 25))
    values[0, :5] = values[3, 12] = np.nan
    result, other = run(test, values), run(test, 1e9 * values[::-1] + 1e10)
    assert result.outcome.rejects(0.01)
    assert (result.outcome.statistic > result.critical_values[0]) == (test == "fisher")
    assert other.outcome.statistic == pytest.approx(result.outcome.statistic)
    assert other.critical_values == pytest.approx(result.critical_values)


@pytest.mark.usefixtures("few_draws")
@pytest.mark.parametrize("test", ["cips", "ips"])
def test_units_that_cannot_be_tested_are_left_out_of_everything(test):
    values = walks(np.random.default_rng(4), 10, 30)
    values[0], values[1, 6:], values[2], values[3] = 7.0, np.nan, np.arange(30), np.nan
    result = run(test, values)
    assert result.dropped_units["0"] == "it is constant"
    assert "4 usable periods" in result.dropped_units["1"]
    assert "collinear" in result.dropped_units["2"]
    assert "0 usable periods" in result.dropped_units["3"]
    assert result.outcome == run(test, values[4:]).outcome


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        (np.tile(np.sin(np.arange(30.0) ** 2), (5, 1)), "same for every unit"),
        (walks(np.random.default_rng(5), 5, 8), "9 consecutive periods"),
        (walks(np.random.default_rng(5), 1, 30), "two units"),
        (np.full((3, 30), np.nan), "two units"),
    ],
)
def test_a_series_that_cannot_be_tested_gets_a_reason(values, reason):
    outcome = run("cips", values).outcome
    assert outcome.statistic is None
    assert reason in outcome.reason
