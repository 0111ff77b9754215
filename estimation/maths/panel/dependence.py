"""Tests of cross-section dependence, on an N by T array that is NaN where a unit has no value."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats, Integers
from estimation.maths.numerics.inference import HypothesisTest

SIGN_DRAWS = 30
"""Sets of random signs that the weighted CD averages over, which brings it near the normal for small N."""

_PAIRS_AT_ONCE = 250_000
_NO_VARIATION = 1e-12
_UNITS_IN_A_COHORT = 50
"""From this many on average, it is quicker to visit pairs of cohorts than pairs of units."""


@dataclass(frozen=True)
class Dependence:
    cd: HypothesisTest
    cd_weighted: HypothesisTest
    mean_correlation: float | None
    """The average over pairs of units; None if there is no pair."""


@dataclass(frozen=True)
class _PairSums:
    pairs: int
    correlations: float
    weighted: Floats
    """Σ wᵢ wⱼ √Tᵢⱼ ρᵢⱼ over pairs, for each column w of the signs."""


def cross_section_dependence(values: Floats, seed: int = 0) -> Dependence:
    """Pesaran's (2004) CD, and Juodis and Reese's (2022) weighted CD. The null of both is independence.

    CD = Σ √Tᵢⱼ ρᵢⱼ / √pairs, where ρᵢⱼ is the correlation over the Tᵢⱼ periods that two units share.
    A pair counts if both units vary over those periods.

    Taking out period means or time effects makes the correlations negative on average, and CD then
    rejects a true null. The weighted CD multiplies each unit by a random sign, so that the bias cancels.
    """
    values = values[varying_units(values)]
    values = values[:, ~np.isnan(values).all(axis=0)]
    draws = np.random.default_rng(seed).choice([-1.0, 1.0], size=(len(values), SIGN_DRAWS))
    sums = _pair_sums(values, np.column_stack([np.ones(len(values)), draws]))
    if not sums.pairs:
        reason = "It needs two units that both vary over the periods they share."
        return Dependence(
            HypothesisTest.not_applicable("cd", reason),
            HypothesisTest.not_applicable("cd_weighted", reason),
            None,
        )
    statistics = sums.weighted / np.sqrt(sums.pairs)
    return Dependence(
        HypothesisTest.normal("cd", statistics[0]),
        HypothesisTest.normal("cd_weighted", statistics[1:].sum() / np.sqrt(SIGN_DRAWS)),
        sums.correlations / sums.pairs,
    )


def varying_units(values: Floats) -> Flags:
    """Which units have two values that differ by more than rounding."""
    spread = np.fmax.reduce(values, axis=1) - np.fmin.reduce(values, axis=1)
    return np.asarray(spread > _NO_VARIATION * np.fmax.reduce(np.abs(values), axis=1))


def _pair_sums(values: Floats, signs: Floats) -> _PairSums:
    if len(values) < 2:
        return _PairSums(0, 0.0, np.zeros(signs.shape[1]))
    observed = ~np.isnan(values)
    centred = np.where(observed, values - np.nanmean(values, axis=1, keepdims=True), 0.0)
    standard = centred / np.linalg.norm(centred, axis=1, keepdims=True)
    cohorts = _cohorts(observed)
    if len(cohorts) <= max(len(values) // _UNITS_IN_A_COHORT, 1):
        return _sums_by_cohort(standard, observed, signs, cohorts)
    return _sums_by_pair(standard, observed, signs)


def _cohorts(observed: Flags) -> list[Integers]:
    """The groups of units that are observed in the same periods. A balanced panel is one."""
    members: dict[bytes, list[int]] = {}
    for unit, periods in enumerate(observed):
        members.setdefault(periods.tobytes(), []).append(unit)
    return [np.array(units) for units in members.values()]


def _sums_by_cohort(standard: Floats, observed: Flags, signs: Floats, cohorts: list[Integers]) -> _PairSums:
    """For rows z of length one, Σ zᵢ·zⱼ is Σz·Σz between two cohorts, and (|Σz|² − N)/2 within one."""

    def totals(cohort: Integers, periods: Flags) -> tuple[int, Floats]:
        rows = standard[cohort][:, periods]
        rows -= rows.mean(axis=1, keepdims=True)
        spreads = np.vecdot(rows, rows)
        varies = spreads > _NO_VARIATION
        weights = signs[cohort] / np.sqrt(np.where(varies, spreads, np.inf))[:, None]
        return int(varies.sum()), weights.T @ rows

    pairs, correlations, weighted = 0, 0.0, np.zeros(signs.shape[1])
    for one, other in combinations_with_replacement(cohorts, 2):
        shared = observed[one[0]] & observed[other[0]]
        if not shared.any():
            continue
        units, sums = totals(one, shared)
        if one is other:
            found, products = units * (units - 1) // 2, (np.vecdot(sums, sums) - units) / 2
        else:
            other_units, other_sums = totals(other, shared)
            found, products = units * other_units, np.vecdot(sums, other_sums)
        pairs += found
        correlations += float(products[0])
        weighted += np.sqrt(shared.sum()) * products
    return _PairSums(pairs, correlations, weighted)


def _sums_by_pair(standard: Floats, observed: Flags, signs: Floats) -> _PairSums:
    """Visit each pair once, a block of units at a time, so that memory does not grow with N²."""
    present, squares = observed.astype(float), standard**2
    pairs, correlations, weighted = 0, 0.0, np.zeros(signs.shape[1])
    size = max(1, _PAIRS_AT_ONCE // len(standard))
    for start in range(0, len(standard), size):
        block, rest = slice(start, start + size), slice(start, None)
        shared = np.maximum(present[block] @ present[rest].T, 1.0)
        own_sum, other_sum = standard[block] @ present[rest].T, present[block] @ standard[rest].T
        own_spread = squares[block] @ present[rest].T - own_sum**2 / shared
        other_spread = present[block] @ squares[rest].T - other_sum**2 / shared
        counted = np.triu((own_spread > _NO_VARIATION) & (other_spread > _NO_VARIATION), k=1)
        products = standard[block] @ standard[rest].T - own_sum * other_sum / shared
        correlation = products / np.sqrt(np.where(counted, own_spread * other_spread, np.inf))
        pairs += int(counted.sum())
        correlations += float(correlation.sum())
        weighted += (signs[block] * ((np.sqrt(shared) * correlation) @ signs[rest])).sum(axis=0)
    return _PairSums(pairs, correlations, weighted)
