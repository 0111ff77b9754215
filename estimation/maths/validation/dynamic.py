"""Forecasts of one equation whose regressors depend on its own earlier forecasts."""

import numpy as np
from scipy import linalg

from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.forward import LinearEquation, Regressors, path_responses


def dynamic_forecast(
    equation: LinearEquation, regressors: Regressors, add_factors: Floats, error_covariance: Floats
) -> tuple[Floats, Floats]:
    """The mean and the standard error, each N units by H periods. `error_covariance` is H by H.

    The standard errors are exact where y feeds back linearly, and otherwise those of the delta method.
    """
    path, responses = path_responses(equation, regressors, add_factors, np.sqrt(error_covariance[0, 0]))
    return path, np.sqrt(((responses @ error_covariance) * responses).sum(axis=-1))


def panel_error_covariance(
    errors: Floats, parameters: int, anchors: Floats, carried: Floats | None
) -> Floats:
    """H by H, from a panel's N by T errors, with any time effect or common factor left in them.

    `anchors` is 1 in each period whose forecast has the origin's own error, and `carried` in each that has
    the origin's shared error; it is None if the model shares none. Such a forecast errs by the change since.
    The covariance of the shared part follows from the autocovariances of the errors' period means.
    """
    horizon, holds_shared = len(anchors), carried is not None
    known = ~np.isnan(errors)
    used = known.any(axis=0)
    shared = np.zeros(errors.shape[1])
    if holds_shared:
        errors = errors - errors[known].mean()
        shared[used] = np.nanmean(errors[:, used], axis=0)
    df = max(known.sum() - parameters - holds_shared * (used.sum() - 1), 1)
    variance = np.nansum((errors - shared) ** 2) / df
    own = variance * (np.eye(horizon) + np.outer(anchors, anchors))
    if carried is None:
        return np.asarray(own)
    autocovariances = np.correlate(np.concatenate([shared, np.zeros(horizon)]), shared, "valid") / used.sum()
    changes = np.column_stack([-carried, np.eye(horizon)])
    return np.asarray(own + changes @ linalg.toeplitz(autocovariances) @ changes.T)
