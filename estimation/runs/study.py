"""A spec with its data read and every name checked: all that can be known without fitting."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from estimation.data.building import build_dataset, check_expression
from estimation.data.calendar import periods_a_year
from estimation.data.collapse import collapsed
from estimation.data.dataset import Dataset
from estimation.data.groups import unit_groups
from estimation.data.observations import Observations
from estimation.data.reading import read_files
from estimation.data.reading.faults import quoted
from estimation.data.reading.units import TOTAL_AS_UNIT
from estimation.data.relevance import weighed_findings
from estimation.data.scenario import Scenario
from estimation.errors import Fault, InputError, ModelError
from estimation.results import Finding
from estimation.runs.checks.plan import POLICY, Plan, plan_checks
from estimation.runs.inputs import Inputs, block_of, frame_options
from estimation.runs.named_files import refuse_unnamed_files
from estimation.spec.dependencies import Needs, find_needs, in_order
from estimation.spec.document import Place
from estimation.spec.expressions import Expression, Formula, Fraction, Terms
from estimation.spec.files import FileOptions
from estimation.spec.loading import Spec, edited_steps, load_spec
from estimation.spec.options import Options
from estimation.spec.references import FileName, GroupName, TotalName, UsesData, mentions
from estimation.spec.scenarios import FileScenario
from estimation.steps.base import Context, Output, Step
from estimation.steps.registry import KINDS
from estimation.steps.scenarios import build_scenario, scenario_from_file
from estimation.words import suggestion


@dataclass
class Study:
    inputs: Inputs
    spec: Spec[Step]
    needs: Needs
    data: dict[str, Dataset] = field(default_factory=dict)
    scenarios: dict[str, Scenario] = field(default_factory=dict)
    """At first, those that wait for no step."""
    outputs: dict[str, Output] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    """What steps read for themselves, by the path that the spec gives."""
    plan: Plan = field(default_factory=Plan)
    adjustments: dict[str, dict[tuple[str, str], float]] = field(default_factory=dict)
    """By step, as its context's."""
    steps_left_out: list[str] = field(default_factory=list)

    def context(self, name: str) -> Context:
        heading = self.spec.heading
        return Context(
            name,
            heading.significance,
            heading.seed,
            self.data,
            self.scenarios,
            self.outputs,
            self.files,
            kinds={name: step.kind for name, step in self.spec.steps.items()},
            adjustments=self.adjustments.setdefault(name, {}),
        )

    def is_ready(self, place: Place) -> bool:
        ready: dict[str | int, Container[str | int]]
        ready = {"data": self.data, "scenarios": self.scenarios, "steps": self.outputs}
        return place[1] in ready[place[0]]

    def data_of(self, place: Place) -> str | None:
        """The data set in which a block's names are read: its own, or else that of what it builds on."""
        for each in self.upstream(place):
            if each[0] == "data":
                return str(each[1])
        return None

    def rests_on_simulated_data(self, place: Place) -> bool:
        return any(
            section == "data" and self.spec.data[str(name)].simulated
            for section, name in self.upstream(place)
        )

    def upstream(self, place: Place) -> list[Place]:
        """The block and all that it needs, nearest first and models before scenarios."""
        found, waiting = [], [place]
        while waiting:
            if (each := waiting.pop()) not in found:
                found.append(each)
                needs = sorted(self.needs.get(each, []), key=lambda need: _NEAREST.index(need[0]))
                waiting.extend(reversed(needs))
        return found

    def findings(self) -> list[Finding]:
        """What has turned up about the data so far."""
        named = {need for place, needs in self.needs.items() if place[0] != "data" for need in needs}
        in_use = [dataset for name, dataset in self.data.items() if ("data", name) in named]
        of_data = [finding for dataset in self.data.values() for finding in weighed_findings(dataset, in_use)]
        of_scenarios = [finding for scenario in self.scenarios.values() for finding in scenario.findings]
        totals = [quoted(each.text) for each in mentions(self.spec.steps) if isinstance(each.text, TotalName)]
        return [
            each
            for each in dict.fromkeys([*of_data, *of_scenarios])
            if each.code != TOTAL_AS_UNIT.code or not any(total in each.message for total in totals)
        ]


