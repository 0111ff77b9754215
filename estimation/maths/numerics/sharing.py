"""What the units of a panel share, judged so that rounding does not decide it.

Values are N units by T periods, NaN where missing.
"""

import numpy as np

from estimation.maths.numerics.arrays import Floats, Integers, differenced
from estimation.maths.numerics.least_squares import SINGLE_PRECISION, independent_columns

NEARLY = 0.02
"""Differences count as rounding below this share of a series' own variation."""
_FEW_CELLS = 0.05
_AGREEING_PERIODS, _FEWEST_SHARED_PERIODS = 0.8, 3


def common_path(values: Floats) -> Floats | None:
    """Each period's median, if the units differ from it by no more than rounding would explain."""
    observed = ~np.isnan(values)
    if not (observed.sum(axis=0) > 1).any():
        return None
    lowest, highest = np.fmin.reduce(values, axis=0), np.fmax.reduce(values, axis=0)
    if np.array_equal(lowest, highest, equal_nan=True):
        return np.asarray(lowest)
    path = _medians(values.T)
    known = path[~np.isnan(path)]
    # A trend's variation says nothing of how closely its changes are measured.
    scale = min(known.std(), _root_mean_square(np.diff(known)))
    floor = SINGLE_PRECISION * np.abs(known).max()
    return path if _root_mean_square((values - path)[observed]) <= max(NEARLY * scale, floor) else None


def unit_constants(values: Floats) -> Floats | None:
    """Each unit's median, if no unit changes over time but for the rounding of a few cells."""
    observed = ~np.isnan(values)
    ranges = np.nan_to_num(np.fmax.reduce(values, axis=1) - np.fmin.reduce(values, axis=1))
    if not observed.any() or ranges.max() > max(
        NEARLY * values[observed].std(), floor := SINGLE_PRECISION * np.abs(values[observed]).max()
    ):
        return None
    levels = _medians(values)
    differs = np.abs(values - levels[:, None])[observed] > floor
    return levels if differs.mean() <= _FEW_CELLS else None


def sharing_groups(values: Floats) -> Integers | None:
    """Each unit's group, if most units have the same series as some others, as banks have their country's
    GDP.

    None if there are no such groups, or only one.
    """
    fullest = np.argsort(-(~np.isnan(values)).sum(axis=0), kind="stable")[:_FEWEST_SHARED_PERIODS]
    probes = values[:, fullest]
    probes = probes[~np.isnan(probes).any(axis=1)]
    if len(np.unique(probes.astype(np.float32), axis=0)) > 0.75 * len(probes):
        return None
    groups, tolerance = np.full(len(values), -1), SINGLE_PRECISION * np.nanmax(np.abs(values))
    counts = (~np.isnan(values)).sum(axis=1)
    for leader in np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]:
        if groups[leader] < 0:
            free = np.flatnonzero(groups < 0)
            gaps = np.abs(values[free] - values[leader])
            needed = np.maximum(_AGREEING_PERIODS * (~np.isnan(gaps)).sum(axis=1), _FEWEST_SHARED_PERIODS)
            groups[[leader, *free[(gaps <= tolerance).sum(axis=1) >= needed]]] = groups.max() + 1
    sizes = np.bincount(groups[groups >= 0])
    return groups if len(sizes) > 1 and sizes[sizes > 1].sum() > sizes.sum() / 2 else None


def own_share(values: Floats) -> float:
    """The share of a typical unit's variance over time that is left by a regression on the period means.

    It is the larger of those in levels and in differences, since trends alone make levels move together.
    """
    return max(_own_share(values), _own_share(differenced(values)))


def _own_share(values: Floats) -> float:
    observed = ~np.isnan(values)
    means = np.nansum(values, axis=0) / np.maximum(observed.sum(axis=0), 1)
    own, shared = (_centred(np.where(observed, each, np.nan)) for each in (values, means))
    products = np.vecdot(own, own) * np.vecdot(shared, shared)
    counted = (products > 0) & (observed.sum(axis=1) > _FEWEST_SHARED_PERIODS)
    return (
        float(np.median(1 - np.vecdot(own, shared)[counted] ** 2 / products[counted]))
        if counted.any()
        else 1.0
    )


def near_identities(columns: Floats, most: float) -> list[int]:
    """Of the columns of N by T by k, those that the ones before them explain but for the share `most`.

    That must hold in levels and in differences, as it does of an identity and not of a smooth trend's lags.
    """
    shares = [_left_by_earlier(each) for each in (columns, differenced(columns, axis=1))]
    return [int(column) for column in np.flatnonzero(np.maximum(*shares) < most)]


def _left_by_earlier(columns: Floats) -> Floats:
    rows = columns[~np.isnan(columns).any(axis=-1)]
    if len(rows) < rows.shape[1] + 2 * _FEWEST_SHARED_PERIODS:
        return np.ones(rows.shape[1])
    design = np.column_stack([np.ones(len(rows)), rows])
    kept = independent_columns(design)
    left, shares = (
        np.asarray(np.linalg.qr(design[:, kept], mode="r")).diagonal() ** 2,
        np.ones(design.shape[1]),
    )
    shares[np.flatnonzero(kept)[1:]] = left[1:] / (len(rows) * design[:, kept][:, 1:].var(axis=0))
    return shares[1:]


def _centred(values: Floats) -> Floats:
    """About each unit's mean, and zero where missing."""
    means = np.nansum(values, axis=1) / np.maximum((~np.isnan(values)).sum(axis=1), 1)
    return np.asarray(np.nan_to_num(values - means[:, None]))


def _medians(values: Floats) -> Floats:
    """Of each row; NaN for an empty one."""
    ordered, counts = np.sort(values, axis=1), (~np.isnan(values)).sum(axis=1)
    rows = np.arange(len(values))
    return np.asarray((ordered[rows, np.maximum(counts - 1, 0) // 2] + ordered[rows, counts // 2]) / 2)


def _root_mean_square(values: Floats) -> float:
    return float(np.sqrt(np.mean(values**2))) if values.size else 0.0
