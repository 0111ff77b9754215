"""The house style for figures, and the pieces that they share."""

import base64
import io
import logging
import math
import re
import textwrap
import warnings
from collections.abc import Sequence
from functools import cache
from itertools import cycle
from typing import TYPE_CHECKING, Literal, TypeVar

from estimation.report.blocks import Figure

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

FigureFormat = Literal["svg", "pdf", "png"]

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C8C8C")
"""Okabe and Ito's palette, which stays distinct under colour blindness."""
GREY = "#666666"
WIDTH = 6.5
MOST_UNITS = 150
"""More dots, lines or bars than this cannot be told apart."""

_Unit = TypeVar("_Unit")
_RESERVED = {"baseline": COLOURS[0], "adverse": COLOURS[1]}
_FOR_SCENARIOS = [COLOURS[position] for position in (0, 1, 3, 5, 2, 4, 7)]
_PERIODS_ACROSS = 10
_LEGEND_CHARACTERS = 110
_UNLABELLED = re.compile(r"|_nolegend_|_child\d+")
_NOT_IN_XML = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]")
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {"Software": None}}
_DPI = {"png": 200}

_STYLE = {
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.grid.axis": "y",
    "axes.axisbelow": True,
    "axes.linewidth": 0.6,
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 8,
    "figure.labelsize": 7.5,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "font.size": 7.5,
    "grid.color": "#E6E6E6",
    "grid.linewidth": 0.6,
    "legend.frameon": False,
    "lines.linewidth": 1.3,
    "lines.markersize": 3.5,
    "pdf.fonttype": 42,
    "svg.fonttype": "none",  # Labels stay text, in whatever script.
    "svg.hashsalt": "estimation",
    "text.parse_math": False,
    "xtick.color": GREY,
    "ytick.color": GREY,
}


def colour(position: int) -> str:
    return COLOURS[position % len(COLOURS)]


def scenario_colours(by_step: Sequence[Sequence[str]]) -> dict[str, str]:
    """One colour for each scenario of a report: `baseline` blue, `adverse` vermilion, and others the rest.

    `adverse_economy`, a stage on the way to `adverse`, is vermilion too, unless one step shows two such.
    """
    kin = [[name for name in names if _family(name) == family] for names in by_step for family in _RESERVED]
    rivals = {name for names in kin if len(names) > 1 for name in names} - set(_RESERVED)
    every = dict.fromkeys(name for names in by_step for name in names)
    colours = {
        name: _RESERVED[_family(name)] for name in every if _family(name) in _RESERVED and name not in rivals
    }
    spare = cycle([shade for shade in _FOR_SCENARIOS if shade not in colours.values()])
    return colours | {name: next(spare) for name in every if name not in colours}


def _family(scenario: str) -> str:
    return scenario.partition("_")[0]


def grid_columns(panels: int) -> int:
    """Three, unless two fill the grid better."""
    return 2 if panels in (1, 2, 4) else 3


def grid_height(panels: int, columns: int = 2, each: float = 1.7) -> float:
    """The height of a figure of small multiples, which never outgrows the page."""
    return min(0.5 + each * math.ceil(panels / columns), 8.0)


def panels(canvas: "Canvas", number: int, columns: int = 2) -> list["Axes"]:
    """Small multiples, row by row."""
    columns = min(columns, number)
    return [
        canvas.add_subplot(math.ceil(number / columns), columns, position + 1) for position in range(number)
    ]


def thinned(ranked: Sequence[_Unit]) -> list[_Unit]:
    """As many as can be drawn, evenly spaced from the first to the last."""
    if len(ranked) <= MOST_UNITS:
        return list(ranked)
    return [ranked[round(place * (len(ranked) - 1) / (MOST_UNITS - 1))] for place in range(MOST_UNITS)]


def thinning_note(units: int, rank: str = "rank") -> str:
    """What to add to the note of a figure that `thinned` this many units."""
    note = f" Of more than {MOST_UNITS} units, that many are shown, evenly spaced by {rank}."
    return note if units > MOST_UNITS else ""


def years(periods: Sequence[str]) -> list[float]:
    """Periods as positions on a time axis: `2015Q3` is 2015.5."""
    return [
        int(period[:4]) + ((int(period[5:]) - 1) / (4 if "Q" in period else 12) if period[4:] else 0)
        for period in periods
    ]


def consecutive(periods: Sequence[str]) -> list[slice]:
    """The runs of periods between those that are missing."""
    time, step = years(periods), _step(periods[0])
    starts = [0, *(at for at in range(1, len(time)) if time[at] - time[at - 1] > 1.5 * step)]
    return [slice(start, stop) for start, stop in zip(starts, [*starts[1:], len(time)], strict=True)]


