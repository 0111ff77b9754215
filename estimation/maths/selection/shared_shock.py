"""The errors of a panel whose units share a shock, so that they are not separate evidence on a macro driver.

    e(i, t) = u(t) + v(i, t)

v is independent, and each period's mean error follows an AR(1). Candidates are compared by their likelihood
under these errors, and the standard errors of their least-squares estimates allow for them.
"""

from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Floats, Integers, lagged_at
from estimation.maths.numerics.least_squares import least_squares, less_biased_persistence
from estimation.maths.numerics.rounding import first_lowest
from estimation.maths.selection.design import SearchDesign, group_means, solve_subsets
from estimation.maths.selection.space import SearchSpace
from estimation.maths.selection.subsets import every_fit

HIGHEST_PERSISTENCE = 0.95
_ROUNDS = 3
_SMALLEST_OWN_SHARE = 1e-6


@dataclass(frozen=True)
class SharedShock:
    whitened: Floats
    """The design's cross-products under generalised least squares, in units of v's variance."""
    score_covariance: Floats
    """The covariance of X'e."""
    log_determinant: float
    """Of the errors' covariance, in the same units."""
    share: float
    """The share of the errors' variance that is u's."""
    persistence: float


def shared_shock(design: SearchDesign, space: SearchSpace) -> SharedShock:
    """From the best candidate's residuals. The first round takes the base terms', which overstate u."""
    columns = np.array([space.base], dtype=np.int64)
    shock = _from_residuals(design, design.products, columns)
    for _ in range(_ROUNDS):
        best = _best(design, shock, space)
        if best is None or np.array_equal(best, columns):
            break
        columns, shock = best, _from_residuals(design, shock.whitened, best)
    return shock


def _best(design: SearchDesign, shock: SharedShock, space: SearchSpace) -> Integers | None:
    lengths = np.sqrt(np.maximum(shock.whitened.diagonal(), np.finfo(float).tiny))
    lowest, best = np.inf, None
    for fits in every_fit(shock.whitened / np.outer(lengths, lengths), space):
        if (usable := np.flatnonzero(~fits.is_collinear & (fits.unexplained > 0))).size:
            at = usable[first_lowest(fits.unexplained[usable])]
            penalty = fits.columns.shape[1] * np.log(len(design.calendar))
            if (criterion := design.n_obs * np.log(fits.unexplained[at]) + penalty) < lowest:
                lowest, best = criterion, fits.columns[[at]]
    return best


def _from_residuals(design: SearchDesign, products: Floats, columns: Integers) -> SharedShock:
    calendar, n_terms = design.calendar, columns.shape[1]
    period = np.searchsorted(calendar, design.periods)
    sizes, means = np.bincount(period), group_means(design.columns, period, len(calendar))
    apart = design.columns - means[period]
    weights = np.zeros(design.columns.shape[1])
    weights[[*columns[0], -1]] = *-solve_subsets(products, columns)[0][0], 1.0

    shared = means @ weights - np.mean(means @ weights)
    variance = shared @ shared / (len(calendar) - n_terms - 1)
    own_df = max(design.n_obs - len(calendar) - design.n_units + 1, 1)
    own = max(np.sum((apart @ weights) ** 2) / own_df, _SMALLEST_OWN_SHARE * variance)
    common = max(variance - np.mean(own / sizes), 0.0)
    persistence = np.nansum(shared * lagged_at(shared, calendar, 1)) / (shared @ shared)
    persistence = np.clip(less_biased_persistence(persistence, len(calendar)), 0, HIGHEST_PERSISTENCE)

    spreads = np.sqrt(common / own + 1 / sizes)
    covariance = np.outer(spreads, spreads) * persistence ** np.abs(calendar[:, None] - calendar)
    factor = np.linalg.cholesky(covariance)
    white = np.linalg.solve(factor, np.column_stack([np.ones(len(calendar)), means]))
    between = least_squares(white[:, :1], np.asarray(white[:, 1:], dtype=float)).residuals
    within, sums = apart.T @ apart, means * sizes[:, None]
    return SharedShock(
        whitened=within + between.T @ between,
        score_covariance=own * (within + sums.T @ covariance @ sums),
        log_determinant=float(2 * np.log(factor.diagonal()).sum() + np.log(sizes).sum()),
        share=float(common / (common + own)),
        persistence=float(persistence),
    )
