import tracemalloc
from itertools import combinations

import numpy as np
import pytest

from estimation.maths.panel import dependence
from estimation.maths.panel.dependence import cross_section_dependence


def pair_by_pair(values, signs):
    terms = []
    for i, j in combinations(range(len(values)), 2):
        shared = ~np.isnan(values[i] + values[j])
        if shared.sum() > 1 and np.ptp(values[i, shared]) > 0 and np.ptp(values[j, shared]) > 0:
            correlation = np.corrcoef(values[i, shared], values[j, shared])[0, 1]
            terms.append(
                np.sqrt(shared.sum()) * correlation * np.sum(signs[i] * signs[j]) / len(signs[i]) ** 0.5
            )
    return sum(terms) / np.sqrt(len(terms))


@pytest.mark.parametrize("missing", [0, 0.2, 0.6])
def test_both_statistics_are_their_sums_over_pairs(missing, monkeypatch):
    monkeypatch.setattr(dependence, "_PAIRS_AT_ONCE", 60)
    random = np.random.default_rng(1)
    values = 1e4 + random.normal(size=(14, 15)) + random.normal(size=15)
    values[:, 2:][random.random((14, 13)) < missing] = np.nan
    signs = np.random.default_rng(7).choice([-1.0, 1.0], size=(14, dependence.SIGN_DRAWS))
    found = cross_section_dependence(values, seed=7)
    assert found.cd.statistic == pytest.approx(pair_by_pair(values, np.ones((14, 1))))
    assert found.cd_weighted.statistic == pytest.approx(pair_by_pair(values, signs))


def test_cohorts_of_units_give_the_same_sums_as_pairs(monkeypatch):
    monkeypatch.setattr(dependence, "_UNITS_IN_A_COHORT", 1)
    values = 1e4 + np.random.default_rng(3).normal(size=(16, 12))
    values[:4, 6:], values[4:8, :6], values[8:11, :5], values[11, 3] = np.nan, np.nan, np.nan, np.nan
    values[12, :6] = 1e4
    signs = np.random.default_rng(7).choice([-1.0, 1.0], size=(16, dependence.SIGN_DRAWS))
    found = cross_section_dependence(values, seed=7)
    assert found.cd.statistic == pytest.approx(pair_by_pair(values, np.ones((16, 1))))
    assert found.cd_weighted.statistic == pytest.approx(pair_by_pair(values, signs))


def test_pairs_that_share_nothing_or_do_not_vary_are_not_counted():
    values = np.random.default_rng(2).normal(size=(6, 12))
    values[0, 6:], values[1, :6], values[2], values[3], values[4, :6] = np.nan, np.nan, 3.3, np.nan, 0.1
    assert cross_section_dependence(values).cd.statistic == pytest.approx(
        pair_by_pair(values, np.ones((6, 1)))
    )


@pytest.mark.parametrize("values", [np.ones((3, 5)), np.arange(5.0)[None], np.full((2, 4), np.nan)])
def test_without_a_pair_there_is_a_reason_and_no_number(values):
    found = cross_section_dependence(values)
    assert found.cd.statistic is found.cd_weighted.statistic is found.mean_correlation is None
    assert "two units" in found.cd.reason


def rejections(loading_spread):
    verdicts = []
    for seed in range(300):
        random = np.random.default_rng([seed, 1])
        values = random.normal(size=(30, 44)) + random.normal(1, loading_spread, (30, 1)) * random.normal(
            size=44
        )
        found = cross_section_dependence(values - values.mean(axis=0), seed)
        verdicts.append([found.cd.rejects(0.05), found.cd_weighted.rejects(0.05)])
    return np.mean(verdicts, axis=0)


def test_once_period_means_are_removed_only_the_weighted_test_keeps_its_size():
    plain, weighted = rejections(loading_spread=0)
    assert plain > 0.95
    assert 0.02 < weighted < 0.1


def test_the_weighted_test_sees_a_factor_that_period_means_leave():
    assert rejections(loading_spread=2)[1] > 0.45


@pytest.mark.parametrize("hole", [0.0, np.nan])
def test_memory_stays_below_that_of_one_matrix_of_units_by_units(hole):
    values = np.random.default_rng(0).normal(size=(2500, 10))
    values[0, 0] = hole
    tracemalloc.start()
    cross_section_dependence(values)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 2500**2 * 0.6
