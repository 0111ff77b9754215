import numpy as np
import pandas as pd
import pytest

from estimation.errors import ModelError
from estimation.maths.timeseries.integration import Order, Vote, order_of_integration, votes
from estimation.maths.timeseries.unit_roots import UnitRootSettings, critical_value, unit_root_test
from tests.support import DATA

BANKING = pd.read_csv(DATA / "us_banking.csv")
NPL = np.log(BANKING["npl_ratio"] / (100 - BANKING["npl_ratio"])).to_numpy()
TESTS = ("adf", "pp", "ers", "kpss")

# R urca 1.3-3: ur.df and ur.ers with 3 lags, ur.pp and ur.kpss with 4.
URCA = [
    (0, "adf", "none", -0.0683317018),
    (0, "adf", "constant", -2.696961252),
    (0, "pp", "constant", -1.278660214),
    (0, "ers", "constant", -2.271283784),
    (0, "kpss", "constant", 0.3596253365),
    (0, "adf", "trend", -2.797190036),
    (0, "pp", "trend", -1.367209979),
    (0, "ers", "trend", -2.820685678),
    (0, "kpss", "trend", 0.3035548556),
    (1, "adf", "none", -2.629127441),
    (1, "adf", "constant", -2.727199649),
    (1, "pp", "constant", -5.44956655),
    (1, "ers", "constant", -2.437339983),
    (1, "kpss", "constant", 0.1367860928),
    (1, "adf", "trend", -2.684766235),
    (1, "pp", "trend", -5.437514895),
    (1, "ers", "trend", -2.535561916),
    (1, "kpss", "trend", 0.1398290789),
]


@pytest.mark.parametrize(("difference", "test", "trend", "expected"), URCA)
def test_statistics_agree_with_urca(difference, test, trend, expected):
    result = unit_root_test(NPL, test, trend, difference, UnitRootSettings(lags=3, bandwidth=4))
    # urca writes Phillips and Perron's correction in another, asymptotically equal, form.
    assert result.statistic == pytest.approx(expected, rel=5e-3 if test == "pp" else 1e-7)
    assert result.n_obs == 136 - difference - {"adf": 4, "ers": 4, "pp": 1, "kpss": 0}[test]


@pytest.mark.parametrize("criterion", ["aic", "bic"])
def test_chosen_lags_agree_with_statsmodels(criterion):
    from statsmodels.tsa.stattools import adfuller

    statistic, _, lags, n_obs, *_ = adfuller(NPL, regression="ct", autolag=criterion, result_object=False)
    result = unit_root_test(NPL, "adf", "trend", 0, UnitRootSettings(lags=criterion))
    assert (result.lags, result.n_obs, result.lag_rule, result.max_lags) == (lags, n_obs, criterion, 13)
    assert result.statistic == pytest.approx(statistic)


def test_maic_is_ng_and_perrons_criterion():
    shocks = np.random.default_rng(3).normal(size=151)
    walk = np.cumsum(shocks[1:] - 0.7 * shocks[:-1])
    level, changes = (walk - walk.mean())[8:-1], np.diff(walk)
    criteria = []
    for lags in range(9):
        design = np.column_stack([level, *(changes[8 - lag : -lag] for lag in range(1, lags + 1))])
        slopes, (squares,), *_ = np.linalg.lstsq(design, changes[8:])
        variance = squares / len(level)
        penalty = slopes[0] ** 2 * (level @ level) / variance + lags
        criteria.append(np.log(variance) + 2 * penalty / len(level))
    assert (
        unit_root_test(walk, "ers", "constant", 0, UnitRootSettings("maic", 8)).lags
        == np.argmin(criteria)
        > 0
    )


@pytest.mark.parametrize("criterion", ["aic", "bic", "maic"])
@pytest.mark.parametrize("test", TESTS)
def test_units_and_origin_do_not_matter(test, criterion):
    plain = unit_root_test(NPL, test, "trend", 0, UnitRootSettings(criterion))
    for values in (1e-15 * NPL, 1e200 * NPL, NPL + 1e7):
        other = unit_root_test(values, test, "trend", 0, UnitRootSettings(criterion))
        assert other.lags == plain.lags
        assert other.statistic == pytest.approx(plain.statistic, abs=1e-5)


@pytest.mark.parametrize(
    ("significance", "expected", "tolerance"),
    [(0.001, -4.9617, 0.07), (0.025, -3.7954, 0.01), (0.075, -3.3185, 0.01), (0.2, -2.8119, 0.02)],
)
def test_other_levels_agree_with_mackinnon(significance, expected, tolerance):
    """R urca 1.3-3: qunitroot(p, N = 50, trend = "ct")."""
    result = unit_root_test(NPL[:51], "adf", "trend", 0, UnitRootSettings(lags=0, significance=significance))
    assert result.critical_value == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize(("trend", "expected"), [("constant", 0.574), ("trend", 0.176)])
def test_kpss_at_two_and_a_half_percent_agrees_with_the_printed_table(trend, expected):
    result = unit_root_test(NPL, "kpss", trend, 0, UnitRootSettings(significance=0.025))
    assert result.critical_value == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("significance", [0.025, 0.05, 0.2])
