"""Prior distributions, each given by its mean and standard deviation."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from scipy import special

Family = Literal["normal", "beta", "gamma", "inverse_gamma"]

SUPPORT: dict[Family, tuple[float, float]] = {
    "normal": (-math.inf, math.inf),
    "beta": (0, 1),
    "gamma": (0, math.inf),
    "inverse_gamma": (0, math.inf),
}
_TIGHTEST_INVERSE_GAMMA = 1e-3
_LOOSEST_INVERSE_GAMMA = 1e4


@dataclass(frozen=True)
class Prior:
    """The bounds limit the search and the chains. The density is not rescaled to them."""

    family: Family
    mean: float
    std: float
    lower: float
    upper: float

    def fault(self) -> str | None:
        """Why there is no such distribution, and what to change."""
        least, most = SUPPORT[self.family]
        if not least < self.mean < most:
            return f"The mean of this {self.family} prior must lie between {least:g} and {most:g}."
        if self.family == "beta" and self.std >= (widest := math.sqrt(self.mean * (1 - self.mean))):
            return f"A beta prior with mean {self.mean:g} needs a 'std' below {widest:.3g}."
        if self.family == "inverse_gamma" and not (
            _TIGHTEST_INVERSE_GAMMA <= self.std / self.mean <= _LOOSEST_INVERSE_GAMMA
        ):
            return "An inverse gamma prior needs a 'std' between 0.001 and 10,000 times its mean."
        if not least <= self.lower < self.upper <= most:
            return (
                f"The bounds are {self.lower:g} and {self.upper:g}. Set 'lower' below 'upper', and both "
                f"within {least:g} and {most:g}, where a {self.family} prior lives."
            )
        if not self.lower <= self.mean <= self.upper:
            return (
                f"The mean is outside the bounds, {self.lower:g} and {self.upper:g}. Set 'lower' or 'upper'."
            )
        return None

    def log_density(self, x: float) -> float:
        least, most = SUPPORT[self.family]
        if not least < x < most:
            return -math.inf
        a, b = self._shape
        match self.family:
            case "normal":
                return -((x - a) / b) * ((x - a) / b) / 2 - math.log(b * math.sqrt(2 * math.pi))
            case "beta":
                return (a - 1) * math.log(x) + (b - 1) * math.log1p(-x) - float(special.betaln(a, b))
            case "gamma":
                return (a - 1) * math.log(x) - x / b - a * math.log(b) - math.lgamma(a)
            case "inverse_gamma":  # Of a standard deviation: x² is inverse gamma with shape a and scale b.
                return math.log(2) + a * math.log(b) - (2 * a + 1) * math.log(x) - b / x / x - math.lgamma(a)

    @cached_property
    def _shape(self) -> tuple[float, float]:
        mean, variance = self.mean, self.std**2
        match self.family:
            case "normal":
                return mean, self.std
            case "beta":
                size = mean * (1 - mean) / variance - 1
                return mean * size, (1 - mean) * size
            case "gamma":
                return mean**2 / variance, variance / mean
            case "inverse_gamma":
                return _inverse_gamma(mean, variance)


def _inverse_gamma(mean: float, variance: float) -> tuple[float, float]:
    """The shape a and scale b at which E x² = b/(a − 1) and E x = √b Γ(a − ½)/Γ(a)."""
    from scipy import optimize

    square = mean**2 + variance

    def gap(log_excess: float) -> float:
        excess = math.exp(log_excess)  # a − 1
        return math.sqrt(square * excess) / float(special.poch(excess + 0.5, 0.5)) - mean

    excess = math.exp(optimize.brentq(gap, -30, 20, xtol=1e-14))
    return 1 + excess, square * excess
