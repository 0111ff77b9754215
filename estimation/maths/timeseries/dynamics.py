"""How a system in levels carries impulses forward: its paths and its moving-average matrices.

Leading axes run over draws and broadcast, so one set of coefficients can meet many paths of shocks,
or each draw can have coefficients of its own.
"""

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.timeseries.system import LevelsForm


def simulate(
    levels: LevelsForm, history: Floats, deterministic: Floats, exog: Floats, shocks: Floats | None = None
) -> Floats:
    """The H by K path that follows `history`, whose last p rows are the initial values.

    `deterministic`, `exog` and `shocks` have a row for each of the H periods. Without shocks the path
    is the forecast of the mean.
    """
    inputs = deterministic @ levels.deterministic.mT + exog @ levels.exog.mT
    if shocks is not None:
        inputs = inputs + shocks
    if (levels.lag_matrices.ndim, history.ndim, inputs.ndim) == (3, 2, 3):
        # As paths of one system, the draws take one large product a period in place of a small one each.
        paths = propagate(levels.lag_matrices, np.moveaxis(inputs, 0, -1), history[..., None])
        return np.moveaxis(paths, -1, 0)
    return propagate(levels.lag_matrices, inputs[..., None], history[..., None])[..., 0]


def moving_average(lag_matrices: Floats, horizon: int) -> Floats:
    """Φ0 = I to Φ(horizon), each K by K: the response of each row to a unit residual in each column."""
    size = lag_matrices.shape[-1]
    inputs = np.zeros((horizon + 1, size, size))
    inputs[0] = np.eye(size)
    return propagate(lag_matrices, inputs)


def propagate(lag_matrices: Floats, inputs: Floats, history: Floats | None = None) -> Floats:
    """Y(t) = A1 Y(t − 1) + ... + Ap Y(t − p) + inputs(t), from `history` or else from rest.

    `inputs` is H by K by J: each of its J columns is a path of its own.
    """
    *_, lags, size, _ = lag_matrices.shape
    *_, periods, _, paths = inputs.shape
    if history is None:
        history = np.zeros((lags, size, paths))
    draws = np.broadcast_shapes(lag_matrices.shape[:-3], inputs.shape[:-3], history.shape[:-3])
    values = _empty_with_draws_innermost(draws, (lags + periods, size, paths))
    values[..., :lags, :, :] = history[..., history.shape[-3] - lags :, :, :]
    values[..., lags:, :, :] = inputs
    # With the oldest lag first, one product covers the window of the last p periods.
    weights = _empty_with_draws_innermost(lag_matrices.shape[:-3], (size, lags * size))
    weights[...] = side_by_side(lag_matrices[..., ::-1, :, :])
    for period in range(periods):
        window = values[..., period : period + lags, :, :].reshape(*draws, lags * size, paths)
        carried = np.einsum("...ij,...jk->...ik", weights, window) if draws else weights @ window
        values[..., lags + period, :, :] += carried
    return values[..., lags:, :, :]


def _empty_with_draws_innermost(draws: tuple[int, ...], shape: tuple[int, ...]) -> Floats:
    """The draws' axes come first but lie last in memory, so that the loops over them are the long ones."""
    return np.moveaxis(np.empty((*shape, *draws)), range(len(shape)), range(-len(shape), 0))


def side_by_side(lag_matrices: Floats) -> Floats:
    """[A1 ... Ap], K by Kp."""
    *draws, lags, size, _ = lag_matrices.shape
    return np.swapaxes(lag_matrices, -3, -2).reshape(*draws, size, lags * size)
