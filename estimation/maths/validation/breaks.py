"""The test for one break in a regression's coefficients at an unknown date: Andrews's (1993) sup-F.

A wild bootstrap gives p-values for any number of coefficients, and allows for heteroskedasticity.
Each period's residuals get a random sign, which all its units share, so that their dependence is kept. The
regressors stay fixed (Hansen 2000) unless the model says how to draw them again.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from estimation import limits
from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Flags, Floats, Integers
from estimation.maths.numerics.least_squares import COLLINEAR, independent_columns, less_biased_persistence
from estimation.maths.numerics.rounding import exceeds, first_highest

FEWEST_PERIODS = 20
VALUES_AT_ONCE = 600_000
RIDGE = 1e-10
"""Lets a date pass at which a shift repeats a term, as that of the constant repeats a step dummy."""


@dataclass(frozen=True)
class BreakRegression:
    """A least-squares fit without a break. A time series is a panel of one unit."""

    terms: tuple[str, ...]
    regressors: Floats
    """N by T by k: the terms whose coefficients may break."""
    residuals: Floats
    """N by T, NaN outside the sample."""
    autocorrelated: bool = False
    """Whether the model leaves autocorrelation in its errors. The bootstrap's then follow an AR(1)."""
    sweep: Callable[[Floats], Floats] = np.asarray
    """Takes from N by T by m columns what the model's other parameters explain, such as unit effects."""
    swept_parameters: int = 0
    redraw: Callable[[Floats], Floats] | None = None
    """For a dynamic model: from each draw's signs (draws by T) to its regressors (draws by N by T by k)."""
    unit_terms: int = 0
    """With `redraw`: how many of the first terms have a coefficient for each unit, which is all it sweeps."""


@dataclass(frozen=True)
class BreakTest:
    dates: Integers
    """The candidates, each as the first period of the new regime."""
    statistics: Floats
    """Chow's F at each."""
    tested: tuple[str, ...]
    held: tuple[str, ...]
    """Terms, such as event dummies, that cannot be estimated on both sides of every date."""
    df: int
    draws: Floats
    """The bootstrap's sup-F statistics."""

    @property
    def statistic(self) -> float:
        return float(self.statistics.max())

    @property
    def date(self) -> int:
        return int(self.dates[first_highest(self.statistics)])

    @property
    def p_value(self) -> float:
        """A draw whose signs are all alike is the sample itself, and so ties with it."""
        return float((1 + (~exceeds(self.statistic, self.draws)).sum()) / (1 + len(self.draws)))

    def critical_value(self, significance: float) -> float:
        """The statistic exceeds it exactly when the p-value is below `significance`; NaN if none can."""
        allowed = math.ceil(significance * (1 + len(self.draws)) - 1e-9) - 1
        return float(np.sort(self.draws)[-allowed]) if allowed else math.nan


