"""What a file holds, once it is read as guessed: its series, under names that can stand in an expression."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import count as numbers_from

import numpy as np
from anyascii import anyascii

from estimation.data.calendar import frequency_name, span
from estimation.data.observations import Observations
from estimation.data.reading import read_file
from estimation.data.reading.cells import CellArray
from estimation.data.reading.faults import quoted
from estimation.data.reading.guessing import Guess, guess_options
from estimation.data.reading.numbers import is_number
from estimation.errors import Fault, InputError
from estimation.maths.numerics.arrays import Floats
from estimation.runs.inputs import InputFile
from estimation.spec.parser import NAME
from estimation.words import count

_LONGEST_NAME = 32


@dataclass(frozen=True)
class Series:
    name: str
    header: str
    n_obs: int = 0
    varies: bool = True
    """Over time, within some unit."""
    has_holes: bool = False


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
        return self.guess.options.entity is not None

    @property
    def summary(self) -> str:
        if (read := self.observations) is None:
            return "a panel" if self.is_panel else "a time series"
        kind = f"a panel of {count(len(read.units), 'unit')}" if read.units else "a time series"
        series = count(len(self.series), "column")
        return f"{kind}, {frequency_name(read.periods)}, {span(read.periods)}, with {series} of numbers"


def survey_file(file: InputFile) -> Survey:
    guess = guess_options(file.content, file.name)
    headers = [header for header, cells in guess.columns.items() if _is_numeric(cells)]
    if not headers:
        raise InputError([Fault(file.name, "No column holds numbers, beside the periods. Check the file.")])
    names = _names(headers, guess)
    unused = {header: "It holds no numbers." for header in guess.columns if header not in names}
    unread = [Series(name, header) for header, name in names.items()]
    try:
        observations = read_file(file.content, file.name, guess.options)
    except InputError as error:
        return Survey(file.name, guess, unread, None, unused, tuple(map(str, error.faults)))
    series, faults = [], {}
    for header, name in names.items():
        try:
            series.append(_series(name, header, observations.columns[header].values))
        except InputError as error:
            faults[header] = error.faults[0]
        except KeyError:
            faults[header] = Fault(file.name, f"{quoted(header)} is too like another header. Rename it.")
    if not series:
        return Survey(file.name, guess, unread, observations, unused, tuple(map(str, faults.values()))[:5])
    unused |= {header: ": ".join(filter(None, [each.place, each.message])) for header, each in faults.items()}
    return Survey(file.name, guess, series, observations, unused, ())


def _is_numeric(cells: CellArray) -> bool:
    """Marks of missing values may fill most of a column, but they are few in kind."""
    distinct = list(dict.fromkeys(cell for cell in cells if cell != ""))[:200]
    n_numbers = sum(map(is_number, distinct))
    return n_numbers > 0 and 2 * n_numbers >= len(distinct)


def _series(name: str, header: str, values: Floats) -> Series:
    known = ~np.isnan(values)
    lowest, highest = np.where(known, values, np.inf).min(1), np.where(known, values, -np.inf).max(1)
    covered = np.flatnonzero(known.any(axis=0))
    has_holes = bool((np.diff(covered) > 1).any())
    return Series(name, header, int(known.sum()), bool((highest > lowest).any()), has_holes)


def _names(headers: Iterable[str], guess: Guess) -> dict[str, str]:
    """A header that is a name keeps it. No new name may be another column's header."""
    options, names = guess.options, {}
    others = [*guess.columns, *(options.time or ()), options.entity or "", *options.where]
    taken = {header.casefold() for header in others}
    for header in headers:
        name = header
        if not re.fullmatch(NAME, header) or len(header) > 2 * _LONGEST_NAME:
            stem = _plain_name(header)
            choices = (f"{stem}_{number}" if number > 1 else stem for number in numbers_from(1))
            name = next(choice for choice in choices if choice not in taken)
            taken.add(name)
        names[header] = name
    return names


def _plain_name(header: str) -> str:
    """`NPL ratio (%)` gives `npl_ratio`, and `3-month rate` gives `x3_month_rate`."""
    name = "_".join(re.findall(r"[a-z0-9]+", anyascii(re.sub(r"\(.*?\)", " ", header)).lower())) or "series"
    if len(name) > _LONGEST_NAME:
        name = name[: _LONGEST_NAME + 1].rsplit("_", 1)[0]
    return name if re.fullmatch(NAME, name) else f"x{name}"
