"""What the presentations of `backtest` and `stability` share: the equations that they report on."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from estimation.kinds.panels.shared.present import estimator_heading
from estimation.report import charts
from estimation.report.blocks import Axes, Canvas, Figure
from estimation.report.view import Rows, StepView, Value
from estimation.words import listing

MOST_CHARTS = 12
"""In one figure. Any more go on in another."""

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class ShownEquation:
    """One series of a system, a regression, or one panel estimator."""

    view: StepView
    keys: dict[str, Value]
    name: str

    @property
    def is_panel(self) -> bool:
        return "estimator" in self.keys

    def table(self, name: str) -> Rows:
        return self.view.table(name).where(**self.keys)


def equations(views: Sequence[StepView], table: str, column: str) -> list[ShownEquation]:
    """Those in a table whose `column` holds the series. A name has the step's heading if it needs it."""
    found: dict[tuple[str, Value, Value], ShownEquation] = {}
    for view in views:
        for row in view.table(table):
            keys, name = {column: row[column]}, view.label(row[column])
            if (estimator := row.get("estimator")) is not None:
                keys["estimator"] = estimator
                name = f"{name}, {estimator_heading(view.model, str(estimator))}"
            found[view.name, estimator, row[column]] = ShownEquation(view, keys, name)
    if len({each.name for each in found.values()}) == len(found):
        return list(found.values())
    return [
        ShownEquation(each.view, each.keys, f"{each.name} ({each.view.heading})") for each in found.values()
    ]


def either(texts: Iterable[object]) -> str:
    """What several steps say, once each."""
    return listing(dict.fromkeys(texts), conjunction="or")


def small_multiples(
    items: Sequence[tuple[str, _Item]],
    draw: Callable[[Axes, _Item], None],
    *,
    key: str,
    title: str,
    note: str,
    supporting: bool = False,
) -> list[Figure]:
    """A chart over time for each titled item."""
    pages = [items[first : first + MOST_CHARTS] for first in range(0, len(items), MOST_CHARTS)]
    return [
        Figure(
            key=f"{key}-{number + 1}" if number else key,
            title=f"{title} (continued)" if number else title,
            note=note,
            draw=partial(_draw_page, page, draw),
            height=charts.grid_height(len(page), _columns(page), 2.1 if len(page) < 3 else 1.6),
            supporting=supporting,
        )
        for number, page in enumerate(pages)
    ]


def _columns(items: Sequence[object]) -> int:
    return {1: 1, 2: 2, 4: 2}.get(len(items), 3)


def _draw_page(
    items: Sequence[tuple[str, _Item]], draw: Callable[[Axes, _Item], None], canvas: Canvas
) -> None:
    columns = _columns(items)
    for (title, item), axes in zip(items, charts.panels(canvas, len(items), columns), strict=True):
        draw(axes, item)
        axes.set_title(textwrap.fill(title, 90 // columns, max_lines=3))
        charts.time_axis(axes)
        axes.locator_params(axis="x", nbins=12 // columns)
    charts.legend(canvas)
