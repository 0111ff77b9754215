"""The notebook's cells in order: the opening, each data set, each step that has a recipe, the summary."""

from collections.abc import Iterator, Mapping
from functools import partial

from estimation.results import Results
from estimation.runs.notebook.cells import Cell, Recipes
from estimation.runs.notebook.sources import Source, ancestry, note_use, own_series
from estimation.runs.study import Study
from estimation.spec.expressions import Expression, Formula, Terms
from estimation.spec.references import mentions
from estimation.spec.syntax import Name
from estimation.steps.lag_structure import lag_structure


def review_cells(study: Study, results: Results, paths: Mapping[str, str], recipes: Recipes) -> list[Cell]:
    order = list(dict.fromkeys(each for name in study.spec.steps for each in _after_its_needs(study, name)))
    left_out: dict[str, str] = {}
    for name in order:
        if reason := _obstacle(study, results, name, recipes, left_out):
            left_out[name] = reason
    reviewed = [name for name in order if name not in left_out]
    sources = _sources(study, paths, reviewed)
    kinds = {study.spec.steps[name].kind for name in reviewed}
    tables = {table for name in reviewed for table in results.steps[name].tables}
    keys = {key for name in reviewed for key in results.steps[name].options}
    files = list(dict.fromkeys(paths.values()))
    projects = any(study.spec.steps[name].recipe_projects for name in reviewed)
    cells = recipes.cells(
        "_opening", results=results, kinds=kinds, tables=tables, keys=keys, files=files, projects=projects
    )
    for name, source in sources.items():
        cells += recipes.cells("_data", name=name, source=source, dataset=source.dataset, projects=projects)
    for name in reviewed:
        cells += recipes.cells("_step", **_values(study, results, name))
    return cells + recipes.cells("_closing", left_out=left_out)


def _after_its_needs(study: Study, name: str) -> Iterator[str]:
    for section, needed in study.needs["steps", name]:
        if section == "steps":
            yield from _after_its_needs(study, str(needed))
    yield name


def _obstacle(
    study: Study, results: Results, name: str, recipes: Recipes, left_out: Mapping[str, str]
) -> str | None:
    kind, result = study.spec.steps[name].kind, results.steps.get(name)
    if result is None or result.status != "ok":
        return "The step has no results in the run."
    if kind not in recipes:
        return f"The kind {kind} has no second implementation."
    if "scenario_bridged" in (finding.code for finding in result.findings):
        return "A scenario that does not start where the data end has no second implementation."
    if reason := study.spec.steps[name].beyond_recipe(study.spec.steps) or _beyond_on_panel(study, name):
        return reason
    for section, needed in study.needs["steps", name]:
        if section == "steps" and needed in left_out:
            return f"It builds on the step '{needed}', which has no second implementation."
    return None


def _beyond_on_panel(study: Study, name: str) -> str | None:
    step, dataset = study.spec.steps[name], study.data.get(study.data_of(("steps", name)) or "")
    if dataset and len(dataset.units or ()) > 1 and not step.recipe_takes_panels:
        return f"A {step.kind} on a panel has no second implementation."
    return None


def _sources(study: Study, paths: Mapping[str, str], steps: list[str]) -> dict[str, Source]:
    """The data sets that these steps rest on, each after those that it joins."""
    needed = {place for name in steps for place in study.upstream(("steps", name)) if place[0] == "data"}
    sources: dict[str, Source] = {}
    for name, dataset in study.data.items():
        if ("data", name) in needed:
            files = [(paths[key], file) for key, file in study.inputs.of(f"data.{name}").items()]
            sources[name] = Source(dataset, files)
            if collapse := dataset.options.collapse:
                for expression in collapse.series.values():
                    inputs = {used: study.data[collapse.data].variable(used) for used in expression.names}
                    note_use(sources, collapse.data, expression, inputs)
            for variable, definition in dataset.options.variables.items():
                note_use(sources, name, definition, dataset.variable(variable).inputs)
    for step in steps:
        for name, expression in _expressions(study, step):
            inputs = {used: study.data[name].variable(used) for used in expression.names}
            note_use(sources, name, expression, inputs)
    return sources


def _expressions(study: Study, step: str) -> Iterator[tuple[str, Expression]]:
    """Each expression of a step, with the data set in which it is read."""
    place = ("steps", step)
    if (own := study.data_of(place)) is not None:
        names = study.spec.steps[step].named_columns()
        yield from ((own, Expression(Name(name))) for name in names if name in study.data[own])
    for mention in mentions(study.spec.steps[step], place):
        name, text = mention.owner.data if mention.owner else study.data_of(place), mention.text
        if name and isinstance(text, Formula | Terms):
            yield from ((name, term) for term in text.terms)
        if name and isinstance(text, Formula | Expression):
            yield name, text.dependent if isinstance(text, Formula) else text


def _values(study: Study, results: Results, name: str) -> dict[str, object]:
    """What a recipe is given."""
    values: dict[str, object] = {"name": name, "step": study.spec.steps[name], "steps": study.spec.steps}
    values |= {"result": results.steps[name], "data": study.data_of(("steps", name))}
    if dataset := study.data.get(str(values["data"])):
        values |= {"lag_structure": partial(lag_structure, dataset), "ancestry": partial(ancestry, dataset)}
        values |= {"loaded": set(dataset.names_in_use()), "own_series": partial(own_series, dataset)}
        values |= {"data_of": lambda step: study.data_of(("steps", step))}
    return values
