"""Least squares on every candidate of a search, in batches.

No candidate is fitted afresh. Each adds columns to a smaller one, which adds rows to the inverse of its
Cholesky factor, at a cost of the square of its terms and whatever the length of the sample.
"""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats, Integers
from estimation.maths.selection.space import SearchSpace

REDUNDANT = 1e-8
"""A column is collinear if those before it leave less than this share of its sum of squares."""
_VALUES_AT_ONCE = 400_000


@dataclass(frozen=True)
class SubsetFits:
    """n candidates of k columns each."""

    columns: Integers
    factors: Floats
    """n by k by k: W, for which (X'X)⁻¹ = W'W."""
    slopes: Floats
    inverse_diagonal: Floats
    """Of (X'X)⁻¹. The columns have length 1, so these are the variance inflation factors."""
    unexplained: Floats
    """The residual sum of squares."""
    is_collinear: Flags

    def __len__(self) -> int:
        return len(self.columns)

    def take(self, rows: Integers | Flags) -> "SubsetFits":
        return SubsetFits(*(getattr(self, each.name)[rows] for each in dataclasses.fields(self)))

    def plus(self, added: Integers, products: Floats) -> "SubsetFits":
        """Each with one more column."""
        size, width = self.columns.shape
        cross = products[self.columns, added[:, None]]
        projected = np.einsum("nij,nj->ni", self.factors, cross)
        remainder = products[added, added] - np.vecdot(projected, projected)
        is_collinear = self.is_collinear | (remainder < REDUNDANT)
        inverse_length = np.where(is_collinear, 0.0, np.maximum(remainder, REDUNDANT) ** -0.5)
        factors = np.zeros((size, width + 1, width + 1))
        factors[:, :width, :width] = self.factors
        last = factors[:, width]
        last[:, :width] = np.einsum("nij,ni->nj", self.factors, projected * -inverse_length[:, None])
        last[:, width] = inverse_length
        gain = (products[added, -1] - np.vecdot(cross, self.slopes)) * inverse_length
        slopes, diagonal = last * gain[:, None], last**2
        slopes[:, :width] += self.slopes
        diagonal[:, :width] += self.inverse_diagonal
        columns = np.column_stack([self.columns, added])
        return SubsetFits(columns, factors, slopes, diagonal, self.unexplained - gain**2, is_collinear)


def fit_columns(products: Floats, columns: Integers) -> SubsetFits:
    """`products` are those of the regressors and, last, the dependent variable."""
    size = len(columns)
    none, total = np.empty((size, 0)), np.full(size, products[-1, -1])
    fits = SubsetFits(columns[:, :0], np.empty((size, 0, 0)), none, none, total, np.zeros(size, dtype=bool))
    for added in columns.T:
        fits = fits.plus(added, products)
    return fits


def every_fit(products: Floats, space: SearchSpace) -> Iterator[SubsetFits]:
    """Each candidate once, in an order that depends on the space alone."""
    by_width: dict[int, list[tuple[int, ...]]] = {}
    for slot, forms in enumerate(space.slots):
        for form in forms:
            by_width.setdefault(len(form), []).append((slot, *form))
    choices = [np.array(forms) for forms in by_width.values()]

    def descendants(parents: SubsetFits, last_slots: Integers, n_drivers: int) -> Iterator[SubsetFits]:
        for forms in choices:
            slots = forms[:, 0]
            follows = slots == n_drivers if n_drivers < space.n_required else slots > last_slots[:, None]
            rows, chosen = np.nonzero(np.broadcast_to(follows, (len(parents), len(forms))))
            at_once = max(_VALUES_AT_ONCE // (parents.columns.shape[1] + forms.shape[1] + 3) ** 2, 1)
            for first in range(0, len(rows), at_once):
                added = forms[chosen[first : first + at_once]]
                fits = parents.take(rows[first : first + at_once])
                for column in added[:, 1:].T:
                    fits = fits.plus(column, products)
                if n_drivers + 1 >= space.n_required:
                    yield fits
                if n_drivers + 1 < space.max_drivers:
                    yield from descendants(fits, added[:, 0], n_drivers + 1)

    base = fit_columns(products, np.array([space.base], dtype=np.int64))
    return descendants(base, np.array([-1]), 0)
