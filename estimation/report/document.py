"""A report before it has a format: its first page, and its numbered tables and figures part by part."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from estimation.report.blocks import Block, Figure, Item, Lead, Paragraph, Table
from estimation.report.checks import check_tables
from estimation.report.data_section import data_tables
from estimation.report.front_page import FrontPage, front_page
from estimation.report.overlays import overlay_tables
from estimation.report.points import shortened
from estimation.report.presentation import SIMULATED, asides, headlines, leading, present_steps
from estimation.report.remarks import Remark
from estimation.report.summary import Summary, summarise
from estimation.results import Results
from estimation.words import listing

_PARTS = {
    "headline": ("Headline", "H"),
    "data": ("Data and sample", "D"),
    "checks": ("Checks", "C"),
    "main": ("Results", ""),
    "appendix": ("Appendix. Tests and models", "A"),
    "supporting": ("Supplement. Supporting tables and figures", "S"),
}
_TALLEST_CHART = 3.0


@dataclass(frozen=True)
class Part:
    key: str
    title: str
    items: list[Item] = field(default_factory=list)


@dataclass(frozen=True)
class Document:
    results: Results
    front: FrontPage
    parts: list[Part]
    principal: dict[str, Item]
    """For each step, the table or figure to which its findings refer the reader."""
    headlines: list[Item]
    """The main results, which follow the first page."""
    summary: Summary

    @property
    def background(self) -> list[tuple[str, str]]:
        """Paragraphs with their labels, for after the first page. What that page gives whole is left out."""
        card, front = self.results.card, self.front
        paragraphs = [
            ("Purpose", card and card.purpose),
            ("", self.results.description),
            ("Parameters", front.parameters and f"{front.parameters}."),
            ("Simulated data", front.simulated),
        ]
        said = [text.split() for _, text in self.summary.opening]
        return [(label, text) for label, text in paragraphs if text and text.split() not in said]

    @property
    def has_scope(self) -> bool:
        card = self.results.card
        return bool(self.background or self.headlines or (card and (card.assumptions or card.limits)))

    def whose(self, step: str) -> str:
        """A repeated step goes by its heading in the table to which the reader is sent."""
        repetition = self.results.steps[step].repetition if step in self.principal else None
        return repetition.label if repetition else step

    def sources(self, steps: Sequence[str]) -> list[tuple[str, Item | None]]:
        """The steps in words, with each table or figure named once."""
        groups: dict[str, list[str]] = {}
        for step in steps:
            groups.setdefault(self.principal[step].name if step in self.principal else "", []).append(step)
        return [(listing(map(self.whose, names)), self.principal.get(names[0])) for names in groups.values()]

    def likewise(self, remark: Remark) -> str:
        """A sentence on the steps that say the same with other figures; empty if there are none."""
        home = self.principal.get(remark.steps[0]) if remark.steps else None
        by_figures: dict[str, list[str]] = {}
        for step, figures in remark.likewise:
            name = self.whose(step) if self.principal.get(step) is home else step
            by_figures.setdefault(figures, []).append(name)
        others = [f"{listing(names)} ({figures})" for figures, names in by_figures.items()]
        return f"Likewise for {listing(others)}." if others else ""

    @property
    def checks_table(self) -> Item | None:
        """Users' copies of the first release's templates read it."""
        return next((part.items[0] for part in self.parts if part.key == "checks"), None)

    def tables(self) -> list[tuple[Item, Table]]:
        items = [*self.headlines, *(item for part in self.parts for item in part.items)]
        return [(item, item.block) for item in items if isinstance(item.block, Table)]

    def figures(self) -> list[tuple[Item, Figure]]:
        items = [*filter(None, [self.summary.chart]), *(item for part in self.parts for item in part.items)]
        return [(item, item.block) for item in items if isinstance(item.block, Figure)]


def build_document(results: Results) -> Document:
    shelf, front = _Shelf(), front_page(results)
    principal: dict[str, Item] = {}
    for table in data_tables(results):
        shelf.add(table, "data", "data")
    for table in check_tables(results, front.finding_of):
        shelf.add(table, "checks", "checks")
    presented = present_steps(results)
    for each in presented:
        names = tuple(view.name for view in each.views)
        items = [shelf.add(block, each.section, names[0], names) for block in each.blocks]
        if numbered := [item for item in items if item.number]:
            first = min(numbered, key=lambda item: (item.block.supporting, item.kind != "table"))
            principal |= dict.fromkeys(names, first)
    for each in headlines(presented):
        for block in each.blocks:
            shelf.add(block, "headline", each.views[0].name)
    for table in overlay_tables(results):
        shelf.add(table, "headline", "summary")
    main_figures = list(shelf.parts["headline"].items)
    parts = [part for key, part in shelf.parts.items() if part.items and key != "headline"]
    step, lead = (
        (found[0].name, found[1]) if (found := leading(results)) else (None, _without_lead(principal, parts))
    )
    chart = (
        shelf.add(
            replace(lead.figure, key="chart", supporting=False),
            "headline",
            "summary",
            (step,) if step else (),
        )
        if lead.figure
        else None
    )
    summary = summarise(results, front, step, lead, asides(results, step), chart)
    return Document(results, front, parts, principal, main_figures, summary)


def _without_lead(principal: dict[str, Item], parts: list[Part]) -> Lead:
    """For a spec of tests alone: where its tables are, and its first figure that fits."""
    named = {
        item.name: item.block.title for item in principal.values() if not isinstance(item.block, Paragraph)
    }
    text = (
        f"The results are in: {listing((f'{title} ({name})' for name, title in named.items()), most=5)}."
        * bool(named)
    )
    figures = (item.block for part in parts for item in part.items if isinstance(item.block, Figure))
    figure = next((each for each in figures if each.height <= _TALLEST_CHART), None)
    if figure:
        label = SIMULATED * figure.note.endswith(SIMULATED)
        figure = replace(figure, note=shortened(figure.note.removesuffix(label), 25) + label)
    return Lead(text, figure, 0)


class _Shelf:
    """Gives each block its part, its number and a file name of its own."""

    def __init__(self) -> None:
        self.parts = {key: Part(key, title) for key, (title, _) in _PARTS.items()}
        self.counts: Counter[tuple[str, type]] = Counter()
        self.slugs: set[tuple[str, type]] = set()

    def add(self, block: Block, section: str, owner: str, steps: tuple[str, ...] = ()) -> Item:
        part = "supporting" if block.supporting else section
        item = Item(block)
        if not isinstance(block, Paragraph):
            self.counts[part, type(block)] += 1
            number = f"{_PARTS[part][1]}{self.counts[part, type(block)]}"
            item = Item(block, number, self._slug(f"{owner}-{block.key}", type(block)), steps)
        self.parts[part].items.append(item)
        return item

    def _slug(self, name: str, kind: type) -> str:
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
        stem = slug = re.sub(r"[^a-z0-9_]+", "-", plain.lower()).strip("-")[:120] or "item"
        copies = 1
        while (slug, kind) in self.slugs:
            copies += 1
            slug = f"{stem}-{copies}"
        self.slugs.add((slug, kind))
        return slug
