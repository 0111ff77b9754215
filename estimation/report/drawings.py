"""Drawing a report's figures, and keeping them for its next version."""

import hashlib
import json
from collections.abc import Sequence
from functools import cache

from estimation.report import charts
from estimation.report.document import Document
from estimation.report.view import StepView
from estimation.results import Results

Files = dict[str, bytes]
"""One figure, by format."""
Drawings = dict[str, Files]


def draw(
    document: Document, formats: Sequence[charts.FigureFormat], kept: Drawings | None = None
) -> Drawings:
    """By slug. A figure is taken from `kept` if all that it can read is unchanged, and the rest are put
    there."""
    figures, results = document.figures(), document.results
    if kept is None or not figures:
        return {item.slug: charts.export(figure, formats) for item, figure in figures}
    colours = StepView(next(iter(results.steps)), results).colours
    shared = results.model_dump_json(include={"data", "scenarios", "significance", "seed", "publication"})
    of_step = cache(lambda name: _hash(name, results.steps[name].model_dump_json()))
    keys = {
        item.slug: _hash(
            shared,
            repr([item.slug, figure.title, figure.height, formats, colours]),
            *map(of_step, _with_those_named(results, item.steps or list(results.steps))),
        )
        for item, figure in figures
    }
    drawn = {
        item.slug: kept.get(keys[item.slug]) or charts.export(figure, formats) for item, figure in figures
    }
    kept.clear()
    kept.update({keys[slug]: files for slug, files in drawn.items()})
    return drawn


def _with_those_named(results: Results, steps: Sequence[str]) -> list[str]:
    """A presentation reaches another step only by a name among its options."""
    found = list(steps)
    for step in found:
        options = json.dumps(results.steps[step].options)
        found += [name for name in results.steps if name not in found and json.dumps(name) in options]
    return found


def _hash(*texts: str) -> str:
    return hashlib.sha256(json.dumps(texts).encode()).hexdigest()