_NEAREST: Place = ("data", "steps", "scenarios")


def prepare(inputs: Inputs, *, foresee: bool = False) -> Study:
    """Raises `InputError` with every fault of the spec and its data, and if asked with those foreseen."""
    spec = load_spec(inputs.spec.content, str(inputs.spec_path), KINDS, inputs.settings)
    study = Study(inputs, spec, find_needs(spec))
    if inputs.frozen:
        refuse_unnamed_files(spec, inputs)
    else:
        _check_frames(study)
    blocks = dict(spec.blocks())
    order = in_order(study.needs)
    for place in order:
        if place[0] == "data":
            _load_dataset(study, str(place[1]))
    sound = [place for place in order if place[0] != "data" and _check_block(study, place, blocks[place])]
    for section, name in sound:  # Only now is it known which columns are in use, and so wanted of a scenario.
        if section == "scenarios":
            _load_scenario(study, str(name))
    sources = {name: study.data_of(("steps", name)) for name in spec.steps}
    data = {name: study.data[source] for name, source in sources.items() if source and source in study.data}
    study.plan = plan_checks(spec, inputs, data)
    if faults := spec.document.faults + (spec.document.foreseen if foresee else []):
        raise InputError(
            sorted(faults, key=lambda fault: (fault.file != spec.document.file, fault.file, fault.line or 0))
        )
    return _narrowed(study, inputs.only) if inputs.only else study


def _narrowed(study: Study, only: Sequence[str]) -> Study:
    """With these steps alone, and what they need."""
    spec = study.spec
    for name in only:
        if name not in spec.steps:
            message = f"There is no step '{name}' to run alone. {suggestion(name, spec.steps)}"
            raise InputError([Fault(spec.document.file, message)])
    kept = {place for name in only for place in study.upstream(("steps", name))}
    return replace(
        study,
        spec=replace(
            spec,
            steps={name: each for name, each in spec.steps.items() if ("steps", name) in kept},
            scenarios={name: each for name, each in spec.scenarios.items() if ("scenarios", name) in kept},
        ),
        needs={place: needs for place, needs in study.needs.items() if place in kept or place[0] == "data"},
        steps_left_out=[name for name in spec.steps if ("steps", name) not in kept],
    )


def _check_frames(study: Study) -> None:
    document = study.spec.document
    for block in map(block_of, study.inputs.files):
        section, name = block.split(".", 1)
        if section not in (POLICY, "steps") and name not in (declared := study.spec.declared(section)):
            message = f"A DataFrame was passed for '{name}', which is not under '{section}'."
            document.faults.append(Fault(document.file, f"{message} {suggestion(name, declared)}"))
        elif section == "data" and name in study.spec.data and study.spec.data[name].collapse:
            document.report(
                ("data", name, "collapse"), "A DataFrame was passed for this too. Give one of them."
            )


def _read(study: Study, place: Place, options: FileOptions) -> Observations | None:
    try:
        sources = study.inputs.read(".".join(map(str, place)), options.file)
    except ValueError as error:
        study.spec.document.report((*place, "file"), str(error))
        return None
    if sources[0].from_frame:
        options = frame_options(options)
    try:
        return read_files([(source.name, source.content) for source in sources], options)
    except InputError as error:
        study.spec.document.faults.extend(error.faults)
        return None


def _load_dataset(study: Study, name: str) -> None:
    options, document = study.spec.data[name], study.spec.document
    if options.collapse is None:
        observations = _read(study, ("data", name), options)
    elif panel := study.data.get(options.collapse.data):
        observations = collapsed(panel, options.collapse, document, ("data", name, "collapse"))
    else:
        return
    if observations and all(joined in study.data for joined in options.join):
        joins = [study.data[joined] for joined in options.join]
        if dataset := build_dataset(name, options, observations, joins, document):
            study.data[name] = dataset


