"""One number that stands for a projection, such as the system's closing capital ratio under a scenario.

A kind that projects lists its `MEASURES` beside its tables. Sensitivities, overlays and the comparison of two
cycles all explain one of these.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from estimation.errors import ModelError
from estimation.tables import TableType
from estimation.words import suggestion

Take = Literal["last", "lowest", "highest", "sum", "mean"]
_Tables = Mapping[str, Iterable[Mapping[str, object]]]

_WORDS = {"last": "closing", "lowest": "lowest", "highest": "highest", "sum": "sum of", "mean": "mean"}


@dataclass(frozen=True)
class Measure:
    table: str
    column: str
    name: str = ""
    """In lower case, such as `capital ratio`. By default, the series that the rows are about."""
    take: Take = "last"
    where: Mapping[str, object] = field(default_factory=dict)

    def is_in(self, tables: _Tables) -> bool:
        return any(row.get(self.column) is not None for row in tables.get(self.table, ()))

    def scenarios(self, tables: _Tables) -> list[str]:
        return list(dict.fromkeys(str(row["scenario"]) for row in tables[self.table]))

    def keys(self, tables: _Tables, declared: TableType) -> dict[str, object]:
        """What picks one path. A key that `where` leaves open takes the first row's value."""
        first = next(iter(tables[self.table]))
        return {key: first[key] for key in declared.keys if key not in ("scenario", "period")} | dict(
            self.where
        )

    def value(self, tables: _Tables, declared: TableType, scenario: str) -> float:
        """Over the projected periods."""
        if not self.is_in(tables):
            raise ModelError(f"There is no value of '{self.column}' in the table '{self.table}'.")
        rows = list(tables[self.table])
        for key, wanted in {"scenario": scenario, **self.keys(tables, declared)}.items():
            known = [str(row.get(key)) for row in rows]
            if not (rows := [row for row, own in zip(rows, known, strict=True) if own == str(wanted)]):
                raise ModelError(
                    f"The table '{self.table}' has no {key} '{wanted}'. {suggestion(str(wanted), known)}"
                )
        cells = [row[self.column] for row in rows if row.get("horizon") != 0]
        path = [float(cell) for cell in cells if isinstance(cell, int | float)]
        if not path or len(path) < len(cells):
            raise ModelError(f"'{self.column}' lacks a number in some periods under '{scenario}'.")
        total = sum(path)
        return {
            "last": path[-1],
            "lowest": min(path),
            "highest": max(path),
            "sum": total,
            "mean": total / len(path),
        }[self.take]

    def label(self, tables: _Tables, declared: TableType, labels: Mapping[str, str]) -> str:
        """`Closing capital ratio`. It names no bank."""
        keys = self.keys(tables, declared)
        own = [
            labels.get(str(value), str(value))
            for key, value in keys.items()
            if not declared.column(key).names_bank
        ]
        name = self.name or ("" if "series" in keys else declared.column(self.column).label)
        name = name[:1].lower() + name[1:] if name[1:2].islower() else name
        return f"{_WORDS[self.take].capitalize()} {', '.join(filter(None, [name, *own]))}"
