import math

import pytest

from estimation.maths.stress.systemic.feedback import find_shift


@pytest.mark.parametrize(
    ("gap", "root"),
    [
        (lambda shift: shift, 0.0),
        (lambda shift: math.tanh(5 * (shift - 0.03)), 0.03),
        (lambda shift: 2 * (shift + 0.07), -0.07),
        (lambda shift: 0.01 - shift, 0.01),  # More funding, less credit.
    ],
)
def test_the_root_is_found(gap, root):
    found = find_shift(gap, reach=0.1)
    assert found.outcome == "converged"
    assert found.shift == pytest.approx(root, abs=1e-6)


@pytest.mark.parametrize(
    ("gap", "outcome", "shift", "nearest"),
    [
        (lambda shift: min(shift, 0.01) - 0.03, "too_little_credit", 0, -0.02),
        (lambda shift: max(shift, -0.01) + 0.03, "too_much_credit", 0, 0.02),
        (lambda shift: -0.004 if shift < 0.02 else 0.001, "jump", 0.02, 0.001),
    ],
)
def test_no_root_comes_with_its_reason(gap, outcome, shift, nearest):
    found = find_shift(gap, reach=0.1)
    assert found.outcome == outcome
    assert (found.shift, found.nearest_gap) == pytest.approx((shift, nearest), abs=1e-6)
