import numpy as np
import pytest
from numpy.testing import assert_allclose

from estimation.maths.stress.fire_sale import BondMarket
from estimation.maths.stress.ledger import Ledger
from estimation.maths.stress.systemic import contagion
from estimation.maths.stress.systemic.conduct import Conduct
from estimation.maths.stress.systemic.contagion import Links, cascade
from tests.maths.stress.systemic.support import regulation, sheet

THREE = sheet(
    loans=[80, 60, 100], capital=[7.5, 11, 25], trading_securities=[40, 20, 100], other_assets=[0, 10, 10]
)
OWED = np.array([[0, 0, 0], [4.0, 0, 0], [0, 2.0, 0]])
"""A owes 4 to B, and B owes 2 to C."""
ALPHA = -25 * np.log(0.95)
"""Every 40 that is sold takes 5% off the price."""


def run(banks, claims=None, defaulted=None, rules=None, alpha=ALPHA, profit=0.0, tax=0.0):
    none = np.zeros(len(banks.cash))
    market = BondMarket(np.ones((len(none), 1)), np.array([1000.0]), np.array([alpha]))
    links = Links(market, np.diag(none) if claims is None else claims, 1.0)
    before = none > 0 if defaulted is None else np.array(defaulted)
    return cascade(
        banks,
        none + profit,
        before,
        rules or regulation(len(none)),
        Ledger(none + tax, none + 1),
        links,
        Conduct(),
    )


def test_a_cascade_of_three_banks_step_by_step():
    # Round 1. A has 7.5 on RWA of 100 and sells all its 40. The price falls 5%, which costs B 1 and C 5.
    # At 7.5/80 A defaults, and B provides for 4.
    # Round 2. B has 6 on 75.5 and sells its 19. C, at 20/157.5, holds on. At 6/66 B defaults, and C loses 2.
    second = 95 * (1 - 0.95 ** (19 / 40))
    capital, held = 20 - second - 2, 95 - second
    # Round 3. C sells what would bring it to 12.5%, and loses on the rest.
    sold = 2 * (108 + held / 2 - capital / 0.125)
    third = (held - sold) * (1 - 0.95 ** (sold / 40))
    # Round 4. It sells that too, and stands at 12.2%: under its target, with nothing to sell, but solvent.
    rest = held - sold - third
    assert (second, sold, third, rest) == pytest.approx((2.287, 57.299, 2.509, 32.905), abs=1e-3)

    found = run(THREE, OWED)
    log = [(event.round, "ABC"[event.bank], event.kind) for event in found.events]
    assert log == [
        (1, "A", "sale"),
        (1, "A", "default"),
        (2, "B", "sale"),
        (2, "B", "default"),
        (3, "C", "sale"),
        (4, "C", "sale"),
    ]
    assert_allclose([event.amount for event in found.events], [40, 4, 19, 2, sold, rest])
    assert {event.causes for event in found.events} == {("car",)}
    assert_allclose(found.sales, [40, 19, sold + rest])
    assert_allclose(found.valuation_losses, [0, 1, 5 + second + third])
    assert_allclose(found.interbank_losses, [0, 4, 2])
    assert_allclose(found.sheet.cash, found.sales)
    assert found.defaulted.tolist() == [True, True, False]
    assert found.is_settled


def test_an_earlier_default_is_not_charged_again():
    found = run(THREE, OWED, defaulted=[True, False, False])
    assert not found.interbank_losses.any()
    assert found.defaulted.tolist() == [True, False, False]


def test_without_price_impact_a_bank_sells_just_to_its_target():
    found = run(sheet(loans=[80], capital=[11], trading_securities=[40]), alpha=0)
    assert_allclose(found.sales, [24])  # 11 / (80 + 16/2) is 12.5%.
    assert len(found.events) == 1


def test_only_the_profit_after_tax_counts_as_capital():
    bank = sheet(loans=[80], capital=[10], trading_securities=[40], cash=[5])
    assert_allclose(run(bank, alpha=0, profit=2, tax=0.5).sales, [24])


def test_a_bank_sells_for_liquidity_only_if_securities_have_a_haircut():
    bank = sheet(loans=[80], capital=[20], trading_securities=[40])  # Outflows are 35, so it wants 38.5.
    found = run(bank, alpha=0, rules=regulation(1, runoff=0.35, haircut=0.2))
    assert_allclose(found.sales, [(38.5 - 32) / 0.2])
    assert not found.defaulted.any()
    found = run(bank, alpha=0, rules=regulation(1, runoff=0.5))
    assert [(event.kind, event.causes) for event in found.events] == [("default", ("liquidity",))]


def test_a_payment_that_sales_cannot_meet_is_a_default():
    banks = sheet([80, 80], [30, 30], cash=[-5, -5], trading_securities=[8, 3], held_securities=[20, 20])
    found = run(banks, alpha=0)
    assert_allclose(found.sales, [5, 3])
    assert found.defaulted.tolist() == [False, True]
    assert found.events[-1].causes == ("cash",)


def test_rounds_that_run_out_are_not_called_settled(monkeypatch):
    monkeypatch.setattr(contagion, "MOST_ROUNDS", 2)
    assert not run(THREE, OWED).is_settled


def test_a_default_without_any_sale_still_reaches_the_next_round():
    banks = sheet(loans=[100, 100, 100], capital=[5, 14, 30], other_assets=[0, 10, 0])
    owed = np.array([[0, 0, 0], [10.0, 0, 0], [0, 0, 0]])
    found = run(banks, owed)
    assert [(event.round, event.bank, event.kind) for event in found.events] == [
        (1, 0, "default"),
        (2, 1, "default"),
    ]
