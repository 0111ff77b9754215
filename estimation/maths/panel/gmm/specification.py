"""Tests of the instruments and of serial correlation."""

import math
from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats, lagged
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.panel.clusters import cluster_totals
from estimation.maths.panel.gmm.equations import EquationRows, Equations
from estimation.maths.panel.gmm.estimator import GmmSolution, GmmStep, Moments, inverse_root, solve
from estimation.words import count

EXACTLY_IDENTIFIED = "The model is exactly identified, so there is no restriction to test."
NO_SECOND_STEP = "There are too few units to estimate the second step."


@dataclass(frozen=True)
class Overidentification:
    """What the tests of the instruments share."""

    moments: Moments
    gram: Floats
    covariance: Floats
    """Of the moments, from the first step."""
    n_instruments: int
    efficient: GmmSolution | None
    """The second step, if it can be computed."""

    @property
    def restrictions(self) -> int:
        return self.n_instruments - int(self.moments.regressors.shape[1])

    def hansen(self) -> HypothesisTest:
        if self.restrictions == 0:
            return HypothesisTest.not_applicable("hansen", EXACTLY_IDENTIFIED)
        if self.efficient is None:
            return HypothesisTest.not_applicable("hansen", NO_SECOND_STEP)
        return HypothesisTest.chi_squared("hansen", self.efficient.criterion, self.restrictions)

    def sargan(self, first: GmmStep, rows: EquationRows) -> HypothesisTest:
        """The first step's criterion over the errors' variance, which is half that of their differences."""
        if self.restrictions == 0:
            return HypothesisTest.not_applicable("sargan", EXACTLY_IDENTIFIED)
        variance = np.mean(rows.transform(first.residuals)[rows.transformed] ** 2) / (
            1 if rows.orthogonal else 2
        )
        return HypothesisTest.chi_squared("sargan", first.solution.criterion / variance, self.restrictions)

    def difference_hansen(self, tested: Flags) -> HypothesisTest:
        """The fall in Hansen's statistic without some columns, on the same covariance of the moments."""
        test, others = "difference_hansen", np.ix_(~tested, ~tested)
        if self.restrictions == 0:
            return HypothesisTest.not_applicable(test, EXACTLY_IDENTIFIED)
        if self.efficient is None:
            return HypothesisTest.not_applicable(test, NO_SECOND_STEP)
        df = self.n_instruments - len(inverse_root(self.gram[others]))
        if df <= 0:
            return HypothesisTest.not_applicable(test, "These instruments add nothing to the others.")
        restricted = solve(self.moments.only(~tested), inverse_root(self.covariance[others]))
        if restricted is None:
            return HypothesisTest.not_applicable(test, "The other instruments do not identify the model.")
        statistic = self.efficient.criterion - restricted.criterion
        if statistic < -1e-8:
            reason = "The statistic is negative, because the covariance of the moments is singular."
            return HypothesisTest.not_applicable(test, reason)
        return HypothesisTest.chi_squared(test, max(statistic, 0.0), df)


def serial_correlation(step: GmmStep, equations: Equations, order: int) -> HypothesisTest:
    """Arellano and Bond (1991), eqs 8 and 9, with each unit's moments from both equations."""
    test, rows = f"ar{order}", equations.rows
    if not (rows.differences[:, order:] & rows.differences[:, :-order]).any():
        reason = f"No unit has differenced residuals {count(order, 'period')} apart."
        return HypothesisTest.not_applicable(test, reason)
    changes = rows.difference(step.residuals)
    earlier = np.where(rows.differences, np.nan_to_num(lagged(changes, order)), 0.0)
    products = cluster_totals(np.sum(changes * earlier, axis=1), equations.clusters)
    # Σ e(t) ΔX(t) = −Σ (e(t + 1) − e(t)) X(t), which spares differencing every regressor.
    gradient = -np.tensordot(np.diff(earlier, axis=1, append=0.0), equations.regressors)
    variance = (
        products @ products
        - 2 * gradient @ step.solution.influence @ (step.unit_moments.T @ products)
        + gradient @ step.covariance @ gradient
    )
    if variance <= 0:
        return HypothesisTest.not_applicable(test, "The estimate of its variance is not positive.")
    return HypothesisTest.normal(test, products.sum() / math.sqrt(variance))
