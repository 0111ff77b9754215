"""Make a data set from its file and its options: join, compute variables, cut to the sample."""

from collections.abc import Callable

from estimation import limits
from estimation.data.calendar import frequency_name, on_calendar, span
from estimation.data.dataset import Dataset
from estimation.data.observations import Observations
from estimation.data.unit_rule import kept_by_rule
from estimation.errors import Fault, InputError, ModelError
from estimation.findings import FindingType
from estimation.spec.document import Place, SpecDocument
from estimation.spec.expressions import Expression
from estimation.spec.schema import DataOptions
from estimation.words import count, listing

SAMPLE_BEYOND_DATA = FindingType(
    "sample_beyond_data",
    "The sample starts before the data or ends after them.",
    "Sample beyond the data",
    about="run",
)
UNITS_UNMATCHED = FindingType(
    "units_unmatched", "Some units have no match in a joined data set.", about="file"
)


def build_dataset(
    name: str, options: DataOptions, observations: Observations, joins: list[Dataset], document: SpecDocument
) -> Dataset | None:
    """Faults go to `document`. None if they leave no data set against which to check the steps."""
    here = ("data", name)
    problems = [problem for joined in joins if (problem := _join_problem(name, observations, joined))]
    for problem in problems:
        document.report((*here, "join"), problem)
    if problems:
        return None
    try:
        dataset = Dataset(name, options, observations, joins)
    except ModelError as error:
        document.report((*here, "sample"), str(error))
        return None
    faults = len(document.faults)
    for variable, definition in options.variables.items():
        _define(dataset, variable, definition, document)
    if (rule := options.units.keep_if) and len(document.faults) == faults:
        place = (*here, "units", "keep_if")
        if check_expression(dataset, rule, document, place, lambda: kept_by_rule(dataset, rule)):
            # The variables are computed again, so that ranks and sums across units cover those kept.
            dataset = Dataset(name, options, kept_by_rule(dataset, rule), joins)
            for variable, definition in options.variables.items():
                _define(dataset, variable, definition, document)
    _note_short_coverage(dataset)
    for labelled in options.labels:
        if not _is_known(dataset, labelled):
            document.report((*here, "labels", labelled), dataset.unknown(labelled))
    return dataset


def check_expression(
    dataset: Dataset, expression: Expression, document: SpecDocument, place: Place, use: Callable[[], object]
) -> bool:
    """Try to `use` an expression, and report each unknown name, unreadable column or other fault."""
    faults: list[Fault] = []
    unknown = [name for name in expression.names if name not in dataset]
    for name in unknown:
        if name in dataset.options.variables:
            document.report(
                place, f"'{name}' is not defined until further down. Move it above its first use."
            )
        else:
            document.report(place, dataset.unknown(name))
    for name in expression.names:
        try:
            if name not in unknown:
                dataset.variable(name)
        except InputError as error:
            faults.extend(error.faults)
    document.faults.extend(faults)
    if unknown or faults:
        return False
    try:
        use()
    except ModelError as error:
        document.report(place, str(error))
        return False
    return True


def _define(dataset: Dataset, name: str, definition: Expression, document: SpecDocument) -> None:
    place = ("data", dataset.name, "variables", name)
    if not check_expression(dataset, definition, document, place, lambda: dataset.define(name, definition)):
        # The spec will be refused. Meanwhile the name exists, so that its uses are not faults too.
        dataset.define(name, Expression("0"))


def _is_known(dataset: Dataset, labelled: str) -> bool:
    """A label may be for a name or for a whole term, such as `during(2008Q4)`."""
    try:
        return labelled in dataset or all(name in dataset for name in Expression(labelled).names)
    except ValueError:
        return False


def _join_problem(name: str, own: Observations, joined: Dataset) -> str | None:
    frequency, other = frequency_name(own.periods), frequency_name(joined.periods)
    if frequency != other:
        return (
            f"'{name}' is {frequency} but '{joined.name}' is {other}. "
            f"Bring the more frequent one down with the keys 'frequency' and 'aggregate'."
        )
    if joined.units and not own.units:
        return (
            f"'{joined.name}' is a panel and '{name}' is not. Put 'join: {name}' in '{joined.name}' "
            "instead, or sum over its units in a data set with 'collapse'."
        )
    if joined.units and own.units and not set(joined.units) & set(own.units):
        return f"'{name}' and '{joined.name}' have no unit in common. Spell the units' names alike."
    if joined.calendar[0] > own.periods[-1] or joined.calendar[-1] < own.periods[0]:
        return (
            f"'{name}' ({span(own.periods)}) and '{joined.name}' ({span(joined.calendar)}) share no period."
        )
    reach = (
        max(own.periods[-1], joined.calendar[-1]).ordinal - min(own.periods[0], joined.calendar[0]).ordinal
    )
    if reach * len(own.present) > limits.GRID_CELLS:
        return f"Together they have more than {limits.GRID_CELLS:,} unit-periods. Shorten '{joined.name}'."
    return None


def _note_short_coverage(dataset: Dataset) -> None:
    own, asked = dataset.observations.periods, dataset.options.sample
    too_early = asked.start and on_calendar(asked.start, own, "start") < own[0]
    if too_early or (asked.end and on_calendar(asked.end, own, "end") > own[-1]):
        message = (
            f"The sample of '{dataset.name}' asks for {asked.start or own[0]} to {asked.end or own[-1]}, "
            f"but its file runs from {span(own)}. Check that the file is the one you meant."
        )
        dataset.findings[SAMPLE_BEYOND_DATA.note(message)] = None
    for joined in dataset.joins:
        if joined.units and (absent := sorted(set(dataset.units or ()) - set(joined.units))):
            message = (
                f"{count(len(absent), 'unit')} of '{dataset.name}' ({listing(absent, most=6)}) found no "
                f"match in '{joined.name}', whose series are missing for them. Check how the names are spelt."
            )
            dataset.findings[UNITS_UNMATCHED.warning(message)] = None
