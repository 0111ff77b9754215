"""What each block of a spec needs, whether it is there, and the order that follows."""

from graphlib import CycleError, TopologicalSorter
from typing import TypeVar

from estimation.spec.document import Place
from estimation.spec.loading import Spec
from estimation.spec.references import DataName, Mention, ScenarioName, StepName, mentions
from estimation.spec.schema import StepOptions
from estimation.words import listing, suggestion

_Step = TypeVar("_Step", bound=StepOptions)

Needs = dict[Place, list[Place]]
"""For each block, such as `("steps", "model")`, the blocks that it names."""

_SECTIONS = {
    DataName: ("data", "data set"),
    ScenarioName: ("scenarios", "scenario"),
    StepName: ("steps", "step"),
}


def find_needs(spec: Spec[_Step]) -> Needs:
    """Unknown names and circles are reported as faults and left out, so the result can always be ordered."""
    needs: Needs = {}
    for place, block in spec.blocks():
        targets = (_target(spec, mention) for mention in mentions(block, place))
        needs[place] = list(dict.fromkeys(target for target in targets if target))
    while circle := _circle(needs):
        chain = " needs ".join(f"'{name}'" for _, name in reversed(circle))
        spec.document.report(circle[-1], f"This goes in a circle: {chain}. Break it.")
        needs[circle[1]].remove(circle[0])
    return needs


def in_order(needs: Needs) -> list[Place]:
    """The spec's own order, but with each block after those that it needs."""
    done: dict[Place, None] = {}
    waiting = list(reversed(needs))
    while waiting:
        if unmet := [need for need in needs.get(waiting[-1], []) if need not in done]:
            waiting.extend(reversed(unmet))
        else:
            done[waiting.pop()] = None
    return [place for place in done if place in needs]


def _circle(needs: Needs) -> list[Place]:
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


def _target(spec: Spec[_Step], mention: Mention) -> Place | None:
    name = mention.text
    section, noun = next((words for kind, words in _SECTIONS.items() if isinstance(name, kind)), ("", ""))
    if not section:
        return None
    if name not in spec.declared(section):
        fault = f"There is no {noun} '{name}'. {suggestion(name, spec.declared(section))}"
        spec.document.report(mention.place, fault if name else "This needs a data set. Add one under 'data'.")
        return None
    if section == "steps" and name in spec.steps and not issubclass(spec.steps[name].answers_to, type(name)):
        able = [kind for kind, step in spec.kinds.items() if issubclass(step.answers_to, type(name))]
        kinds = listing(able, conjunction="or")
        spec.document.report(
            mention.place, f"'{name}' is a {spec.steps[name].kind} step. Name a {kinds} step."
        )
        return None
    return section, str(name)
