"""One `require` on one table: which rows it reads, whether it holds, and what was found there."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from estimation.data.evaluation import Grid
from estimation.maths.numerics.arrays import Floats
from estimation.results import Row, Value
from estimation.spec.checks import SIGNIFICANCE, truth_operands
from estimation.spec.expressions import Expression
from estimation.spec.syntax import Constant, Name, walk
from estimation.words import count, listing, suggestion

Where = Mapping[str, Sequence[Value]]

_ROWS_NAMED = 4


@dataclass(frozen=True)
class Evidence:
    state: Literal["holds", "broken", "absent", "unknown"]
    """`absent` if there was no row to read, and `unknown` if the rule could not be evaluated."""
    found: str
    failing_rows: Sequence[Row] = ()


def describe_where(where: Where) -> str:
    return listing(
        f"{column} is {listing(map(_text, values), conjunction='or')}" for column, values in where.items()
    )


def examine(
    table: Sequence[Row], where: Where, rule: Expression, significance: float, optional: bool
) -> Evidence:
    """With `optional`, it is enough that one of the values listed under `where` has a row."""
    if not table:
        return Evidence("absent", "The table has no rows.")
    columns = [name for name in rule.names if name != SIGNIFICANCE]
    if unknown := [name for name in (*where, *columns) if name not in table[0]]:
        return Evidence("unknown", f"There is no column '{unknown[0]}'. {suggestion(unknown[0], table[0])}")
    rows = [row for row in table if all(_is_among(row[name], values) for name, values in where.items())]
    if (not rows or not optional) and (missing := _missing(table, rows, where)):
        return Evidence("absent", missing)
    if fault := _wrong_type(rows, columns, rule):
        return Evidence("unknown", fault)
    holds = _evaluate(rows, rule, significance) == 1
    limits = [significance, *(part.value for part in walk(rule.tree) if isinstance(part, Constant))]
    is_sign = columns == ["agrees"] and "expected" in table[0]  # What was found is then the estimate.
    if holds.all():
        return Evidence("holds", _summary(rows, ["estimate"] if is_sign else columns, limits))
    columns = ["estimate", "expected"] if is_sign else columns
    keys = [key for key in _key_columns(table) if key not in columns]
    failing = [
        {name: row[name] for name in (*keys, *columns)}
        for row, held in zip(rows, holds, strict=True)
        if not held
    ]
    naming = [key for key in keys if len(where.get(key, ())) != 1]
    return Evidence("broken", _breaches(failing, len(rows), naming, columns, limits), failing)


def _is_among(cell: Value, values: Sequence[Value]) -> bool:
    """YAML reads the period 2015 as a number, and a term may be written without its spaces."""
    if isinstance(cell, str):
        return any(
            value is not None and _text(value).replace(" ", "") == cell.replace(" ", "") for value in values
        )
    return any(cell == value and isinstance(cell, bool) == isinstance(value, bool) for value in values)


def _missing(table: Sequence[Row], rows: Sequence[Row], where: Where) -> str | None:
    for name, values in where.items():
        for value in values:
            if not any(_is_among(row[name], [value]) for row in table):
                known = suggestion(_text(value), dict.fromkeys(_text(row[name]) for row in table))
                return f"No row where {name} is {_text(value)}. {known}"
    for name, values in where.items():
        for value in values:
            if not any(_is_among(row[name], [value]) for row in rows):
                return f"No row where {describe_where({**where, name: [value]})}."
    return None


def _wrong_type(rows: Sequence[Row], columns: Sequence[str], rule: Expression) -> str | None:
    bare = {part.name for part in truth_operands(rule.tree) if isinstance(part, Name)}
    for name in columns:
        if any(isinstance(row[name], str) for row in rows):
            return f"The column '{name}' holds text, which a rule cannot read. Select it with 'where'."
    for name in sorted(bare):
        if name not in columns or any(not isinstance(row[name], bool | None) for row in rows):
            return f"'{name}' is a number, not true or false. Compare it, as in '{name} > 0'."
    return None


def _evaluate(rows: Sequence[Row], rule: Expression, significance: float) -> Floats:
    """1, 0 or NaN for each row. The rows stand as the units of a grid with one period."""

    def column(name: str) -> Floats:
        return np.array([[significance if name == SIGNIFICANCE else row[name]] for row in rows], dtype=float)

    period = pd.Period("2000", freq="Y")
    values = Grid(pd.PeriodIndex([period]), column, period).evaluate(rule.tree).values
    has_null = np.isnan(np.hstack([column(name) for name in rule.names])).any(axis=1)
    return np.where(has_null, np.nan, values[:, 0])


def _key_columns(table: Sequence[Row]) -> list[str]:
    """The leading columns that tell the rows apart."""
    keys: list[str] = []
    distinct = 1
    for name in table[0]:
        if distinct < len(table) and not any(isinstance(row[name], float) for row in table):
            refined = len({tuple(row[key] for key in (*keys, name)) for row in table})
            if refined > distinct or (not keys and isinstance(table[0][name], str)):
                keys, distinct = [*keys, name], refined
    return keys


def _summary(rows: Sequence[Row], columns: Sequence[str], limits: Sequence[float]) -> str:
    spans = []
    for name in columns:
        ordered = sorted((row[name] for row in rows), key=lambda value: float(value or 0))
        low, high = _shown(ordered[0], limits), _shown(ordered[-1], limits)
        spans.append(f"{name} = {low}" if low == high else f"{name} from {low} to {high}")
    return ", ".join(spans) + (f" in {count(len(rows), 'row')}" if len(rows) > 1 else "")


def _breaches(
    failing: Sequence[Row], total: int, keys: Sequence[str], columns: Sequence[str], limits: Sequence[float]
) -> str:
    texts = []
    for row in failing[:_ROWS_NAMED]:
        values = ", ".join(f"{name} = {_shown(row[name], limits)}" for name in columns)
        names = [
            cell if isinstance(cell, str) else f"{key} {_text(cell)}"
            for key in keys
            if (cell := row[key]) is not None
        ]
        texts.append(f"{values} ({', '.join(names)})" if names else values)
    if len(failing) > _ROWS_NAMED:
        texts.append(f"and {len(failing) - _ROWS_NAMED:,} more")
    return (f"{len(failing):,} of {total:,} rows: " if total > 1 else "") + "; ".join(texts)


def _shown(value: Value, limits: Sequence[float]) -> str:
    """Four figures, or as many more as keep a value on its own side of each number in the rule."""
    if not isinstance(value, float):
        return _text(value)
    for figures in range(4, 18):
        rounded = float(f"{value:.{figures}g}")
        if all(np.sign(abs(rounded) - limit) == np.sign(abs(value) - limit) for limit in limits):
            break
    return repr(rounded).removesuffix(".0").replace("-", "−")


def _text(value: Value) -> str:
    if value is None:
        return "null"
    return str(value).lower() if isinstance(value, bool) else str(value)
