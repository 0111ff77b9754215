"""What calamine does not tell of a sheet, taken from its XML.

Calamine lays a sheet out in memory before its size can be asked, so that one stray cell in the far corner
would take every byte. It also drops number formats, and gives errors and unsaved formulas as empty cells.
"""

import posixpath
import re
from dataclasses import dataclass, field
from xml.etree import ElementTree
from zipfile import ZipFile

from estimation.data.reading.cells import check_extent

UNSAVED_FORMULA = "=(formula)"

_BUILT_IN_PERCENT = {"9", "10"}  # ECMA-376, part 1, 18.8.30
_CELL = rb"<(?:\w+:)?c(?=\s)(?=[^>]*\sr=[\"']([A-Z]+)(\d+))"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


@dataclass(frozen=True)
class SheetSurvey:
    percent: list[tuple[slice, slice]] = field(default_factory=list)
    """The areas that are shown as percentages."""
    unread: dict[tuple[int, int], str] = field(default_factory=dict)
    """The text for cells that hold an error or a formula without a result."""


def survey_xlsx(archive: ZipFile, sheet: str) -> SheetSurvey:
    xml = archive.read(_sheet_path(archive, sheet))
    _check_xlsx_extent(xml)
    survey = SheetSurvey()
    if styles := b"|".join(_percent_styles(archive)):
        for letters, digits in re.findall(_CELL + rb'[^>]*\ss="(?:' + styles + rb')"', xml):
            row, column = _position(letters, digits)
            survey.percent.append((slice(row, row + 1), slice(column, column + 1)))
    if b't="e"' in xml:
        error = _CELL + rb'[^>]*\st="e"[^>/]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)?<v>([^<]+)'
        for letters, digits, text in re.findall(error, xml):
            survey.unread[_position(letters, digits)] = text.decode()
    if b"<f" in xml:
        # A formula whose result is empty text has the type `str`, and is an empty cell like any other.
        unsaved = _CELL + rb'(?![^>]*\st="str")[^>/]*>(?:<f[^>]*/>|<f[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
        for letters, digits in re.findall(unsaved, xml):
            survey.unread[_position(letters, digits)] = UNSAVED_FORMULA
    return survey


def _check_xlsx_extent(xml: bytes) -> None:
    """Only cells with content count: formatting often runs to the sheet's edge."""
    filled = rb"\sr=[\"']%b[\"'][^>/]*>(?!</)"
    columns = set(re.findall(filled % rb"([A-Z]+)\d+", xml))
    last_row = max(map(int, re.findall(filled % rb"[A-Z]+(\d+)", xml)), default=0)
    check_extent(last_row, max((_position(letters, b"1")[1] + 1 for letters in columns), default=0))


def _position(letters: bytes, digits: bytes) -> tuple[int, int]:
    column = 0
    for letter in letters:
        column = 26 * column + letter - ord("A") + 1
    return int(digits) - 1, column - 1


def _sheet_path(archive: ZipFile, name: str) -> str:
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    sheet = next(sheet for sheet in sheets if sheet.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(item.attrib["Target"] for item in links if item.get("Id") == link)
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/")


def _percent_styles(archive: ZipFile) -> list[bytes]:
    if "xl/styles.xml" not in archive.namelist():
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    # A percent sign in quotes or after a backslash is only a caption, and does not scale the number.
    formats = _BUILT_IN_PERCENT | {
        item.attrib["numFmtId"]
        for item in styles.iterfind("{*}numFmts/{*}numFmt")
        if "%" in re.sub(r'"[^"]*"|[\\_].', "", item.get("formatCode", ""))
    }
    used = styles.iterfind("{*}cellXfs/{*}xf")
    return [b"%d" % index for index, style in enumerate(used) if style.get("numFmtId") in formats]


def survey_ods(archive: ZipFile) -> dict[str, SheetSurvey]:
    """Every sheet at once, since calamine reads them all when it opens the file."""
    surveys = {}
    survey, row, height, width, earlier_cells = SheetSurvey(), 0, 0, 0, 0
    with archive.open("content.xml") as xml:
        for _, element in ElementTree.iterparse(xml):
            if element.tag == _TABLE + "table-row":
                rows = slice(row, row + int(element.get(_TABLE + "number-rows-repeated", 1)))
                if filled := _survey_ods_row(element, rows, survey):
                    height, width = rows.stop, max(width, filled)
                    check_extent(height + earlier_cells // width, width)
                row = rows.stop
                element.clear()
            elif element.tag == _TABLE + "table":
                surveys[element.get(_TABLE + "name", "")] = survey
                earlier_cells += height * width
                survey, row, height, width = SheetSurvey(), 0, 0, 0
    return surveys


def _survey_ods_row(cells: ElementTree.Element, rows: slice, survey: SheetSurvey) -> int:
    """Adds one row to the survey, and gives its width as far as the last cell with content."""
    column = width = 0
    for cell in cells:
        columns = slice(column, column + int(cell.get(_TABLE + "number-columns-repeated", 1)))
        kind = cell.get(_OFFICE + "value-type")
        if kind is not None or cell.get(_OFFICE + "value") is not None:
            width = columns.stop
        if kind == "percentage":
            survey.percent.append((rows, columns))
        if cell.get(_CALC + "value-type") == "error":
            survey.unread[rows.start, column] = "".join(cell.itertext())
        column = columns.stop
    return width
