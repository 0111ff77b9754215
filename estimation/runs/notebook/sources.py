"""What the notebook must know to rebuild a data set: how to read its file, and which series it needs."""

import io
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import pandas as pd

from estimation.data.dataset import Dataset, Variable
from estimation.runs.inputs import InputFile, frame_options
from estimation.spec.expressions import Expression
from estimation.spec.files import FileOptions, UnitOptions
from estimation.spec.syntax import Name, is_seasonally_adjusted

_PLAIN_PERIOD = re.compile(r"\d{4}(Q[1-4]|-\d\d(-\d\d)?)?")


@dataclass
class Source:
    dataset: Dataset
    files: list[tuple[str, InputFile]]
    """The frozen files, each with its path from the run's folder. A collapsed panel has none."""
    columns: dict[str, str] = field(default_factory=dict)
    """The header of each of its own columns that is in use."""
    borrowed: dict[str, str] = field(default_factory=dict)
    """The joined data set that holds each other name."""
    adjusts: bool = False
    """Whether any series is seasonally adjusted."""

    @property
    def carried(self) -> dict[str, Expression]:
        """The variables that follow a scenario's paths. A seasonal adjustment would need the whole future."""
        variables = self.dataset.options.variables
        return {name: each for name, each in variables.items() if not is_seasonally_adjusted(each.tree)}

    @property
    def paths(self) -> list[tuple[str, str]]:
        """Each file's name and path."""
        return [(file.name, path) for path, file in self.files]

    @property
    def file_options(self) -> dict[str, object]:
        """For our own reader."""
        options: FileOptions = self.dataset.options
        options = frame_options(options) if self.files[0][1].from_frame else options
        keys = set(FileOptions.model_fields) - {"file"}
        return options.model_dump(mode="json", include=keys, exclude_defaults=True)

    @property
    def csv_options(self) -> dict[str, object] | None:
        """For `pandas.read_csv`; None if the file takes more than that.

        The dialect alone decides, never whether the values agree with ours: that would hide a misreading.
        """
        options, reading = self.dataset.options, self.dataset.observations.reading
        if reading.format != "csv" or reading.header_row != 1 or reading.aggregate or options.date_format:
            return None
        if options.layout != "long" or len(options.time or ()) != 1 or options.where:
            return None
        if len(self.files) > 1 or options.pivot or options.year_to_date or options.units != UnitOptions():
            return None
        keys = [*(options.time or ()), *([options.entity] if options.entity else [])]
        separator, decimal = reading.separator or ",", reading.decimal or "."
        text = dict.fromkeys(keys, "str")
        try:
            table = pd.read_csv(
                io.BytesIO(self.files[0][1].content), sep=separator, decimal=decimal, dtype=text
            )
            is_plain = (
                all(_PLAIN_PERIOD.fullmatch(str(period)) for period in table[keys[0]])
                and all(table[header].dtype.kind in "if" for header in self.columns.values())
                and (not options.entity or set(table[options.entity]) == set(self.dataset.units or ()))
                and not table.duplicated(keys).any()
            )
        except (ValueError, KeyError):
            return None
        return {"sep": separator, "decimal": decimal, "dtype": text} if is_plain else None


def note_use(
    sources: Mapping[str, Source], name: str, expression: Expression, inputs: Mapping[str, Variable]
) -> None:
    """Record what an expression in the data set `name` reads. `inputs` says what its names stand for."""
    source = sources[name]
    source.adjusts |= is_seasonally_adjusted(expression.tree)
    for used, variable in inputs.items():
        owner = variable.owner
        if owner is not source.dataset:
            source.borrowed[used] = owner.name
        if variable.definition is None:
            sources[owner.name].columns[used] = owner.options.headers_of(used)[0]


def ancestry(dataset: Dataset, terms: Iterable[Expression]) -> dict[str, Expression]:
    """The data set's own variables behind these terms that a scenario's paths can carry on, in order."""
    wanted = {name for term in terms for name in term.names}
    found = {}
    for name, definition in reversed(dataset.options.variables.items()):
        inputs = dataset.variable(name).inputs
        if name in wanted and all(dataset.variable(used) is each for used, each in inputs.items()):
            found[name] = definition
            wanted.update(inputs)
    return dict(reversed(found.items()))


def own_series(dataset: Dataset, expressions: Iterable[Expression]) -> list[str]:
    """The names behind these expressions that are made of a panel's own columns alone, outermost first."""
    found, waiting = [], [name for each in expressions for name in each.names]
    for name in waiting:  # The list grows as inputs are found.
        variable = dataset.variable(name)
        if all(column.owner.units for column in variable.columns()):
            found.append(str(name))
        else:
            waiting += [
                Expression(Name(used))
                for used, each in variable.inputs.items()
                if dataset.variable(used) is each and used not in waiting
            ]
    return list(dict.fromkeys(found))
