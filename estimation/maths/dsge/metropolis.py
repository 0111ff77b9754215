"""Metropolis-Hastings chains, and the diagnostics of their convergence.

Two kinds of step alternate at random. One is autoregressive, and leaves a Student t approximation of the
posterior unchanged: the preconditioned Crank-Nicolson step of Cotter and others (2013), with a random scale.
The better the approximation, the further it moves, but it sticks where the posterior's tail is the heavier.
The other is a random walk in a few parameters, which the rest follow by regression, and which leaves any
tail. The approximation and the steps' lengths are tuned in a warm-up, which is discarded.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from estimation.maths.dsge.approximation import Approximation
from estimation.maths.numerics.arrays import Floats

Density = Callable[[Floats], float]

_DEGREES = 10
_TARGET_ACCEPTANCE = 0.25
_WARM_UP_ROUNDS = 5
_WALKING = 0.4
"""The share of steps that are random walks."""
_BLOCK = 3


@dataclass(frozen=True)
class Chains:
    points: Floats
    """Chains by draws by coordinates."""
    log_densities: Floats
    acceptance: Floats
    """The share of proposals that each chain accepted."""


@dataclass
class _Lengths:
    autoregressive: float = 0.5
    """1 is an independent draw."""
    walk: float = 1.0
    """In standard deviations."""

    def tune(self, accepted: float, draw: int, *, is_walk: bool) -> None:
        factor = math.exp((accepted - _TARGET_ACCEPTANCE) / (10 + draw) ** 0.7)
        if is_walk:
            self.walk *= factor
        else:
            self.autoregressive = min(1.0, self.autoregressive * factor)


def warm_up_draws(draws: int) -> int:
    return _WARM_UP_ROUNDS * math.ceil(draws / (2 * _WARM_UP_ROUNDS))


def sample(
    density: Density, mode: Floats, hessian: Floats, chains: int, draws: int, random: np.random.Generator
) -> Chains:
    """`draws` from each chain, after a warm-up of half as many. `hessian` is of minus the log density."""
    first = fitted = Approximation.at_mode(mode, hessian)
    points = np.array([_dispersed_start(density, first, random) for _ in range(chains)])
    history, lengths, each = [], _Lengths(), warm_up_draws(draws) // _WARM_UP_ROUNDS
    for done in range(1, _WARM_UP_ROUNDS + 1):
        warm = _run(density, fitted, lengths, points, each, random, tune=True)
        points = warm.points[:, -1]
        history.append(warm.points.reshape(-1, len(mode)))
        fitted = first.refitted(np.vstack(history[done // 3 :]))
    return _run(density, fitted, lengths, points, draws, random, tune=False)


def _dispersed_start(density: Density, first: Approximation, random: np.random.Generator) -> Floats:
    """Chains start further apart than the posterior is wide, so that R-hat can tell whether they met."""
    for spread in np.geomspace(2, 0.01, 50):
        point = first.points(spread * random.standard_normal(len(first.location)))
        if math.isfinite(density(point)):
            return point
    return first.location


def _autoregressive(standard: Floats, length: float, random: np.random.Generator) -> tuple[Floats, Floats]:
    """The proposals, and the log of their Hastings ratios."""
    chains, size = standard.shape
    spread = _DEGREES + (standard**2).sum(axis=1)
    scale = np.sqrt(spread / random.chisquare(_DEGREES + size, chains))[:, np.newaxis]
    moved = math.sqrt(1 - length**2) * standard + length * scale * random.standard_normal((chains, size))
    return moved, (_DEGREES + size) / 2 * np.log((_DEGREES + (moved**2).sum(axis=1)) / spread)


def _walk(
    standard: Floats, factor: Floats, length: float, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """A row of the Cholesky factor is the direction in which that parameter alone changes fastest."""
    chains, size = standard.shape
    rows = factor[random.integers(size, size=(chains, _BLOCK))]
    steps = random.standard_normal((chains, _BLOCK, 1)) * rows / np.linalg.norm(rows, axis=-1, keepdims=True)
    return standard + length * steps.sum(axis=1), np.zeros(chains)


def _run(
    density: Density,
    fitted: Approximation,
    lengths: _Lengths,
    starts: Floats,
    draws: int,
    random: np.random.Generator,
    tune: bool,
) -> Chains:
    chains, size = starts.shape
    points, log_densities = np.empty((chains, draws, size)), np.empty((chains, draws))
    accepted = np.zeros(chains)
    current, heights = starts.copy(), np.array([density(start) for start in starts])
    standard = fitted.standardised(current)
    for draw in range(draws):
        if is_walk := random.random() < _WALKING:
            moved, hastings = _walk(standard, fitted.factor, lengths.walk, random)
        else:
            moved, hastings = _autoregressive(standard, lengths.autoregressive, random)
        candidates = fitted.points(moved)
        new_heights = np.array([density(candidate) for candidate in candidates])
        jacobian = fitted.log_slope(current) - fitted.log_slope(candidates)
        accept = new_heights - heights + hastings + jacobian > -random.exponential(size=chains)
        for old, new in ((current, candidates), (standard, moved), (heights, new_heights)):
            old[accept] = new[accept]
        points[:, draw], log_densities[:, draw] = current, heights
        accepted += accept
        if tune:
            lengths.tune(accept.mean(), draw, is_walk=is_walk)
    return Chains(points, log_densities, accepted / draws)


def split_r_hat(draws: Floats) -> Floats:
    """For chains by draws by parameters (Gelman and others 2013, eq. 11.4). NaN if no half-chain moved."""
    within, total = _variances(_halves(draws))
    return np.asarray(np.sqrt(total / within))


def effective_sample_size(draws: Floats) -> Floats:
    """Over all chains (Gelman and others 2013, eq. 11.8), with Geyer's (1992) initial monotone sequence."""
    halves = _halves(draws)
    chains, length, _ = halves.shape
    within, total = _variances(halves)
    spectrum = np.abs(np.fft.rfft(halves - halves.mean(axis=1, keepdims=True), 2 * length, axis=1)) ** 2
    autocovariances = np.fft.irfft(spectrum.mean(axis=0), axis=0)[: length - length % 2] / (length - 1)
    correlations = 1 - (within - autocovariances) / total
    pairs = np.minimum.accumulate(correlations[::2] + correlations[1::2], axis=0).clip(0)
    return np.asarray(chains * length / np.maximum(2 * pairs.sum(axis=0) - 1, 1))


def _halves(draws: Floats) -> Floats:
    half = draws.shape[1] // 2
    return np.concatenate([draws[:, :half], draws[:, -half:]])


def _variances(halves: Floats) -> tuple[Floats, Floats]:
    """The mean variance within a half-chain, and the estimate of the posterior variance from all."""
    length = halves.shape[1]
    within = np.where(np.ptp(halves, axis=1).any(axis=0), halves.var(axis=1, ddof=1).mean(axis=0), np.nan)
    return within, (length - 1) / length * within + halves.mean(axis=1).var(axis=0, ddof=1)
