"""Parameters and simulated data for the tests of the DSGE model."""

import numpy as np

from estimation.maths.dsge.parameters import BASE, PUBLISHED_MODE, SHOCKS
from estimation.maths.dsge.state_space import stationary_covariance

CALIBRATED = {name: each.calibrated for name, each in BASE.items() if each.calibrated is not None}
US = CALIBRATED | PUBLISHED_MODE
NO_LOADINGS = {"credit_bar": 1.5, "rho_credit": 0.6, "sd_credit": 1.1} | {f"lambda_{j}": 0.0 for j in SHOCKS}
CHANNEL = NO_LOADINGS | {"lambda_b": 0.1, "lambda_i": 0.2, "lambda_p": -0.05}


def simulate(system, periods, seed=0):
    random = np.random.default_rng(seed)
    variances, directions = np.linalg.eigh(stationary_covariance(system))
    state = directions @ (np.sqrt(variances.clip(0)) * random.standard_normal(len(variances)))
    values = []
    for shock in random.standard_normal((periods, system.direct.shape[1])):
        values.append(system.mean + system.observation @ state + system.direct @ shock)
        state = system.transition @ state + system.impact @ shock
    return np.array(values)
