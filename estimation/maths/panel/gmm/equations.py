"""The rows and the regressors of the differenced equation and of the equation in levels."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Flags, Floats, Integers, differenced, lagged
from estimation.maths.numerics.least_squares import independent_columns
from estimation.maths.panel.gmm.model import Settings
from estimation.maths.panel.model import CONSTANT, PanelData, is_common
from estimation.words import count, listing

ROUNDING = 1e-13
"""A change this small beside the level is rounding error, which scaling would blow up into a variable."""


@dataclass(frozen=True)
class EquationRows:
    """N by T: the observations of each equation."""

    levels: Flags
    """Those with every variable and every IV-style instrument."""
    differences: Flags
    """Those in `levels` whose previous period is too."""
    orthogonal: bool = False
    """Whether the transformed equation has forward orthogonal deviations, in place of differences."""

    @cached_property
    def later(self) -> Integers:
        """How many of a unit's rows follow each period."""
        return np.asarray(self.levels.sum(axis=1, keepdims=True) - self.levels.cumsum(axis=1))

    @cached_property
    def transformed(self) -> Flags:
        """A deviation is dated one period late, so that the lags that instrument a difference serve it
        too."""
        if not self.orthogonal:
            return self.differences
        return np.pad((self.levels & (self.later > 0))[:, :-1], ((0, 0), (1, 0)))

    def counted(self, system: bool) -> Flags:
        if system or not self.orthogonal:
            return self.levels if system else self.differences
        return np.asarray(self.levels & (self.levels.cumsum(axis=1) > 1))

    def transform(self, values: Floats) -> Floats:
        """N by T, or by more axes, and zero outside the transformed equation.

        A deviation is √(n/(n + 1)) times the mean of the n later values less the value (Arellano and Bover
        1995).
        """
        levels, rows, later = (
            each.reshape(*each.shape, *[1] * (values.ndim - 2))
            for each in (self.levels, self.transformed, self.later)
        )
        if not self.orthogonal:
            return np.where(rows, change(values), 0.0)
        values = np.where(levels, values, 0.0)
        means = (values[:, ::-1].cumsum(axis=1)[:, ::-1] - values) / np.maximum(later, 1)
        gaps = np.where(np.abs(means - values) <= ROUNDING * np.abs(values), 0.0, means - values)
        return np.where(rows, lagged(np.sqrt(later / (later + 1)) * gaps, 1, axis=1), 0.0)

    def spread(self, instrument: Floats, period: int) -> Iterator[tuple[int, Floats]]:
        """The weights, in each period, that make an instrument of one transformed row one of the levels."""
        values = np.where(self.transformed[:, period], instrument, 0.0)
        if not self.orthogonal:
            yield from ((period, values), (period - 1, -values))
            return
        later = np.maximum(self.later[:, period - 1], 1)
        values = values * np.sqrt(later / (later + 1))
        yield period - 1, -values
        for target in range(period, self.levels.shape[1]):
            yield target, values / later * self.levels[:, target]

    def difference(self, values: Floats) -> Floats:
        """First differences of an N by T array, zero outside the differenced equation."""
        return np.where(self.differences, differenced(values), 0.0)


@dataclass(frozen=True)
class Equations:
    """Both equations, held in levels with zeros outside their rows."""

    rows: EquationRows
    dependent: Floats
    regressors: Floats
    """N by T by k: the terms, then the period dummies."""
    terms: tuple[str, ...]
    dropped_terms: Mapping[str, str]
    clusters: Integers | None

    def residuals(self, estimates: Floats) -> Floats:
        return self.dependent - self.regressors @ estimates


def change(values: Floats) -> Floats:
    """First differences along the calendar, exactly zero where the values differ by rounding alone."""
    differences = differenced(values, axis=1)
    return np.where(np.abs(differences) <= ROUNDING * np.abs(values), 0.0, differences)


def usable_rows(data: PanelData, iv: Iterable[Floats], orthogonal: bool = False) -> EquationRows:
    levels = data.complete
    for values in iv:
        levels = levels & ~np.isnan(values)
    differences = np.zeros_like(levels)
    differences[:, 1:] = levels[:, 1:] & levels[:, :-1]
    rows = EquationRows(levels, differences, orthogonal)
    if (units := int(rows.transformed.any(axis=1).sum())) < 2:
        raise ModelError(
            "GMM needs at least 2 units with two consecutive periods in which every term and every 'iv' "
            f"instrument has a value, and this sample has {count(units, 'such unit')}. "
            "Use fewer lags or a longer sample."
        )
    return rows


def dummy_periods(rows: EquationRows, settings: Settings) -> list[int]:
    """The periods with a dummy. In a system the first has none, since it has the constant."""
    if not settings.time_effects:
        return []
    periods = [int(period) for period in np.flatnonzero(rows.counted(settings.system).any(axis=0))]
    return periods[1:] if settings.system else periods


def equations(data: PanelData, rows: EquationRows, settings: Settings) -> Equations:
    """Add the constant and the dummies, and drop the terms that they and earlier terms account for."""
    deterministic = deterministic_columns(rows, settings)
    n_deterministic = deterministic.shape[1]
    candidates = np.concatenate(
        [np.broadcast_to(deterministic, (len(data.units), *deterministic.shape)), data.regressors], axis=2
    )
    observed = candidates[rows.levels] if settings.system else rows.transform(candidates)[rows.transformed]
    keep = independent_columns(observed)[n_deterministic:]
    dropped = {
        term: _reason(data.regressors[:, :, position], rows, settings)
        for position, term in enumerate(data.terms)
        if not keep[position]
    }
    terms = [term for term in data.terms if term not in dropped] + [CONSTANT] * settings.system
    if not terms:
        reasons = listing(f"{term} ({reason})" for term, reason in dropped.items()) or "it has none"
        raise ModelError(f"No term of the formula is left to estimate in differences: {reasons}.")
    regressors = candidates[:, :, [*(n_deterministic + np.flatnonzero(keep)), *range(n_deterministic)]]
    return Equations(
        rows,
        np.where(rows.levels, data.dependent, 0.0),
        np.ascontiguousarray(np.where(rows.levels[:, :, None], regressors, 0.0)),
        tuple(terms),
        dropped,
        data.clusters,
    )


def deterministic_columns(rows: EquationRows, settings: Settings) -> Floats:
    """T rows: the constant of a system, then the dummies."""
    calendar = np.arange(rows.levels.shape[1])[:, None]
    periods = np.array(dummy_periods(rows, settings), dtype=int)
    if settings.system:
        return np.column_stack([np.ones(len(calendar)), calendar == periods])
    # Steps, whose differences mark one period each, stay independent when a whole period is missing.
    return np.asarray(calendar >= periods, dtype=float)


def _reason(values: Floats, rows: EquationRows, settings: Settings) -> str:
    if not settings.system and not rows.transform(values).any():
        return "it does not change over time, so differencing removes it"
    if np.ptp(values[rows.levels]) == 0:
        return "it is constant in this sample"
    if settings.time_effects and is_common(np.where(rows.levels, values, np.nan)):
        return "it is common to all units, so the time effects absorb it"
    return "it is collinear with the other terms" + (" and the time effects" if settings.time_effects else "")
