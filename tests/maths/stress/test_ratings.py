import numpy as np
from numpy.testing import assert_allclose

from estimation.maths.stress import ratings

OPENING = np.array([0.90, 0.04, 0.03, 0.02, 0.01])
QUARTERS = np.full(4, 0.25)


def test_each_lower_rating_takes_a_quarter_of_the_change():
    shares, is_cut = ratings.migrate(OPENING, np.array([0.08, -0.06]), QUARTERS)
    assert_allclose(shares, [[0.82, 0.06, 0.05, 0.04, 0.03], [0.955, 0.025, 0.015, 0.005, 0]])
    assert is_cut.tolist() == [False, True]


def test_shares_stay_shares_whatever_the_change():
    rng = np.random.default_rng(0)
    shares, _ = ratings.migrate(rng.dirichlet(np.ones(5), 500), rng.uniform(-1, 1, 500), QUARTERS)
    assert shares.min() >= 0
    assert_allclose(shares.sum(axis=1), 1)


def test_a_downgrade_stops_at_e_and_never_lifts_a_loan():
    amount = np.array(100.0)
    assert_allclose(ratings.downgrade_moves(OPENING, amount, ratings.by_notches(2)), [-90, -4, 87, 2, 5])
    assert_allclose(ratings.downgrade_moves(OPENING, amount, ratings.to_rating("D")), [-90, -4, -3, 97, 0])


def test_provisions_take_each_portfolios_own_rates():
    loans, shares = np.array([[100.0], [200.0]]), np.array([[OPENING], [[0.5, 0, 0, 0, 0.5]]])
    rates = np.array([[0.01, 0.05, 0.2, 0.5, 1], [0.02, 0, 0, 0, 0.8]])
    assert_allclose(ratings.provisions(loans, shares, rates), [0.9 + 0.2 + 0.6 + 1 + 1 + 2 + 80])


def test_the_buffer_meets_its_share_of_an_expense_until_it_is_gone():
    assert_allclose(ratings.drawn_down(np.full(3, 5.0), np.array([10, 20, -10]), 0.4), [1, 0, 5])
