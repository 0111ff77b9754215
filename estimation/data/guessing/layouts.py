"""A guess at each layout: which columns are keys, and which series the file then holds."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from estimation.data.guessing.dimensions import Dimensions, find_dimensions
from estimation.data.guessing.guess import Guess
from estimation.data.guessing.periods import names_time, repeats_periods, sample
from estimation.data.reading.bulletins import find_block
from estimation.data.reading.cells import CellArray, Cells, Labels
from estimation.data.reading.faults import quoted
from estimation.data.reading.flags import EUROSTAT_CORNER
from estimation.data.reading.frequencies import frequencies_of, hold_values
from estimation.data.reading.long import long_table
from estimation.data.reading.numbers import is_number
from estimation.data.reading.periods import Times, read_periods
from estimation.data.reading.roles import is_value_header, role_of_header, role_of_labels
from estimation.data.reading.rows import Body
from estimation.data.reading.table import FileTable
from estimation.data.reading.wide import wide_body, wide_table
from estimation.errors import InputError
from estimation.maths.numerics.arrays import Integers
from estimation.spec.files import FileOptions, Pivot
from estimation.words import listing


def long_guess(cells: Cells, options: FileOptions) -> tuple[Guess, bool]:
    """The guess, and whether its keys tell every row from every other."""
    guess, table = _at_fullest_frequency(Guess(options), long_table(cells, options))
    columns = {
        header: table.field(at).cells
        for at, header in enumerate(table.headers)
        if header and at not in table.keys
    }
    unused = {
        header: "It gives a date or a part of one."
        for header in columns
        if repeats_periods(header, columns[header])
    }
    columns = {header: own for header, own in columns.items() if header not in unused}
    value = next((header for header in columns if is_value_header(header) and sample(columns[header])), None)
    if value and not value.upper().startswith("OBS_VALUE") and sum(map(_has_decimals, columns.values())) > 1:
        value = None
    labels = {header: own for header, own in columns.items() if header != value}
    found = find_dimensions(table.periods.labels.codes, labels, has_one_value=value is not None)
    try:
        times = read_periods(table.periods, options).times
    except InputError:  # The reader will say what is wrong with the periods.
        times = None
    if times and found == Dimensions(fits=found.fits):  # Units may report on different days of a month.
        by_month = find_dimensions(times.months, labels, has_one_value=value is not None)
        found = by_month if by_month.fits and by_month.entity and not by_month.measures else found
    keys = [each for each in (found.entity, *found.measures) if each]
    if times and _is_daily(times, Labels.of(columns[keys[0]]).codes if keys else 0 * times.days):
        guess = guess.having(frequency="monthly", aggregate="mean")
    rest = {header: own for header, own in columns.items() if header not in keys}
    if value and (found.measures or value.upper().startswith("OBS_VALUE")):
        unused |= dict.fromkeys(rest.keys() - {value}, "It describes the values.")
        rest = {value: rest[value]}
    guess = replace(guess, columns=rest, unused=dict(sorted(unused.items()))).having(entity=found.entity)
    numeric = [header for header, own in rest.items() if any(map(is_number, sample(own)))]
    if found.measures and len(numeric) == 1:
        return _pivoted(guess, found, labels, numeric[0]), found.fits
    for header in found.measures:  # Several columns of values leave no one name to a series.
        first, *others = Labels.of(columns[header]).texts
        guess = guess.having(where=guess.options.where | {header: [first]}).offering(header, others)
    return guess, found.fits


def wide_guess(cells: Cells, options: FileOptions) -> Guess:
    options = options.model_copy(update={"layout": "wide", "value": "value"})
    body, _, columns = wide_body(cells, options)
    headers = _label_headers(body, columns)
    guess, table = _at_fullest_frequency(Guess(options), wide_table(cells, options))
    rows = np.unique(table.rows)
    labels = {
        header: body.cells.grid[rows, at]
        for at, header in enumerate(headers)
        if header and at not in columns and not EUROSTAT_CORNER.fullmatch(header)
    }
    found = find_dimensions(np.zeros(len(rows), dtype=np.int64), labels, has_one_value=True)
    guess = replace(guess, columns={"value": table.field(len(table.column_headers)).cells}).having(
        entity=found.entity
    )
    return _pivoted(guess.having(value=None), found, labels, None) if found.measures else guess


def bulletin_guess(cells: Cells, address: str, options: FileOptions) -> Guess:
    """For a table of one period, whose title has it. Its units may be down the side or across the top."""
    options = options.model_copy(update={"time_cell": [address]})
    block = find_block(cells, int(address[1:]))
    corner, rows = block.body.headers[block.labels[0]], block.body.rows
    side = [text for text in Labels.of(cells.grid[rows, block.labels[0]]).texts if text]
    top = [block.body.headers[column] for column in block.values]
    roles = role_of_header(corner) or role_of_labels(side), role_of_labels(top)
    if corner and (roles[0] == "unit" or roles == (None, "measure")):
        table = long_table(cells, options := options.model_copy(update={"entity": corner}))
        fields = (
            table.field(at) for at, header in enumerate(table.headers) if header and at not in table.keys
        )
        return Guess(options, {field.header: field.cells for field in fields})
    guess = Guess(options, {"": cells.grid[rows][:, block.values]}).having(layout="units_across")
    if roles in (("measure", None), ("measure", "unit"), (None, "unit")):
        return guess
    return guess.doubting(
        f"The header ({_some(top)}) may name units, as the draft assumes with `layout: units_across`. Or "
        f"the rows ({_some(side)}) may: then replace that key by `entity`, with the header of their column."
    )


def _label_headers(body: Body, columns: list[int]) -> list[str]:
    """Where the row of periods only says that they are periods, the labels' headers are in the next."""
    own = body.headers[: columns[0]]
    if body.rows.size and all(not header or names_time(header) for header in own):
        below = body.cells.texts(int(body.rows[0]))
        if not any(below[column] for column in columns):
            return below
    return body.headers


def _pivoted(guess: Guess, found: Dimensions, labels: Mapping[str, CellArray], values: str | None) -> Guess:
    guess = guess.having(pivot=Pivot(names=list(found.measures), values=values))
    for header in found.unclear:
        guess = guess.doubting(
            f"The column {quoted(header)} ({_some(Labels.of(labels[header]).texts)}) may name series, as "
            "the draft assumes with `pivot`. Or it may name the units of a panel: then give it as `entity` "
            "instead."
        )
    return guess


def _at_fullest_frequency(guess: Guess, table: FileTable) -> tuple[Guess, FileTable]:
    if len(found := frequencies_of(table, None)) < 2:
        return guess, table
    has_value = hold_values(table)
    filled = {name: entries & has_value for name, entries in found.items() if (entries & has_value).any()}
    chosen = max(filled, key=lambda name: filled[name].sum())
    guess = guess.having(frequency=chosen).offering("frequency", [name for name in filled if name != chosen])
    return guess, table.only(filled[chosen], "")


def _has_decimals(cells: CellArray) -> bool:
    return any(is_number(text) and not text.isdigit() for text in sample(cells))


def _is_daily(times: Times, units: Integers) -> bool:
    """Or weekly: a unit has several dates in a month."""
    n_days, n_months = (len(np.unique((units << 32) + ticks)) for ticks in (times.days, times.months))
    return n_days > 1.5 * n_months


def _some(texts: list[str]) -> str:
    return listing(map(quoted, texts), most=4)
