"""Workbooks in xlsx, xls and ods: the choice of a sheet, and its cells."""

import io
import zipfile
from collections.abc import Callable
from functools import partial

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from estimation import limits
from estimation.data.reading.cells import CellArray, Cells, check_extent
from estimation.data.reading.faults import quoted, refusal
from estimation.data.reading.frames import as_cell
from estimation.data.reading.headers import matches
from estimation.data.reading.numbers import is_number
from estimation.data.reading.workbook_xml import SheetSurvey, survey_ods, survey_xlsx
from estimation.errors import InputError
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Flags
from estimation.words import listing, suggestion

SHEET_ASSUMED = FindingType("sheet_assumed", "The only sheet with a table of figures was read.", about="file")

Surveyor = Callable[[str], SheetSurvey | None]


def read_workbook(content: bytes, sheet: str | None) -> Cells:
    try:
        return _read(content, sheet)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise refusal("The workbook is protected by a password. Save a copy without one.") from None
    except BaseException:  # On some damaged files calamine panics, and a Rust panic is not an Exception.
        raise refusal(
            "The file is damaged, or is not a workbook. Open it and save it again as xlsx."
        ) from None


def sheet_names(content: bytes) -> list[str]:
    """The visible sheets. There are none in any other file, whose faults its reading will show."""
    try:
        _inspect(content)
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            return _candidates(book, None)
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException:
        return []


def _read(content: bytes, wanted: str | None) -> Cells:
    format_name, surveyor = _inspect(content)
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
        sheets = {}
        for name in _candidates(book, wanted):
            survey = surveyor(name)
            if (sheet := book.get_sheet_by_name(name)).height:
                sheets[name] = sheet, survey
        if not sheets:
            raise refusal("The workbook is empty." if wanted is None else f"Sheet {quoted(wanted)} is empty.")
        name, findings = _choose({name: sheet for name, (sheet, _) in sheets.items()})
        sheet, survey = sheets[name]
        grid = _grid(sheet)
    percent = None if survey is None else _apply(survey, grid)
    return Cells(grid, format_name, sheet=name, percent=percent, findings=findings)


def _choose(sheets: dict[str, CalamineSheet]) -> tuple[str, tuple[Finding, ...]]:
    """A cover or a page of notes is no rival to the one sheet that has figures."""
    if len(sheets) == 1:
        return next(iter(sheets)), ()
    names = listing(map(quoted, sheets), most=20)
    with_figures = [name for name, sheet in sheets.items() if _has_figures(sheet)]
    if len(with_figures) != 1:
        raise refusal(f"The workbook has several sheets: {names}. Set `sheet` to the one to read.")
    message = (
        f"Of the sheets {names}, only {quoted(with_figures[0])} has a table of figures, and it was read."
    )
    return with_figures[0], (SHEET_ASSUMED.note(message),)


def _has_figures(sheet: CalamineSheet) -> bool:
    rows = ([as_cell(cell) for cell in row if cell != ""] for row in sheet.iter_rows())
    return any(len(row) > 1 and any(map(is_number, row)) for row in rows)


def _inspect(content: bytes) -> tuple[str, Surveyor]:
    """The format, and a way to look at a sheet's XML before calamine lays it out in memory."""
    if not content.startswith(b"PK"):
        return "xls", lambda _: None
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise refusal(
            f"The workbook unpacks to more than the limit of {limits.UNPACKED_BYTES // limits.MEBIBYTE:,} "
            "MiB. Remove the sheets that are not used."
        )
    members = archive.namelist()
    if "xl/workbook.xml" in members:
        return "xlsx", partial(survey_xlsx, archive)
    if "content.xml" in members:
        return "ods", survey_ods(archive).get
    if "xl/workbook.bin" in members:
        raise refusal("This is a binary workbook (xlsb). Save it as xlsx.")
    raise refusal("This is a zip archive, not a workbook. Unpack it and name the file that holds the data.")


def _candidates(book: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    names = [sheet.name for sheet in sheets]
    if found := matches(wanted, names):
        return [names[position] for position in found]
    raise refusal(f"There is no sheet {quoted(wanted)}. {suggestion(wanted, names)}")


def _grid(sheet: CalamineSheet) -> CellArray:
    last_row, last_column = sheet.end or (0, 0)
    check_extent(last_row + 1, last_column + 1)
    rows = sheet.to_python(skip_empty_area=False)
    cells = (cell if type(cell) is float else as_cell(cell) for row in rows for cell in row)
    grid = np.fromiter(cells, dtype=object).reshape(len(rows), -1)
    # A name merged down over several rows belongs to each. A merged number may be their total, so it stays.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if top <= last_row and left <= last_column and isinstance(grid[top, left], str):
            grid[top : bottom + 1, left] = grid[top, left]
    return grid


def _apply(survey: SheetSurvey, grid: CellArray) -> Flags:
    """Writes in the cells that calamine leaves empty, and gives those that are shown as percentages."""
    for (row, column), text in survey.unread.items():
        if row < grid.shape[0] and column < grid.shape[1]:
            grid[row, column] = text
    percent = np.zeros(grid.shape, dtype=bool)
    for area in survey.percent:
        percent[area] = True
    return percent
