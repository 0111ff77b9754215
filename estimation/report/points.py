"""The faults of a run as the first page tells them: a label and a sentence each, the gravest first."""

import re
import textwrap
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import product

from estimation.catalogue import finding_type
from estimation.report.checks import outcome, sentence
from estimation.report.front_page import Breach, FrontPage
from estimation.report.overlays import overlay_sentence
from estimation.report.remarks import Remark
from estimation.report.view import StepView
from estimation.results import Results
from estimation.words import listing

_LONGEST, _FULL_SENTENCE, _SHORT_TITLE = 45, 14, 5
"""In words."""
(_NOT_RUN, _FAILED, _WAIVED, _OVERLAYS, _OF_RESULT, _OF_DATA, _OF_FORECASTS, _LIMIT, _OF_CHECK, _OTHER) = (
    range(10)
)


@dataclass(frozen=True)
class Point:
    label: str
    text: str
    finding: int | None
    """The number under which it is told in full."""
    gravity: int


def points(
    front: FrontPage, results: Results, lead: str | None, told: Collection[tuple[str, str]] = ()
) -> list[Point]:
    """One for each sort of fault. `lead` is the step of the result, and `told` the steps and codes that need
    no point."""
    sorts: dict[str, list[tuple[int, Remark, Remark | Breach]]] = {}
    for entry, remark in _remarks(front):
        gravity = _gravity(entry, remark, front, lead)
        if (
            gravity <= _WAIVED
            or not remark.steps
            or any((step, remark.code) not in told for step in remark.every_step)
        ):
            label = remark.heading or f"Check not met: {entry.name if isinstance(entry, Breach) else ''}"
            sorts.setdefault(label, []).append((gravity, remark, entry))
    found = []
    for label, members in sorts.items():
        gravity, remark, entry = min(members, key=lambda each: each[0])
        # A waiver or a failure is of its own steps, and must not be read as covering the others.
        steps = [
            step
            for own, each, _ in members
            if own == gravity or gravity > _WAIVED
            for step in each.every_step
        ]
        text = shortened(_plain(remark, results), _LONGEST) + _standing(entry)
        found.append(Point(label + _whose(steps, results, lead), text, front.number(entry), gravity))
    if overlays := overlay_sentence(results):
        found.append(Point("Overlays", overlays, None, _OVERLAYS))
    if results.card and results.card.limits:
        found.append(Point("Limit of use", shortened(results.card.limits[0], _LONGEST), None, _LIMIT))
    return sorted(found, key=lambda point: point.gravity)


def shortened(text: str, words: int) -> str:
    """As many whole sentences as fit; if not even one does, its first words."""
    kept: list[str] = []
    for each in _sentences(text):
        if len(kept) + len(each.split()) > words:
            break
        kept += each.split()
    cut = " ".join(kept) or " ".join(text.split()[:words]) + " …" * (len(text.split()) > words)
    return cut if len(cut) <= 10 * words else textwrap.shorten(cut, 10 * words, placeholder=" …")


def _sentences(text: str) -> list[str]:
    return re.split(r"(?<=[.?!])\s+(?=[A-Z“'\"])", text.strip())


def _remarks(front: FrontPage) -> Iterator[tuple[Remark | Breach, Remark]]:
    for entry in front.entries[: len(front.entries) - len(front.notes)]:
        yield from ((entry, each) for each in (entry.shown if isinstance(entry, Breach) else [entry]))


def _gravity(entry: Remark | Breach, remark: Remark, front: FrontPage, lead: str | None) -> int:
    if any(entry is each for each in front.failures):
        return _NOT_RUN
    if isinstance(entry, Breach) and (state := outcome(entry.checks[0])) != "Warning":
        return _FAILED if state == "Failed" else _WAIVED
    if lead in remark.every_step:
        return _OF_RESULT
    if not remark.steps:
        return _OF_DATA
    if remark.code and finding_type(remark.code).out_of_sample:
        return _OF_FORECASTS
    return _OF_CHECK if isinstance(entry, Breach) else _OTHER


def _plain(remark: Remark, results: Results) -> str:
    if text := remark.plain or (remark.code and finding_type(remark.code).upshot):
        return text
    first, *others = _sentences(remark.message)
    is_whole = len(first.split()) >= _FULL_SENTENCE or re.search(r"\d", first)
    text = " ".join([first, *others[: not is_whole]])
    for name, view in product(results.scenarios, [StepView(step, results) for step in results.steps][:1]):
        text = text.replace(f"nder '{name}'", f"nder {view.under(name)}").replace(
            f"'{name}'", f"“{view.scenario_label(name)}”"
        )
    return sentence(text)


def _standing(entry: Remark | Breach) -> str:
    if not isinstance(entry, Breach):
        return ""
    check = entry.checks[0]
    if check.waiver and check.is_waived:
        return f" The check is waived until {check.waiver.expires}."
    return " This fails a check." * (check.status == "fail")


def _whose(steps: list[str], results: Results, lead: str | None) -> str:
    def called(name: str) -> str:
        step = results.steps[name]
        if step.repetition:
            return step.repetition.label
        return (
            step.title if step.title and len(step.title.split()) <= _SHORT_TITLE else name.replace("_", " ")
        )

    names = list(dict.fromkeys(called(name) for name in steps if name in results.steps))
    return f" ({listing(names, most=2)})" if names and set(steps) != {lead} else ""
