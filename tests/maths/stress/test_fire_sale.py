import numpy as np
from numpy.testing import assert_allclose

from estimation.maths.stress import fire_sale
from estimation.maths.stress.fire_sale import BondMarket

VERTICES = np.array(fire_sale.VERTICES)


def test_a_cash_flow_goes_mostly_to_the_nearer_vertex():
    weights = fire_sale.vertex_weights(np.array([0.5, 2.0, 2.75, 9.0]), np.array([1.0, 2.0, 5.0]))
    assert_allclose(weights, [[1, 0, 0], [0, 1, 0], [0, 0.75, 0.25], [0, 0, 1]])


def test_mapping_keeps_the_amount_and_the_maturity():
    maturities = np.random.default_rng(0).uniform(1 / 12, 25, 200)
    weights = fire_sale.vertex_weights(maturities, VERTICES)
    assert_allclose(weights.sum(axis=1), 1)
    assert_allclose(weights @ VERTICES, maturities)


def test_alpha_is_the_haircut_where_yields_have_been_lowest():
    assert_allclose(fire_sale.calibrated_alphas(np.array([0.05, 0.04, 0.06]), 0.16), [0.2, 0.16, 0.24])


def test_the_shifted_curve_reprices_a_bond_as_the_demand_curve_does():
    alphas, sold = np.random.default_rng(1).uniform(0, 0.5, (2, len(VERTICES)))
    repriced = np.exp(-(0.05 + fire_sale.yield_rises(alphas, sold, VERTICES)) * VERTICES)
    assert_allclose(1 - repriced / np.exp(-0.05 * VERTICES), fire_sale.price_falls(alphas, sold))


def test_a_sale_hurts_only_those_who_hold_the_same_vertices():
    mix = np.array([[1, 0, 0], [0.5, 0.5, 0], [0, 1, 0]])
    market = BondMarket(mix, outstanding=np.array([200.0, 100.0, 0.0]), alphas=np.array([0.4, 0.4, 0.4]))
    fall = 1 - np.exp(-0.4 * 50 / 200)
    assert_allclose(market.loss_rates(np.array([50.0, 0, 0])), [fall, fall / 2, 0])
