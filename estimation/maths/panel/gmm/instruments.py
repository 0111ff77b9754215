"""The instruments of both equations, as one set of instruments for the errors in levels.

A unit's moments are Zd'Δu + Zl'u = (D'Zd + Zl)'u, where D takes differences. So with W = D'Zd + Zl either
estimator is linear GMM in levels, and W'W is Z'HZ for H = [D; I][D; I]', which is xtabond2's h(3). Few
columns of W are other than zero in any one period, and only those are stored. With forward orthogonal
deviations, D takes those.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from estimation import limits
from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Flags, Floats, Integers
from estimation.maths.panel.gmm.equations import EquationRows, change, deterministic_columns, dummy_periods
from estimation.maths.panel.gmm.model import InstrumentGroup, Settings, StandardInstrument
from estimation.words import count

LEVELS = "levels"
IV = "iv"


@dataclass(frozen=True)
class InstrumentMatrix:
    """W, a period at a time."""

    size: int
    blocks: tuple[tuple[Integers, Floats], ...]
    """For each period, which columns it has, and their values with one row a unit."""
    subsets: Mapping[str, Flags]
    """The columns that each difference-in-Hansen test leaves out."""

    def gram(self) -> Floats:
        """W'W."""
        total = np.zeros((self.size, self.size))
        for columns, block in self.blocks:
            total[np.ix_(columns, columns)] += block.T @ block
        return total

    def cross(self, values: Floats) -> Floats:
        """W'V, for V of N by T or of N by T by k."""
        total = np.zeros((self.size, *values.shape[2:]))
        for period, (columns, block) in enumerate(self.blocks):
            total[columns] += block.T @ values[:, period]
        return total

    def unit_moments(self, residuals: Floats) -> Floats:
        """Wᵢ'uᵢ, one row a unit."""
        total = np.zeros((self.size, len(residuals)))
        for period, (columns, block) in enumerate(self.blocks):
            total[columns] += block.T * residuals[:, period]
        return total.T

    def combine(self, weights: Floats) -> Floats:
        """Wa, as N by T."""
        return np.column_stack([block @ weights[columns] for columns, block in self.blocks])


@dataclass(frozen=True)
class _Source:
    """One variable at one lag, and the periods in which it instruments each equation."""

    subsets: tuple[str, ...]
    collapsed: bool
    """One column in all, or else one for each period."""
    lag: int = 0
    for_differences: Floats | None = None
    for_levels: Floats | None = None
    periods: Sequence[int] = ()

    @property
    def width(self) -> int:
        return min(1, len(self.periods)) if self.collapsed else len(self.periods)


def instruments(
    groups: Sequence[InstrumentGroup],
    iv: Sequence[StandardInstrument],
    rows: EquationRows,
    settings: Settings,
) -> InstrumentMatrix:
    sources = [source for group in groups for source in _gmm_style(group, rows, settings)]
    sources += _iv_style(iv, rows, settings)
    _require_room(sources, rows, settings)
    owners = [source.subsets for source in sources for _ in range(source.width)]
    names = [LEVELS] if settings.system and groups else []
    names += [_subset_name(group) for group in groups]
    names += [IV] if any(IV in source.subsets for source in sources) else []
    subsets = {name: np.array([name in owner for owner in owners], dtype=bool) for name in names}
    return InstrumentMatrix(len(owners), _blocks(sources, rows), subsets)


def _subset_name(group: InstrumentGroup) -> str:
    return f"gmm({group.name})" if group.name in (LEVELS, IV) else group.name


def _gmm_style(group: InstrumentGroup, rows: EquationRows, settings: Settings) -> Iterator[_Source]:
    """A missing value counts as zero, and costs no row (Holtz-Eakin, Newey and Rosen 1988)."""
    name = _subset_name(group)
    values = np.nan_to_num(group.values)
    available, needed = _periods(values), _periods(rows.transformed)
    for lag in sorted(set(group.lags)):
        periods = _overlap(available, needed, lag)
        yield _Source((name,), settings.collapse, lag, for_differences=values, periods=periods)
    if settings.system and group.lags:
        lag = max(min(group.lags) - 1, 0)
        changes = np.nan_to_num(change(group.values))
        periods = _overlap(_periods(changes), _periods(rows.levels), lag)
        yield _Source((name, LEVELS), settings.collapse, lag, for_levels=changes, periods=periods)


