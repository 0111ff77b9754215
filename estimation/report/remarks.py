"""Findings as a report tells them: what several steps say alike is said once."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from estimation.report.checks import sentence

_FIGURE = re.compile(r"(?<![\w.])(?:\w+(?:\([\d, ]+\))? [=<>] )?[−-]?\d+(?:[,.Q-]\d+)*(?:e[−+-]\d+)?%?")


class Said(NamedTuple):
    """One finding, or what one check found."""

    heading: str
    message: str
    step: str | None
    code: str = ""
    plain: str = ""
    """For the first page, where a check's own figures say more than the message."""


@dataclass(frozen=True)
class Remark:
    """A finding or a failure, once, with every step that it concerns."""

    heading: str
    message: str
    steps: tuple[str, ...]
    """Empty if it is about the data or the whole run."""
    likewise: tuple[tuple[str, str], ...] = ()
    """Further steps whose message differs only in its figures, each with those figures."""
    code: str = ""
    plain: str = ""

    @property
    def subject(self) -> str:
        """What it is about, if not a step."""
        return "data" if self.code else "whole run"

    @property
    def every_step(self) -> list[str]:
        return [*self.steps, *(step for step, _ in self.likewise)]


def alike(said: Iterable[Said]) -> list[list[Said]]:
    """Groups of messages in the same words, whatever their figures, each from a different step."""
    groups: dict[tuple[str, str, bool], list[list[Said]]] = {}
    for each in dict.fromkeys(said):
        similar = groups.setdefault((each.heading, _FIGURE.sub("#", each.message), each.step is None), [])
        for group in similar:
            if all(other.step != each.step for other in group):
                group.append(each)
                break
        else:
            similar.append([each])
    return [group for similar in groups.values() for group in similar]


def remark(group: Sequence[Said]) -> Remark:
    first = group[0]
    figures = [_FIGURE.findall(each.message) for each in group]
    varies = [len(set(place)) > 1 for place in zip(*figures, strict=False)]
    likewise = [
        (str(each.step), ", ".join(figure for figure, shown in zip(own, varies, strict=False) if shown))
        for each, own in zip(group, figures, strict=True)
        if each.message != first.message
    ]
    steps = [each.step for each in group if each.step and each.message == first.message]
    return Remark(
        first.heading, sentence(first.message), tuple(steps), tuple(likewise), first.code, first.plain
    )
