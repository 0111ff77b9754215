import numpy as np

from estimation.maths.panel.model import PanelData
from estimation.maths.panel.quadratics import own_curve, pooled_curve


def test_curves_are_least_squares_quadratics():
    random = np.random.default_rng(0)
    x = np.tile(random.normal(size=30), (3, 1))
    y = 0.05 - 0.01 * x + 0.004 * x**2 + random.normal(scale=0.01, size=x.shape)
    data = PanelData(("a", "b", "c"), tuple(map(str, range(30))), y, ("x",), x[..., None])
    pooled, std_errors = pooled_curve(data)
    np.testing.assert_allclose(pooled.y, np.polyval(np.polyfit(x.ravel(), y.ravel(), 2), pooled.x))
    assert std_errors[10] < min(std_errors[0], std_errors[-1])
    own = own_curve(x[0], y[0])
    np.testing.assert_allclose(own.y, np.polyval(np.polyfit(x[0], y[0], 2), own.x))
    assert own_curve(x[0, :11], y[0, :11]) is None
    assert own_curve(np.sign(x[0]), y[0]) is None
