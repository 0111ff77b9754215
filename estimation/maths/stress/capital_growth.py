"""Each bank's credit growth as a line in one driver: Wezel, Canta and Luy, section 4.A."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from estimation.maths.numerics.arrays import Flags, Floats, Integers
from estimation.maths.panel.unit_regressions import regress_units

FEWEST_PERIODS = 7
"""Five more than the coefficients, as for any unit's own regression."""


@dataclass(frozen=True)
class GrowthLines:
    """One value a bank. Slopes and their tests are NaN where there is no regression."""

    n_obs: Integers
    mean: Floats
    intercept: Floats
    slope: Floats
    std_error: Floats
    p_value: Floats
    is_related: Flags
    """Whether the slope is significant. If not, the bank grows at its mean."""

    def predict(self, driver: Floats) -> Floats:
        """Banks by periods."""
        line = self.intercept[:, np.newaxis] + self.slope[:, np.newaxis] * driver
        return np.where(self.is_related[:, np.newaxis], line, self.mean[:, np.newaxis])


def fit_growth(growth: Floats, driver: Floats, significance: float) -> GrowthLines:
    """Least squares bank by bank, over the periods that have both. Each argument is banks by periods."""
    known = ~np.isnan(growth + driver)
    lines = regress_units(np.stack([np.ones_like(driver), driver], axis=1), growth, known)
    is_fitted = (lines.observations >= FEWEST_PERIODS) & ~lines.redundant.any(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):  # A perfect fit has no error.
        intercept, slope, std_error = np.where(
            is_fitted, [*lines.coefficients.T, lines.std_errors[:, 1]], np.nan
        )
        p_value = 2 * special.stdtr(lines.df, -np.abs(slope / std_error))
        mean = np.nansum(growth, axis=1) / (~np.isnan(growth)).sum(axis=1)
    return GrowthLines(known.sum(axis=1), mean, intercept, slope, std_error, p_value, p_value < significance)