def _periods(values: Floats | Flags) -> Flags:
    return np.asarray(values.any(axis=0))


def _overlap(available: Flags, needed: Flags, lag: int) -> list[int]:
    """The periods that have rows, and a value `lag` periods earlier."""
    reach = max(len(needed) - lag, 0)
    return [lag + int(period) for period in np.flatnonzero(available[:reach] & needed[lag:])]


def _iv_style(iv: Sequence[StandardInstrument], rows: EquationRows, settings: Settings) -> Iterator[_Source]:
    calendar = range(rows.levels.shape[1])
    for each in iv:
        changes = None if each.equation == "levels" else rows.transform(each.values)
        levels = each.values if settings.system and each.equation != "differences" else None
        yield _Source((IV,), True, for_differences=changes, for_levels=levels, periods=calendar)
    ones = np.broadcast_to(1.0, rows.levels.shape)
    dummies = dummy_periods(rows, settings)
    if settings.system:
        yield _Source((), True, for_levels=ones, periods=calendar)
        yield _Source((), False, for_levels=ones, periods=dummies)
    elif dummies and rows.orthogonal:
        for column in deterministic_columns(rows, settings).T:
            yield _Source((IV,), True, for_differences=rows.transform(ones * column), periods=calendar)
    elif dummies:
        yield _Source((IV,), False, for_differences=ones, periods=dummies)


def _require_room(sources: Sequence[_Source], rows: EquationRows, settings: Settings) -> None:
    n_units, n_periods = rows.levels.shape
    size = sum(source.width for source in sources)
    remedy = "Use fewer lags in 'gmm'" + ("." if settings.collapse else ", or set 'collapse: true'.")
    if size > limits.INSTRUMENTS:
        raise ModelError(
            f"There would be {size:,} instruments; the limit is {limits.INSTRUMENTS:,}. {remedy}"
        )
    reach = n_periods // 2 if rows.orthogonal else 2
    per_unit = sum(len(source.periods) * (1 if source.collapsed else reach) for source in sources) + size
    per_unit += n_periods * len(dummy_periods(rows, settings))
    if n_units * per_unit > limits.SIMULATED_VALUES:
        raise ModelError(
            f"{count(size, 'instrument')} for {count(n_units, 'unit')} over {count(n_periods, 'period')} "
            f"would take {n_units * per_unit:,} numbers; the limit is {limits.SIMULATED_VALUES:,}. {remedy}"
        )


def _blocks(sources: Sequence[_Source], rows: EquationRows) -> tuple[tuple[Integers, Floats], ...]:
    n_units, n_periods = rows.levels.shape
    by_period: list[dict[int, Floats]] = [{} for _ in range(n_periods)]
    first = 0
    for source in sources:
        for position, period in enumerate(source.periods):
            column = first if source.collapsed else first + position
            for target, values in _contributions(source, period, rows):
                by_period[target][column] = by_period[target].get(column, 0.0) + values
        first += source.width
    blocks = []
    for columns in by_period:
        block = np.array(list(columns.values())).reshape(len(columns), n_units).T
        blocks.append((np.array(list(columns), dtype=np.int64), block))
        columns.clear()
    return tuple(blocks)


def _contributions(source: _Source, period: int, rows: EquationRows) -> Iterator[tuple[int, Floats]]:
    """z Δu(t) is z u(t) − z u(t − 1), so an instrument for a difference enters two periods."""
    if source.for_differences is not None and period > 0:
        yield from rows.spread(source.for_differences[:, period - source.lag], period)
    if source.for_levels is not None:
        yield period, np.where(rows.levels[:, period], source.for_levels[:, period - source.lag], 0.0)