def test_ers_critical_values_have_their_size_in_a_short_sample(significance):
    walks = np.random.default_rng(0).normal(size=(40_000, 50)).cumsum(axis=1)
    root = 1 - 7 / 50
    ones = np.append(1, np.full(49, 1 - root))
    means = np.column_stack([walks[:, 0], walks[:, 1:] - root * walks[:, :-1]]) @ ones / (ones @ ones)
    level, change = walks[:, :-1] - means[:, None], np.diff(walks)
    correlation = (level * change).sum(axis=1) / np.sqrt((level**2).sum(axis=1) * (change**2).sum(axis=1))
    statistics = correlation * np.sqrt(48 / (1 - correlation**2))
    first = unit_root_test(
        walks[0], "ers", "constant", 0, UnitRootSettings(lags=0, significance=significance)
    )
    assert first.statistic == pytest.approx(statistics[0])
    assert np.mean(statistics < first.critical_value) == pytest.approx(significance, rel=0.12)


def test_the_ers_verdict_ignores_its_oversized_p_value():
    walks = np.random.default_rng(0).normal(size=(60, 50)).cumsum(axis=1)
    results = [unit_root_test(walk, "ers", "constant", 0, UnitRootSettings(lags=0)) for walk in walks]
    spared = [result for result in results if result.p_value < 0.05 and not result.reject]
    assert spared
    assert all(result.rejected_at in (0.1, None) for result in spared)


@pytest.mark.parametrize("test", TESTS)
def test_critical_values_move_smoothly_through_the_tabulated_ones(test):
    tabulated = unit_root_test(NPL[:30], test, "trend", 0, UnitRootSettings(lags=0)).tabulated
    levels = [0.001, 0.0099, 0.01, 0.03, 0.0499, 0.05, 0.0501, 0.1, 0.101, 0.25]
    values = np.array([critical_value(test, "trend", tabulated, level) for level in levels])
    assert (np.diff(-values if test == "kpss" else values) > 0).all()
    assert values[4] == pytest.approx(tabulated[1], abs=0.002)


def test_kpss_p_values_are_not_clipped():
    assert (
        unit_root_test(np.log(BANKING["cpi"].to_numpy()), "kpss", "constant", 0, UnitRootSettings()).p_value
        < 0.01
    )
    assert unit_root_test(NPL, "kpss", "constant", 2, UnitRootSettings()).p_value > 0.1


@pytest.mark.parametrize(
    ("values", "test", "difference", "settings", "message"),
    [
        (np.zeros(40), "adf", 0, UnitRootSettings(), "constant"),
        (np.arange(40) / 7, "kpss", 0, UnitRootSettings(), "straight line"),
        (np.arange(40) / 7, "pp", 1, UnitRootSettings(), "constant"),
        (np.resize([1.0, 2.0], 40), "adf", 0, UnitRootSettings(), "singular or fits exactly"),
        (NPL[:8], "ers", 1, UnitRootSettings(), "at least 12 periods, and the series has 8"),
        (NPL[:20], "adf", 0, UnitRootSettings(lags=8), "at least 24 periods.*lower `lags`"),
        (NPL[:20], "adf", 0, UnitRootSettings(max_lags=8), "lower `max_lags`"),
        (NPL[:20], "kpss", 0, UnitRootSettings(bandwidth=30), "lower `bandwidth`"),
        (NPL, "adf", 0, UnitRootSettings(significance=0.6), "between 0.001 and 0.25"),
    ],
)
def test_what_cannot_be_tested_is_refused(values, test, difference, settings, message):
    with pytest.raises(ModelError, match=message):
        unit_root_test(values, test, "constant", difference, settings)


@pytest.mark.parametrize("test", TESTS)
def test_the_stated_smallest_sample_is_enough(test):
    assert np.isfinite(unit_root_test(NPL[:12], test, "trend", 1, UnitRootSettings()).statistic)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_the_order_of_a_simulated_series_is_found(order):
    values = np.random.default_rng(5).normal(size=200) + 0.2
    for _ in range(order):
        values = values.cumsum()
    results = [
        unit_root_test(values, test, trend, difference, UnitRootSettings())
        for test in TESTS
        for trend in ("constant", "trend")
        for difference in range(3)
    ]
    assert order_of_integration(votes(results)).order == order


def vote(difference, trend, stationary):
    return Vote(difference, trend, TESTS[:stationary], TESTS[stationary:])


@pytest.mark.parametrize(
    ("cast", "expected"),
    [
        ([vote(0, "trend", 0), vote(1, "trend", 4)], Order(1, "unanimous", 1)),
        ([vote(0, "trend", 1), vote(1, "trend", 4)], Order(1, "majority", 1)),
        ([vote(0, "constant", 0), vote(0, "trend", 4)], Order(0, "unanimous", 0)),
        ([vote(0, "trend", 0), vote(1, "trend", 0), vote(1, "constant", 3)], Order(1, "majority", 1)),
        ([vote(0, "trend", 2), vote(1, "trend", 4)], Order(None, "tie", 0)),
        ([vote(0, "trend", 0), vote(1, "trend", 1)], Order(None, "not_tested", 2)),
        ([vote(1, "trend", 4)], Order(None, "not_tested", 0)),
        ([vote(0, "trend", 0), vote(2, "trend", 4)], Order(None, "not_tested", 1)),
    ],
)
def test_the_rule_for_the_order(cast, expected):
    assert order_of_integration(cast) == expected
