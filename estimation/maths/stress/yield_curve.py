"""Three-factor yield curves in discrete time, after the Central Bank of Chile's stress-test paper (2011).

The factors follow Λ(t) = F Λ(t − 1) + e(t) from month to month, the short rate is b'Λ, and a yield is the
average of the short rates expected until its maturity. Maturities are in months. Rates are log yields a
year, z = log(1 + yield).
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats, Integers
from estimation.maths.numerics.optimum import jacobian, polish

Family = Literal["nelson_siegel", "vasicek", "balduzzi"]

FACTORS = ("level", "slope", "curvature")
MONTHS_A_YEAR = 12
PHI_RANGE = (0.5, 0.999)
"""Where the search for φ looks."""

_SAME_PHI = 1e-7
_DISTINCT_PHI = 1e-3
"""Vasicek's last two loadings are all but collinear when their φs are closer than this."""
_SAME_SPEED = 1e-3
"""A search that ends with log(1 − φ) this near to the other's, or to a limit, has found them equal."""


@dataclass(frozen=True)
class Loadings:
    """How rates depend on the factors. Arrays have a row for each maturity and a column for each factor."""

    family: Family
    phi: float
    """The monthly persistence of the second factor. The first is a random walk."""
    third_phi: float
    """That of the third, which equals `phi` in Nelson and Siegel's model."""

    @classmethod
    def nelson_siegel(cls, phi: float) -> Self:
        return cls("nelson_siegel", phi, phi)

    @property
    def transition(self) -> Floats:
        """F. Its θ only scales the third factor, so it is 1 − φ in equation 3 as it is in equation 4."""
        theta = 0.0 if self.family == "vasicek" else 1 - self.phi
        return np.array([[1.0, 0.0, 0.0], [0.0, self.phi, theta], [0.0, 0.0, self.third_phi]])

    def summed(self, months: Floats) -> Floats:
        """Of the sum of the short rates over so many months: n times equation 2, 3 or 4."""
        second, third = (-np.expm1(months * np.log(phi)) / (1 - phi) for phi in (self.phi, self.third_phi))
        if self.family != "vasicek":
            if abs(self.phi - self.third_phi) < _SAME_PHI:
                third = second - months * self.phi ** (months - 1)
            else:
                third = (1 - self.phi) * (second - third) / (self.phi - self.third_phi)
        return np.column_stack([months, second, third])

    def yields(self, months: Floats) -> Floats:
        return self.summed(months) / months[:, np.newaxis]

    def forwards(self, months: Floats) -> Floats:
        """Of the short rate that is expected so many months ahead."""
        return self.summed(months + 1) - self.summed(months)


@dataclass(frozen=True)
class Curve:
    """The curve at one date. Each method gives a value for each maturity."""

    loadings: Loadings
    factors: Floats

    def shocked(self, changes: Floats) -> Self:
        return replace(self, factors=self.factors + changes)

    def log_yields(self, months: Floats) -> Floats:
        return self.loadings.yields(months) @ self.factors

    def log_forwards(self, months: Floats) -> Floats:
        return self.loadings.forwards(months) @ self.factors

    def discount_factors(self, months: Floats) -> Floats:
        """exp(−z × years), which is 1 for a payment that is due now."""
        return np.exp(-self.loadings.summed(months) @ self.factors / MONTHS_A_YEAR)


def fit_factors(log_yields: Floats, months: Floats, loadings: Loadings) -> Floats:
    """Periods by factors: least squares on each period's own maturities, and NaN if it has under three."""
    if loadings.family == "vasicek" and abs(loadings.phi - loadings.third_phi) < _DISTINCT_PHI:
        raise ModelError(
            f"Vasicek's loadings need two different values of φ, and these are {loadings.phi:.4f} and "
            f"{loadings.third_phi:.4f}. Give others in 'phi', or use 'nelson_siegel', which is their limit."
        )
    factors = np.full((len(log_yields), len(FACTORS)), np.nan)
    design = loadings.yields(months)
    for rows, columns in _patterns(log_yields):
        solution, _, rank, _ = np.linalg.lstsq(
            design[columns], log_yields[np.ix_(rows, columns)].T, rcond=1e-10
        )
        if rank < len(FACTORS):
            raise ModelError(
                f"With φ = {loadings.phi:g}, maturities from {months[columns].min():g} months cannot tell "
                "the factors apart. Raise 'phi', which is a monthly persistence such as 0.94, or leave it "
                "out."
            )
        factors[rows] = solution.T
    return factors


