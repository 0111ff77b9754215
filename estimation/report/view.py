"""One step's results, as its presentation reads them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from pydantic import JsonValue

from estimation.catalogue import tables_of
from estimation.report import charts
from estimation.report.blocks import Span
from estimation.report.labels import label
from estimation.results import DataSummary, Results, Row, StepResult, Value
from estimation.tables import TableType, UndeclaredError, Unit

__all__ = ["Row", "Rows", "StepView", "Value"]

_PERIODS = {"annual": "year", "quarterly": "quarter", "monthly": "month"}


class _Checked(dict[str, Value]):
    """A row whose `get` refuses a misspelt column. One that the step left out still gives None."""

    __slots__ = ("declared",)

    def __init__(self, row: Row, declared: TableType) -> None:
        super().__init__(row)
        self.declared = declared

    def get(self, column: str, default: Value = None, /) -> Value:  # type: ignore[override]
        if column in self:
            return self[column]
        self.declared.column(column)
        return default


@dataclass(frozen=True)
class Rows:
    """A tidy table, or part of one. To name a column that it does not declare is an error."""

    rows: Sequence[Row]
    source: TableType | None = None
    """Needed only where there may be no row. A row that came from `StepView.table` knows its table."""

    @property
    def declared(self) -> TableType | None:
        return self.source or next((row.declared for row in self.rows if isinstance(row, _Checked)), None)

    def unit(self, column: str) -> Unit:
        return self.declared.column(column).unit if self.declared else "text"

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    def where(self, **keys: Value) -> "Rows":
        rows = self.rows
        for key, value in keys.items():
            self.unit(key)
            rows = [row for row in rows if row.get(key) == value]
        return Rows(rows, self.declared)

    def having(self, test: Callable[[Row], object]) -> "Rows":
        return Rows(list(filter(test, self.rows)), self.declared)

    def first(self, **keys: Value) -> Row:
        """The first row that matches, or an empty one, so that `.get` on it gives an empty cell."""
        return next(iter(self.where(**keys)), _Checked({}, self.declared) if self.declared else {})

    def grouped(self, column: str) -> list["Rows"]:
        """The rows of each value of a column, in one pass where `where` would take one for each."""
        groups: dict[Value, list[Row]] = {}
        for row, value in zip(self.rows, self.values(column), strict=True):
            groups.setdefault(value, []).append(row)
        return [Rows(rows, self.declared) for rows in groups.values()]

    def values(self, column: str) -> list[Value]:
        self.unit(column)
        return [row.get(column) for row in self.rows]

    def distinct(self, column: str) -> list[Value]:
        """A column's values, once each and in their order."""
        return list(dict.fromkeys(self.values(column)))

    def floats(self, column: str) -> list[float]:
        """A column to plot, with NaN for null."""
        return [float("nan" if value is None else value) for value in self.values(column)]

    def percents(self, column: str) -> list[float]:
        """A column of fractions to plot."""
        return [100 * value for value in self.floats(column)]

    def texts(self, column: str) -> list[str]:
        return list(map(str, self.values(column)))


@dataclass(frozen=True)
class StepView:
    name: str
    results: Results
    """The whole run, for its `significance` and its other steps."""

    @property
    def step(self) -> StepResult:
        return self.results.steps[self.name]

    @property
    def data(self) -> DataSummary | None:
        return self.results.data.get(self.step.data or "")

    @property
    def digits(self) -> int:
        digits = self.option("digits")
        return digits if isinstance(digits, int) else 3

    @property
    def heading(self) -> str:
        """The step's column when several are shown side by side."""
        return self.step.repetition.label if self.step.repetition else self.name

    @property
    def period(self) -> str:
        """What one of its data's periods is called."""
        return _PERIODS.get(self.data.frequency if self.data else "", "period")

    def table(self, name: str) -> Rows:
        """Empty if the step gave no such table. It is an error if the kind declares none."""
        if name not in self._tables:
            if (declared := tables_of(self.step.kind).get(name)) is None:
                raise UndeclaredError(f"The kind {self.step.kind} has no table '{name}'.")
            self._tables[name] = Rows(
                [_Checked(row, declared) for row in self.step.tables.get(name, [])], declared
            )
        return self._tables[name]

    @cached_property
    def _tables(self) -> dict[str, Rows]:
        return {}

    @property
    def statistics(self) -> Row:
        """The first row of the table of that name, which in most kinds has one."""
        return self.table("statistics").first()

    @property
    def model(self) -> "StepView":
        """The step that its option `model` names."""
        return self.other(self.option("model"))

    def option(self, name: str, *inner: str) -> JsonValue:
        """An option, or what lies under it at these keys. None where there is nothing."""
        value = self.step.options.get(name)
        for key in inner:
            value = value.get(key) if isinstance(value, dict) else None
        return value

    def label(self, term: Value) -> str:
        """The user's label for a series or a term."""
        return label(str(term), self.data.labels if self.data else {})

    def labels_of(self, option: str) -> list[str]:
        """Of the series that an option lists."""
        names = self.option(option)
        return [self.label(str(name)) for name in names] if isinstance(names, list) else []

    def scenario_label(self, name: Value) -> str:
        scenario = self.results.scenarios.get(str(name))
        return scenario.label if scenario else str(name).capitalize()

    def under(self, name: Value) -> str:
        """To follow `under`: `the adverse scenario`."""
        label = self.scenario_label(name)
        is_plain = label[1:].islower() and len(label.split()) < 3
        return f"the {label.lower()} scenario" if is_plain else f"“{label}”"

    def scenario_spans(self, scenarios: Sequence[Value], each: int, stubs: int = 1) -> list[Span]:
        """Each scenario's label over its columns."""
        return [Span("", stubs), *(Span(self.scenario_label(name), each) for name in scenarios)]

    def scenario_colour(self, name: Value) -> str:
        """The same in every figure of the report."""
        return self.colours.get(str(name), charts.colour(0))

    @cached_property
    def colours(self) -> dict[str, str]:
        by_step = [
            [str(row["scenario"]) for rows in step.tables.values() for row in rows if row.get("scenario")]
            for step in self.results.steps.values()
        ]
        return charts.scenario_colours([list(dict.fromkeys(names)) for names in by_step])

    def other(self, name: JsonValue) -> "StepView":
        """A step that this one names."""
        return StepView(str(name), self.results)
