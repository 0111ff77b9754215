"""Stand-ins for the shocks that all units share: period means (CCE) and the common process (AMG).

Each is T by something, and NaN in the periods for which it has no value.
"""

from typing import Literal

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Flags, Floats, differenced, lagged
from estimation.maths.numerics.least_squares import COLLINEAR, independent_columns, least_squares
from estimation.maths.panel import within
from estimation.words import span_text

FirstStage = Literal["differences", "levels"]


def lagged_means(variables: Floats, sample: Flags, lags: int) -> Floats:
    """Pesaran's (2006) period means of the N by T by k `variables`, and Chudik and Pesaran's (2015) lags."""
    means = np.where(np.any(sample, axis=0)[:, None], within.period_means(variables, sample), np.nan)
    return np.concatenate([lagged(means, lag, axis=0) for lag in range(lags + 1)], axis=1)


def common_process(
    variables: Floats, sample: Flags, periods: tuple[str, ...], first_stage: FirstStage, jackknife: bool
) -> Floats:
    """The period dummies' coefficients in a pooled regression of the first of `variables` on the others.

    In differences this is Eberhardt and Teal's (2010) first stage; in levels, two-way fixed effects.
    The process is zero in the first period.
    """
    slopes = _pooled_slopes(variables, sample, first_stage)
    if jackknife:
        early, late = (_pooled_slopes(variables, half, first_stage) for half in halves(sample))
        slopes = 2 * slopes - (early + late) / 2
    remainder = variables[..., :1] - variables[..., 1:] @ slopes[:, None]
    used = np.any(sample, axis=0)
    if first_stage == "levels":
        process = _levels_of_dummies(remainder, sample)
    else:
        process = _cumulated_dummies(remainder, sample, periods)
    return np.where(used[:, None], process - process[used][0], np.nan)


def unexplained(factors: Floats, observed: Floats, used: Flags, kept: Flags) -> Floats:
    """The residuals of `factors` on the `observed` columns, one row for each period that is `used`.

    A factor left as it is would absorb any regressor common to all units, whose coefficient would
    then come out near zero. The factors keep their fit on the columns that are `kept`.
    """
    independent = independent_columns(observed[used])
    regressors = observed[used][:, independent]
    fit = least_squares(regressors, factors[used])
    residuals = fit.residuals + (regressors * kept[independent]) @ fit.coefficients
    survives = np.linalg.norm(residuals, axis=0) > COLLINEAR * np.linalg.norm(factors[used], axis=0)
    result = np.full(factors.shape, np.nan)
    result[used] = residuals * survives
    return result


def halves(sample: Flags) -> tuple[Flags, Flags]:
    """Each unit's earlier and later observations; an odd one goes to the later half."""
    early = sample & (sample.cumsum(axis=1) <= sample.sum(axis=1, keepdims=True) // 2)
    return early, sample & ~early


def _consecutive(sample: Flags) -> Flags:
    return sample & np.pad(sample[:, :-1], ((0, 0), (1, 0)))


def _pooled_slopes(variables: Floats, sample: Flags, first_stage: FirstStage) -> Floats:
    if first_stage == "levels":
        rows, swept = sample, within.without_both_effects(variables, sample)
    else:
        # A full set of differenced period dummies spans the same space as one dummy a period.
        rows = _consecutive(sample)
        swept = within.without_period_means(differenced(variables, axis=1), rows)
    slopes = np.zeros(variables.shape[2] - 1)
    if slopes.size and rows.any():
        kept = within.surviving_columns(swept[rows][:, 1:], variables[rows][:, 1:])
        slopes[kept] = least_squares(swept[rows][:, 1:][:, kept], swept[rows][:, 0]).coefficients
    return slopes


def _levels_of_dummies(remainder: Floats, sample: Flags) -> Floats:
    effects = within.time_effects(remainder, sample)
    if effects.free < np.any(sample, axis=0).sum() - 1:
        raise ModelError(
            "The units fall into groups that share no period, so one common process cannot be traced "
            "through them. Cut the sample to one group's periods, or use ccemg."
        )
    return effects.values


def _cumulated_dummies(remainder: Floats, sample: Flags, periods: tuple[str, ...]) -> Floats:
    rows = _consecutive(sample)
    breaks = np.flatnonzero(np.any(sample, axis=0) & ~rows.any(axis=0))[1:]
    if breaks.size:
        after, before = breaks[0], np.flatnonzero(sample[:, : breaks[0]].any(axis=0))[-1]
        lacking = (
            f"complete observations in both {periods[before]} and {periods[after]}"
            if before + 1 == after
            else f"a complete observation in {span_text(periods[before + 1], periods[after - 1])}"
        )
        raise ModelError(
            f"No unit has {lacking}, so differences cannot trace the common process across the gap. "
            "Set first_stage: levels."
        )
    return within.period_means(differenced(remainder, axis=1), rows).cumsum(axis=0)
