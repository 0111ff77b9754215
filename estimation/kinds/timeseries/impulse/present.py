import math
import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from estimation.kinds.timeseries.shared.present.responses import ResponsePanel, draw_responses
from estimation.kinds.timeseries.shared.present.systems import model_text
from estimation.report import charts, numbers
from estimation.report.blocks import Block, Canvas, Cell, Figure, Group, Stacked, Table
from estimation.report.view import Row, Rows, StepView, Value
from estimation.words import count, listing, percent

_Item = TypeVar("_Item")

_MOST_ROWS, _MOST_COLUMNS = 5, 5


@dataclass(frozen=True)
class _Path:
    """One column of a figure: what every series does after one impulse."""

    title: str
    rows: Rows


def present(view: StepView) -> list[Block]:
    """The tables are supporting, so the step's title goes to the figure of responses."""
    responses = view.table("responses")
    ordering = listing(map(view.label, responses.distinct("impulse")))
    shocks = f"one-standard-deviation shocks, identified by the Cholesky order {ordering}"
    model = f"The model is {model_text(view.model)}."
    paths = [
        _Path(f"Shock to {view.label(impulse)}", responses.where(impulse=impulse))
        for impulse in responses.distinct("impulse")
    ]
    note = (
        f"Responses to {shocks}. Each row is a responding series. {_bands_text(view, 'Shading shows')}{model}"
    )
    blocks: list[Block] = [
        *_figures(view, "responses", "Impulse responses", note, paths, logs_in_percent=True),
        _path_table(
            view, "responses", "Impulse responses at selected horizons", f"Responses to {shocks}.", model
        ),
    ]
    if len(paths) > 1:
        blocks.append(
            _share_table(view, f"The shocks are identified by the Cholesky order {ordering}. {model}")
        )
    return blocks + (_multiplier_blocks(view, model) if view.table("multipliers") else [])


def _multiplier_blocks(view: StepView, model: str) -> list[Block]:
    paths = [
        _Path(f"{view.label(impulse)}: {lasting}", view.table(table).where(impulse=impulse))
        for impulse in view.table("multipliers").distinct("impulse")
        for table, lasting in (("multipliers", "one-period rise"), ("cumulative_multipliers", "lasting rise"))
    ]
    impulses = view.table("multipliers").texts("impulse")
    differences = "A one-period rise in a difference is a lasting rise in its level. "
    note = (
        "Responses to a rise of one unit in an exogenous variable, for one period (the dynamic multiplier) "
        "or for good (the cumulative multiplier). Where both variables are logarithms they are elasticities. "
        f"{differences if any(name.startswith('diff(') for name in impulses) else ''}"
        f"{_bands_text(view, 'Shading shows')}{model}"
    )
    rise = "Responses to a rise of one unit in an exogenous variable"
    return [
        *_figures(view, "multipliers", "Multipliers of the exogenous variables", note, paths),
        _path_table(view, "multipliers", "Dynamic multipliers", f"{rise} for one period.", model),
        _path_table(view, "cumulative_multipliers", "Cumulative multipliers", f"{rise} that lasts.", model),
    ]


def _bands_text(view: StepView, opening: str) -> str:
    coverage = view.statistics["coverage"]
    if coverage is None:
        return ""
    draws = count(int(str(view.option("draws"))), "draw")
    method = str(view.option("bands")).replace("_", "-")
    fixed = " that holds the exogenous data fixed" if view.table("multipliers") else ""
    return (
        f"{opening} pointwise {percent(float(coverage))} {method} bands, from {draws} "
        f"of a residual bootstrap{fixed} (seed {view.results.seed}). "
    )


def _period_name(view: StepView) -> str:
    return f"{view.period.capitalize()}s"


