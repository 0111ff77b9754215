"""One-step forecasts over the last periods of a sample, each from a VECM fitted on all periods before it.

Nothing is refitted from the data. The QR triangle of the widest model is updated by one row a period, and
each candidate takes its own columns from those triangles, which is exact and as stable as a fresh fit.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from estimation.maths.numerics.arrays import Floats, Integers
from estimation.maths.timeseries.reduced_rank import Design, ReducedRank, triangle_of


@dataclass(frozen=True)
class Holdout:
    triangles: Floats
    """For each held-out period, the triangle of the widest design over the periods before it."""
    rows: Floats
    """That design's rows in the held-out periods."""
    n_long_run: int

    @classmethod
    def of(cls, widest: Design, periods: int) -> Self:
        rows = widest.columns[-periods:]
        triangles = [triangle_of(widest.columns[:-periods])]
        for row in rows[:-1]:
            triangles.append(triangle_of(np.vstack([triangles[-1], row])))
        return cls(np.array(triangles), rows, len(widest.long_run_terms))

    def errors(self, columns: Integers, n_short_run: int, rank: int) -> Floats:
        """Actual less forecast, for the first series, of the model made of these columns."""
        solution = ReducedRank.of(self.triangles[..., columns], n_short_run, self.n_long_run)
        regressors, changes = np.split(self.rows[:, columns], [n_short_run + self.n_long_run], axis=1)
        return np.asarray(changes[:, 0] - np.vecdot(regressors, solution.coefficients(rank)[..., 0]))


def forecast_accuracy(errors: Floats, actual: Floats) -> dict[str, float]:
    """Mean absolute and root mean squared errors, and the same as fractions of the actual values.

    The relative measures are left out if an actual value is zero.
    """
    measures = {"mafe": np.mean(np.abs(errors)), "rmsfe": np.sqrt(np.mean(errors**2))}
    if np.all(actual != 0):
        relative = errors / actual
        measures |= {"mafpe": np.mean(np.abs(relative)), "rmsfpe": np.sqrt(np.mean(relative**2))}
    return {name: float(value) for name, value in measures.items()}
