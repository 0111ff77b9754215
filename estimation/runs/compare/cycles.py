"""A study put together from two runs: some data, models, scenarios and assumptions from each."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from estimation.data.building import build_dataset
from estimation.data.calendar import place
from estimation.data.collapse import collapsed
from estimation.data.observations import DerivedColumns, FileColumn, Observations
from estimation.errors import InputError, ModelError
from estimation.runs.compare.rolling import carried
from estimation.runs.study import Study
from estimation.runs.variants import output_of
from estimation.spec.dependencies import find_needs, in_order
from estimation.spec.document import Entry, SpecDocument
from estimation.spec.files import UnitOptions
from estimation.spec.scenarios import FileScenario, TypedScenario
from estimation.spec.schema import DataOptions
from estimation.steps.base import Output, Step


@dataclass(frozen=True)
class Cycle:
    data: Mapping[str, DataOptions]
    observations: Mapping[str, Observations]
    steps: Mapping[str, Step]
    scenarios_of: Study
    settings_of: Study
    """The study whose seed, significance level and further files apply."""

    @classmethod
    def of(cls, study: Study, target: str) -> "Cycle":
        """What the target rests on. The rules for units have been applied to the observations."""
        needed = set(study.upstream(("steps", target)))
        data = {name: each for name, each in study.data.items() if ("data", name) in needed}
        return cls(
            {name: each.options.model_copy(update={"units": UnitOptions()}) for name, each in data.items()},
            {name: each.observations for name, each in data.items()},
            {name: step for name, step in study.spec.steps.items() if ("steps", name) in needed},
            study,
            study,
        )

    def is_like(self, other: "Cycle") -> bool:
        same_values = {name: id(each) for name, each in self.observations.items()} == {
            name: id(each) for name, each in other.observations.items()
        }
        same_runs = self.scenarios_of is other.scenarios_of and self.settings_of is other.settings_of
        return same_values and same_runs and (self.data, self.steps) == (other.data, other.steps)

    def run(self, target: str) -> Output:
        """Raises `ModelError` if the parts do not fit together."""
        source, own = self.scenarios_of, self.settings_of
        sections = {"data": self.data, "scenarios": source.spec.scenarios, "steps": self.steps}
        names = {
            section: Entry(dict.fromkeys(blocks, Entry(None, 0)), 0) for section, blocks in sections.items()
        }
        document = SpecDocument(own.spec.document.file, Entry(names, 0))
        spec = replace(
            own.spec,
            document=document,
            data=dict(self.data),
            scenarios=source.spec.scenarios,
            steps=dict(self.steps),
        )
        study = Study(own.inputs, spec, find_needs(spec), files=source.files | own.files)
        needed = set(study.upstream(("steps", target)))
        # A scenario that the target does not use may name steps that were left out.
        document.faults[:] = [each for each in document.faults if tuple(each.place.split(".", 1)) in needed]
        try:
            for section, key in (each for each in in_order(study.needs) if each in needed):
                if section == "data" and not document.faults:
                    self._build(study, str(key))
            if document.faults:
                raise InputError(document.faults)
            for name, options in source.spec.scenarios.items():
                if ("scenarios", name) in needed and isinstance(options, FileScenario | TypedScenario):
                    study.scenarios[name] = carried(source.scenarios[name], source, study, target)
            return output_of(study, target)
        except InputError as error:
            raise ModelError(error.faults[0].message) from None

    def _build(self, study: Study, name: str) -> None:
        options, document = self.data[name], study.spec.document
        read: Observations | None = self.observations[name]
        if options.collapse:
            read = collapsed(study.data[options.collapse.data], options.collapse, document, ("data", name))
        joins = [study.data[joined] for joined in options.join]
        if read and (dataset := build_dataset(name, options, read, joins, document)):
            study.data[name] = dataset


def among(read: Observations, units: set[str]) -> Observations:
    rows = [row for row, unit in enumerate(read.units or ()) if unit in units]
    if not read.units or len(rows) == len(read.units):
        return read
    return read.of_units(tuple(read.units[row] for row in rows), rows)


def revised(old: Observations, new: Observations) -> Observations:
    """The old rows, with the new file's values wherever it has one."""
    if new is old or old.units != new.units or old.periods.freq != new.periods.freq:
        return old

    def change(name: str, column: FileColumn) -> FileColumn:
        if name not in new.columns:
            return column
        values = place(new.columns[name].values, new.periods, old.periods)
        return replace(column, values=np.where(np.isnan(values) | ~old.present, column.values, values))

    return (
        replace(old, columns=DerivedColumns(old.columns, change))
        if len(old.periods.intersection(new.periods))
        else old
    )
