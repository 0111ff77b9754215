"""From steps to blocks: find each kind's presentation, and put related steps side by side."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from types import ModuleType

from estimation import catalogue
from estimation.errors import EstimationError
from estimation.report.blocks import Block, Lead, Paragraph, Table
from estimation.report.view import StepView
from estimation.results import Results, Section
from estimation.words import listing, span_text

SIMULATED = " Based on simulated data."
_MOST_HEADLINES = 2


@dataclass(frozen=True)
class Presented:
    """The blocks of one step, or of several that are shown together."""

    views: Sequence[StepView]
    blocks: Sequence[Block]

    @property
    def section(self) -> Section:
        return self.views[0].step.section


def present_steps(results: Results) -> list[Presented]:
    """A caption that several steps would share says whose it is."""
    presented = list(_present(results))
    uses = Counter(title for each in presented for title in {_caption(block) for block in each.blocks})

    def distinct(block: Block, view: StepView) -> Block:
        if isinstance(block, Paragraph) or uses[block.title] == 1 or block.title == view.step.title:
            return block
        return replace(block, title=f"{block.title}: {view.step.title or view.name}")

    return [
        replace(each, blocks=[distinct(block, each.views[0]) for block in each.blocks]) for each in presented
    ]


def headlines(presented: Sequence[Presented]) -> list[Presented]:
    """From the last steps of the main part whose kind has a `headline`. A repeated step is only a part."""
    views = [each.views[0] for each in presented if each.section == "main" and len(each.views) == 1]
    found = [
        Presented([view], _qualified([module.headline(view)], [view]))
        for view in views
        if view.step.status == "ok"
        and not view.step.repetition
        and hasattr(module := _module(view.step.kind), "headline")
    ]
    return found[-_MOST_HEADLINES:]


def leading(results: Results) -> tuple[StepView, Lead] | None:
    """Of the steps with the highest rank, the last; if it can be, one of the main part that is not
    repeated."""
    found = [
        (view, lead)
        for view in _ran(results)
        if hasattr(module := _module(view.step.kind), "lead") and (lead := module.lead(view))
    ]
    if not found:
        return None
    view, lead = max(
        reversed(found),
        key=lambda each: (each[1].rank, each[0].step.section == "main", not each[0].step.repetition),
    )
    text = f"{view.heading}: {lead.text}" if view.step.repetition else lead.text
    return view, replace(
        lead,
        text=text,
        figure=lead.figure and replace(lead.figure, note=lead.figure.note + SIMULATED * view.step.simulated),
    )


def asides(results: Results, lead: str | None) -> dict[str, str]:
    """What the main part's other steps add to the result, such as a comparison or a reverse test."""
    views = [view for view in _ran(results) if view.step.section == "main" and not view.step.repetition]
    return {
        view.name: text
        for view in views
        if view.name != lead
        and hasattr(module := _module(view.step.kind), "aside")
        and (text := module.aside(view))
    }


def _ran(results: Results) -> list[StepView]:
    return [StepView(name, results) for name, step in results.steps.items() if step.status == "ok"]


def _caption(block: Block) -> str:
    return "" if isinstance(block, Paragraph) else block.title


def _present(results: Results) -> Iterator[Presented]:
    views = [StepView(name, results) for name in results.steps]
    for _, neighbours in itertools.groupby(views, _belonging):
        group = list(neighbours)
        module = _module(group[0].step.kind)
        fitted = [view for view in group if view.step.status == "ok"]
        if len(fitted) > 1 and hasattr(module, "side_by_side"):
            titles = {view.step.title for view in fitted}
            blocks = _titled(module.side_by_side(fitted), titles.pop() if len(titles) == 1 else None)
            yield Presented(fitted, _qualified(blocks, fitted))
        else:
            for view in fitted:
                yield Presented([view], _qualified(_alone(module, view, len(group) > 1), [view]))
        for view in group:
            if view.step.outcome != "ok":
                outcome = "was skipped" if view.step.status == "skipped" else view.step.outcome
                text = f"The step '{view.name}' ({view.step.kind}) {outcome}. {view.step.error}"
                yield Presented([view], [Paragraph(text)])


def _belonging(view: StepView) -> tuple[str, ...]:
    step = view.step
    if step.repetition:
        return step.kind, "repeat", step.repetition.group
    return (step.kind, "title", step.title) if step.title else (step.kind, "name", view.name)


def _module(kind: str) -> ModuleType:
    if kind not in catalogue.kind_folders():
        raise EstimationError(
            f"This release cannot show a step of kind '{kind}'. Upgrade estimation-workbench."
        )
    return catalogue.kind_module(kind, "present")


def _alone(module: ModuleType, view: StepView, has_siblings: bool) -> list[Block]:
    """A step's own blocks. Among siblings, each caption says whose it is."""
    own = module.present(view) if hasattr(module, "present") else module.side_by_side([view])
    blocks = _titled(own, view.step.title)
    if not has_siblings:
        return blocks
    return [
        block
        if isinstance(block, Paragraph) or view.heading.casefold() in block.title.casefold()
        else replace(block, title=f"{view.heading}. {block.title}")
        for block in blocks
    ]


def _titled(blocks: Sequence[Block], title: str | None) -> list[Block]:
    """Give the user's title to the principal table, or failing that to the first figure.

    A caption that starts with it already has added words that are needed, and is left alone.
    """
    titled = list(blocks)
    captioned = [
        (position, block) for position, block in enumerate(blocks) if not isinstance(block, Paragraph)
    ]
    if title and captioned:
        position, block = min(
            captioned, key=lambda each: (each[1].supporting, not isinstance(each[1], Table))
        )
        titled[position] = block if block.title.startswith(title) else replace(block, title=title)
    return titled


def _qualified(blocks: list[Block], views: Sequence[StepView]) -> list[Block]:
    """Each note says what a reader of that block alone would otherwise miss."""
    added = _exclusions(views) + SIMULATED * any(view.step.simulated for view in views)
    return [
        block if isinstance(block, Paragraph) else replace(block, note=block.note + added) for block in blocks
    ]


def _exclusions(views: Sequence[StepView]) -> str:
    """Of the steps' own fits, or of the models that they name."""
    by_spans: dict[str, list[str]] = {}
    for view in views:
        fitted = view.model if view.option("model") in list(view.results.steps) else view
        spans = fitted.option("sample", "exclude")
        if spans and isinstance(spans, list):
            text = listing(span_text(each["start"], each["end"]) for each in spans if isinstance(each, dict))
            by_spans.setdefault(text, []).append(view.heading)
    return "".join(
        f" The fit{'' if len(names) == len(views) else f' of {listing(names)}'} leaves out {text}."
        for text, names in by_spans.items()
    )
