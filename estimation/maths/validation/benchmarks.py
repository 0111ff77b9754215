"""The naive forecasts that a model should beat. Histories are units by periods, NaN where missing."""

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.least_squares import COLLINEAR


def random_walk(history: Floats, horizon: int) -> Floats:
    """No change from the last period."""
    return np.repeat(history[:, -1:], horizon, axis=1)


def ar1(history: Floats, horizon: int) -> Floats:
    """y(t) = a + b y(t − 1) by least squares, iterated. A panel has an a for each unit, and one b."""
    pairs = np.stack([history[:, :-1], history[:, 1:]])
    observed = ~np.isnan(pairs).any(axis=0)
    counts = observed.sum(axis=1)
    means = np.where(observed, pairs, 0.0).sum(axis=2) / np.where(counts > 0, counts, np.nan)
    before, after = (pairs - means[..., None])[:, observed]
    varies = np.linalg.norm(before) > COLLINEAR * np.linalg.norm(pairs[0][observed])
    slope = before @ after / (before @ before) if varies else 0.0
    path = [history[:, -1]]
    for _ in range(horizon):
        path.append(means[1] + slope * (path[-1] - means[0]))
    return np.column_stack(path[1:])


BENCHMARKS = {"random_walk": random_walk, "ar1": ar1}
