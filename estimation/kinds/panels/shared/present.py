"""The numbered columns that a panel step's tables share: one for each estimator of each step."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

from pydantic import JsonValue

from estimation.report.blocks import Cell, Span
from estimation.report.view import Row, Rows, StepView, Value
from estimation.words import listing

MEAN_GROUPS = ("mg", "amg", "amg_i", "ccemg", "pmg")
GMM = ("dgmm", "sgmm")


@dataclass(frozen=True)
class EstimatorColumn:
    view: StepView
    estimator: str
    number: int
    heading: str
    span: str = ""

    @cached_property
    def statistics(self) -> Row:
        return self.view.table("statistics").first(estimator=self.estimator)

    @property
    def method(self) -> str:
        """A step without estimators is a search, whose candidates have fixed effects."""
        return str(self.statistics["method"]) if "estimator" in self.view.statistics else "fe"

    @property
    def name(self) -> str:
        return f"({self.number}) {self.span}{', ' * bool(self.span)}{self.heading}"

    def label(self, term: Value) -> str:
        """The same words for every column's dependent variable, so that sectors share rows and notes."""
        return "the dependent variable" if term == self.statistics["dependent"] else self.view.label(term)

    def table(self, name: str) -> Rows:
        return self.view.table(name).where(estimator=self.estimator)

    def option(self, name: str) -> JsonValue:
        return self.view.option("estimators", self.estimator, name)

    def by_label(self, rows: Iterable[Row], label: Callable[[Row], str]) -> dict[tuple[str, int], Row]:
        """Rows line up across columns by label. The count parts two of one column that share a label."""
        seen: Counter[str] = Counter()
        keyed = {}
        for row in rows:
            seen[label(row)] += 1
            keyed[label(row), seen[label(row)]] = row
        return keyed


Columns = Sequence[EstimatorColumn]


def estimator_heading(view: StepView, estimator: str) -> str:
    """A label as the spec writes it, but a method's name in capitals."""
    if "estimator" not in view.statistics:
        return f"the search's {estimator}"
    method = view.table("statistics").first(estimator=estimator)["method"]
    return estimator.upper().replace("_", "-") if estimator == method else estimator


def headings(columns: Columns) -> list[str]:
    return ["", *(f"({column.number})\n{column.heading}" for column in columns)]


def spans(columns: Columns) -> list[Span]:
    found = [Span(text, len(list(run))) for text, run in groupby(column.span for column in columns)]
    return [Span("", 1), *found] if any(span.text for span in found) else []


def lines(
    columns: Columns, makers: Iterable[tuple[str, Callable[[EstimatorColumn], Cell]]]
) -> list[list[Cell]]:
    """A row for each maker, unless it would be empty."""
    rows: list[list[Cell]] = [[name, *map(make, columns)] for name, make in makers]
    return [row for row in rows if any(cell is not None for cell in row[1:])]


def sentences(columns: Columns, say: Callable[[EstimatorColumn], str]) -> list[str]:
    """Each different thing that there is to say, once, after the columns of which it is true."""
    said: dict[str, list[EstimatorColumn]] = {}
    for column in columns:
        if text := say(column):
            said.setdefault(text, []).append(column)
    return [
        f"{text[0].upper()}{text[1:]}." if len(which) == len(columns) else f"{numbered(which)}: {text}."
        for text, which in said.items()
    ]


def numbered(columns: Columns) -> str:
    """`(1), (2) and (4)`, or `(4) to (7)`."""
    numbers = [f"({column.number})" for column in columns]
    is_run = len(columns) > 2 and columns[-1].number - columns[0].number == len(columns) - 1
    return f"{numbers[0]} to {numbers[-1]}" if is_run else listing(numbers)


def units_name(columns: Columns) -> str:
    """`Banks`, if that is what the data call their units."""
    entities = {str(column.view.data and column.view.data.entity).casefold() for column in columns}
    plurals = {"bank": "Banks", "firm": "Firms", "country": "Countries", "state": "States"}
    return plurals.get(entities.pop(), "Units") if len(entities) == 1 else "Units"