def _horizons(view: StepView) -> list[int]:
    """The first period, up to five round horizons, and the last."""
    last = int(view.table("responses").floats("horizon")[-1])
    year = {"Quarters": 4, "Months": 12}.get(_period_name(view), 5)
    step = next(step for step in (1, year // 2, *range(year, last + year, year)) if last <= 5 * step)
    return sorted({1, *range(step, last, step), last})


def _path_table(view: StepView, name: str, title: str, meaning: str, model: str) -> Table:
    """A group of rows for each impulse, and a column for each responding series."""
    horizons = [0, *_horizons(view)]
    table = view.table(name).having(lambda row: row["horizon"] in horizons)
    series = table.distinct("response")
    digits = {response: _digits(table.where(response=response), view.digits) for response in series}
    groups = []
    for impulse in table.distinct("impulse"):
        own = table.where(impulse=impulse)
        rows: list[list[Cell]] = [
            [str(horizon), *(_cell(row, digits[row["response"]]) for row in own.where(horizon=horizon))]
            for horizon in horizons
        ]
        groups.append(
            Group(rows, f"{'Shock to' if name == 'responses' else 'Rise in'} {view.label(impulse)}")
        )
    return Table(
        key=name,
        title=title,
        columns=[_period_name(view), *map(view.label, series)],
        body=groups,
        note=f"{meaning} Each series is in its own units. {_bands_text(view, 'Brackets hold')}{model}",
        supporting=True,
    )


def _digits(rows: Rows, digits: int) -> int:
    """The decimals that show three figures of a series' largest response, whatever its units."""
    return min(numbers.digits_to_show(max(map(abs, rows.floats("estimate"))), digits, 3), 12)


def _cell(row: Row, digits: int) -> Cell:
    """A response that is zero by construction has no band to show."""
    estimate, lower, upper = (numbers.number(row[key], digits) for key in ("estimate", "lower", "upper"))
    return estimate if row["lower"] == row["upper"] else Stacked(estimate, f"[{lower}, {upper}]")


def _share_table(view: StepView, note: str) -> Table:
    shares = view.table("variance_shares")
    series = shares.distinct("impulse")
    groups = []
    for response in series:
        own = shares.where(response=response)
        rows: list[list[Cell]] = [
            [
                str(horizon),
                *(numbers.number(100 * share, 1) for share in own.where(horizon=horizon).floats("share")),
            ]
            for horizon in _horizons(view)
        ]
        groups.append(Group(rows, f"Variance of {view.label(response)}"))
    return Table(
        key="variance_shares",
        title="Forecast error variance decomposition",
        columns=[f"{_period_name(view)} ahead", *(f"Shock to {view.label(name)}" for name in series)],
        body=groups,
        note=f"The percentage of each series' forecast error variance that is due to each shock. {note}",
        supporting=True,
    )


def _figures(
    view: StepView, key: str, title: str, note: str, paths: list[_Path], *, logs_in_percent: bool = False
) -> list[Figure]:
    """A grid of series by impulses, over several figures if one would be too crowded."""
    series = paths[0].rows.distinct("response")
    pages = [
        (rows, columns) for columns in _parts(paths, _MOST_COLUMNS) for rows in _parts(series, _MOST_ROWS)
    ]
    return [
        Figure(
            key=key,
            title=f"{title} ({number} of {len(pages)})" if len(pages) > 1 else title,
            note=note,
            draw=partial(_draw, view, rows, columns, logs_in_percent),
            height=charts.grid_height(len(rows), 1, 1.25),
        )
        for number, (rows, columns) in enumerate(pages, 1)
    ]


def _parts(items: list[_Item], most: int) -> list[list[_Item]]:
    """As few parts as will do, of about equal length."""
    length = math.ceil(len(items) / math.ceil(len(items) / most))
    return [items[start : start + length] for start in range(0, len(items), length)]


def _draw(
    view: StepView, series: Sequence[Value], paths: Sequence[_Path], logs_in_percent: bool, canvas: Canvas
) -> None:
    panels = []
    for response in series:
        in_percent = logs_in_percent and _is_logarithm(view, response)
        label = textwrap.fill(view.label(response), 24, max_lines=3)
        label += "\n(percent)" if in_percent else "\n(own units)"
        for path in paths:
            title = textwrap.fill(path.title, 76 // len(paths), max_lines=3) * (response == series[0])
            rows = path.rows.where(response=response)
            panels.append(ResponsePanel(rows, title, label * (path is paths[0]), 100 if in_percent else 1))
    draw_responses(panels, len(paths), f"{_period_name(view)} after the impulse", canvas)


def _is_logarithm(view: StepView, series: Value) -> bool:
    """Whether the series is `log(...)` as a whole, so that 100 times its response is a percentage."""
    definition = view.data.variables.get(str(series), str(series)) if view.data else ""
    inner = re.fullmatch(r"log\((.*)\)", definition.strip())
    depth = 0
    for character in inner[1] if inner else ")":
        depth += (character == "(") - (character == ")")
        if depth < 0:
            return False
    return True
