"""A bank of 200 has been repaid 20 of its loans, and its deposits change."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from estimation.maths.stress.systemic.reinvestment import reinvest
from tests.maths.stress.systemic.support import regulation, sheet


def after(deposits, capital=40, cet1=None, **liquidity):
    opening = sheet(
        [100], [capital], cash=[20], trading_securities=[40], held_securities=[30], other_assets=[10]
    )
    opening = replace(opening, cet1=np.array([cet1 or capital], dtype=float))
    available = np.array([20.0 + deposits])
    start = opening.plus(cash=available, loans=np.array(-20.0), deposits=np.array(deposits))
    end = reinvest(start, available, opening, regulation(1, **liquidity))
    return np.ravel(
        [end.cash, end.total_loans, end.trading_securities, end.held_securities, end.other_assets]
    )


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        # Nothing binds, so everything grows by a tenth.
        ({"deposits": 20}, [22, 110, 44, 33, 11]),
        # Cash gives up 2, which is all that loans get. The trading book sheds 4 too late for them.
        ({"deposits": -20}, [22, 82, 36, 30, 10]),
        # Cash goes first, and then 20 of the trading book.
        ({"deposits": -60}, [0, 80, 20, 30, 10]),
        # Nothing more can be sold, and 10 is unpaid.
        ({"deposits": -90}, [-10, 80, 0, 30, 10]),
        # Capital of 15 carries RWA of 120, so loans stop at 90. Held securities weigh nothing.
        ({"deposits": 20, "capital": 15}, [47, 90, 40, 33, 10]),
        # CET1 of 6 does the same.
        ({"deposits": 20, "cet1": 6}, [47, 90, 40, 33, 10]),
        # Capital of 12.5 carries 100: no lending, and half the trading book goes.
        ({"deposits": 20, "capital": 12.5}, [77, 80, 20, 33, 10]),
        # Liquid assets are 130 and must stay at 1.1 × 0.6 × 180 = 118.8. Securities are as good as cash.
        ({"deposits": 20, "runoff": 0.6}, [41.8, 91.2, 44, 33, 10]),
    ],
)
def test_the_rule_step_by_step(options, expected):
    assert_allclose(after(**options), expected, atol=1e-12)
