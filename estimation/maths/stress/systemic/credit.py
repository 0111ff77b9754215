"""What a period's ratings cost in provisions, source by source: equation 28."""

from dataclasses import dataclass

import numpy as np

from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.stress import ratings


@dataclass(frozen=True)
class LoanBook:
    """The constants of each portfolio. Rates over time are for one period."""

    performing: Floats
    """π: portfolios by banks by ratings."""
    amortisation: Floats
    """μ: portfolios by banks."""
    writeoff_rate: Floats
    """Of non-performing loans. The paper has none."""
    procyclical: Floats
    """Provisioning rates: portfolios by ratings."""
    countercyclical: Floats
    relief: float
    """The share of the expense that countercyclical provisions meet while they are released."""


@dataclass(frozen=True)
class RatingPaths:
    """By period, portfolio, bank and rating. The first period is the last observed one."""

    migrated: Floats
    """The shares under the macroeconomic scenario alone."""
    moves: Floats
    """The amounts that downgrades of sectors and borrowers add to each rating."""
    hit: Floats
    """The loans to those borrowers, in all ratings together."""
    is_released: Flags
    """For each period, whether countercyclical provisions are drawn on, and no longer built."""

    def shares(self, at: int, loans: Floats) -> Floats:
        """With the downgrades. These are amounts, so lending less to others does not make them go away."""
        whole = np.maximum(loans, self.hit[at])
        return np.asarray(self.migrated[at] + self.moves[at] / np.where(whole > 0, whole, 1)[..., np.newaxis])


@dataclass(frozen=True)
class Required:
    """The provisions that the table asks for, in parts."""

    general: Floats
    downgrades: Floats
    countercyclical: Floats

    @property
    def total(self) -> Floats:
        return self.general + self.downgrades + self.countercyclical


def performing_share(book: LoanBook, shares: Floats) -> Floats:
    return np.asarray((book.performing * shares).sum(axis=-1))


def written_off(book: LoanBook, loans: Floats, paths: RatingPaths, at: int) -> Floats:
    """Of the NPLs that the scenario's shares give, which are net of write-offs. Downgraded loans stay."""
    return book.writeoff_rate * loans * (1 - performing_share(book, paths.migrated[at]))


def required(book: LoanBook, loans: Floats, paths: RatingPaths, at: int) -> Required:
    general, shares = ratings.provisions(loans, paths.migrated[at], book.procyclical), paths.shares(at, loans)
    return Required(
        general=general,
        downgrades=ratings.provisions(loans, shares - paths.migrated[at], book.procyclical),
        countercyclical=ratings.provisions(loans, shares, book.countercyclical),
    )


def released(book: LoanBook, before: Required, now: Required, writeoffs: Floats) -> Required:
    """`now`, with last period's countercyclical provisions drawn on in place of the table's."""
    expense = now.general + now.downgrades - before.general - before.downgrades + writeoffs
    left = ratings.drawn_down(before.countercyclical, expense, book.relief)
    return Required(now.general, now.downgrades, left)
