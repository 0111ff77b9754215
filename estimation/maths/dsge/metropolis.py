"""Metropolis-Hastings chains, and the diagnostics of their convergence.

Each step draws the component of the posterior's approximation that a chain is in, and then makes one of three
moves. An autoregressive one leaves that component unchanged: the preconditioned Crank-Nicolson step of Cotter
and others (2013), with a random scale. It goes far, but sticks where the posterior's tail is the heavier. A
random walk in a few parameters, which the rest follow by regression, leaves any tail. A jump goes to the like
place in another component. The approximation and the lengths are tuned in a warm-up, which is discarded.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from estimation.maths.dsge.approximation import DEGREES, Approximation
from estimation.maths.numerics.arrays import Floats, Integers

Density = Callable[[Floats], float]

_TARGET_ACCEPTANCE = 0.25
_WARM_UP_ROUNDS = 10
_WALKING = _JUMPING = 0.2
"""The shares of the steps."""
_SHORTENED, _SHORT = 0.25, 0.4
"""This share of steps has that part of the tuned length, for where the posterior is narrow."""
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
        history.append(warm.points)
        fitted = first.refitted(np.hstack(history[done // 6 :]))
    return _run(density, fitted, lengths, points, draws, random, tune=False)


def _dispersed_start(density: Density, first: Approximation, random: np.random.Generator) -> Floats:
    """Chains start further apart than the posterior is wide, so that R-hat can tell whether they met."""
    for spread in np.geomspace(2, 0.01, 50):
        point = first.points(np.zeros(1, dtype=int), spread * random.standard_normal(first.centres.shape))[0]
        if math.isfinite(density(point)):
            return np.asarray(point)
    return first.skew.location


def _autoregressive(standard: Floats, length: float, random: np.random.Generator) -> tuple[Floats, Floats]:
    """The proposals, and the log of their Hastings ratios."""
    chains, size = standard.shape
    spread = DEGREES + (standard**2).sum(axis=1)
    scale = np.sqrt(spread / random.chisquare(DEGREES + size, chains))[:, np.newaxis]
    moved = math.sqrt(1 - length**2) * standard + length * scale * random.standard_normal((chains, size))
    return moved, (DEGREES + size) / 2 * np.log((DEGREES + (moved**2).sum(axis=1)) / spread)


def _walk(
    standard: Floats, factors: Floats, length: float, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """A row of the Cholesky factor is the direction in which that parameter alone changes fastest."""
    chains, size = standard.shape
    rows = factors[np.arange(chains)[:, np.newaxis], random.integers(size, size=(chains, _BLOCK))]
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
    rows, number = np.arange(chains), len(fitted.weights)

    def log_target(points: Floats, heights: Floats, shares: Floats, components: Integers) -> Floats:
        """Of a component and the standardised coordinates in it."""
        return (
            heights
            + shares[rows, components]
            + fitted.log_volumes[components]
            - fitted.skew.log_slope(points)
        )

    every = fitted.standardised(current)
    shares = fitted.log_shares(every)
    for draw in range(draws):
        before = after = (shares + random.gumbel(size=shares.shape)).argmax(axis=1)
        moved, hastings, kind = every[rows, before], np.zeros(chains), random.random()
        part = _SHORT if random.random() < _SHORTENED else 1.0
        if is_walk := kind < _WALKING:
            moved, hastings = _walk(moved, fitted.factors[before], part * lengths.walk, random)
        elif kind < _WALKING + _JUMPING and number > 1:
            after = (before + random.integers(1, number, size=chains)) % number
        else:
            moved, hastings = _autoregressive(moved, part * lengths.autoregressive, random)
        candidates = fitted.points(after, moved)
        new_heights, new_every = (
            np.array([density(each) for each in candidates]),
            fitted.standardised(candidates),
        )
        new_shares = fitted.log_shares(new_every)
        gain = log_target(candidates, new_heights, new_shares, after) - log_target(
            current, heights, shares, before
        )
        accept = gain + hastings > -random.exponential(size=chains)
        for old, new in (
            (current, candidates),
            (every, new_every),
            (shares, new_shares),
            (heights, new_heights),
        ):
            old[accept] = new[accept]
        points[:, draw], log_densities[:, draw] = current, heights
        accepted += accept
        if tune and after is before and part == 1:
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
