import pytest

from estimation.maths.stress.reverse import BreakingPoint, breaking_point, highest_growth


def test_a_root_beyond_a_flat_stretch():
    point = breaking_point(lambda growth: min(0.02, 0.09 - growth**2 * (growth > 0)), 1.0)
    assert point == BreakingPoint("solved", pytest.approx(0.3, abs=1e-12))


def test_the_lowest_of_several_roots():
    point = breaking_point(lambda growth: (0.1 - growth) * (0.3 - growth) * (0.5 - growth), 1.0)
    assert point == BreakingPoint("solved", pytest.approx(0.1, abs=1e-12), recovers=True)


def test_a_jump_is_not_passed_off_as_a_root():
    point = breaking_point(lambda growth: 0.01 if growth <= 0.2 else -0.01, 1.0)
    assert point == BreakingPoint("jumps_past", pytest.approx(0.2, abs=1e-10))
    assert point.growth > 0.2


def test_no_crossing():
    assert breaking_point(lambda growth: 1.0, 1.0) == BreakingPoint("never_reached")
    assert breaking_point(lambda growth: -1.0, 1.0) == BreakingPoint("always_below")


def test_the_search_stops_where_every_loan_is_non_performing():
    assert 0.03 * (1 + highest_growth(0.03, 0.05, 8)) ** 8 == pytest.approx(1.05**8)
