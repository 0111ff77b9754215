"""Covariances that let errors be correlated within groups of units."""

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats, Integers


def cluster_totals(rows: Floats, clusters: Integers | None) -> Floats:
    """From one row a unit to one row a group. Without groups, each unit is its own."""
    if clusters is None:
        return rows
    totals = np.zeros((clusters.max() + 1, *rows.shape[1:]))
    np.add.at(totals, clusters, rows)
    return totals


def count_clusters(clusters: Integers) -> int:
    found = len(np.unique(clusters))
    if found < 2:
        raise ModelError(
            "Clustered standard errors need at least 2 groups, and 'cluster' gives 1. Remove it."
        )
    return found


def clustered_covariance(influence: Floats, clusters: Integers | None) -> tuple[Floats, int]:
    """G/(G − 1) Σ ψψ' over the G groups, and G. Each row is what a unit adds to the estimates' error."""
    groups = len(influence) if clusters is None else count_clusters(clusters)
    totals = cluster_totals(influence, clusters)
    return groups / (groups - 1) * totals.T @ totals, groups


def effective_clusters(sizes: Floats) -> float:
    """(Σn)² / Σn²: the number of equal groups that would give as reliable a covariance."""
    return float(sizes.sum() ** 2 / (sizes @ sizes))


def design_effect(residuals: Floats, groups: Integers) -> float:
    """The variance of groups' sums of residuals, over what independent units would give."""
    known = ~np.isnan(residuals) & (groups >= 0)[:, None]
    values = np.where(known, residuals, 0.0)
    values = known * (values - values.sum(axis=0) / np.maximum(known.sum(axis=0), 1))
    total = np.sum(values**2)
    return float(np.sum(cluster_totals(values, np.maximum(groups, 0)) ** 2) / total) if total else 1.0
