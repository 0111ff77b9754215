"""What a reader should know of a DSGE model's fit, its mode and its chains."""

import math
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from estimation.findings import Finding, FindingType
from estimation.kinds.timeseries.dsge.model import DsgeSample
from estimation.maths.dsge.estimation import SAME_MODE, PosteriorEstimate
from estimation.maths.dsge.metropolis import Chains, effective_sample_size, split_r_hat
from estimation.maths.dsge.priors import Prior
from estimation.maths.dsge.state_space import Filtered
from estimation.steps.findings import SHORT_SAMPLE
from estimation.words import count, listing, percent

CHAINS_NOT_CONVERGED = FindingType(
    "chains_not_converged",
    "The Markov chains disagree, by split R-hat.",
    upshot="The sampler has not settled, so the estimates could change in a longer run.",
)
FEW_EFFECTIVE_DRAWS = FindingType("few_effective_draws", "Posterior intervals would change with the seed.")
LOW_ACCEPTANCE = FindingType("low_acceptance", "A Markov chain was stuck for long spells.")
MODE_AT_BOUND = FindingType(
    "mode_at_bound", "A bound, and not the data, sets an estimate.", "Mode at a bound"
)
MODE_NOT_FOUND = FindingType(
    "mode_not_found",
    "The search did not stop at a smooth maximum.",
    upshot="The search for the best parameters did not finish, so the estimates are unreliable.",
)
MODEL_MISFITS = FindingType("model_misfits", "One-step errors are far from the size that the model expects.")
OUTSIDE_PRIOR = FindingType(
    "outside_prior", "The priors rule out some parameters' values.", "Outside the prior"
)
POSTERIOR_NOT_SAMPLED = FindingType(
    "posterior_not_sampled",
    "There are no chains, so convergence is not known.",
    upshot="The parameters' uncertainty was not simulated, so the estimates are not known to be stable.",
)
SEVERAL_MODES = FindingType("several_modes", "Searches from different starts ended at different modes.")

_R_HAT = 1.05
_EFFECTIVE_DRAWS = 200
_ACCEPTANCE = 0.1
_MISFIT = 3.0
"""Errors this many times larger or smaller than the model expects suggest other units."""
_QUARTERS = 40


def fit_findings(sample: DsgeSample, filtered: Filtered) -> Iterator[Finding]:
    sizes = np.sqrt(np.nanmean(filtered.errors**2, axis=0))
    odd = [
        f"{series} ({size:.2g} times)"
        for series, size in zip(sample.series, sizes, strict=True)
        if not 1 / _MISFIT < size < _MISFIT
    ]
    if odd:
        yield MODEL_MISFITS.warning(
            f"One-quarter errors are far from the size that the model expects for {listing(odd)}. Check the "
            "units: growth, inflation and the policy rate in percent a quarter, and hours as 100 times a "
            "logarithm, near zero on average."
        )


def prior_findings(priors: Mapping[str, Prior], values: Mapping[str, float]) -> Iterator[Finding]:
    if names := [name for name, prior in priors.items() if prior.log_density(values[name]) == -math.inf]:
        message = f"The priors rule out the values of {listing(names, most=6)}, so there is no log prior."
        yield OUTSIDE_PRIOR.note(f"{message} List them under 'hold' to leave them out of it.")


def estimate_findings(sample: DsgeSample, estimate: PosteriorEstimate) -> Iterator[Finding]:
    if len(sample.periods) < _QUARTERS:
        yield SHORT_SAMPLE.warning(
            f"With {count(len(sample.periods), 'quarter')}, the estimates mostly repeat the priors. Use at "
            f"least {_QUARTERS}, or choose the priors with care."
        )
    yield from _mode_findings(estimate)
    if estimate.chains:
        yield from _chain_findings(estimate, estimate.chains)


def _mode_findings(estimate: PosteriorEstimate) -> Iterator[Finding]:
    if not estimate.curvature.is_maximum:
        yield MODE_NOT_FOUND.warning(
            "The search stopped where the posterior is not at a smooth maximum, perhaps at the edge of the "
            "region with a single stable solution, so there are no standard errors. Raise 'starts', or "
            "tighten the priors."
        )
    values = estimate.posterior.values(estimate.mode)
    names = np.array(list(estimate.posterior.priors))
    if bound := [f"{name} ({values[name]:.4g})" for name in names[estimate.curvature.at_bound]]:
        yield MODE_AT_BOUND.warning(
            f"The mode is at a bound for {listing(bound, most=6)}, so the bound sets the estimate, "
            "not the data. Check the units, or move it under 'priors'."
        )
    best = max(estimate.summits)
    if lower := [summit for summit in estimate.summits if summit < best - SAME_MODE]:
        reached = len(estimate.summits) - len(lower)
        message = (
            f"The searches ended at different modes: {reached} of {len(estimate.summits)} reached the log "
            f"posterior of {best:,.2f} that is reported, and the next best is {max(lower):,.2f}. Raise "
            "'starts' to look for a higher one."
        )
        # The search from the chains' best draw confirms nothing, since they start at the best mode.
        is_confirmed = reached - bool(estimate.chains) > 1
        yield SEVERAL_MODES.finding(message, is_warning=not is_confirmed)


def _chain_findings(estimate: PosteriorEstimate, chains: Chains) -> Iterator[Finding]:
    names, draws = np.array(list(estimate.posterior.priors)), estimate.posterior.estimates(chains.points)
    r_hat, effective = split_r_hat(draws), effective_sample_size(draws)
    if (apart := ~(r_hat <= _R_HAT)).any():
        worst = "the chains never moved" if np.isnan(r_hat).any() else f"up to {r_hat.max():.2f}"
        yield CHAINS_NOT_CONVERGED.warning(
            f"The chains disagree on {listing(names[apart], most=6)}: split R-hat is above {_R_HAT} "
            f"({worst}). Do not rely on the posterior means and intervals; raise 'draws'."
        )
    if (few := effective < _EFFECTIVE_DRAWS).any():
        enough = math.ceil(draws.shape[1] * _EFFECTIVE_DRAWS / effective[few].min())
        yield FEW_EFFECTIVE_DRAWS.warning(
            f"The chains are worth fewer than {_EFFECTIVE_DRAWS} independent draws of "
            f"{listing(names[few], most=6)} (as few as {effective[few].min():.0f}), so the intervals change "
            f"with the seed. Set 'draws' to at least {enough:,}."
        )
    if chains.acceptance.min() < _ACCEPTANCE:
        yield LOW_ACCEPTANCE.warning(
            f"Chain {chains.acceptance.argmin() + 1} accepted only {percent(chains.acceptance.min())} of its "
            "proposals, so it was stuck for long spells. Raise 'draws', which lengthens the tuning too."
        )


def inherited(source: str, findings: Iterable[Finding]) -> Iterator[Finding]:
    """Doubts about estimates go wherever the estimates go."""
    for finding in findings:
        if finding.level == "warning" or finding.code == POSTERIOR_NOT_SAMPLED.code:
            yield finding.model_copy(update={"message": f"In {source}: {finding.message}"})


def unsampled(*, is_estimated: bool) -> Finding:
    return POSTERIOR_NOT_SAMPLED.note(
        "The estimates are a posterior mode alone, so nothing shows how much of the posterior lies near "
        "it. Set 'draws'."
        if is_estimated
        else "The parameters are given, and come with no posterior."
    )
