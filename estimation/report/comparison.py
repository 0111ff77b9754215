"""What changed between two runs, and the tables that show it in the terminal and on a page."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from estimation.report import charts, numbers
from estimation.report.blocks import Cell, Group, Table
from estimation.report.explanation import Explanation
from estimation.report.layout import lay_out
from estimation.report.templating import Templates
from estimation.words import count, listing

Topic = Literal[
    "checks", "steps", "spec", "data", "signs", "verdicts", "selections", "findings", "others", "software"
]


@dataclass(frozen=True)
class Change:
    topic: Topic
    group: str
    """Where it is, such as a step's table. It may be empty."""
    cells: Sequence[str]
    """One for each of the topic's columns."""


@dataclass(frozen=True)
class Move:
    """An estimate that is not the same in the two runs."""

    group: str
    what: str
    before: float
    after: float
    std_error: float
    """That of the first run."""

    @property
    def size(self) -> float:
        return (self.after - self.before) / self.std_error


@dataclass(frozen=True)
class Side:
    folder: str
    title: str
    created: str
    digest: str


@dataclass(frozen=True)
class Comparison:
    first: Side
    second: Side
    changes: list[Change]
    moves: list[Move]
    caveats: list[str]
    """What is doubtful about either run, or could not be compared."""
    explanation: Explanation | None = None


@dataclass(frozen=True)
class _Heading:
    title: str
    noun: str
    columns: tuple[str, ...]
    note: str


_HEADINGS: dict[Topic, _Heading] = {
    "checks": _Heading(
        "Checks whose verdict changed",
        "check",
        ("Check", "A", "B", "Found"),
        "What was found is that of run B, unless only run A has the check.",
    ),
    "steps": _Heading(
        "Steps added, removed or failed",
        "step",
        ("Step", "A", "B", "Cause"),
        "Only steps that ran in both are compared in the other tables.",
    ),
    "spec": _Heading(
        "Changed spec keys",
        "spec key",
        ("Key", "A", "B"),
        "Keys as the frozen specs and policy files write them. Comments and layout are not compared.",
    ),
    "data": _Heading(
        "Data",
        "",
        ("Change", "Detail"),
        "Each file as it was read, before variables and the sample. A revision is a value that differs in a "
        "period and a unit that both files have.",
    ),
    "signs": _Heading(
        "Flipped signs",
        "sign",
        ("Estimate", "A", "B"),
        "Standard errors are in parentheses.",
    ),
    "verdicts": _Heading(
        "Flipped test verdicts",
        "test verdict",
        ("Test", "A", "B"),
        "A p-value is judged at the significance level of its own run.",
    ),
    "selections": _Heading(
        "Changed selections",
        "selection",
        ("Choice", "A", "B"),
        "Lags, ranks, orders of integration and other outcomes that a step chose or was given.",
    ),
    "findings": _Heading(
        "New and gone findings",
        "finding",
        ("Finding", "Change", "Message"),
        "Findings are matched by step and code, so one whose numbers alone changed is not listed.",
    ),
    "others": _Heading(
        "Tables that changed",
        "",
        ("Table", "Change"),
        "Every table that differs at all. The largest change is the largest relative to its value.",
    ),
    "software": _Heading("Software", "", ("Name", "A", "B"), "What made each run, as its manifest records."),
}
_MOVES_NOTE = (
    "The move is B less A, in standard errors of run A, largest first. It is a yardstick and not a test, "
    "since the samples usually overlap."
)


def headline(comparison: Comparison) -> str:
    topics = [change.topic for change in comparison.changes]
    if not (set(topics) - {"software"} or comparison.moves):
        return "No change was found in the spec, the data or the results."
    parts = [
        count(topics.count(topic), heading.noun)
        for topic, heading in _HEADINGS.items()
        if heading.noun and topic in topics
    ]
    parts += [name for topic, name in (("data", "the data"), ("others", "the numbers")) if topic in topics]
    sentence = f"Changed: {listing(parts)}."
    if comparison.moves:
        moved = count(len(comparison.moves), "estimate")
        large = sum(abs(move.size) >= 1 for move in comparison.moves)
        sentence += f" {moved} moved, {large:,} by a standard error or more."
    return sentence


def comparison_tables(comparison: Comparison, most: int) -> list[Table]:
    """A group shows `most` rows, and says how many more it has. Checks, steps and keys are never cut."""
    tables = []
    for topic, heading in _HEADINGS.items():
        if topic == "signs" and comparison.moves:
            tables.append(_moves_table(comparison.moves, most))
        rows = [(change.group, change.cells) for change in comparison.changes if change.topic == topic]
        if rows:
            body = _groups(rows, most if topic in ("signs", "verdicts", "selections", "data") else len(rows))
            tables.append(
                Table(key=topic, title=heading.title, columns=heading.columns, body=body, note=heading.note)
            )
    return tables


def comparison_page(comparison: Comparison, templates: Templates) -> str:
    """Each table in short, and folded beneath it in full if that is longer."""
    pairs = zip(comparison_tables(comparison, 12), comparison_tables(comparison, 2000), strict=True)
    tables = [(short, lay_out(short), None if short == full else lay_out(full)) for short, full in pairs]
    why = comparison.explanation
    return templates.fill(
        "comparison.html.j2",
        comparison=comparison,
        headline=headline(comparison),
        tables=tables,
        explained=why and lay_out(why.table),
        waterfalls=[(each, charts.image_url(each)) for each in (why.figures if why else ())],
    )


def _moves_table(moves: Sequence[Move], most: int) -> Table:
    order = {group: position for position, group in enumerate(dict.fromkeys(move.group for move in moves))}
    rows: list[tuple[str, Sequence[Cell]]] = []
    for move in sorted(moves, key=lambda move: (order[move.group], -abs(move.size))):
        digits = min(numbers.digits_to_show(move.std_error, 3, significant=2), 12)
        values = [numbers.number(value, digits) for value in (move.before, move.after, move.std_error)]
        rows.append((move.group, [move.what, *values, numbers.number(move.size, 2)]))
    return Table(
        key="moves",
        title="Coefficients that moved, in standard errors",
        columns=["Estimate", "A", "B", "Std. error", "Move"],
        body=_groups(rows, most),
        note=_MOVES_NOTE,
    )


def _groups(rows: Iterable[tuple[str, Sequence[Cell]]], most: int) -> list[Group]:
    groups = []
    for title, members in groupby(rows, lambda row: row[0]):
        lines = [cells for _, cells in members]
        if len(lines) > most + 1:
            lines[most:] = [[f"and {len(lines) - most:,} more", *[None] * (len(lines[0]) - 1)]]
        groups.append(Group(lines, title))
    return groups
