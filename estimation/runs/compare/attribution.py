"""Why a result differs between two runs, found by refitting from their frozen inputs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from estimation import catalogue
from estimation.data.calendar import frequency_name
from estimation.errors import EstimationError, ModelError
from estimation.measures import Measure
from estimation.report.explanation import BANKS, PARTS, SOFTWARE, Explained, Explanation
from estimation.results import Results
from estimation.runs.compare.cycles import Cycle
from estimation.runs.compare.stages import covered, stages
from estimation.runs.study import Study
from estimation.words import count, listing, suggestion

_LEAST_SHARED = 0.5
"""Of the data sets and steps on which the result rests."""
_ROUNDING = 1e-9
_MOST_MEASURES = 2


class UnlikeError(EstimationError):
    """The runs have too little in common for one's result to be carried to the other's."""


@dataclass(frozen=True)
class Question:
    """What to explain. By default the last projection's main results, under its adverse scenario."""

    step: str | None = None
    scenario: str | None = None


def result_step(results: Results, question: Question) -> str | None:
    able = [
        name
        for name, step in results.steps.items()
        if step.status == "ok" and catalogue.measures_of(step.kind, step.tables)
    ]
    if question.step and question.step not in able:
        raise EstimationError(
            f"Run B has no projection '{question.step}' to explain. {suggestion(question.step, able)}"
        )
    return question.step or next(reversed(able), None)


def explain(
    runs: tuple[Results, Results],
    studies: tuple[Study, Study],
    target: str,
    question: Question,
    progress: Callable[[str], None],
) -> Explanation:
    """Raises `UnlikeError` with the reason, if it cannot."""
    _require_alike(runs, studies, target)
    old, new = (results.steps[target] for results in runs)
    measures = [each for each in catalogue.measures_of(new.kind, new.tables) if each.is_in(old.tables)][
        :_MOST_MEASURES
    ]
    scenario = _scenario([measures[0].scenarios(each.tables) for each in (old, new)], question)
    declared = catalogue.table_type(new.kind, measures[0].table)
    measures = [
        Measure(each.table, each.column, each.name, where=each.keys(new.tables, declared))
        for each in measures
    ]

    def values(cycle: Cycle) -> list[float]:
        tables = cycle.run(target).tables
        return [measure.value(tables, declared, scenario) for measure in measures]

    try:
        start, end = (
            [measure.value(each.tables, declared, scenario) for measure in measures] for each in (old, new)
        )
        progress("run A")
        last, level = (cycle := Cycle.of(studies[0], target)), values(cycle)
    except ModelError as error:
        raise UnlikeError(f"Run A does not give this result. {error}") from None
    moves, waiting, notes = [(SOFTWARE, start, level)], list[str](), []
    for part, cycle in stages(*studies, target):
        if cycle.is_like(last):
            continue
        progress(part.lower())
        last, waiting = cycle, [*waiting, part]
        try:
            found = values(cycle)
        except ModelError as error:
            notes.append(f"The part '{part}' could not be computed alone, and is joined to the next. {error}")
            continue
        moves.append((_together(waiting), level, found))
        level, waiting = found, []
    if waiting:
        raise UnlikeError(f"Run B cannot be refitted. {notes[-1].partition('. ')[2]}")
    moves.append((SOFTWARE, level, end))
    labels = runs[1].data[new.data].labels if new.data else {}
    explained = [
        Explained(
            measure.label(new.tables, declared, labels),
            declared.column(measure.column).unit == "fraction",
            start[at],
            _parts([(part, after[at] - before[at]) for part, before, after in moves], abs(start[at])),
        )
        for at, measure in enumerate(measures)
    ]
    label = runs[1].scenarios[scenario].label if scenario in runs[1].scenarios else scenario
    return Explanation(target, label, explained, [*_coverage(studies, target), *notes])


def _require_alike(runs: tuple[Results, Results], studies: tuple[Study, Study], target: str) -> None:
    old, new = runs[0].steps.get(target), runs[1].steps[target]
    if old is None or old.kind != new.kind or old.status != "ok":
        raise UnlikeError(f"Run A has no {new.kind} step '{target}' that ran.")
    if not any(each.is_in(old.tables) for each in catalogue.measures_of(new.kind, new.tables)):
        raise UnlikeError(f"The step '{target}' gives other results in run A.")
    first, second = (
        {each for each in study.upstream(("steps", target)) if each[0] != "scenarios"} for study in studies
    )
    if len(first & second) < _LEAST_SHARED * len(first | second) or old.data != new.data or not new.data:
        raise UnlikeError(
            f"'{target}' rests on {len(first | second)} data sets and steps, and only {len(first & second)} "
            "have the same "
            "name in both runs." + " Its own data set is not one of them." * (old.data != new.data)
        )
    before, after = (study.data[new.data] for study in studies)
    if frequency_name(before.periods) != frequency_name(after.periods):
        raise UnlikeError(
            f"Run A is {frequency_name(before.periods)} and run B {frequency_name(after.periods)}."
        )
    if (before.units or after.units) and not covered(before) & covered(after):
        raise UnlikeError("The runs project no bank in common.")


def _scenario(names: Sequence[list[str]], question: Question) -> str:
    both = [name for name in names[1] if name in names[0]]
    if question.scenario and question.scenario not in both:
        raise EstimationError(
            f"The runs share no scenario '{question.scenario}'. {suggestion(question.scenario, both)}"
        )
    if not both:
        raise UnlikeError("The runs have no scenario of the same name.")
    return question.scenario or ("adverse" if "adverse" in both else both[-1])


def _together(parts: list[str]) -> str:
    return listing([parts[0], *(part.lower() for part in dict.fromkeys(parts) if part != parts[0])])


def _parts(moves: list[tuple[str, float]], size: float) -> dict[str, float]:
    """Every part is listed, also at 0, unless it is within a joint one. The software's only if it matters."""
    joint = [name.lower() for name, _ in moves if name not in PARTS]
    alone = {name for name, _ in moves}
    parts = {name: 0.0 for name in PARTS if name in alone or not any(name.lower() in each for each in joint)}
    for name, move in moves:
        parts[name] = parts.get(name, 0.0) + move
    parts = {name: move if abs(move) > _ROUNDING * size else 0.0 for name, move in parts.items()}
    return {name: move for name, move in parts.items() if name != SOFTWARE or move}


def _coverage(studies: tuple[Study, Study], target: str) -> list[str]:
    old, new = (covered(study.data[str(study.data_of(("steps", target)))]) for study in studies)
    told = [
        f"{count(len(banks), 'bank')} {verb} ({listing(sorted(banks), most=12)})"
        for verb, banks in (("left", old - new), ("joined", new - old))
        if banks
    ]
    return [f"{BANKS}: {len(old & new):,} are in both runs; {'; '.join(told)}."] if told else []
