"""Information criteria of a Gaussian system, per observation and with the likelihood's constant.

They compare models only on one and the same sample.
"""

import math
from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Floats


@dataclass(frozen=True)
class InformationCriteria:
    log_likelihood: float
    aic: float
    bic: float
    hq: float


def log_determinant(residuals: Floats) -> float:
    """ln|S| of the maximum-likelihood covariance S = U'U/T of residuals U, T by K."""
    triangle = np.linalg.qr(residuals / math.sqrt(len(residuals)), mode="r")
    return 2 * float(np.log(np.abs(np.diag(triangle))).sum())


def information_criteria(log_det: float, n_obs: int, n_series: int, n_parameters: int) -> InformationCriteria:
    """From ln|S|, T, K and the number of free coefficients in all equations together."""
    deviance = log_det + n_series * (1 + math.log(2 * math.pi))
    share = n_parameters / n_obs
    return InformationCriteria(
        log_likelihood=-n_obs * deviance / 2,
        aic=deviance + 2 * share,
        bic=deviance + math.log(n_obs) * share,
        hq=deviance + 2 * math.log(math.log(n_obs)) * share,
    )


def log_prediction_error(log_det: float, n_obs: int, n_series: int, n_regressors: int) -> float:
    """The logarithm of Akaike's final prediction error, ((T + m)/(T − m))^K |S|."""
    return log_det + n_series * math.log((n_obs + n_regressors) / (n_obs - n_regressors))
