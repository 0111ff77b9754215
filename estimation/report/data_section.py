"""The tables that say which data a run used, how they were read, and what the scenarios assume."""

from collections.abc import Iterator, Sequence

from estimation.report import numbers
from estimation.report.blocks import Cell, Group, Table
from estimation.report.labels import label
from estimation.report.view import Rows
from estimation.results import DataSummary, Reading, Results, ScenarioSummary, Value
from estimation.words import count, listing, span_text

_MOST_VARIABLES = 24
_MOST_FILES = 12
"""A longer list would stand between the reader and the results."""
_MARKS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", ".": "point", " ": "space"}


def data_tables(results: Results) -> Iterator[Table]:
    if results.data:
        yield _samples(results)
        yield _readings(results)
    if any(reading.preparation for reading in _sources(results).values()):
        yield _preparation(results)
    if any(reading.files for reading in _sources(results).values()):
        yield _files(results)
    if any(data.variables for data in results.data.values()):
        yield _variables(results)
    if results.scenarios:
        yield _scenarios(results)
        labels = {name: text for data in results.data.values() for name, text in data.labels.items()}
        order = Rows([row for each in results.scenarios.values() for row in each.paths]).distinct("series")
        for position, scenario in enumerate(results.scenarios.values(), 1):
            yield _paths(f"paths-{position}", scenario, labels, order)


def _samples(results: Results) -> Table:
    rows: list[list[Cell]] = [
        [
            name + (" (simulated)" if data.simulated else ""),
            data.file or "None (collapsed)",
            data.frequency.capitalize(),
            " to ".join(dict.fromkeys([data.first, data.last])),
            numbers.integer(data.n_units),
            numbers.integer(data.n_rows),
        ]
        for name, data in results.data.items()
    ]
    notes = ["Rows are those within the sample. A step's lags use up the sample's first periods."]
    for name, data in results.data.items():
        if data.joins:
            notes.append(f"The data set {name} is joined to {listing(data.joins)}.")
        if data.source:
            notes.append(f"Source of {name}: {data.source.strip().removesuffix('.')}.")
    columns = ["Data set", "File", "Frequency", "Sample", "Units", "Rows"]
    return Table(
        key="samples", title="Data and samples", columns=columns, body=[Group(rows)], note=" ".join(notes)
    )


def _readings(results: Results) -> Table:
    rows: list[list[Cell]] = [
        [
            name,
            _dialect(data.reading),
            numbers.integer(data.reading.rows_read),
            _left_out(data.reading.rows_dropped | {"outside the sample": data.n_rows_outside_sample}),
        ]
        for name, data in results.data.items()
        if data.file
    ]
    rows += [
        [
            f"Scenario {name}",
            _dialect(reading),
            numbers.integer(reading.rows_read),
            _left_out(reading.rows_dropped),
        ]
        for name, scenario in results.scenarios.items()
        if (reading := scenario.reading)
    ]
    return Table(
        key="reading",
        title="How the files were read",
        columns=["Data set", "Read as", "Rows read", "Rows left out"],
        body=[Group(rows)],
        note="Every row of a file but its header is either read or counted under a reason. Rows outside the "
        "sample are among those read, and are counted after any aggregation or reshaping.",
    )


def _dialect(reading: Reading) -> str:
    parts = [
        reading.files and count(len(reading.files), "file"),
        reading.format.upper().replace(" AND ", " and "),
        reading.sheet and f"sheet '{reading.sheet}'",
        reading.encoding,
        reading.separator and f"{_MARKS.get(reading.separator, reading.separator)}-separated",
        reading.decimal and f"decimal {_MARKS.get(reading.decimal, reading.decimal)}",
        reading.header_row and f"header in row {reading.header_row}",
        reading.frequency + (f" ({reading.period_format})" if reading.period_format else ""),
        reading.aggregate and f"aggregated by {reading.aggregate}",
        reading.percent and f"{listing(reading.percent)} divided by 100",
    ]
    return ", ".join(str(part) for part in parts if part)


def _left_out(reasons: dict[str, int]) -> str:
    return "; ".join(f"{reason}: {rows:,}" for reason, rows in reasons.items() if rows).capitalize() or "None"


