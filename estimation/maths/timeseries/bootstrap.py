"""The residual bootstrap of a VAR or a VECM, with or without a correction for small-sample bias.

Each draw rebuilds the sample from its first rows, the actual exogenous data and residuals drawn with
replacement, and fits the model again.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.timeseries.diagnostics import centred, standardised
from estimation.maths.timeseries.dynamics import simulate
from estimation.maths.timeseries.roots import companion_roots, imposed_unit_roots, is_stable
from estimation.maths.timeseries.system import FittedSystem, LevelsForm

BATCH_VALUES = 500_000
"""Numbers in the regressors of one batch of draws."""

BIAS_DRAWS = 1_000
"""A mean needs fewer draws than the tails of a distribution."""


def resampled_fits(
    system: FittedSystem, draws: int, rng: np.random.Generator, truth: LevelsForm | None = None
) -> Iterator[LevelsForm]:
    """Batches of fits to samples drawn from `truth`, by default the estimate itself."""
    return map(system.refit_draws, resampled_series(system, draws, rng, truth))


def resampled_series(
    system: FittedSystem, draws: int, rng: np.random.Generator, truth: LevelsForm | None = None
) -> Iterator[Floats]:
    """Batches of draws by n by K."""
    truth = system.levels if truth is None else truth
    data, start = system.data, system.start
    _, deterministic = data.deterministic(system.trend, np.arange(start, len(data.values)))
    # Residuals are smaller than the errors they stand for, so they are scaled up to the model's covariance.
    pool = standardised(centred(system.residuals)) @ np.linalg.cholesky(truth.covariance).T
    batch = max(BATCH_VALUES // (system.regressors.size + pool.size), 1)
    for done in range(0, draws, batch):
        shocks = pool.take(rng.integers(len(pool), size=(min(batch, draws - done), len(pool))), axis=0)
        if data.window is not None:  # A period outside the window keeps the error that it had.
            drawn, shocks = shocks, np.tile(system.errors(), (len(shocks), 1, 1))
            shocks[:, system.rows - start] = drawn
        # Each series lies together in memory, as the columns of a QR decomposition do.
        values = np.empty((len(shocks), *data.values.T.shape)).mT
        values[:, :start] = data.values[:start]
        values[:, start:] = simulate(truth, data.values[:start], deterministic, data.exog[start:], shocks)
        yield values


def bias_corrected_fits(system: FittedSystem, draws: int, rng: np.random.Generator) -> Iterator[LevelsForm]:
    """Kilian's (1998) bootstrap after bootstrap: a first round measures the bias, and a second removes it.

    Kilian also shrinks each draw's correction until the draw is stable. That is left out: where the
    truth has a root at or near 1, it keeps the bands from reaching it.
    """
    bias = Bias.measure(system, min(draws, BIAS_DRAWS), rng)
    unit_roots = imposed_unit_roots(system)
    for fits in resampled_fits(system, draws, rng, _stable_correction(system.levels, bias)):
        corrected = bias.removed_from(fits)
        yield _with_unit_roots_of(fits, corrected, unit_roots) if unit_roots else corrected


@dataclass(frozen=True)
class Bias:
    """The mean of the bootstrap's estimates less the coefficients that it drew from."""

    lag_matrices: Floats
    deterministic: Floats
    exog: Floats
    shock_sizes: Floats
    """A ratio, so that a corrected covariance stays positive: one for each Cholesky shock."""

    @classmethod
    def measure(cls, system: FittedSystem, draws: int, rng: np.random.Generator) -> "Bias":
        truth = _parameters(system.levels)
        means = [np.zeros_like(part) for part in truth]
        for fits in resampled_fits(system, draws, rng):
            for mean, part in zip(means, _parameters(fits), strict=True):
                mean += part.sum(axis=0) / draws
        return cls(means[0] - truth[0], means[1] - truth[1], means[2] - truth[2], means[3] / truth[3])

    def removed_from(self, levels: LevelsForm, share: float = 1.0) -> LevelsForm:
        """`share` is the part of the coefficients' bias to remove. The covariance loses all of its own."""
        impact = np.linalg.cholesky(levels.covariance) / self.shock_sizes
        return LevelsForm(
            levels.lag_matrices - share * self.lag_matrices,
            levels.deterministic - share * self.deterministic,
            levels.exog - share * self.exog,
            impact @ impact.mT,
        )


def _parameters(levels: LevelsForm) -> tuple[Floats, Floats, Floats, Floats]:
    shock_sizes = np.linalg.diagonal(np.linalg.cholesky(levels.covariance))
    return levels.lag_matrices, levels.deterministic, levels.exog, np.asarray(shock_sizes, dtype=float)


def _stable_correction(levels: LevelsForm, bias: Bias) -> LevelsForm:
    """As much of the correction as leaves a stable model stable; none for one that is not, or a VECM."""
    if is_stable(companion_roots(levels)):
        for share in np.arange(100, 0, -1) / 100:
            corrected = bias.removed_from(levels, share)
            if is_stable(companion_roots(corrected)):
                return corrected
    return bias.removed_from(levels, 0.0)


def _with_unit_roots_of(fits: LevelsForm, corrected: LevelsForm, unit_roots: int) -> LevelsForm:
    """Keep each draw's cointegrating relations: undo the correction along the null space of its Π."""
    size = fits.covariance.shape[-1]
    # In units of each series' residuals, so that the projection does not depend on units of measure.
    scale = np.sqrt(np.linalg.diagonal(fits.covariance))[:, None, :]
    long_run = (fits.lag_matrices.sum(axis=1) - np.eye(size)) * scale / scale.mT
    trends = np.linalg.svd(long_run).Vh[:, size - unit_roots :]
    projection = scale.mT * (trends.mT @ trends) / scale
    lag_matrices = corrected.lag_matrices.copy()
    lag_matrices[:, 0] -= (corrected.lag_matrices - fits.lag_matrices).sum(axis=1) @ projection
    return replace(corrected, lag_matrices=lag_matrices)
