"""A projection's figures beside the other side's, with the reasons that the spec gives for the gaps."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from estimation.report import charts, numbers
from estimation.report.blocks import Block, Canvas, Cell, Figure, Paragraph, Span, Table
from estimation.report.tabulation import by_scenario
from estimation.report.view import Row, Rows, StepView, Value
from estimation.words import count


def headline(view: StepView) -> Table:
    """The figures that banks can be compared on, or else all, without the reasons."""
    totals = view.table("totals")
    return replace(_totals(view, totals.having(lambda row: row["n_banks"]) or totals), key="headline")


def aside(view: StepView) -> str:
    """The first and the last of the figures, under the last scenario."""
    rows = view.table("totals").grouped("scenario")[-1].having(lambda row: row["difference"] is not None).rows

    def pair(row: Row) -> str:
        ours, theirs = (
            f"{cell}{'%' * _is_fraction(view, row['figure'])}" for cell in _cells(view, row, "ours", "theirs")
        )
        return f"{row['figure']} {theirs} (ours {ours})"

    figures = "; ".join(dict.fromkeys(map(pair, [*rows[:1], *rows[-1:]])))
    return f"{_other(view)}, for comparison: {figures}." if figures else ""


def present(view: StepView) -> list[Block]:
    blocks: list[Block] = [_totals(view, view.table("totals"))]
    for name in view.table("totals").distinct("figure"):
        if reason := view.option("figures", str(name), "reason"):
            blocks.append(Paragraph(f"{name}. {reason}"))
    if by_figure := view.table("units").grouped("figure"):
        columns = charts.grid_columns(len(by_figure))
        figure = Figure(
            key="banks",
            title="Each bank in the two projections",
            note="Each dot is a bank. On the line, the two agree.",
            draw=partial(_draw, view, by_figure, columns),
            height=charts.grid_height(len(by_figure), columns, 2.3),
        )
        blocks += [figure, _banks(view)]
    return blocks


def _other(view: StepView) -> str:
    return str(view.option("label") or view.option("challenger") or view.option("outside"))


def _is_fraction(view: StepView, name: Value) -> bool:
    projection, column = view.other(view.option("projection")), str(view.option("figures", str(name), "ours"))
    table = "portfolios" if view.option("figures", str(name), "portfolio") else "system"
    return table in projection.step.tables and projection.table(table).unit(column) == "fraction"


def _name(view: StepView, name: Value) -> str:
    return f"{name}{' (%)' * _is_fraction(view, name)}"


def _cells(view: StepView, row: Row, *columns: str) -> list[Cell]:
    show = numbers.in_percent if row and _is_fraction(view, row["figure"]) else numbers.number
    return [show(row.get(column), view.digits) for column in columns]


def _totals(view: StepView, totals: Rows) -> Table:
    has_banks = any(totals.values("n_banks"))

    def lines(rows: Rows) -> Iterator[list[Cell]]:
        for row in rows:
            across = [*_cells(view, row, "mean_absolute_difference"), numbers.number(row["correlation"], 2)]
            yield [
                _name(view, row["figure"]),
                *_cells(view, row, "ours", "theirs", "difference"),
                *across * has_banks,
            ]

    unit = view.other(view.option("projection")).option("money_unit") or "the data's unit"
    banks = count(int(max(totals.floats("n_banks"))), "bank")
    return Table(
        key="totals",
        title=view.step.title or f"The projection beside {_other(view)}",
        columns=[
            "",
            "This projection",
            _other(view),
            "Difference",
            *["Mean absolute difference", "Correlation"] * has_banks,
        ],
        spans=[Span("", 1), Span("System", 3), Span("Across banks", 2)] if has_banks else (),
        body=by_scenario(view, totals, lines),
        note=f"Differences between ratios are in percentage points. Amounts are in {unit}."
        + f" Each of up to {banks} counts once, whatever its size." * has_banks,
    )


def _banks(view: StepView) -> Table:
    units = view.table("units")
    names = units.distinct("figure")

    def lines(rows: Rows) -> Iterator[list[Cell]]:
        for own in rows.grouped("bank"):
            cells = [
                cell for name in names for cell in _cells(view, own.first(figure=name), "ours", "theirs")
            ]
            yield [str(own.first()["bank"]), *cells]

    return Table(
        key="units",
        title="Each bank's figures in the two projections",
        columns=["Bank", *["Ours", "Theirs"] * len(names)],
        spans=[Span("", 1), *(Span(_name(view, name), 2) for name in names)],
        body=by_scenario(view, units, lines),
        note=f"Ours: this projection. Theirs: {_other(view)}.",
        supporting=True,
    )


def _draw(view: StepView, by_figure: Sequence[Rows], columns: int, canvas: Canvas) -> None:
    for rows, axes in zip(by_figure, charts.panels(canvas, len(by_figure), columns), strict=True):
        name = rows.first()["figure"]
        read = Rows.percents if _is_fraction(view, name) else Rows.floats
        ends = [pick(read(rows, "ours") + read(rows, "theirs")) for pick in (min, max)]
        axes.plot(ends, ends, color=charts.GREY, linewidth=0.6)
        for own in rows.grouped("scenario"):
            scenario = own.first()["scenario"]
            axes.plot(
                read(own, "theirs"),
                read(own, "ours"),
                "o",
                color=view.scenario_colour(scenario),
                label=view.scenario_label(scenario),
            )
        axes.set(xlabel=_other(view), ylabel="This projection")
        axes.set_title(textwrap.fill(_name(view, name), 96 // columns, max_lines=2))
    charts.legend(canvas)