def with_gaps(periods: Sequence[str], values: Sequence[float]) -> tuple[list[float], list[float]]:
    """The points of one line over time, which is broken where periods are left out."""
    time, broken = years(periods), list(values)
    for run in reversed(consecutive(periods)[1:]):
        time.insert(run.start, time[run.start] - _step(periods[0]))
        broken.insert(run.start, math.nan)
    return time, broken


def _step(period: str) -> float:
    """A period's length, in years."""
    return 1 / 4 if "Q" in period else 1 / 12 if "-" in period else 1


def time_axis(axes: "Axes") -> None:
    """Whole years on the horizontal axis."""
    from matplotlib.ticker import MaxNLocator

    axes.xaxis.set_major_locator(MaxNLocator(nbins=6, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
    axes.margins(x=0.01)


def period_axis(axes: "Axes", periods: Sequence[str]) -> None:
    """Names as many of the periods, which stand at 0, 1, 2 and so on, as the panel has room for."""
    place = axes.get_subplotspec()
    room = max(_PERIODS_ACROSS // (place.get_gridspec().ncols if place else 1), 2)
    step = max(math.ceil((len(periods) - 1) / (room - 1)), 1)
    axes.set_xticks(range(0, len(periods), step), periods[::step])


def shade_projection(axes: "Axes", last_observed: str, last_projected: str) -> None:
    start, end = years([last_observed, last_projected])
    axes.axvspan(start, end, color="#F0F0F0", linewidth=0, zorder=0)


def band(
    axes: "Axes", x: Sequence[float], lower: Sequence[float], upper: Sequence[float], shade: str
) -> None:
    axes.fill_between(x, lower, upper, color=shade, alpha=0.18, linewidth=0)


def legend(canvas: "Canvas") -> None:
    """One legend under the figure, of every labelled line in it."""
    entries: dict[str, Artist] = {}
    for axes in canvas.axes:
        for line in axes.lines:  # Matplotlib would pass over a user's label that begins with an underscore.
            if not _UNLABELLED.fullmatch(label := str(line.get_label())):
                line.set_label(f" {label}")
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(map(str.strip, labels), handles, strict=True))
    labels = [textwrap.fill(label, 48, max_lines=3) for label in entries]
    widths = [max(map(len, label.split("\n"))) + 8 for label in labels]
    columns = 4 if sum(sorted(widths)[-4:]) <= _LEGEND_CHARACTERS else _LEGEND_CHARACTERS // max(widths)
    if sum(widths) <= _LEGEND_CHARACTERS:
        columns = len(labels)
    canvas.legend(
        list(entries.values()),
        labels,
        loc="outside lower center",
        ncols=min(len(labels), max(columns, 2)) or 1,
    )


def export(figure: Figure, formats: Sequence[FigureFormat]) -> dict[str, bytes]:
    """The figure's files. They hold no date, so the same results give the same bytes."""
    from cycler import cycler
    from matplotlib import style
    from matplotlib.figure import Figure as Canvas

    logging.getLogger("fontTools").setLevel(logging.ERROR)
    _embed_no_layout_tables()
    files: dict[str, bytes] = {}
    with (
        style.context(["default", _STYLE | {"axes.prop_cycle": cycler(color=COLOURS)}]),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings(
            "ignore", "Glyph .* missing|Matplotlib currently does not support|constrained_layout not applied"
        )
        canvas = Canvas(figsize=(WIDTH, figure.height), layout="constrained")
        figure.draw(canvas)
        _settle_layout(canvas)
        for extension in formats:
            buffer = io.BytesIO()
            canvas.savefig(
                buffer, format=extension, metadata=_UNDATED[extension], dpi=_DPI.get(extension, "figure")
            )
            content = buffer.getvalue()
            # One control character in a label, and no browser would show the figure.
            files[extension] = _NOT_IN_XML.sub(b" ", content) if extension == "svg" else content
    return files


@cache
def _embed_no_layout_tables() -> None:
    """A PDF places each glyph itself. Subsetting these tables took a third of a figure's time, and matplotlib
    has no setting for it."""
    from fontTools.subset import Options

    getattr(Options, "_drop_tables_default", []).extend(["GDEF", "GPOS", "GSUB", "MATH", "kern"])


def data_url(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def image_url(figure: Figure) -> str:
    """For a page that has no folder of figures."""
    return data_url(export(figure, ["svg"])["svg"])


def _settle_layout(canvas: "Canvas") -> None:
    """Once, by the SVG's measures, whatever the formats. With a layout engine, saving draws twice."""
    from matplotlib.backends.backend_svg import FigureCanvasSVG

    for axis in (axis for axes in canvas.axes for axis in (axes.xaxis, axes.yaxis)):
        if not axis.get_label_text():
            axis.set_label_coords(0, 0)  # Placing even an empty label measures every tick.
    FigureCanvasSVG(canvas)
    canvas.set_dpi(72)
    if engine := canvas.get_layout_engine():
        canvas.set_layout_engine(None)
        engine.execute(canvas)
