import numpy as np
import pytest

from estimation.maths.stress.earnings import capital_losses


@pytest.mark.parametrize(
    ("earnings", "every_fall", "new_lows"),
    [
        ([3, -5, -2, -4], [0, -5, 0, -2], [0, -5, 0, 0]),
        ([0, -1, 0, -3], [0, -1, 0, -3], [0, -1, 0, -2]),
        ([-2, -2, -3, 5], [0, 0, -1, 0], [0, 0, -1, 0]),  # The opening loss is in opening capital already.
        ([9, 4, 0, 7], [0, 0, 0, 0], [0, 0, 0, 0]),
    ],
)
def test_what_capital_bears(earnings, every_fall, new_lows):
    path = np.array(earnings, dtype=float)
    assert capital_losses(path, "every_fall").tolist() == every_fall
    assert capital_losses(path, "new_lows").tolist() == new_lows
