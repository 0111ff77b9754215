"""The value of an expression on a grid of units by periods.

Missing values spread. A value outside a function's domain becomes missing too, and is marked, so that
the caller can say where it happened.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce

import numpy as np
import pandas as pd

from estimation.data.calendar import frequency_name, on_calendar, periods_a_year
from estimation.data.seasonal import adjust
from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Flags, Floats, lagged
from estimation.maths.numerics.sharing import common_path
from estimation.spec.functions import SeasonalFilter, seasonal_filter
from estimation.spec.syntax import Apply, Constant, Name, Node, spell

_POINTWISE: dict[str, Callable[..., Floats]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    ":": np.multiply,
    "/": np.divide,
    "**": np.power,
    "negate": np.negative,
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
    "and": np.logical_and,
    "or": np.logical_or,
    "not": np.logical_not,
    "abs": np.abs,
    "exp": np.exp,
    "log": np.log,
    "logistic": lambda x: 1 / (1 + np.exp(-x)),
    "logit": lambda x: np.log(x / (1 - x)),
    "max": np.maximum,
    "min": np.minimum,
    "sqrt": np.sqrt,
}
_WITHIN_YEAR = {"quarter": 4, "month": 12}
ACROSS_UNITS = ("unit_sum", "unit_mean", "unit_weighted_mean")


@dataclass(frozen=True)
class Evaluated:
    values: Floats
    """Units by periods, or one row if every unit has the same values."""
    undefined: Flags
    """Where a value is missing because a function had none to give."""


@dataclass(frozen=True)
class Grid:
    periods: pd.PeriodIndex
    lookup: Callable[[str], Floats]
    trend_origin: pd.Period

    def evaluate(self, node: Node) -> Evaluated:
        if isinstance(node, Constant):
            return _defined(np.full((1, len(self.periods)), node.value))
        if isinstance(node, Name):
            return _defined(self.lookup(node.name))
        if not node.operands:
            return _defined(self._calendar_term(node)[np.newaxis])
        operands = [self.evaluate(operand) for operand in node.operands]
        if node.operation in _POINTWISE:
            return _pointwise(_POINTWISE[node.operation], *operands)
        if node.operation == "where":
            return _choose(*operands)
        if node.operation == "mean_if":
            return _mean_if(*operands)
        if node.operation == "unit_rank":
            return _unit_rank(*operands)
        if node.operation in ACROSS_UNITS:
            return across_units(node.operation, *operands)
        if method := seasonal_filter(node.operation):
            return Evaluated(self._adjusted(node, method, operands[0].values), operands[0].undefined)
        return _over_time(node, operands[0])

    def _calendar_term(self, node: Apply) -> Floats:
        ordinals = self.periods[0].ordinal + np.arange(len(self.periods), dtype=float)
        if node.operation == "trend":
            return np.asarray(ordinals - self.trend_origin.ordinal + 1)
        if node.operation in _WITHIN_YEAR:
            parts, own = _WITHIN_YEAR[node.operation], periods_a_year(self.periods)
            if own < parts:
                raise ModelError(
                    f"{spell(node)} needs {node.operation}ly data, but these are "
                    f"{frequency_name(self.periods)}."
                )
            return np.asarray(ordinals % own // (own // parts) + 1)
        first = on_calendar(node.periods[0], self.periods, "start")
        if node.operation == "since":
            return (ordinals >= first.ordinal).astype(float)
        last = on_calendar(node.periods[-1], self.periods, "end")
        if last < first:
            raise ModelError(f"{spell(node)} ends before it starts. Swap the periods.")
        return ((ordinals >= first.ordinal) & (ordinals <= last.ordinal)).astype(float)

    def _adjusted(self, node: Apply, method: SeasonalFilter, values: Floats) -> Floats:
        if (shared := common_path(values)) is not None:
            # A late entrant's own span would give it another adjustment than the other units'.
            return np.where(np.isnan(values), np.nan, self._adjusted(node, method, shared[np.newaxis]))
        adjusted = np.full(values.shape, np.nan)
        for row, series in enumerate(values):
            observed = np.flatnonzero(~np.isnan(series))
            if not observed.size:
                continue
            within = slice(observed[0], observed[-1] + 1)
            if (holes := np.isnan(series[within])).any():
                hole = self.periods[within][int(holes.argmax())]
                raise ModelError(
                    f"{spell(node)} needs an unbroken series, but {hole} has no value. Fill it in."
                )
            try:
                adjusted[row, within] = adjust(series[within], self.periods[within], method)
            except ModelError as error:
                raise ModelError(f"{spell(node)}: {error}") from None
        return adjusted


def _defined(values: Floats) -> Evaluated:
    return Evaluated(values, np.zeros(values.shape, dtype=bool))


def _pointwise(function: Callable[..., Floats], *operands: Evaluated) -> Evaluated:
    with np.errstate(all="ignore"):
        values = np.asarray(function(*(operand.values for operand in operands)), dtype=float)
    missing = reduce(np.logical_or, (np.isnan(operand.values) for operand in operands))
    outside = ~np.isfinite(values) & ~missing
    undefined = reduce(np.logical_or, (operand.undefined for operand in operands), outside)
    return Evaluated(np.where(missing | outside, np.nan, values), undefined)


def _choose(condition: Evaluated, chosen: Evaluated, other: Evaluated) -> Evaluated:
    holds, unknown = condition.values != 0, np.isnan(condition.values)
    return Evaluated(
        np.where(unknown, np.nan, np.where(holds, chosen.values, other.values)),
        np.where(unknown, condition.undefined, np.where(holds, chosen.undefined, other.undefined)),
    )


def _mean_if(series: Evaluated, condition: Evaluated) -> Evaluated:
    """The same value in every period. A unit with no value in those periods has no mean."""
    values, holds = np.broadcast_arrays(series.values, np.nan_to_num(condition.values) != 0)
    counted = holds & ~np.isnan(values)
    number = counted.sum(axis=1, keepdims=True)
    mean = values.sum(axis=1, keepdims=True, where=counted) / np.where(number > 0, number, np.nan)
    return Evaluated(np.broadcast_to(mean, values.shape), (number == 0) & ~np.isnan(values))


def _unit_rank(series: Evaluated) -> Evaluated:
    """Above p where x is above its quantile p. Ties share the lowest place, and a lone unit has none."""
    places = pd.DataFrame(series.values).rank(method="min").to_numpy() - 1
    others = (~np.isnan(series.values)).sum(axis=0) - 1
    ranks = places / np.where(others > 0, others, np.nan)
    return Evaluated(ranks, series.undefined | (np.isnan(ranks) & ~np.isnan(places)))


def across_units(operation: str, series: Evaluated, weights: Evaluated | None = None) -> Evaluated:
    """Over the units that have a value. Weights that add up to zero, or any below zero, give no mean."""
    values, sizes = np.broadcast_arrays(series.values, 1.0 if weights is None else weights.values)
    known = ~np.isnan(values + sizes)
    total, size = ((each * sizes).sum(axis=0, where=known, keepdims=True) for each in (values, 1))
    is_empty = ~known.any(axis=0, keepdims=True)
    is_void = ~is_empty & ((size == 0) | (sizes < 0).any(axis=0, where=known))
    found = total / np.where(is_empty | is_void, np.nan, 1 if operation == "unit_sum" else size)
    undefined = series.undefined if weights is None else series.undefined | weights.undefined
    return Evaluated(found, is_void | (is_empty & undefined.any(axis=0)))


def _earlier(series: Evaluated, periods: int) -> Evaluated:
    return Evaluated(lagged(series.values, periods), lagged(series.undefined.astype(float), periods) == 1)


def _over_time(node: Apply, series: Evaluated) -> Evaluated:
    if node.operation == "lag":
        return _earlier(series, node.k)
    if node.operation == "diff":
        return _pointwise(np.subtract, series, _earlier(series, node.k))
    if node.operation == "growth":
        return _pointwise(lambda now, then: now / then - 1, series, _earlier(series, node.k))
    return _pointwise(
        np.divide,
        _moving_sum(series, node.k),
        _defined(np.array(node.k if node.operation == "moving_mean" else 1)),
    )


def _moving_sum(series: Evaluated, length: int) -> Evaluated:
    total, undefined = series.values.copy(), series.undefined.copy()
    with np.errstate(all="ignore"):
        for lag in range(1, min(length, total.shape[1])):
            total[:, lag:] += series.values[:, :-lag]
            undefined[:, lag:] |= series.undefined[:, :-lag]
    total[:, : length - 1] = np.nan
    return Evaluated(total, undefined)
