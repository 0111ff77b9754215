import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from estimation.maths.stress.ledger import Ledger, trailing_year, with_flows

INCOME = {"revenue": np.full((1, 5), 10.0), "losses": -np.array([[2.0, 14, 0, 30, 6]])}
"""Profits of 8, −4, 10, −20 and 4."""


def ledger(offset_periods=1):
    return Ledger(np.array([0.25]), np.array([0.6]), offset_periods)


def test_each_period_pays_on_its_own_profit():
    flows, profit = ledger().post(INCOME)
    assert_allclose(flows["tax"], [[0, -2, 0, -2.5, 0, -1]])
    assert_allclose(flows["dividends"], [[0, -2.4, 0, -3, 0, -1.2]])
    assert_allclose(profit, [[6, -4, 7.5, -20, 3]])
    assert_allclose(with_flows(np.array([100.0]), flows), [[100, 103.6, 99.6, 104.1, 84.1, 85.9]])


def test_a_loss_takes_back_what_was_paid_in_its_own_year_and_no_more():
    # The first year's profit stands at 8, 4, 14 and −6 in turn.
    flows, _ = ledger(4).post(INCOME)
    assert_allclose(flows["tax"], [[0, -2, 1, -2.5, 3.5, -1]])
    assert_allclose(flows["dividends"], [[0, -2.4, 1.2, -3, 4.2, -1.2]])


@given(st.lists(st.floats(-100, 100), min_size=1, max_size=9), st.floats(0, 50), st.sampled_from([1, 4]))
def test_a_larger_loss_never_leaves_more_capital(profits, loss, offset_periods):
    def capital(extra):
        flows, _ = ledger(offset_periods).post({"profit": np.array([profits]) - extra})
        return with_flows(np.zeros(1), flows)

    assert (capital(loss) <= capital(0) + 1e-9).all()


def test_the_observed_year_leaves_the_trailing_one_a_quarter_at_a_time():
    assert_allclose(
        trailing_year(np.array([40.0]), np.array([[1.0, 2, 3, 4, 5]]), 4), [[40, 31, 23, 16, 10, 14]]
    )
