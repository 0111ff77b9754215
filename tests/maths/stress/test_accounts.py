import numpy as np
import pytest

from estimation.maths.stress.accounts import Accounts, accumulated, as_flow, compounded


def test_paths_start_at_the_opening_value():
    opening, changes = np.array([100.0]), np.array([[0.1, -0.5]])
    assert compounded(opening, changes)[0] == pytest.approx([100, 110, 55])
    assert accumulated(opening, changes)[0] == pytest.approx([100, 100.1, 99.6])


def test_the_bridge_of_every_bank_and_of_the_system_adds_up():
    random = np.random.default_rng(0)
    gains, losses = random.uniform(0, 3, (2, 5, 8))
    accounts = Accounts(
        {"capital": accumulated(np.full(5, 20.0), gains - losses), "rwa": random.uniform(100, 200, (5, 9))},
        {"gains": as_flow(gains), "losses": as_flow(-losses)},
    )
    for each in (accounts, accounts.system()):
        car = each.ratios()["car"]
        assert sum(each.bridge().values()) == pytest.approx(car[:, -1] - car[:, 0])


def test_a_bank_exactly_on_the_minimum_lacks_nothing():
    accounts = Accounts({"capital": np.array([[7.0, 6.0, 8.0]]), "rwa": np.full((1, 3), 100.0)})
    assert 0.07 * 100.0 > 7.0
    assert accounts.shortfall(0.07)[0].tolist() == [0, pytest.approx(1), 0]
