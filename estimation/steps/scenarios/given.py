"""Scenarios whose numbers the user gives: in a file, or in the spec."""

import numpy as np
import pandas as pd

from estimation.data.calendar import frequency_name, on_calendar
from estimation.data.observations import Observations
from estimation.data.scenario import Scenario
from estimation.errors import ModelError
from estimation.findings import FindingType
from estimation.spec.expressions import Expression
from estimation.spec.scenarios import TypedScenario
from estimation.spec.syntax import Name
from estimation.steps.base import Context
from estimation.steps.scenarios.historical import last_value
from estimation.words import count, listing

SCENARIO_COLUMNS_UNUSED = FindingType(
    "scenario_columns_unused", "Some paths of a scenario play no part.", about="file"
)


def from_file(context: Context, file: str, observations: Observations) -> Scenario:
    if len(observations.present) > 1:
        raise ModelError(
            "A scenario has one path for each series. Pick one unit with 'where', or remove 'entity'."
        )
    own = frequency_name(observations.periods)
    if (others := {frequency_name(each.periods) for each in context.data.values()}) and own not in others:
        raise ModelError(
            f"{file} is {own} but the data are {listing(sorted(others))}. "
            f"Bring the more frequent one down with the keys 'frequency' and 'aggregate'."
        )
    headers = list(observations.columns)
    matched = {header: name for header in headers if (name := _name_in_use(context, header))}
    if not matched:
        in_use = [name for dataset in context.data.values() for name in dataset.names_in_use()]
        raise ModelError(
            f"No column of {file} ({listing(headers, most=8)}) is a series that the spec uses "
            f"({listing(dict.fromkeys(in_use), most=8)}). Rename them with 'columns'."
        )
    columns = {name: observations.columns[header] for header, name in matched.items()}
    of_file = [*observations.findings, *(each for column in columns.values() for each in column.findings)]
    findings = [finding.about(f"Scenario '{context.name}'") for finding in of_file]
    if unused := [header for header in headers if header not in matched]:
        message = (
            f"The scenario '{context.name}' has {count(len(unused), 'column')} that the spec does not use: "
            f"{listing(unused, most=6)}. If one should count, name it as the data do, with 'columns'."
        )
        findings.append(SCENARIO_COLUMNS_UNUSED.note(message))
    return Scenario(
        context.name,
        observations.periods,
        {Expression(Name(name)): column.values[0] for name, column in columns.items()},
        f"Read from {file}.",
        reading=observations.reading,
        findings=tuple(findings),
    )


def _name_in_use(context: Context, header: str) -> str | None:
    """The series that a header stands for. Columns come first, or `GDP` would be `gdp: log(GDP)`."""
    datasets = context.data.values()
    if any(header in dataset.names_in_use() for dataset in datasets):
        return header
    as_columns = (name for dataset in datasets if (name := dataset.column_in_use(header)))
    as_variables = (
        name
        for dataset in datasets
        for name in dataset.options.variables
        if name.casefold() == "_".join(header.casefold().split())
        and header not in dataset.observations.columns
    )
    return next(as_columns, None) or next(as_variables, None)


def typed(context: Context, options: TypedScenario) -> Scenario:
    dataset = context.data[options.data]
    length = options.horizon or next(len(path) for path in options.values.values() if isinstance(path, list))
    start = on_calendar(options.start, dataset.periods, "start") if options.start else dataset.periods[-1] + 1
    paths = {
        series: np.full(length, last_value(dataset, series) if path == "last" else path, dtype=float)
        for series, path in options.values.items()
    }
    held = [dataset.label(series) for series, path in options.values.items() if path == "last"]
    description = "Given in the spec" + (
        f", with {listing(held)} held at the last observed value." if held else "."
    )
    return Scenario(context.name, pd.period_range(start, periods=length), paths, description, dataset)
