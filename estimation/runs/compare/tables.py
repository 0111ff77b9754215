"""What changed in two runs' tidy tables, read by their declarations."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from estimation.catalogue import table_type
from estimation.report.comparison import Change, Move, Topic
from estimation.results import Results, Row, Value
from estimation.runs.compare.outcomes import are_comparable
from estimation.runs.pairing import Pair, pair_rows
from estimation.tables import SCENARIO_PATHS, TableType
from estimation.words import count, listing

_NOISE = 1e-9
"""A smaller relative change is put down to the machine."""


def table_changes(first: Results, second: Results) -> tuple[list[Change], list[Move]]:
    found = _Found((first.significance, second.significance))
    for name, scenario in first.scenarios.items():
        if name in second.scenarios:
            found.add_table(
                f"scenarios.{name}.paths", SCENARIO_PATHS, scenario.paths, second.scenarios[name].paths
            )
    for name, old in first.steps.items():
        if not are_comparable(old, second.steps.get(name)):
            continue
        ours, theirs = old.tables, second.steps[name].tables
        for table in ours | theirs:
            if table in ours and table in theirs:
                found.add_table(f"{name}.{table}", table_type(old.kind, table), ours[table], theirs[table])
            else:
                only = f"only in run {'A' if table in ours else 'B'}"
                found.changes.append(Change("others", "", (f"{name}.{table}", only)))
    return found.changes, found.moves


@dataclass
class _Found:
    significance: tuple[float, float]
    changes: list[Change] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)

    def add_table(self, name: str, declared: TableType, first: Sequence[Row], second: Sequence[Row]) -> None:
        pairs = pair_rows(first, second, declared.keys)
        units: dict[str, str] = {column: each.unit for column, each in declared.columns.items()}
        cells: list[tuple[str, Value, Value]] = []
        for pair in pairs:
            old, new = pair.first, pair.second
            if old is None or new is None:
                continue
            for column in (column for column in old if column in new):
                # A new significance level alone can flip a verdict, unless the table states that itself.
                if units.get(column) == "p_value" and not old.keys() & {"reject", "passed"}:
                    self._p_value(name, pair.label, column, old, new)
                if _differs(old[column], new[column]):
                    cells.append((_what(pair.label, column), old[column], new[column]))
                    self._cell(name, pair.label, column, units.get(column), old, new)
        if summary := "; ".join([*_shape_changes(pairs, first, second), *_cell_changes(cells)]):
            self.changes.append(Change("others", "", (name, summary)))

    def _cell(self, table: str, label: str, column: str, unit: str | None, old: Row, new: Row) -> None:
        before, after, what = old[column], new[column], _what(label, column)
        if isinstance(before, float) and isinstance(after, float):
            errors = _std_error(old, column), _std_error(new, column)
            if errors[0]:
                self.moves.append(Move(table, what, before, after, errors[0]))
            if any(errors) and before * after < 0:
                sides = (
                    f"{_show(a, 3)} ({_show(b, 3)})" for a, b in zip((before, after), errors, strict=True)
                )
                self._add("signs", table, what, *sides)
        elif unit == "verdict":
            if column != "reject" and old.get("reject") != new.get("reject"):
                return  # It restates `reject`, as `stationary` does.
            self._add("verdicts", table, what, _flag(old, column), _flag(new, column))
        elif unit == "choice":
            self._add("selections", table, what, _show(before), _show(after))

    def _p_value(self, table: str, label: str, column: str, old: Row, new: Row) -> None:
        stem = column.removesuffix("p_value").removesuffix("_p").removesuffix("_") or "estimate"
        word = "significant" if _std_error(old, stem) or _std_error(new, stem) else "rejected"
        before, after = (
            "no result" if not isinstance(p := row[column], float) else word if p < level else f"not {word}"
            for row, level in zip((old, new), self.significance, strict=True)
        )
        if before != after:
            sides = before + _quoted(old[column]), after + _quoted(new[column])
            self._add("verdicts", table, _what(label, stem), *sides)

    def _add(self, topic: Topic, table: str, *cells: str) -> None:
        self.changes.append(Change(topic, table, cells))


def _std_error(row: Row, column: str) -> float | None:
    """That which the estimate's p-value uses."""
    names = ("std_error_shared", "std_error") if column == "estimate" else (f"{column}_std_error",)
    return next((value for name in names if isinstance(value := row.get(name), float) and value > 0), None)


def _differs(before: Value, after: Value) -> bool:
    if isinstance(before, float) and isinstance(after, float):
        return not math.isclose(before, after, rel_tol=_NOISE, abs_tol=1e-14)
    return before != after


def _shape_changes(pairs: Sequence[Pair[Row]], first: Sequence[Row], second: Sequence[Row]) -> Iterator[str]:
    added = [pair.label for pair in pairs if pair.first is None]
    removed = [pair.label for pair in pairs if pair.second is None]
    for what, labels in (("added", added), ("removed", removed)):
        if labels:
            yield f"{count(len(labels), 'row')} {what}: {listing((f'[{each}]' for each in labels), most=3)}"
    for what, ours, other in (("added", second, first), ("removed", first, second)):
        if ours and other and (columns := [column for column in ours[0] if column not in other[0]]):
            yield f"{count(len(columns), 'column')} {what}: {listing(columns)}"


def _cell_changes(cells: Sequence[tuple[str, Value, Value]]) -> Iterator[str]:
    def size(cell: tuple[str, Value, Value]) -> float:
        _, before, after = cell
        if isinstance(before, int | float) and isinstance(after, int | float):
            return abs(after - before) / max(abs(before), abs(after))
        return 0.0

    if cells:
        what, before, after = max(cells, key=size)
        largest = f"most of all [{what}], from {_show(before)} to {_show(after)}"
        yield f"{count(len(cells), 'cell')} changed, {largest}"


def _what(label: str, column: str) -> str:
    return label if label and column == "estimate" else f"{label}: {column}".removeprefix(": ")


def _flag(row: Row, column: str) -> str:
    value = row[column]
    return ("no result" if value is None else "yes" if value else "no") + _quoted(row.get("p_value"))


def _quoted(p: Value) -> str:
    return f" (p = {p:.3g})" if isinstance(p, float) else ""


def _show(value: Value, digits: int = 5) -> str:
    if isinstance(value, float):
        return f"{value:.{digits}g}".replace("-", "−")
    return "none" if value in (None, "") else str(value)
