"""One figure of a projection, for the system and for each bank, read from the projection's tables."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats
from estimation.spec.expressions import Expression
from estimation.spec.options import Options, Text
from estimation.steps.base import Output
from estimation.words import suggestion

Take = Literal["last", "lowest", "highest", "sum", "mean"]
_TAKE: dict[Take, Callable[[Floats], float]] = {
    "last": lambda path: path[-1],
    "lowest": np.min,
    "highest": np.max,
    "sum": np.sum,
    "mean": np.mean,
}
_SERIES_TABLES = {"forecasts": ("central", "mean"), "shown": ("central",)}


class ComparedFigure(Options):
    """One number that sums up a path."""

    ours: Text
    """A column of a bank step's `system` table, or a series of a forecast."""
    portfolio: Text | None = None
    """Read `ours` from this portfolio's rows of the table `portfolios`."""
    take: Take = "last"
    """How the projected periods become one number."""
    theirs: Expression | None = None
    """The series of `outside` to set beside it. It is not needed with a `challenger`."""
    reason: Text | None = None
    """Why the two should differ, for the report."""


@dataclass(frozen=True)
class Projected:
    """By period, under one scenario."""

    system: pd.Series
    banks: Mapping[str, pd.Series]


def taken(path: pd.Series, take: Take) -> float:
    return float(_TAKE[take](path.to_numpy(dtype=float)))


def scenarios_of(step: str, output: Output) -> list[str]:
    rows = output.tables.get("system") or output.tables.get("forecasts") or []
    if not (names := [str(row["scenario"]) for row in rows if "scenario" in row and "period" in row]):
        raise ModelError(
            f"The step '{step}' projects no path. Name a forecast, an equation system or a bank step."
        )
    return list(dict.fromkeys(names))


def projected(step: str, output: Output, scenario: str, figure: ComparedFigure) -> Projected:
    def rows(table: str, **keys: object) -> list[Mapping[str, object]]:
        wanted = {"scenario": scenario, **keys}.items()
        found = [
            row for row in output.tables.get(table, []) if all(row.get(key) == value for key, value in wanted)
        ]
        first = found[0]["period"] if found and table in ("system", "banks", "portfolios") else None
        return [row for row in found if row["period"] != first]  # A bank step starts with the opening period.

    def path(found: Sequence[Mapping[str, object]], column: str) -> pd.Series:
        return pd.Series({row["period"]: row[column] for row in found}, dtype=float)

    if scenario not in (known := scenarios_of(step, output)):
        raise ModelError(f"The step '{step}' has no scenario '{scenario}'. {suggestion(scenario, known)}")
    if "system" not in output.tables:
        for table, columns in _SERIES_TABLES.items():
            if found := rows(table, series=figure.ours):
                return Projected(path(found, next(each for each in columns if each in found[0])), {})
        known = [str(row["series"]) for table in _SERIES_TABLES for row in rows(table)]
        raise ModelError(
            f"The step '{step}' projects no series '{figure.ours}'. {suggestion(figure.ours, known)}"
        )
    found = rows("portfolios", portfolio=figure.portfolio) if figure.portfolio else rows("system")
    if not found:
        known = [str(row.get("portfolio")) for row in rows("portfolios")]
        raise ModelError(
            f"The step '{step}' has no portfolio '{figure.portfolio}'. "
            f"{suggestion(figure.portfolio or '', known)}"
        )
    if figure.ours not in (
        known := [name for name, value in found[-1].items() if not isinstance(value, str)]
    ):
        raise ModelError(f"The step '{step}' has no figure '{figure.ours}'. {suggestion(figure.ours, known)}")
    by_bank: dict[str, list[Mapping[str, object]]] = {}
    for row in [] if figure.portfolio else rows("banks"):
        if figure.ours in row:
            by_bank.setdefault(str(row["bank"]), []).append(row)
    return Projected(
        path(found, figure.ours), {bank: path(own, figure.ours) for bank, own in by_bank.items()}
    )
