"""What a report shows its reader: the text of its tables and the arrays behind its figures."""

from dataclasses import dataclass, field

import numpy as np
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_hex
from matplotlib.container import BarContainer
from matplotlib.figure import Figure as Canvas

from estimation.report.blocks import Figure, Stacked, Table
from estimation.report.document import build_document


@dataclass
class Mark:
    """A line, dots, segments, a band, bars or a shaded span, in the units of the axes."""

    kind: str
    label: str
    colour: str
    arrays: dict[str, list[float]]

    def __getitem__(self, name):
        return self.arrays[name]


@dataclass
class Panel:
    title: str
    words: dict[str, object]
    """The axes' labels, the ticks and limits that were set, and annotations."""
    marks: list[Mark] = field(default_factory=list)

    def __getitem__(self, label) -> Mark:
        (mark,) = (mark for mark in self.marks if mark.label == label)
        return mark

    def of_kind(self, kind) -> list[Mark]:
        return [mark for mark in self.marks if mark.kind == kind]


class Report:
    """Tables and figures go by their slugs, `<step>-<key>`. Those of the first page are among them."""

    def __init__(self, results):
        self.results = results
        self.document = build_document(results)

    def table(self, slug) -> list[list[str]]:
        """Its headings, then its rows."""
        block = {item.slug: block for item, block in self.document.tables()}[slug]
        return [list(block.columns), *([*map(text, row)] for group in block.body for row in group.rows)]

    def row(self, slug, stub) -> list[str]:
        """The cells after the first, of the one row that starts with `stub`."""
        (row,) = (row for row in self.table(slug)[1:] if row[0] == stub)
        return row[1:]

    def figure(self, slug) -> list[Panel]:
        block = {item.slug: block for item, block in self.document.figures()}[slug]
        return [_panel(axes) for axes in _drawn(block).axes]

    def transcript(self, *steps) -> str:
        """For a snapshot: every finding, table, figure and paragraph, or those of these steps alone."""
        lines = [
            f"{finding.level.upper()} {finding.code} ({step or 'data'}): {finding.message}"
            for step, finding in self.results.all_findings()
            if not steps or step in steps
        ]
        parts = [(part.key, part.items) for part in self.document.parts]
        for part, items in [("first page", self.document.headlines), *parts]:
            for item in items:
                owner = item.slug.partition("-")[0]
                if not steps or owner in steps or not item.slug:
                    lines += ["", *_lines(item, part)]
        return "\n".join(line.rstrip() for line in lines).strip()


def text(cell) -> str:
    if isinstance(cell, Stacked):
        return f"{text(cell.top)} {text(cell.bottom)}".strip()
    return "" if cell is None else str(cell)


def _lines(item, part):
    block = item.block
    if not isinstance(block, Table | Figure):
        return [f"PARAGRAPH ({part}): {block.text}"]
    body = _table_lines(block) if isinstance(block, Table) else _figure_lines(block)
    return [f"{item.kind.upper()} {item.slug} ({part}): {block.title}", *body, f"Note: {block.note}"]


def _table_lines(table):
    if table.spans:
        yield " | ".join(f"{span.text} ×{span.columns}" for span in table.spans)
    stubs = table.stubs

    def line(cells):
        return f"{' | '.join(cells[:stubs])} || {' | '.join(cells[stubs:])}".replace("\n", " / ")

    yield line(table.columns)
    for group in table.body:
        yield f"-- {group.title}"
        yield from (line([*map(text, row)]) for row in group.rows)


def _figure_lines(figure):
    canvas = _drawn(figure)
    if words := [each.get_text() for each in canvas.texts]:
        yield f"labels: {words}"
    for legend in canvas.legends:
        yield f"legend: {[each.get_text() for each in legend.texts]}"
    for axes in canvas.axes:
        panel, place = _panel(axes), axes.get_subplotspec()
        geometry = tuple(map(int, place.get_geometry()[:3])) if place else ""
        yield f"panel {geometry} {panel.title!r} {panel.words}"
        for mark in panel.marks:
            arrays = "; ".join(f"{name} {_figures(values)}" for name, values in mark.arrays.items())
            yield f"  {mark.kind} {mark.label!r} {mark.colour}: {arrays}"


