"""Loans by rating, and the provisions on them: Gamba and others (2017), section 2.2.1 and equation 28.

The last axis of an array of shares or rates is the ratings, from A to E.
"""

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.numerics.rounding import NOISE

RATINGS = ("A", "B", "C", "D", "E")


def migrate(opening: Floats, change: Floats, split: Floats) -> tuple[Floats, Flags]:
    """The shares once those of B to E have risen by `change` in all, and where one had to stop at 0 or 1.

    `split` says what part of the change each of them takes: a quarter, in the paper.
    """
    wanted = opening[..., 1:] + change[..., np.newaxis] * split
    below_a = np.maximum(wanted, 0)
    below_a /= np.maximum(below_a.sum(axis=-1, keepdims=True), 1)
    rated_a = np.maximum(1 - below_a.sum(axis=-1, keepdims=True), 0)
    is_limited = np.asarray((np.abs(below_a - wanted) > NOISE).any(axis=-1))
    return np.concatenate([rated_a, below_a], axis=-1), is_limited


def by_notches(notches: int) -> Floats:
    """The transition matrix in which every loan drops so many ratings, and stops at E."""
    return np.eye(len(RATINGS))[np.minimum(np.arange(len(RATINGS)) + notches, len(RATINGS) - 1)]


def to_rating(rating: str) -> Floats:
    """The transition matrix in which every better loan drops to this rating."""
    return np.eye(len(RATINGS))[np.maximum(np.arange(len(RATINGS)), RATINGS.index(rating))]


def downgrade_moves(shares: Floats, amounts: Floats, transition: Floats) -> Floats:
    """What each rating gains when these `amounts` of loans, rated like the rest, are downgraded."""
    return amounts[..., np.newaxis] * (shares @ transition - shares)


def provisions(loans: Floats, shares: Floats, rates: Floats) -> Floats:
    """For each bank. `loans` and `shares` are portfolios by banks, and `rates` has a row a portfolio."""
    return np.asarray(np.einsum("pb,pbr,pr->b", loans, shares, rates))


def drawn_down(buffer: Floats, expense: Floats, relief: float) -> Floats:
    """What is left of the countercyclical provisions once they have met the share `relief` of an expense."""
    return np.maximum(buffer - relief * np.maximum(expense, 0), 0)