def _sources(results: Results) -> dict[str, Reading]:
    scenarios = {f"Scenario {name}": each.reading for name, each in results.scenarios.items() if each.reading}
    return {f"Data set {name}": data.reading for name, data in results.data.items()} | scenarios


def _preparation(results: Results) -> Table:
    sources = _sources(results)
    groups = [
        Group([[each.action, each.detail] for each in reading.preparation], title=title * (len(sources) > 1))
        for title, reading in sources.items()
        if reading.preparation
    ]
    return Table(
        key="preparation",
        title="Filters and changes to the data",
        columns=["Change", "Detail"],
        body=groups,
        note="The files are kept with the run as they came. These changes are made each time they are read.",
    )


def _files(results: Results) -> Table:
    groups = [
        Group(
            [
                [
                    each.file,
                    span_text(each.first, each.last) if each.first else "None",
                    numbers.integer(each.n_units),
                    numbers.integer(each.rows_read),
                    _left_out(each.rows_dropped),
                ]
                for each in reading.files
            ],
            title=title,
        )
        for title, reading in _sources(results).items()
        if reading.files
    ]
    return Table(
        key="files",
        title="Stacked files",
        columns=["File", "Periods", "Units", "Rows read", "Rows left out"],
        body=groups,
        note="Files are in the order in which they were stacked. Units are counted before any merger or "
        "rule.",
        supporting=sum(len(group.rows) for group in groups) > _MOST_FILES,
    )


def _variables(results: Results) -> Table:
    groups = [
        Group(
            [[name, data.labels.get(name, ""), definition] for name, definition in data.variables.items()],
            title=_with_filter(data_name, data) if len(results.data) > 1 else "",
        )
        for data_name, data in results.data.items()
        if data.variables
    ]
    return Table(
        key="variables",
        title="Variables",
        columns=["Name", "Label", "Definition"],
        body=groups,
        note="Variables are computed on the whole calendar, before the data are cut to the sample.",
        supporting=sum(len(group.rows) for group in groups) > _MOST_VARIABLES,
    )


def _with_filter(name: str, data: DataSummary) -> str:
    """Two data sets may take different series from one column of a file."""
    filters = [f" ({each.detail})" for each in data.reading.preparation if each.action == "Rows kept"]
    return f"Data set {name}{''.join(filters)}"


def _scenarios(results: Results) -> Table:
    rows: list[list[Cell]] = []
    for name, scenario in results.scenarios.items():
        periods = Rows(scenario.paths).distinct("period")
        # Findings and constructions call a scenario by its name.
        called = scenario.label + f" ({name})" * (
            scenario.label.casefold() != name.casefold().replace("_", " ")
        )
        rows.append([called, f"{periods[0]} to {periods[-1]}" if periods else "", scenario.description])
    return Table(
        key="scenarios",
        title="Scenarios",
        columns=["Scenario", "Periods", "Construction"],
        body=[Group(rows)],
        note="The paths are among the supporting tables.",
    )


def _paths(key: str, scenario: ScenarioSummary, labels: dict[str, str], order: list[Value]) -> Table:
    paths = Rows(scenario.paths)
    series = sorted(paths.distinct("series"), key=order.index)
    values = {(row["series"], row["period"]): row["value"] for row in paths}
    digits = {
        name: 1 if any(abs(x) >= 1000 for x in paths.where(series=name).floats("value")) else 3
        for name in series
    }
    periods = paths.distinct("period")
    lines: list[list[Cell]] = [
        [label(str(name), labels), *(numbers.number(values[name, at], digits[name]) for at in periods)]
        for name in series
    ]
    grid: Sequence[Sequence[Cell]] = [["Period", *map(str, periods)], *lines]
    if len(series) <= len(periods):  # The longer side runs down the page.
        grid = list(zip(*grid, strict=True))
    return Table(
        key=key,
        title=f"Scenario paths: {scenario.label}",
        columns=[str(heading) for heading in grid[0]],
        body=[Group(grid[1:])],
        note=f"{scenario.description} Other variables are recomputed from these paths.",
        supporting=True,
    )
