"""Guesses the keys that say how to read a file: its sheet, its layout, and its periods, units and series.

The reader itself never guesses. These are for the draft of a spec, which shows each to the user.
"""

from dataclasses import replace

from estimation.data.guessing.guess import Guess
from estimation.data.guessing.layouts import bulletin_guess, long_guess, wide_guess
from estimation.data.guessing.periods import time_columns, wide_header
from estimation.data.reading.cells import Cells
from estimation.data.reading.faults import naming, refusal
from estimation.data.reading.formats import read_cells
from estimation.data.reading.titles import dated_cells
from estimation.data.reading.workbooks import sheet_names
from estimation.errors import InputError
from estimation.spec.files import FileOptions


def guess_options(content: bytes, name: str) -> Guess:
    """Of a workbook, the largest table. Raises `InputError` if no periods can be found."""
    guesses: list[Guess] = []
    errors: list[InputError] = []
    with naming(name):
        sheets = sheet_names(content)
        for sheet in sheets if len(sheets) > 1 else [None]:
            options = FileOptions(sheet=sheet)
            try:
                guesses.append(_guess(read_cells(content, options), options))
            except InputError as error:
                errors.append(error)
        if not guesses:
            raise InputError(fault for error in errors for fault in error.faults)
    best = max(guesses, key=lambda guess: (not guess.options.time_cell, guess.size))
    return best.offering("sheet", [each.options.sheet or "" for each in guesses if each is not best])


def _guess(cells: Cells, options: FileOptions) -> Guess:
    times = list(time_columns(cells))
    wide = wide_header(cells)
    if wide is not None and not any(row < wide and is_plain for row, _, is_plain in times):
        return wide_guess(cells, options)
    guesses, title = [], next(dated_cells(cells), None)
    for _, time, is_plain in times:
        if is_plain or not (title or any(plain for _, _, plain in times)):
            guess, fits = long_guess(cells, options.model_copy(update={"time": time}))
            if fits:
                return guess
            guesses += [guess] if is_plain else []
    if guesses:
        return guesses[0]
    if title:
        try:
            return replace(bulletin_guess(cells, title[0], options), period=title[1])
        except InputError:
            pass  # There is no table under the title, so the plainer message serves.
    raise refusal(
        "No column or header row holds periods. The table needs a header, and periods written as 2015, "
        "2015Q4, 2015-12 or 2015-12-31. For any other form, write the spec yourself with `date_format`."
    )