def best_loadings(log_yields: Floats, months: Floats, family: Family) -> Loadings:
    """Those whose φ, the same in every period, gives the least squared error. A grid finds the valley."""
    from scipy.optimize import minimize

    size = 1 if family == "nelson_siegel" else 2
    blocks = [(columns, log_yields[np.ix_(rows, columns)].T) for rows, columns in _patterns(log_yields)]
    if not any(len(columns) >= len(FACTORS) + size for columns, _ in blocks):
        raise ModelError(
            f"Choosing φ by fit needs a period with at least {len(FACTORS) + size} maturities. Add some, or "
            "give 'phi'."
        )

    def design_at(log_speeds: Floats) -> Floats:
        # Equations 2 and 3 span the same curves, and only the latter stays regular where the φs meet.
        phis = 1 - np.exp(log_speeds)
        return Loadings("balduzzi", phis[0], phis[-1]).yields(months)

    def fits(log_speeds: Floats) -> Iterator[tuple[Integers, Floats, Floats]]:
        design = design_at(log_speeds)
        for columns, z in blocks:
            factors = np.asarray(np.linalg.lstsq(design[columns], z)[0], dtype=float)
            errors = z - design[columns] @ factors
            # A second pass clears the errors of rounding along the loadings, which the factors would magnify.
            yield columns, factors, errors - design[columns] @ np.linalg.lstsq(design[columns], errors)[0]

    def squared_error(log_speeds: Floats) -> float:
        return float(sum(np.sum(errors**2) for _, _, errors in fits(log_speeds)))

    def gradient(log_speeds: Floats) -> Floats:
        """The factors are at their best, so only the loadings' change counts. A complex step gives it."""
        slopes = np.array([design_at(log_speeds + 1e-30j * unit).imag for unit in np.eye(len(log_speeds))])
        parts = [
            (slopes[:, at] * (errors @ factors.T)).sum(axis=(1, 2))
            for at, factors, errors in fits(log_speeds)
        ]
        return np.asarray(-2e30 * np.sum(parts, axis=0))

    highest, lowest = np.log1p(-np.array(PHI_RANGE))
    steps = np.linspace(lowest, highest, 42 // size)[1:-1]
    grid = [[a] for a in steps] if size == 1 else [[a, b] for a in steps for b in steps if a < b]
    start = min(np.array(grid), key=squared_error)
    found = minimize(
        squared_error, start, method="Nelder-Mead", bounds=[(lowest, highest)] * size, options={"xatol": 1e-7}
    )
    phis = 1 - np.exp(_settled(gradient, np.sort(found.x), lowest, highest))
    return Loadings(family, float(phis[0]), float(phis[-1]))


def _settled(gradient: Callable[[Floats], Floats], found: Floats, lowest: float, highest: float) -> Floats:
    """The root of the gradient, with speeds that have met each other or a limit held exactly there."""
    if np.ptp(found) < _SAME_SPEED:
        found = found.mean(keepdims=True)
    is_free = (found > lowest + _SAME_SPEED) & (found < highest - _SAME_SPEED)
    held = np.where(found < (lowest + highest) / 2, lowest, highest)

    def whole(free: Floats) -> Floats:
        speeds = held.copy()
        speeds[is_free] = free
        return speeds

    def slope(free: Floats) -> Floats:
        return gradient(whole(free))[is_free]

    if not is_free.any():
        return held
    return whole(polish(slope, found[is_free], jacobian(slope, found[is_free], 1e-4))).clip(lowest, highest)


def innovations(factors: Floats, loadings: Loadings, months_a_period: int = 1) -> Floats:
    """e(t), from the second period on. It is NaN where either period has no factors."""
    return np.asarray(
        factors[1:] - factors[:-1] @ np.linalg.matrix_power(loadings.transition, months_a_period).T
    )


def half_loading_maturity(phi: float) -> float:
    """The paper's m, at which the second factor's loading is one half: m / 2 = (1 − φ^m) / (1 − φ)."""
    from scipy.optimize import brentq

    return float(brentq(lambda m: (1 - phi**m) / (1 - phi) - m / 2, 1, 1 + 2 / (1 - phi)))


def _patterns(log_yields: Floats) -> list[tuple[Integers, Integers]]:
    """The periods that share each set of three or more observed maturities, and those maturities."""
    patterns, which = np.unique(~np.isnan(log_yields), axis=0, return_inverse=True)
    return [
        (np.flatnonzero(which == at), np.flatnonzero(observed))
        for at, observed in enumerate(patterns)
        if observed.sum() >= len(FACTORS)
    ]
