"""What a file holds, once it is read as guessed: its series, under names that can stand in an expression."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from estimation.data.calendar import frequency_name, span
from estimation.data.guessing import guess_options
from estimation.data.guessing.guess import Guess
from estimation.data.observations import FileColumn, Observations
from estimation.data.reading import read_files, stack_name
from estimation.data.reading.cells import CellArray
from estimation.data.reading.faults import quoted
from estimation.data.reading.headers import key_headers
from estimation.data.reading.numbers import is_number
from estimation.data.reading.stamps import readings
from estimation.data.reading.units import is_aggregate
from estimation.errors import Fault, InputError
from estimation.runs.drafts.names import series_names
from estimation.runs.inputs import InputFile
from estimation.spec.files import UnitOptions
from estimation.words import count, listing

_MOST_SERIES = 60
"""Of a pivoted file, which may have thousands."""


@dataclass(frozen=True)
class Series:
    name: str
    header: str
    n_obs: int = 0
    varies: bool = True
    """Over time, within some unit."""
    has_holes: bool = False
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Survey:
    file: str
    guess: Guess
    series: list[Series]
    observations: Observations | None
    """None if the reader refuses the file as guessed."""
    unused: dict[str, str]
    """Why each other column is no series, by header."""
    doubts: tuple[str, ...]

    @property
    def is_panel(self) -> bool:
        return self.guess.options.is_panel

    @property
    def summary(self) -> str:
        if (read := self.observations) is None:
            return "a panel" if self.is_panel else "a time series"
        kind = f"a panel of {count(len(read.units), 'unit')}" if read.units else "a time series"
        series = count(len(self.series), "series", "series")
        return f"{kind}, {frequency_name(read.periods)}, {span(read.periods)}, with {series}"


def survey_files(files: Sequence[InputFile]) -> Survey:
    """The keys are guessed from the last file, and tried on all."""
    file = stack_name([each.name for each in files])
    guess = guess_options(files[-1].content, files[-1].name)
    if guess.options.time_cell and len(files) == 1:
        guess = _for_one_bulletin(guess, file)
    try:
        guess, observations = _without_aggregates(guess, files)
        doubts = guess.doubts
    except InputError as error:
        observations, doubts = None, (*guess.doubts, *map(str, error.faults))
    headers = _series_headers(guess, observations)
    if not headers and not doubts:
        raise InputError([Fault(file, "No column holds numbers, beside the periods. Check the file.")])
    options = guess.options
    names = series_names(
        headers[:_MOST_SERIES] if _is_pivoted(guess) else headers,
        [*guess.columns, *headers, *key_headers(options)],
    )
    unused = {
        header: "It holds no numbers."
        for header in guess.columns
        if header not in names and not _is_pivoted(guess)
    }
    unused |= guess.unused | dict.fromkeys(headers[len(names) :], "To use it, name it under `columns`.")
    unread = [Series(name, header) for header, name in names.items()] or [Series("series", "series")]
    if observations is None:
        return Survey(file, guess, unread, None, unused, doubts)
    series, faults = [], {}
    for header, name in names.items():
        try:
            series.append(_series(name, header, observations.columns[header]))
        except InputError as error:
            faults[header] = error.faults[0]
        except KeyError:
            faults[header] = Fault(file, f"{quoted(header)} is too like another header. Rename it.")
    if not series:
        return Survey(file, guess, unread, observations, unused, (*doubts, *map(str, faults.values()))[:5])
    unused |= {header: ": ".join(filter(None, [each.place, each.message])) for header, each in faults.items()}
    return Survey(file, guess, series, observations, unused, doubts)


def _for_one_bulletin(guess: Guess, file: str) -> Guess:
    cell = listing(guess.options.time_cell or ())
    precisions = {stamp.precision for stamp in readings(guess.period, None).values()}
    return guess.having(frequency="monthly" if precisions & {"day", "month"} else None).doubting(
        f"{file}: No column or header row holds periods. The draft takes one period from cell {cell}, which "
        "does not show whether the data are monthly, quarterly or annual: set `frequency`. Or draft from all "
        "the files at "
        'once, with a pattern in quotes such as --from "bulletins/*.xlsx".'
    )


def _without_aggregates(guess: Guess, files: Sequence[InputFile]) -> tuple[Guess, Observations]:
    """A total or a region among the units would count its members twice."""
    contents = [(each.name, each.content) for each in files]
    observations = read_files(contents, guess.options)
    totals = [unit for unit in observations.units or () if is_aggregate(unit)]
    if not totals or len(totals) > len(observations.units or ()) - 2:
        return guess, observations
    guess = guess.having(units=UnitOptions(drop=totals))
    return guess, read_files(contents, guess.options)


def _is_pivoted(guess: Guess) -> bool:
    return guess.options.pivot is not None or guess.options.layout == "units_across"


def _series_headers(guess: Guess, observations: Observations | None) -> list[str]:
    if not _is_pivoted(guess):
        return [header for header, cells in guess.columns.items() if _is_numeric(cells)]
    return list(observations.measures) if observations else []


def _is_numeric(cells: CellArray) -> bool:
    """Marks of missing values may fill most of a column, but they are few in kind."""
    distinct = list(dict.fromkeys(cell for cell in cells if cell != ""))[:200]
    n_numbers = sum(map(is_number, distinct))
    return n_numbers > 0 and 2 * n_numbers >= len(distinct)


def _series(name: str, header: str, column: FileColumn) -> Series:
    values, warnings = (
        column.values,
        tuple(each.message for each in column.findings if each.level == "warning"),
    )
    known = ~np.isnan(values)
    lowest, highest = np.where(known, values, np.inf).min(1), np.where(known, values, -np.inf).max(1)
    covered = np.flatnonzero(known.any(axis=0))
    has_holes = bool((np.diff(covered) > 1).any())
    return Series(name, header, int(known.sum()), bool((highest > lowest).any()), has_holes, warnings)