def _load_scenario(study: Study, name: str) -> None:
    options, place, document = study.spec.scenarios[name], ("scenarios", name), study.spec.document
    try:
        if isinstance(options, FileScenario):
            observations = _read(study, place, options)
            if observations and len(study.data) == len(study.spec.declared("data")):
                file = study.inputs.name_of(f"scenarios.{name}")
                study.scenarios[name] = scenario_from_file(study.context(name), file, observations)
        elif not document.faults and all(map(study.is_ready, study.needs[place])):
            study.scenarios[name] = build_scenario(study.context(name), options)
    except InputError as error:
        document.faults.extend(error.faults)
    except ModelError as error:
        document.report(place, str(error))


def _load_file(study: Study, place: Place, file: str) -> None:
    try:
        study.files[file] = study.inputs.read(".".join(map(str, place)), file)[0].content
    except ValueError as error:
        study.spec.document.report(place, str(error))


def _check_block(study: Study, place: Place, block: Options) -> bool:
    """Check a block's data sets for their shape, and its expressions against them."""
    document = study.spec.document
    before = len(document.faults)
    for mention in mentions(block, place):
        if isinstance(mention.text, FileName):
            _load_file(study, mention.place, mention.text)
        dataset = study.data.get(mention.owner.data if mention.owner else study.data_of(place) or "")
        if dataset is None:
            continue
        if (
            mention.owner
            and mention.text is mention.owner.data
            and (fault := _wrong_shape(mention.owner, dataset))
        ):
            document.report(mention.place, fault)
        if isinstance(mention.text, GroupName) and dataset.units:
            try:
                unit_groups(dataset, mention.text)
            except ModelError as error:
                document.report(mention.place, str(error))
        for expression in dict.fromkeys(each.base for each in _expressions(mention.text)):
            use = partial(dataset.evaluate, expression)
            is_sound = check_expression(dataset, expression, document, mention.place, use)
            if (
                is_sound
                and isinstance(mention.text, Fraction)
                and (fault := _range_fault(mention.text, dataset))
            ):
                document.foresee(mention.place, fault)
    if isinstance(block, Step):
        _check_variants(study, place, block)
    return len(document.faults) == before


def _check_variants(study: Study, place: Place, step: Step) -> None:
    spec = study.spec
    for own, variant in step.variants():
        for name in variant.parameters.keys() - spec.parameters.keys():
            spec.document.report(
                (*place, *own), f"There is no parameter '{name}'. {suggestion(name, spec.parameters)}"
            )
        try:
            edited_steps(spec, {name: keys for name, keys in variant.options.items() if name in spec.steps})
        except ModelError as error:
            spec.document.report((*place, *own), str(error))


def _range_fault(fraction: Fraction, dataset: Dataset) -> str | None:
    lowest, highest = fraction.limits(periods_a_year(dataset.periods))
    if fraction.names or lowest <= (value := dataset.evaluate(fraction)[0, -1]) <= highest:
        return None
    remedy = f"For {value:g}%, write {value / 100:g}." if lowest <= value / 100 <= highest else "Correct it."
    return f"This is a fraction between {lowest:g} and {highest:g}. {remedy}"


def _wrong_shape(options: UsesData, dataset: Dataset) -> str | None:
    if options.shape == "panel" and not dataset.units:
        return f"This needs a panel, but '{dataset.name}' has no units. Name their column with 'entity'."
    if options.shape == "time series" and len(dataset.units or ()) > 1:
        return (
            f"This needs a time series, but '{dataset.name}' is a panel. Pick one unit with 'where', or "
            "sum over the units in a data set with 'collapse'."
        )
    return None


def _expressions(text: str) -> tuple[Expression, ...]:
    if isinstance(text, Formula):
        return (text.dependent, *text.terms)
    if isinstance(text, Terms):
        return text.terms
    return (text,) if isinstance(text, Expression) else ()
