"""Least squares on series that all banks share, with Driscoll and Kraay's (1998) covariance."""

import numpy as np


def fit_common(design, dependent):
    """`design` is periods by terms, and `dependent` banks by periods. Gives estimates and covariance."""
    banks, periods = dependent.shape
    estimates = np.linalg.lstsq(design, dependent.mean(axis=0), rcond=None)[0]
    scores = design * (dependent - design @ estimates).sum(axis=0)[:, None]
    apart = np.abs(np.subtract.outer(range(periods), range(periods)))
    bartlett = np.maximum(1 - apart / (int(4 * (periods / 100) ** (2 / 9)) + 1), 0)
    bread = np.linalg.inv(banks * design.T @ design)
    return estimates, bread @ scores.T @ bartlett @ scores @ bread
