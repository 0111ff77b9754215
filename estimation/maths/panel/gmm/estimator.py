"""Linear GMM in one and two steps, and the covariance of each."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.numerics.least_squares import COLLINEAR, independent_columns, least_squares
from estimation.maths.panel.clusters import cluster_totals
from estimation.maths.panel.gmm.equations import Equations
from estimation.maths.panel.gmm.instruments import InstrumentMatrix

SINGULAR = 1e-13
"""An eigenvalue below this fraction of the largest is rounding error."""


@dataclass(frozen=True)
class Moments:
    """The sample moments W'y − W'X b."""

    dependent: Floats
    regressors: Floats

    def only(self, columns: Flags) -> Self:
        return type(self)(self.dependent[columns], self.regressors[columns])


@dataclass(frozen=True)
class GmmSolution:
    """The minimum of g'Ag, for moments g and a weight A."""

    estimates: Floats
    criterion: float
    inverse_information: Floats
    """(X'W A W'X)⁻¹."""
    influence: Floats
    """(X'W A W'X)⁻¹ X'W A, which turns an error in the moments into the error in the estimates."""
    weighted_moments: Floats
    """Ag at the estimates."""


@dataclass(frozen=True)
class GmmStep:
    solution: GmmSolution
    residuals: Floats
    """N by T, in levels."""
    unit_moments: Floats
    """One row a unit, or a group of units if they are clustered."""
    covariance: Floats


def inverse_root(matrix: Floats) -> Floats:
    """R such that R'R is a generalised inverse of `matrix`. It has as many rows as the matrix has rank.

    The matrix is first scaled to a unit diagonal, so that units of measure decide neither the rank nor
    which of the many generalised inverses this is.
    """
    lengths = np.sqrt(np.diag(matrix))
    scale = np.divide(1.0, lengths, out=np.zeros_like(lengths), where=lengths > 0)
    eigenvalues, eigenvectors = np.linalg.eigh(matrix * scale * scale[:, None])
    keep = eigenvalues > SINGULAR * eigenvalues.max(initial=0.0)
    return np.asarray((eigenvectors[:, keep] / np.sqrt(eigenvalues[keep])).T * scale, dtype=float)


def solve(moments: Moments, root: Floats) -> GmmSolution | None:
    """GMM with the weight R'R, as least squares on R times the moments. None if it is not identified."""
    regressors = root @ moments.regressors
    if len(root) < regressors.shape[1] or not independent_columns(regressors).all():
        return None
    regression = least_squares(regressors, root @ moments.dependent)
    return GmmSolution(
        estimates=regression.coefficients,
        criterion=float(regression.residuals @ regression.residuals),
        inverse_information=regression.inverse_moments,
        influence=least_squares(regressors, root).coefficients,
        weighted_moments=root.T @ regression.residuals,
    )


def first_step(solution: GmmSolution, equations: Equations, instruments: InstrumentMatrix) -> GmmStep:
    """With the sandwich covariance, robust to any variance and correlation within a unit."""
    residuals = equations.residuals(solution.estimates)
    unit_moments = cluster_totals(instruments.unit_moments(residuals), equations.clusters)
    errors = unit_moments @ solution.influence.T
    return GmmStep(solution, residuals, unit_moments, errors.T @ errors)


def moment_covariance(first: GmmStep, gram: Floats) -> Floats:
    """Σ gᵢgᵢ', from the first step's residuals."""
    covariance = first.unit_moments.T @ first.unit_moments
    # The dummy of a period with one unit fits it exactly. Its moment is rounding error, not information.
    varies = np.diag(covariance) > COLLINEAR**2 * np.diag(gram) * np.mean(first.residuals**2)
    return np.asarray(covariance * varies * varies[:, None], dtype=float)


def second_step(
    solution: GmmSolution, first: GmmStep, equations: Equations, instruments: InstrumentMatrix
) -> GmmStep:
    """With Windmeijer's (2005) covariance, which allows for the weight having been estimated.

    Column j of his D is the influence matrix times Σᵢ (Wᵢ'xᵢⱼ gᵢ' + gᵢ xᵢⱼ'Wᵢ) a, with gᵢ the first step's
    moments and a the second's weighted moments. Multiplying by a first leaves no matrix to form for any j.
    """
    regressors, weighted = equations.regressors, solution.weighted_moments
    clusters, products = equations.clusters, first.unit_moments @ weighted
    derivative = instruments.cross(
        regressors * (products if clusters is None else products[clusters])[:, None, None]
    )
    by_unit = np.einsum("it,itk->ik", instruments.combine(weighted), regressors)
    derivative += first.unit_moments.T @ cluster_totals(by_unit, clusters)
    sensitivity = solution.influence @ derivative
    plain = solution.inverse_information
    cross = sensitivity @ plain
    covariance = plain + cross + cross.T + sensitivity @ first.covariance @ sensitivity.T
    residuals = equations.residuals(solution.estimates)
    return GmmStep(
        solution, residuals, cluster_totals(instruments.unit_moments(residuals), clusters), covariance
    )
