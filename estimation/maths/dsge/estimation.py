"""Bayesian estimation from start to end: the search for the highest mode, and the chains around it."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from estimation.maths.dsge import metropolis
from estimation.maths.dsge.parameters import PUBLISHED_MODE
from estimation.maths.dsge.posterior import Curvature, Posterior, climb, curvature
from estimation.maths.dsge.solution import NoSolutionError
from estimation.maths.numerics.arrays import Floats

Progress = Callable[[str, float], None]
"""Told what is being done, and roughly what share of all the work is done."""

SAME_MODE = 0.05
"""Searches whose log posteriors differ by less have found the same mode."""
_FIRST_STD = 0.4
"""Where a search starts a shock's standard deviation. From the prior mean of 0.1, it often goes astray."""
_ATTEMPTS = 200
_USUAL_ITERATIONS = 150
_EDGE = 7.0
"""Chains start no nearer to a bound than this logit, since a mode on a bound has an infinite one."""


@dataclass(frozen=True)
class Effort:
    starts: int
    chains: int
    draws: int


@dataclass(frozen=True)
class PosteriorEstimate:
    posterior: Posterior
    mode: Floats
    curvature: Curvature
    summits: tuple[float, ...]
    """The log posterior at which each search ended."""
    chains: metropolis.Chains | None


def estimate(
    posterior: Posterior,
    given: Mapping[str, float],
    effort: Effort,
    random: np.random.Generator,
    tell: Progress,
) -> PosteriorEstimate:
    """`given` are the values at which the first search starts."""
    size, for_chains = len(posterior.priors), effort.draws + metropolis.warm_up_draws(effort.draws)
    for_searches = (effort.starts + bool(effort.draws)) * (_USUAL_ITERATIONS + size) * size
    evaluations, total = count(), for_searches + 2 * size**2 + effort.chains * for_chains
    activity = ""

    def log_likelihood(values: Mapping[str, float]) -> float:
        if (done := next(evaluations)) % 20 == 0:
            tell(activity, min(done / total, 1))
        return posterior.log_likelihood(values)

    counted = Posterior(log_likelihood, posterior.priors, posterior.held)
    modes = []
    for number, start in enumerate(_starts(posterior, given, effort.starts, random), 1):
        activity = f"search {number} of {effort.starts} for the mode"
        modes.append(climb(counted, start))
    mode = max(modes, key=posterior.log_kernel)
    around, chains = curvature(counted, mode), None
    if effort.draws:
        activity = "Metropolis chains"
        centre = mode.clip(-_EDGE, _EDGE)
        chains = metropolis.sample(
            counted.log_density, centre, around.hessian, effort.chains, effort.draws, random
        )
        activity = "search from the chains' best draw"  # They may have come upon a higher mode.
        modes.append(climb(counted, chains.points.reshape(-1, size)[chains.log_densities.argmax()]))
        if posterior.log_kernel(modes[-1]) > posterior.log_kernel(mode) + SAME_MODE:
            mode, around = modes[-1], curvature(counted, modes[-1])
    return PosteriorEstimate(posterior, mode, around, tuple(map(posterior.log_kernel, modes)), chains)


def _starts(
    posterior: Posterior, given: Mapping[str, float], number: int, random: np.random.Generator
) -> list[Floats]:
    """The given values, then the published mode, then draws about the prior means: those that solve."""
    stds = {name: _FIRST_STD for name in posterior.priors if name.startswith("sd_")}
    first = {**stds, **given}

    def candidates() -> Iterator[Mapping[str, float]]:
        yield first
        yield stds | PUBLISHED_MODE
        for _ in range(_ATTEMPTS + number):
            yield {
                name: random.normal(prior.mean, prior.std) for name, prior in posterior.priors.items()
            } | stds

    points = map(posterior.start, candidates())
    starts = list(islice((point for point in points if math.isfinite(posterior.log_kernel(point))), number))
    if not starts:
        posterior.log_likelihood(posterior.values(posterior.start(first)))  # Raises with the cause.
        raise NoSolutionError("The posterior is zero wherever a search could start.")
    return starts
