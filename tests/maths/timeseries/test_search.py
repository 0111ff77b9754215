from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from estimation.errors import ModelError
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.timeseries import diagnostics
from estimation.maths.timeseries.search import SearchRules, search
from tests.maths.timeseries.cointegrated import CASES, simulate, system, us_banking, with_drivers

RULES = SearchRules("restricted_constant", rank=1, max_diff_lags=4, holdout=8, residual_tests=())


def simulated(seed, diff_lags=2, exog_lags=2, periods=250):
    values, driver = simulate(seed, periods, diff_lags, exog_lags)
    return with_drivers(values, {"x": driver}, 3)


def failing(fails):
    """A residual test that rejects the models for which `fails` is true."""
    return lambda model: HypothesisTest("stand_in", 1.0, 1, 0.001 if fails(model) else 0.5)


def test_criteria_match_urca_refitted_period_by_period():
    first, second, *_ = search(*us_banking(3), RULES).candidates
    names = ("aic", "bic", "hq", "mafe", "rmsfe")
    assert (first.lags, second.lags) == ((1, 1), (1, 2))
    assert [first.criteria[name] for name in names] == pytest.approx(
        [-9.139209033, -8.875832179, -9.032187247, 0.02971773656, 0.0406660804]
    )
    assert [second.criteria[name] for name in names] == pytest.approx(
        [-9.179114652, -8.827945514, -9.036418938, 0.03573183206, 0.04733476777]
    )


@pytest.mark.parametrize("case", CASES)
def test_updated_forecasts_equal_those_of_fresh_fits(case):
    data, lags = us_banking(2)
    rules = replace(RULES, deterministic=case, max_diff_lags=2, holdout=5)
    for candidate in search(replace(data, seasons=4), lags, rules).candidates:
        model, errors = candidate.model, []
        own = model.data
        for row in range(len(own.values) - 5, len(own.values)):
            levels = model.refit(own.head(row)).levels
            forecast = levels.deterministic @ own.deterministic(model.trend, np.array([row]))[1][0]
            forecast += levels.exog @ own.exog[row]
            forecast += sum(a @ own.values[row - lag] for lag, a in enumerate(levels.lag_matrices, 1))
            errors.append(own.values[row, 0] - forecast[0])
        relative = errors / own.values[-5:, 0]
        assert model.start == 3
        assert candidate.criteria["mafe"] == pytest.approx(np.mean(np.abs(errors)), rel=1e-8)
        assert candidate.criteria["mafpe"] == pytest.approx(np.mean(np.abs(relative)), rel=1e-8)
        assert candidate.criteria["rmsfpe"] == pytest.approx(np.sqrt(np.mean(relative**2)), rel=1e-8)


@pytest.mark.parametrize("truth", [(1, 1), (2, 3), (3, 2)])
def test_the_search_recovers_the_lags_of_simulated_systems(truth):
    rules = replace(RULES, holdout=40, residual_tests=[partial(diagnostics.edgerton_shukur, lags=4)])
    winners = [search(*simulated(seed, *truth), rules).winner for seed in range(12)]
    assert Counter(winner.lags for winner in winners if winner)[truth] >= 8


def test_the_smallest_of_the_shortlist_wins_unless_it_fails_a_test():
    data = simulated(3)
    free = search(*data, RULES)
    smallest, next_smallest, *_ = sorted(
        (each for each in free.candidates if each.shortlisted), key=lambda each: each.model.free_parameters
    )
    assert free.winner is smallest
    assert free.outcome(next_smallest) == "less_parsimonious"
    assert free.nearest_misses() == []

    test = failing(lambda model: model.terms == smallest.model.terms)
    strict = search(*data, replace(RULES, residual_tests=[test]))
    outcomes = {each.lags: strict.outcome(each) for each in strict.candidates}
    assert outcomes[smallest.lags] == "failed_tests"
    assert outcomes[next_smallest.lags] == "chosen"
    assert all((outcomes[each.lags] == "not_best") == (not each.best_on) for each in strict.candidates)


def test_a_candidate_outside_the_shortlist_never_wins_but_can_be_the_nearest_miss():
    data = simulated(3)
    outsider = next(
        each for each in search(*data, RULES).candidates if each.cointegrates and not each.best_on
    )
    test = failing(lambda model: model.terms != outsider.model.terms)
    result = search(*data, replace(RULES, residual_tests=[test, test]))
    assert result.winner is None
    assert result.nearest_misses()[0].lags == outsider.lags
    assert result.nearest_misses()[1].shortlisted


def test_a_test_that_cannot_be_computed_is_not_passed():
    rules = replace(RULES, residual_tests=[partial(diagnostics.portmanteau, lags=1)])
    assert search(*simulated(3), rules).winner is None


@pytest.mark.parametrize(("walks", "rank"), [(True, 0), (False, 2)])
def test_series_that_do_not_cointegrate_have_no_winner(walks, rank):
    noise = np.random.default_rng(1).standard_normal((200, 2))
    result = search(system(noise.cumsum(axis=0) if walks else noise), [], RULES)
    assert result.winner is None
    assert {(result.outcome(each), each.trace_rank) for each in result.candidates if each.best_on} == {
        ("wrong_rank", rank)
    }


def test_relative_errors_are_left_out_when_an_actual_value_is_zero():
    data, lags = simulated(0)
    result = search(replace(data, values=data.values - data.values[-2]), lags, RULES)
    assert set(result.candidates[0].criteria) == {"aic", "bic", "hq", "mafe", "rmsfe"}


def test_the_smallest_sample_that_the_error_names_is_enough():
    with pytest.raises(ModelError, match="needs at least 29: 5 for lags, 16 to fit"):
        search(*simulated(0, periods=28), RULES)
    assert len(search(*simulated(0, periods=29), RULES).candidates) == 12


def test_a_driver_that_moves_only_in_the_holdout_is_named():
    values, _ = simulate(0, 100)
    with pytest.raises(ModelError, match=r"before the holdout.*lag\(diff\(event\), 1\)"):
        search(*with_drivers(values, {"event": 1.0 * (np.arange(100) > 95)}, 1), RULES)
