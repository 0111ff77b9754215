"""Metropolis-Hastings chains, and the diagnostics of their convergence.

A proposal is an autoregressive step that leaves a Student t approximation of the posterior unchanged: the
preconditioned Crank-Nicolson step of Cotter and others (2013), with a random scale for the heavy tails. A
short step is a random walk and a full one an independent draw, so the better the approximation, the further
the chains move. It and the step's length are tuned in a warm-up, which is discarded, and fixed afterwards.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Floats

Density = Callable[[Floats], float]

_DEGREES = 10
_TARGET_ACCEPTANCE = 0.25
_WARM_UP_ROUNDS = 5
_FLATTEST = 0.5
"""The least precision of a first proposal in any direction: that of a flat prior, on the logit scale."""


@dataclass(frozen=True)
class Chains:
    points: Floats
    """Chains by draws by coordinates."""
    log_densities: Floats
    acceptance: Floats
    """The share of proposals that each chain accepted."""


@dataclass
class _Proposal:
    centre: Floats
    factor: Floats
    """The lower Cholesky factor of the approximation's scale matrix."""
    length: float = 0.5


def warm_up_draws(draws: int) -> int:
    return _WARM_UP_ROUNDS * math.ceil(draws / (2 * _WARM_UP_ROUNDS))


def sample(
    density: Density, mode: Floats, hessian: Floats, chains: int, draws: int, random: np.random.Generator
) -> Chains:
    """`draws` from each chain, after a warm-up of half as many. `hessian` is of minus the log density."""
    precisions, directions = np.linalg.eigh(np.nan_to_num(hessian))
    first = directions / np.maximum(np.abs(precisions), _FLATTEST) @ directions.T
    proposal = _Proposal(mode, np.linalg.cholesky(first))
    points = np.array([_dispersed_start(density, proposal, random) for _ in range(chains)])
    history = []
    for done in range(1, _WARM_UP_ROUNDS + 1):
        warm = _run(density, proposal, points, warm_up_draws(draws) // _WARM_UP_ROUNDS, random, tune=True)
        points = warm.points[:, -1]
        history.append(warm.points.reshape(-1, len(mode)))
        _refit(proposal, np.vstack(history[done // 3 :]), mode, first)
    return _run(density, proposal, points, draws, random, tune=False)


def _dispersed_start(density: Density, proposal: _Proposal, random: np.random.Generator) -> Floats:
    """Chains start further apart than the posterior is wide, so that R-hat can tell whether they met."""
    for spread in np.geomspace(2, 0.01, 50):
        point = proposal.centre + spread * proposal.factor @ random.standard_normal(len(proposal.centre))
        if math.isfinite(density(point)):
            return np.asarray(point)
    return proposal.centre


def _refit(proposal: _Proposal, points: Floats, mode: Floats, first: Floats) -> None:
    """The draws' moments, shrunk towards the first approximation while the draws are few."""
    weight = len(points) / (len(points) + 50 * len(mode))
    proposal.centre = weight * points.mean(axis=0) + (1 - weight) * mode
    covariance = weight * np.cov(points.T, ddof=0) + (1 - weight) * first
    proposal.factor = np.asarray(np.linalg.cholesky(covariance), dtype=float)


def _run(
    density: Density, proposal: _Proposal, starts: Floats, draws: int, random: np.random.Generator, tune: bool
) -> Chains:
    chains, size = starts.shape
    points, log_densities = np.empty((chains, draws, size)), np.empty((chains, draws))
    accepted = np.zeros(chains)
    current, heights = starts.copy(), np.array([density(start) for start in starts])
    standard = np.linalg.solve(proposal.factor, (current - proposal.centre).T).T
    for draw in range(draws):
        spread = _DEGREES + (standard**2).sum(axis=1)
        scale = np.sqrt(spread / random.chisquare(_DEGREES + size, chains))[:, np.newaxis]
        noise = scale * random.standard_normal((chains, size))
        moved = math.sqrt(1 - proposal.length**2) * standard + proposal.length * noise
        candidates = proposal.centre + moved @ proposal.factor.T
        new_heights = np.array([density(candidate) for candidate in candidates])
        hastings = (_DEGREES + size) / 2 * np.log((_DEGREES + (moved**2).sum(axis=1)) / spread)
        accept = new_heights - heights + hastings > -random.exponential(size=chains)
        for old, new in ((current, candidates), (standard, moved), (heights, new_heights)):
            old[accept] = new[accept]
        points[:, draw], log_densities[:, draw] = current, heights
        accepted += accept
        if tune:
            surplus = accept.mean() - _TARGET_ACCEPTANCE
            proposal.length = min(1.0, proposal.length * math.exp(surplus / (10 + draw) ** 0.7))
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