def _figures(values):
    """Rounded twice, so that another processor's last digits cannot tip a half. Long arrays are summed up."""
    values = np.round(np.asarray(values, dtype=float), 9) + 0.0

    def show(numbers):
        return " ".join(f"{float(f'{number:.9g}'):.6g}" for number in numbers)

    if len(values) <= 24:
        return f"[{show(values)}]"
    total = round(np.nansum(np.abs(values) * np.arange(1, len(values) + 1)), 6)
    return f"[{show(values[:4])} … {show(values[-4:])}] ({len(values)} values, Σ i·|v| = {total:.5g})"


def _drawn(figure):
    canvas = Canvas(layout="constrained")
    figure.draw(canvas)
    return canvas


def _panel(axes):
    words = {"x": axes.get_xlabel(), "y": axes.get_ylabel()}
    for name, axis, free in (
        ("x", axes.xaxis, axes.get_autoscalex_on()),
        ("y", axes.yaxis, axes.get_autoscaley_on()),
    ):
        if type(axis.get_major_locator()).__name__ in ("FixedLocator", "StrCategoryLocator"):
            places = axis.get_majorticklocs()
            labels = axis.get_major_formatter().format_ticks(places)
            words[f"{name} ticks"] = {f"{at:g}": label for at, label in zip(places, labels, strict=True)}
        if not free:
            words[f"{name} limits"] = _figures(axis.get_view_interval())
        words[f"{name} inverted"] = bool(axis.get_inverted())
    words["texts"] = [
        f"{each.get_text()} at {_figures(getattr(each, 'xy', each.get_position()))}" for each in axes.texts
    ]
    title = axes.get_title("left") or axes.get_title()
    return Panel(title, {name: word for name, word in words.items() if word}, list(_marks(axes)))


def _marks(axes):
    for line in axes.lines:
        x, y = line.get_xydata().T
        kind = "dots" if line.get_linestyle() == "None" else "line"
        yield _mark(kind, line, line.get_color(), x=x, y=y)
    for each in axes.collections:
        if isinstance(each, PathCollection):
            x, y = np.asarray(each.get_offsets()).T
            yield _mark("dots", each, [*each.get_facecolor(), "none"][0], x=x, y=y)
        elif isinstance(each, LineCollection):
            ends = [path.vertices[[0, -1]].ravel() for path in each.get_paths()]
            x0, y0, x1, y1 = np.reshape(ends, (-1, 4)).T
            yield _mark("segments", each, each.get_color()[0], x0=x0, y0=y0, x1=x1, y1=y1)
        else:
            points = np.concatenate([np.empty((0, 2)), *(path.vertices for path in each.get_paths())])
            x = np.unique(points[:, 0])
            lower, upper = ([edge(points[points[:, 0] == at, 1]) for at in x] for edge in (min, max))
            yield _mark("band", each, each.get_facecolor()[0], x=x, lower=lower, upper=upper)
    groups = [each for each in axes.containers if isinstance(each, BarContainer) and len(each)]
    for bars in groups:
        x, y, width, height = np.array([[*bar.get_xy(), bar.get_width(), bar.get_height()] for bar in bars]).T
        upright = bars.orientation == "vertical"
        at, base, size = (x + width / 2, y, height) if upright else (y + height / 2, x, width)
        yield _mark("bars", bars, bars[0].get_facecolor(), at=at, base=base, size=size)
    for patch in axes.patches:
        if not any(patch in bars for bars in groups):
            x, y = patch.get_patch_transform().transform(patch.get_path().vertices).T
            yield _mark("span", patch, patch.get_facecolor(), x=[min(x), max(x)], y=[min(y), max(y)])


def _mark(kind, artist, colour, **arrays):
    label = str(artist.get_label() or "").strip()
    arrays = {name: np.asarray(values, dtype=float).tolist() for name, values in arrays.items()}
    return Mark(kind, "" if label.startswith("_") else label, to_hex(colour), arrays)
