"""What a presentation is made of: tables, figures and paragraphs, in plain text that knows no format.

Text is never markup. Write mathematics in Unicode (χ², ≤, Δ, −); each writer escapes all that it is given.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    import matplotlib.axes
    import matplotlib.figure

# For annotations alone. Matplotlib is not imported until a figure is drawn.
Canvas: TypeAlias = "matplotlib.figure.Figure"
Axes: TypeAlias = "matplotlib.axes.Axes"


@dataclass(frozen=True)
class Number:
    """A formatted number, split where a column aligns it. `estimation.report.numbers` makes these."""

    whole: str
    """Up to the decimal point: `−0`, `(1,200`."""
    rest: str = ""
    """From the point on: `.125`, `.034)`."""
    mark: str = ""
    """Stars or a dagger, set as a superscript."""

    def __str__(self) -> str:
        return self.whole + self.rest + self.mark


@dataclass(frozen=True)
class Stacked:
    """One entry over another, such as a coefficient over its standard error."""

    top: Number | str | None
    bottom: Number | str | None


Cell = Number | Stacked | str | None


@dataclass(frozen=True)
class Span:
    """A heading over several columns."""

    text: str
    columns: int


@dataclass(frozen=True)
class Group:
    """Rows that belong together. Groups are set a little apart, under their titles if they have any."""

    rows: Sequence[Sequence[Cell]]
    title: str = ""


@dataclass(frozen=True, kw_only=True)
class Table:
    key: str
    """Part of the name of its file, unique within the step."""
    title: str
    columns: Sequence[str]
    """Every column's heading. Long ones wrap, and a line break forces one."""
    body: Sequence[Group]
    note: str
    """What lets the table stand alone: null hypothesis, sample, lags, covariance, critical values."""
    spans: Sequence[Span] = ()
    """Headings over `columns`, from the left. An empty one passes over its columns."""
    stubs: int = 1
    """How many columns name the rows. They are repeated if a wide table is split."""
    supporting: bool = False
    """Detail for the supplement, whatever the step's section."""


@dataclass(frozen=True, kw_only=True)
class Figure:
    key: str
    title: str
    note: str
    draw: Callable[[Canvas], None]
    """Draws on an empty Matplotlib figure, with the house style in force. See `estimation.report.charts`."""
    height: float = 2.8
    """In inches. The width is that of the text, 6.5."""
    supporting: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    supporting: bool = False


Block = Table | Figure | Paragraph


@dataclass(frozen=True)
class Item:
    """A block in its place."""

    block: Block
    number: str = ""
    """Such as `A2`. A paragraph has none."""
    slug: str = ""
    """Its anchor, and the stem of its file: ASCII letters, digits, `-` and `_` alone."""
    steps: tuple[str, ...] = ()
    """Those that it presents. Empty if it is of the whole run."""

    @property
    def kind(self) -> str:
        return type(self.block).__name__.lower()

    @property
    def name(self) -> str:
        return f"{type(self.block).__name__} {self.number}"


@dataclass(frozen=True)
class Lead:
    """A step's result for the first page. A kind gives it from `lead`, and the highest `rank` is shown."""

    text: str
    figure: Figure | None
    rank: int
    """3 for a projection of banks, 2 for a forecast and 1 for a model's effects."""
    tells: tuple[str, ...] = ()
    """The codes of the findings that the text gives in full."""


LEAD_HEIGHT = 2.1
