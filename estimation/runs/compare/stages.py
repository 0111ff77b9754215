"""The way from one cycle to the next, one kind of change at a time. See docs/compare-two-cycles.md."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from estimation.data.calendar import on_calendar
from estimation.data.dataset import Dataset
from estimation.report.explanation import ASSUMPTIONS, BANKS, MODELS, NEW_DATA, OVERLAYS, REVISIONS, SCENARIO
from estimation.runs.compare.cycles import Cycle, among, revised
from estimation.runs.study import Study
from estimation.spec.schema import FitWindow
from estimation.steps.base import Step
from estimation.steps.overlays import Adjustable
from estimation.steps.window import Fits


def stages(first: Study, second: Study, target: str) -> Iterator[tuple[str, Cycle]]:
    """Each cycle differs from the one before by the part that it is named for. The last is the second run."""
    old, new = Cycle.of(first, target), Cycle.of(second, target)
    shared = [name for name in old.data if name in new.data]
    unchanged = {name: old.observations[name] for name in shared if _is_same_file(first, second, name)}
    new = replace(new, observations={**new.observations, **unchanged})
    common = {name: common_units(first, second, name, target) for name in shared}
    before = {
        name: among(read, common[name]) if name in common else read for name, read in old.observations.items()
    }
    after = {
        name: among(read, common[name]) if name in common else read for name, read in new.observations.items()
    }

    yield OVERLAYS, (cycle := replace(old, steps=_without_overlays(old.steps)))
    yield BANKS, (cycle := replace(cycle, observations=before))
    history = {name: revised(before[name], after[name]) for name in shared}
    yield REVISIONS, (cycle := replace(cycle, observations=before | history))
    samples = {name: old.data[name].model_copy(update={"sample": new.data[name].sample}) for name in shared}
    held = {name: _held(step, first, second, name) for name, step in cycle.steps.items()}
    yield (
        NEW_DATA,
        (cycle := replace(cycle, observations=before | after, data={**old.data, **samples}, steps=held)),
    )
    # The old projection may still use variables and steps that the new spec has dropped.
    definitions = {
        name: own.model_copy(
            update={
                "variables": own.variables
                | {key: each for key, each in old.data[name].variables.items() if key not in own.variables}
            }
        )
        if name in shared
        else own
        for name, own in new.data.items()
    }
    bare = _without_overlays(new.steps)
    models = {name: step for name, step in bare.items() if isinstance(step, Fits) or name not in old.steps}
    yield (
        MODELS,
        (
            cycle := replace(
                cycle, data={**cycle.data, **definitions}, steps=_without_overlays(old.steps) | models
            )
        ),
    )
    yield SCENARIO, (cycle := replace(cycle, scenarios_of=second))
    yield ASSUMPTIONS, replace(new, observations=after, steps=bare)
    yield BANKS, replace(new, steps=bare)
    yield OVERLAYS, new


def covered(dataset: Dataset) -> set[str]:
    """The units with a row in the last period, from which a projection starts."""
    return {
        unit
        for unit, is_present in zip(dataset.units or (), dataset.present[:, -1], strict=False)
        if is_present
    }


def common_units(first: Study, second: Study, name: str, target: str) -> set[str]:
    """Those in both runs, less any that only one of them projects."""
    old, new = first.data[name], second.data[name]
    changed = covered(old) ^ covered(new) if first.data_of(("steps", target)) == name else set()
    return set(old.units or ()) & set(new.units or ()) - changed


def _is_same_file(first: Study, second: Study, name: str) -> bool:
    files = [list(each.inputs.of(f"data.{name}").values()) for each in (first, second)]
    return (
        files[0] == files[1]
        and first.data[name].options == second.data[name].options
        and not first.data[name].options.units.keep_if
    )


def _without_overlays(steps: Mapping[str, Step]) -> dict[str, Step]:
    return {
        name: step.without_overlays() if isinstance(step, Adjustable) else step
        for name, step in steps.items()
    }


def _held(step: Step, first: Study, second: Study, name: str) -> Step:
    """A model whose fit ends where it did, although the data go on."""
    source = first.data_of(("steps", name))
    if not isinstance(step, Fits) or source not in second.data:
        return step
    old, window = first.data[source].periods, step.sample or FitWindow()
    if second.data[source].periods[-1] <= old[-1] or (
        window.end and on_calendar(window.end, old, "end") <= old[-1]
    ):
        return step
    return step.model_copy(update={"sample": window.model_copy(update={"end": str(old[-1])})})
