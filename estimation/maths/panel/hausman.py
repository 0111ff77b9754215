"""Hausman's (1978) test that an efficient estimator agrees with a consistent one."""

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.inference import HypothesisTest

HAUSMAN = "hausman"
_NO_DIFFERENCE = 1e-12


def hausman(gaps: Floats, consistent: Floats, efficient: Floats) -> HypothesisTest:
    """d'(V₁ − V₀)⁻¹d, from the gaps d between the estimates and their two covariances."""
    if not gaps.size:
        return HypothesisTest.not_applicable(HAUSMAN, "The two estimators share no coefficient.")
    scale = np.sqrt(np.diag(consistent))
    values, vectors = np.linalg.eigh((consistent - efficient) / np.outer(scale, scale))
    if np.abs(values).min() < _NO_DIFFERENCE:
        return HypothesisTest.not_applicable(HAUSMAN, "The two estimators are equally precise.")
    statistic = float(np.sum((gaps / scale @ vectors) ** 2 / values))
    if statistic < -_NO_DIFFERENCE:
        reason = (
            "Hausman's statistic is negative: the estimator that should be efficient is the less precise."
        )
        return HypothesisTest.not_applicable(HAUSMAN, reason)
    return HypothesisTest.chi_squared(HAUSMAN, statistic if statistic > _NO_DIFFERENCE else 0.0, len(gaps))
