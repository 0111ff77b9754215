"""The first page: purpose, verdict, the result with one chart, and the few things that the reader must
know."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

from estimation.report import checks
from estimation.report.blocks import Item, Lead
from estimation.report.front_page import FrontPage
from estimation.report.points import Point, points, shortened
from estimation.results import Results
from estimation.words import count

WORDS = 375
"""Of the text. The chart's labels and the headings take the page to 450 at most."""
_MOST_POINTS, _FEWEST_POINTS = 6, 2
_PURPOSE, _RESULT = 45, 110


@dataclass(frozen=True)
class Summary:
    byline: str
    opening: list[tuple[str, str]]
    """Paragraphs with their labels."""
    verdict: str
    """What follows the verdict's headline."""
    result: str
    chart: Item | None
    points: list[Point]
    rest: str
    """Where everything else is."""

    @property
    def words(self) -> int:
        texts = [
            self.byline,
            *(f"{label} {text}" for label, text in self.opening),
            self.verdict,
            self.result,
            self.rest,
        ]
        texts += [f"{point.label} {point.text} Finding 1" for point in self.points]
        texts += [getattr(self.chart.block, key) for key in ("title", "note")] if self.chart else []
        return len(" ".join(texts).split())


def summarise(
    results: Results,
    front: FrontPage,
    step: str | None,
    lead: Lead,
    asides: Mapping[str, str],
    chart: Item | None = None,
) -> Summary:
    """While the page is too long, the later asides and the least grave points give way in turn."""
    card, every = results.card, points(front, results, step, set(product([step or "", *asides], lead.tells)))
    byline = (
        "; ".join(
            f"{name}: {shortened(text, 8)}"
            for name, text in (("Owner", card.owner), ("Tier", card.tier))
            if text
        )
        if card
        else ""
    )
    purpose = shortened((card and card.purpose) or results.description or "", _PURPOSE)
    opening = [
        ("Purpose", purpose),
        (
            "Simulated data",
            "Some data are simulated. Results that rest on them describe no real institution."
            * bool(front.simulated),
        ),
        (
            "For publication",
            "Single banks' names and rows are left out of this report." * results.is_for_publication,
        ),
    ]
    verdict = f"{checks.tally(results, with_unapplied=False)} {front.verdict.advice}"
    bare = Summary(byline, [each for each in opening if each[1]], verdict, "", chart, [], "")
    n_points, n_asides = min(len(every), _MOST_POINTS), len(asides)
    while True:
        result = " ".join([shortened(lead.text, _RESULT), *list(asides.values())[:n_asides]])
        page = replace(bare, result=result, points=every[:n_points], rest=_rest(front, every[n_points:]))
        if page.words + len(results.title.split()) <= WORDS or (not n_asides and n_points <= _FEWEST_POINTS):
            return page
        if n_asides and n_points <= _FEWEST_POINTS + n_asides:
            n_asides -= 1
        else:
            n_points -= 1


def _rest(front: FrontPage, others: Sequence[Point]) -> str:
    further = sum(point.finding is not None for point in others)
    if further:
        return f"{count(further, 'further point')} and all details are under Findings."
    return "The details are under Findings." * bool(front.entries)