def sup_f(model: BreakRegression, trimming: float, draws: int, random: np.random.Generator) -> BreakTest:
    sample = ~np.isnan(model.residuals)
    dates = _candidates(sample, len(model.terms), trimming)
    periods = np.arange(sample.shape[1])
    if len(periods) * max(sample.size, len(dates) * len(model.terms)) > limits.SIMULATED_VALUES:
        raise ModelError("the sample is too large for its bootstrap")
    regressors = np.where(sample[..., None], model.regressors, 0.0)
    breaking = independent_columns(regressors[sample & (periods < dates[0])])
    breaking &= independent_columns(regressors[sample & (periods >= dates[-1])])
    if not breaking.any():
        raise ModelError("no term varies at both ends of the sample")
    lengths = np.linalg.norm(regressors, axis=(0, 1))
    regressors = regressors / np.where(lengths > 0, lengths, 1.0)
    fitted = _basis(model.sweep(regressors)[sample])

    def unexplained(columns: Floats) -> Floats:
        swept = model.sweep(columns)[sample]
        return np.asarray(swept - fitted @ (fitted.T @ swept))

    # A draw's errors are these columns times its signs. Signs of 1 give back the residuals.
    errors = unexplained(_errors_by_period(model, sample))
    shifts = [
        _basis(unexplained(regressors[..., breaking] * (periods >= date)[:, None])).T @ errors
        for date in dates
    ]
    df = max(map(len, shifts))
    df_denominator = len(errors) - model.swept_parameters - fitted.shape[1] - df
    if df == 0 or df_denominator < 1:
        raise ModelError("the model's effects leave no variation for a break to explain")
    products = errors.T @ errors

    def with_fixed_regressors(signs: Floats) -> Floats:
        explained = np.array([((signs @ shift.T) ** 2).sum(axis=1) for shift in shifts])
        return np.asarray(explained / (signs * (signs @ products)).sum(axis=1))

    def chow(share: Floats) -> Floats:
        """From the share of the squared residuals that a break explains."""
        return np.asarray(share / df / (np.maximum(1 - share, np.finfo(float).eps) / df_denominator))

    batch = max(VALUES_AT_ONCE // regressors.size, 1)
    maxima = []
    for done in range(0, draws, batch):
        signs = random.choice([-1.0, 1.0], (min(batch, draws - done), len(periods)))
        if model.redraw:
            redrawn = _redrawn(model.redraw, signs, regressors, sample)
            shocks = np.where(sample, signs[:, None] * model.residuals, 0.0)
            shares = _shares(redrawn, shocks, model.unit_terms, breaking, dates)
        else:
            shares = with_fixed_regressors(signs)
        maxima.append(chow(shares.max(axis=0)))
    return BreakTest(
        dates=dates,
        statistics=chow(with_fixed_regressors(np.ones((1, len(periods)))))[:, 0],
        tested=tuple(term for term, breaks in zip(model.terms, breaking, strict=True) if breaks),
        held=tuple(term for term, breaks in zip(model.terms, breaking, strict=True) if not breaks),
        df=df,
        draws=np.concatenate(maxima),
    )


def _redrawn(redraw: Callable[[Floats], Floats], signs: Floats, observed: Floats, sample: Flags) -> Floats:
    """A draw that overflows, or leaves the domain of a function, keeps the observed regressors."""
    with np.errstate(all="ignore"):
        regressors = np.where(sample[..., None], redraw(signs), 0.0)
        is_finite = np.isfinite((regressors**2).sum(axis=(1, 2, 3), keepdims=True))
    return np.where(is_finite, regressors, observed)


def _shares(regressors: Floats, errors: Floats, unit_terms: int, breaking: Flags, dates: Integers) -> Floats:
    """Dates by draws: the share of each draw's squared residuals that a break explains.

    Q is an orthonormal basis of all that the model fits, and B one of the terms that break. Summing over the
    new regime, the explained sum of squares is e'B (B'B − B'Q Q'B)⁻¹ B'e.
    """
    own = np.linalg.qr(regressors[..., :unit_terms]).Q
    swept = np.concatenate([regressors[..., unit_terms:], errors[..., None]], axis=-1)
    # The basis of the pooled terms and the errors ends with the residuals, scaled to length 1.
    pooled = _pooled_basis(swept - own @ (own.mT @ swept))
    shifted = _pooled_basis(regressors[..., breaking])
    draws, units, end, size = shifted.shape
    shifted, pooled, own = map(_by_period, (shifted, pooled, own))
    by_period = np.concatenate([shifted @ shifted.mT, shifted @ pooled.mT], axis=-1)
    from_each_period = by_period[::-1].cumsum(axis=0)[::-1]
    by_unit = np.zeros((draws, size, unit_terms, units))
    shares = []
    for date in dates[::-1]:
        by_unit += np.einsum("tdiu,tdju->diju", shifted[date:end], own[date:end])
        moments = from_each_period[date]
        cross = np.concatenate([moments[..., size:-1], by_unit.reshape(draws, size, -1)], axis=-1)
        variance = moments[..., :size] - cross @ cross.mT + RIDGE * np.eye(size)
        score, end = moments[..., -1:], date
        shares.append((score * np.linalg.solve(variance, score)).sum(axis=(1, 2)))
    return np.array(shares[::-1])


def _by_period(columns: Floats) -> Floats:
    """Periods by draws by columns by units, so that sums over units run along memory."""
    return np.ascontiguousarray(columns.transpose(2, 0, 3, 1))


def _pooled_basis(columns: Floats) -> Floats:
    stacked = columns.reshape(len(columns), -1, columns.shape[-1])
    return np.asarray(np.linalg.qr(stacked).Q.reshape(columns.shape), dtype=float)


def _candidates(sample: Flags, n_terms: int, trimming: float) -> Integers:
    """Each regime has the trimmed share of the periods, and more periods than coefficients."""
    used = np.flatnonzero(sample.any(axis=0))
    needed = max(FEWEST_PERIODS, 2 * (n_terms + 1))
    if len(used) < needed:
        raise ModelError(f"it needs {needed} periods, and the sample has {len(used)}")
    shortest = max(math.floor(trimming * len(used) + 1e-9), n_terms + 1)
    return used[shortest : len(used) - shortest + 1]


def _basis(columns: Floats) -> Floats:
    """An orthonormal one, for columns that had length 1 at most before anything was taken from them."""
    directions, lengths, _ = np.linalg.svd(columns, full_matrices=False)
    return np.asarray(directions[:, lengths > COLLINEAR])


def _errors_by_period(model: BreakRegression, sample: Flags) -> Floats:
    """N by T by T: the part of each residual that stems from each period's innovation."""
    residuals = np.where(sample, model.residuals, 0.0)
    before, after = residuals[:, :-1], residuals[:, 1:]
    persistence = 0.0
    if model.autocorrelated and before.any():
        persistence = (before * after).sum() / (before**2).sum()
        persistence = np.clip(less_biased_persistence(persistence, sample.any(axis=0).sum()), -0.99, 0.99)
    innovations = np.column_stack([residuals[:, 0], after - persistence * before])
    periods = np.arange(sample.shape[1])
    decay = np.tril(persistence ** abs(periods[:, None] - periods))
    return np.asarray(sample[..., None] * decay * innovations[:, None, :])
