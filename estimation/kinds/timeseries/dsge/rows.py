"""The tidy tables of a `dsge` step."""

from collections.abc import Mapping

import numpy as np

from estimation.kinds.timeseries.dsge.model import DsgeSample
from estimation.kinds.timeseries.shared.rows import response_table
from estimation.maths.dsge.estimation import PosteriorEstimate
from estimation.maths.dsge.metropolis import effective_sample_size, split_r_hat
from estimation.maths.dsge.model import state_space
from estimation.maths.dsge.parameters import EXTENDED
from estimation.maths.dsge.priors import Prior
from estimation.maths.dsge.state_space import StateSpace, responses
from estimation.steps.base import Table

Summaries = Mapping[str, Mapping[str, object]]
"""More columns for the table `parameters`, by parameter."""

_RESPONSE_DRAWS = 1000
_PRIOR = ("prior", "prior_mean", "prior_std")
_POSTERIOR = ("std_error", "mean", "std", "lower", "upper", "r_hat", "effective_draws")


def parameter_rows(values: Mapping[str, float], priors: Mapping[str, Prior], summaries: Summaries) -> Table:
    for name in filter(values.__contains__, EXTENDED):
        row: dict[str, object] = {"parameter": name, "meaning": EXTENDED[name].meaning, "value": values[name]}
        row |= {"estimated": False} | dict.fromkeys(_PRIOR + _POSTERIOR)
        if prior := priors.get(name):
            row |= zip(_PRIOR, (prior.family, prior.mean, prior.std), strict=True)
        yield row | {column: value for column, value in summaries.get(name, {}).items() if column in row}


def posterior_summaries(estimate: PosteriorEstimate, coverage: float) -> Summaries:
    columns = {"std_error": estimate.curvature.std_errors}
    if estimate.chains:
        draws = estimate.posterior.estimates(estimate.chains.points)
        lower, upper = np.quantile(draws, _tails(coverage), axis=(0, 1))
        columns |= {
            "mean": draws.mean(axis=(0, 1)),
            "std": draws.std(axis=(0, 1), ddof=1),
            "lower": lower,
            "upper": upper,
            "r_hat": split_r_hat(draws),
            "effective_draws": effective_sample_size(draws),
        }
    return {
        name: {"estimated": True} | {column: values[at] for column, values in columns.items()}
        for at, name in enumerate(estimate.posterior.priors)
    }


def chain_rows(estimate: PosteriorEstimate | None) -> Table:
    if estimate and estimate.chains:
        for at, acceptance in enumerate(estimate.chains.acceptance):
            yield {"chain": at + 1, "draws": estimate.chains.points.shape[1], "acceptance": acceptance}


def search_rows(estimate: PosteriorEstimate | None) -> Table:
    for at, summit in enumerate(estimate.summits if estimate else ()):
        yield {"search": at + 1, "log_posterior": summit}


def response_rows(
    sample: DsgeSample, system: StateSpace, horizon: int, estimate: PosteriorEstimate | None, coverage: float
) -> Table:
    """At the mode. The bands are percentiles over evenly spaced draws of the chains."""
    bands = None
    if estimate and estimate.chains:
        points = estimate.chains.points.reshape(-1, len(estimate.mode))
        spaced = points[:: max(len(points) // _RESPONSE_DRAWS, 1)]
        drawn = [responses(state_space(estimate.posterior.values(point)), horizon) for point in spaced]
        bands = np.quantile(drawn, _tails(coverage), axis=0)
    return response_table(sample.shocks, sample.observables, responses(system, horizon), bands)


def _tails(coverage: float) -> list[float]:
    return [(1 - coverage) / 2, (1 + coverage) / 2]
