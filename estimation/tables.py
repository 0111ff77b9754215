"""How a result table is declared, and the columns that every family of kinds uses.

The spec reference, the results schema, `lint`, the matching of rows in `verify` and `compare`, `publication`
and the workbook's formats all follow from a table's declaration.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal

from estimation.words import suggestion

Unit = Literal[
    "text",
    "period",
    "count",
    "flag",
    "choice",
    "verdict",
    "number",
    "estimate",
    "p_value",
    "fraction",
    "amount",
]
UNITS: dict[Unit, str] = {
    "text": "Words or a name.",
    "period": "A period, such as 2015Q4.",
    "count": "A whole number.",
    "flag": "True or false, describing the row.",
    "choice": "What a rule selected, such as a lag. `compare` reports a change as a new selection.",
    "verdict": "True or false, as a test or a rule decided. `compare` reports a change as a new verdict.",
    "number": "A statistic, or a value in its series' own units.",
    "estimate": "A coefficient or an effect, which may have a standard error beside it.",
    "p_value": "A p-value.",
    "fraction": "A ratio, rate or share, where 0.05 is 5%.",
    "amount": "Money, in the data's unit.",
}


@dataclass(frozen=True)
class Column:
    unit: Unit
    label: str
    is_key: bool = False
    """A table's keys say together what a row is about. No two rows have the same."""
    names_bank: bool = False
    """A row in which it has a value is about one bank, or other unit of a panel."""


def key(label: str, unit: Unit = "text") -> Column:
    return Column(unit, label, is_key=True)


def bank(label: str = "Bank", *, is_key: bool = True) -> Column:
    return Column("text", label, is_key, names_bank=True)


text = partial(Column, "text")
period = partial(Column, "period")
count = partial(Column, "count")
flag = partial(Column, "flag")
choice = partial(Column, "choice")
verdict = partial(Column, "verdict")
number = partial(Column, "number")
estimate = partial(Column, "estimate")
p_value = partial(Column, "p_value")
fraction = partial(Column, "fraction")
amount = partial(Column, "amount")


class UndeclaredError(LookupError):
    """A defect: code names a table or a column that is not declared."""


class TableType:
    """Its columns come in groups that several tables share, and then singly. A step may leave some out."""

    def __init__(self, name: str, meaning: str, /, *groups: Mapping[str, Column], **columns: Column) -> None:
        self.name, self.meaning = name, meaning
        self.columns = {name: column for group in (*groups, columns) for name, column in group.items()}

    @property
    def keys(self) -> list[str]:
        return [name for name, column in self.columns.items() if column.is_key]

    def column(self, name: str) -> Column:
        if name not in self.columns:
            raise UndeclaredError(
                f"The table '{self.name}' has no column '{name}'. {suggestion(name, self.columns)}"
            )
        return self.columns[name]

    def plus(self, *groups: Mapping[str, Column], **columns: Column) -> "TableType":
        return TableType(self.name, self.meaning, self.columns, *groups, **columns)

    def named(self, name: str) -> "TableType":
        return TableType(name, self.meaning, self.columns)


SCENARIO = {"scenario": key("Scenario")}
SERIES = {"series": key("Series")}
PERIOD = {"period": key("Period", "period")}
ESTIMATOR = {"estimator": key("Estimator")}
SAMPLE = {"first": period("First period"), "last": period("Last period"), "n_obs": count("Observations")}
COEFFICIENT = {
    "term": key("Term"),
    "estimate": estimate("Estimate"),
    "std_error": number("Standard error"),
    "statistic": number("Estimate / standard error"),
    "p_value": p_value("P-value"),
}

SCENARIO_PATHS = TableType("paths", "A scenario's paths.", SERIES, PERIOD, value=number("Value"))
EXPECTED_SIGNS = TableType(
    "expected_signs",
    "Any step that the spec names under `expected_signs` gains this table.",
    ESTIMATOR,
    variable=key("Regressor"),
    expected=choice("Expected sign"),
    estimate=estimate("Sum of its coefficients"),
    agrees=verdict("The sum has that sign"),
)


ALL_OVERLAYS = "All overlays"
OVERLAYS = TableType(
    "overlays",
    f"What each overlay does to the last result that rests on it. The rows `{ALL_OVERLAYS}` are for those of "
    "every step together. Only a step with `overlays` has this table.",
    {"overlay": key("Overlay")} | SCENARIO,
    banks=bank("The banks that it is confined to", is_key=False),
    largest_adjustment=number("Largest change that it makes to its path, in that path's units"),
    result_step=text("The step that gives the result"),
    result=text("The result"),
    is_fraction=flag("The result is a ratio, where 0.05 is 5%"),
    with_overlay=number("The result as reported"),
    without_overlay=number("The result without this overlay, but with the others"),
    effect=number("`with_overlay` − `without_overlay`"),
    relative_effect=fraction("`effect` / the absolute value of `without_overlay`"),
    expired=verdict("The run is later than this overlay's own last day"),
)
