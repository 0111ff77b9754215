"""Responses to Cholesky shocks, variance shares and the multipliers of exogenous variables.

Every array is horizon by response by impulse, after any leading axes of draws. Lütkepohl (2005),
sections 2.3.2, 2.3.3 and 10.6.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from estimation import limits
from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats
from estimation.maths.timeseries.bootstrap import bias_corrected_fits, resampled_fits
from estimation.maths.timeseries.dynamics import propagate
from estimation.maths.timeseries.system import FittedSystem, LevelsForm

BandMethod = Literal["bias_corrected", "percentile"]

ExogLags = Sequence[tuple[str, int]]
"""For each exogenous term in order, the variable that it lags and by how many periods."""


@dataclass(frozen=True)
class Bootstrap:
    draws: int
    coverage: float
    rng: np.random.Generator
    method: BandMethod = "bias_corrected"


@dataclass(frozen=True)
class Responses:
    impulses: tuple[str, ...]
    estimate: Floats
    """From horizon 0."""
    bands: Floats | None
    """The lower band and the upper band, along a first axis."""


@dataclass(frozen=True)
class ImpulseAnalysis:
    shocks: Responses
    multipliers: Responses
    cumulative_multipliers: Responses
    variance_shares: Floats
    """From horizon 1."""


def shock_responses(levels: LevelsForm, horizon: int) -> Floats:
    """Θ(h) = Φ(h) P, where P is the lower Cholesky factor of the residual covariance."""
    *draws, size, _ = levels.covariance.shape
    impact = np.zeros((*draws, horizon + 1, size, size))
    impact[..., 0, :, :] = np.linalg.cholesky(levels.covariance)
    return propagate(levels.lag_matrices, impact)


def variance_shares(responses: Floats) -> Floats:
    """Each shock's part in the forecast error variance, 1 to H periods ahead, from Θ(0) to Θ(H)."""
    variances = np.cumsum(responses[:-1] ** 2, axis=0)
    return np.asarray(variances / variances.sum(axis=-1, keepdims=True))


def exogenous_variables(exog_lags: ExogLags) -> tuple[str, ...]:
    return tuple(dict.fromkeys(variable for variable, _ in exog_lags))


def multipliers(levels: LevelsForm, exog_lags: ExogLags, horizon: int) -> Floats:
    """D(h) = A1 D(h − 1) + ... + Ap D(h − p) + B(h): responses to a unit rise that lasts one period."""
    variables = exogenous_variables(exog_lags)
    *draws, size, _ = levels.exog.shape
    direct = np.zeros((*draws, horizon + 1, size, len(variables)))
    for column, (variable, lag) in enumerate(exog_lags):
        if lag <= horizon:
            direct[..., lag, :, variables.index(variable)] += levels.exog[..., column]
    return propagate(levels.lag_matrices, direct)


def analyse_impulses(
    system: FittedSystem, exog_lags: ExogLags, horizon: int, bootstrap: Bootstrap | None = None
) -> ImpulseAnalysis:
    """The estimates, and their pointwise bands if there is a `bootstrap`."""
    try:
        with np.errstate(over="raise", invalid="raise"):
            estimate = _all_responses(system.levels, exog_lags, horizon)
            shares = variance_shares(estimate[..., : len(system.data.series)])
            bands = _bands(system, exog_lags, estimate.shape, bootstrap) if bootstrap else None
    except FloatingPointError:
        raise ModelError(
            "The responses grow past the largest number that can be held, because the model or some of its "
            "bootstrap draws are explosive. Shorten 'horizon', or model the series in differences."
        ) from None
    except np.linalg.LinAlgError:
        raise ModelError(
            f"A bootstrap sample could not be fitted: its {len(system.residuals)} observations are too few "
            f"for {len(system.terms)} regressors an equation, or the model is explosive. Use fewer lags or a "
            "longer sample, or set 'draws: 0' for responses without bands."
        ) from None

    def part(impulses: tuple[str, ...], first: int) -> Responses:
        columns = slice(first, first + len(impulses))
        return Responses(impulses, estimate[..., columns], None if bands is None else bands[..., columns])

    series, variables = system.data.series, exogenous_variables(exog_lags)
    return ImpulseAnalysis(
        part(series, 0), part(variables, len(series)), part(variables, len(series) + len(variables)), shares
    )


def _all_responses(levels: LevelsForm, exog_lags: ExogLags, horizon: int) -> Floats:
    dynamic = multipliers(levels, exog_lags, horizon)
    return np.concatenate([shock_responses(levels, horizon), dynamic, dynamic.cumsum(axis=-3)], axis=-1)


def _bands(system: FittedSystem, exog_lags: ExogLags, shape: tuple[int, ...], bootstrap: Bootstrap) -> Floats:
    most = limits.SIMULATED_VALUES // int(np.prod(shape))
    if bootstrap.draws > most:
        raise ModelError(
            f"{bootstrap.draws:,} draws of these responses would hold more than "
            f"{limits.SIMULATED_VALUES:,} numbers. Set 'draws' to {most:,} or less, or shorten 'horizon'."
        )
    # Draws run along the last axis, where they can be sorted in place.
    responses = np.empty((*shape, bootstrap.draws))
    done = 0
    for fits in _fits(system, bootstrap):
        batch = _all_responses(fits, exog_lags, shape[0] - 1)
        responses[..., done : done + len(batch)] = np.moveaxis(batch, 0, -1)
        done += len(batch)
    responses.sort(axis=-1)
    # The k-th smallest of N draws has, on average, k/(N + 1) of the distribution below it.
    outside = max(int((bootstrap.draws + 1) * (1 - bootstrap.coverage) / 2 + 1e-9), 1)
    return np.stack([responses[..., outside - 1], responses[..., -outside]])


def _fits(system: FittedSystem, bootstrap: Bootstrap) -> Iterator[LevelsForm]:
    resample = bias_corrected_fits if bootstrap.method == "bias_corrected" else resampled_fits
    return resample(system, bootstrap.draws, bootstrap.rng)
