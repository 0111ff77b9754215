"""A printed table with a line for each row of a tidy one. Each column's declared unit sets its format."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from estimation.report import numbers
from estimation.report.blocks import Cell, Group, Span, Table
from estimation.report.view import Row, Rows, StepView


class Headings(NamedTuple):
    span: str
    columns: Mapping[str, str]


def under(span: str = "", /, **headings: str) -> Headings:
    """Neighbouring columns with their headings, under one that spans them."""
    return Headings(span, headings)


def in_percent(column: str, digits: int) -> Callable[[Row], Cell]:
    return lambda row: numbers.in_percent(row[column], digits)


def decimals(column: str, digits: int) -> Callable[[Row], Cell]:
    return lambda row: numbers.number(row.get(column), digits)


def money_digits(amounts: Iterable[float]) -> int:
    """The decimals that give the largest amount at least three figures."""
    largest = max((abs(amount) for amount in amounts if amount == amount), default=0.0)
    return numbers.digits_to_show(largest, 0, significant=3)


def by_scenario(view: StepView, rows: Rows, lines: Callable[[Rows], Iterable[Sequence[Cell]]]) -> list[Group]:
    parts = rows.grouped("scenario")
    return [Group(list(lines(each)), view.scenario_label(each.first()["scenario"])) for each in parts]


def tabulate(
    view: StepView,
    rows: Rows,
    *headings: Headings,
    key: str,
    title: str,
    note: str,
    grouped: bool = False,
    cells: Mapping[str, Callable[[Row], Cell]] | None = None,
    money: str | None = None,
    total: Row | None = None,
    stubs: int = 1,
    supporting: bool = False,
) -> Table:
    """`cells` format the columns that need more. The column `money`, or else every amount, sets the decimals
    of amounts. Fractions are in percent. The lines may be `grouped` by scenario."""
    columns, own = [column for each in headings for column in each.columns], cells or {}
    units = {column: rows.unit(column) for column in columns if column not in own}
    amounts = [money] if money else [column for column, unit in units.items() if unit == "amount"]
    places = money_digits(value for column in amounts for value in rows.floats(column))

    def cell(row: Row, column: str) -> Cell:
        if column in own:
            return own[column](row)
        if column in ("scenario", "series"):
            return (view.scenario_label if column == "scenario" else view.label)(row[column])
        match units[column]:
            case "fraction":
                return numbers.in_percent(row.get(column), view.digits)
            case "p_value":
                return numbers.p_value(row.get(column))
            case "amount" | "count" | "number" | "estimate" as unit:
                return numbers.number(row.get(column), {"amount": places, "count": 0}.get(unit, view.digits))
        return str(row.get(column) or "")

    def lines(members: Iterable[Row]) -> list[list[Cell]]:
        return [[cell(row, column) for column in columns] for row in members]

    body = by_scenario(view, rows, lines) if grouped else [Group(lines(rows))]
    return Table(
        key=key,
        title=title,
        columns=[heading for each in headings for heading in each.columns.values()],
        spans=[Span(each.span, len(each.columns)) for each in headings] if len(headings) > 1 else (),
        body=[*body, Group(lines([total]))] if total else body,
        note=note,
        stubs=stubs,
        supporting=supporting,
    )
