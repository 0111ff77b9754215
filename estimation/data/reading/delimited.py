"""Text files: their encoding, their separator and their cells."""

import csv
import io
import re
from collections import Counter

import numpy as np

from estimation.data.reading.cells import CellArray, Cells, check_extent, label
from estimation.data.reading.faults import quoted, refusal
from estimation.data.reading.flags import EUROSTAT_CORNER, from_eurostat
from estimation.data.reading.headers import key_headers, matches
from estimation.decoding import WESTERN, decode
from estimation.errors import InputError
from estimation.findings import Finding, FindingType
from estimation.maths.numerics.arrays import Integers
from estimation.spec.files import FileOptions

ENCODING_ASSUMED = FindingType(
    "encoding_assumed", "A file does not state its encoding, and one was guessed.", about="file"
)

# The comma comes late because it also occurs within numbers, and the space last because it does in names.
_SEPARATORS = ("\t", ";", "|", ",", " ")
_DECLARED = re.compile(r'"?sep=([^\w\n"])"?[^\w\n]*\n', re.IGNORECASE)
_SAMPLE_CHARACTERS = 200_000
_SAMPLE_LINES = 300


def read_delimited(content: bytes, options: FileOptions) -> Cells:
    text, encoding = _text(content, options.encoding)
    if not text or text.isspace():
        raise refusal("The file is empty. Export it again.")
    declared = _DECLARED.match(text)
    is_eurostat = EUROSTAT_CORNER.fullmatch(text[:_SAMPLE_CHARACTERS].partition("\t")[0])
    separator = declared[1] if declared else "\t" if is_eurostat else _separator(text, key_headers(options))
    if separator == " ":
        text = "\n".join(map(str.strip, text.split("\n")))
    # Each cell ends at a separator or a line end, so this bounds the cells before any is made.
    n_lines = text.count("\n") + 1
    check_extent(n_lines, 1 + text.count(separator) // n_lines)
    split = _split_quoted if '"' in text or separator == " " or not separator.isascii() else _split_plain
    flat, widths = split(text, separator)
    cells = Cells(
        _rectangle(flat, widths),
        "tsv" if separator == "\t" else "csv",
        encoding=encoding,
        separator=separator,
        widths=widths,
        findings=() if options.encoding else code_page_findings(text, encoding),
    )
    return from_eurostat(cells) if is_eurostat else cells


def _text(content: bytes, encoding: str | None) -> tuple[str, str]:
    try:
        text, name = decode(content, encoding)
    except ValueError as error:
        raise refusal(str(error)) from None
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    # Fixed-width exports pad with NUL, and DOS programs end a file with Ctrl-Z.
    return text.replace("\x00", " ").removesuffix("\x1a").removesuffix("\n"), name


def code_page_findings(text: str, encoding: str) -> tuple[Finding, ...]:
    example = re.search(r"[A-Za-z]{0,20}[^\x00-\x7f]\w{0,20}", text) if "Windows" in encoding else None
    if example is None:
        return ()
    message = (
        f"The file does not state its encoding and was read as {encoding}, which gives {quoted(example[0])}. "
        "If that is garbled, set `encoding`, such as `encoding: cp1250`, or save the file as UTF-8."
    )
    return (ENCODING_ASSUMED.finding(message, is_warning=WESTERN not in encoding),)


def _separator(text: str, keys: list[str]) -> str:
    """Of the separators that set the named headers apart, the first to give rows of an even width."""
    lines = [line[:10_000] for line in text[:_SAMPLE_CHARACTERS].split("\n", _SAMPLE_LINES)[:_SAMPLE_LINES]]
    samples = {
        separator: [
            row
            for line in lines
            if len(row := next(csv.reader([line], delimiter=separator, skipinitialspace=True))) > 1
        ]
        for separator in _SEPARATORS
    }
    evenness = {
        separator: max(Counter(map(len, rows)).values(), default=0) for separator, rows in samples.items()
    }
    others = max(evenness[separator] for separator in _SEPARATORS[:-1])
    possible = _SEPARATORS if evenness[" "] > others else _SEPARATORS[:-1]
    fitting = [separator for separator in possible if any(_holds(row, keys) for row in samples[separator])]
    choices = fitting or possible
    best = max(evenness[separator] for separator in choices)
    return next(separator for separator in choices if evenness[separator] >= 0.8 * best) if best else ","


def _holds(row: list[str], keys: list[str]) -> bool:
    headers = [label(cell) for cell in row] if keys else []
    return all(matches(key, headers) for key in keys)


def _split_plain(text: str, separator: str) -> tuple[list[str], Integers]:
    """Without quotes, `str.split` does the work of `csv` in half the time."""
    others = bytes(set(range(256)) - {ord(separator), ord("\n")})
    cell_ends = np.frombuffer(text.encode(errors="replace").translate(None, others) + b"\n", dtype=np.uint8)
    widths = np.diff(np.flatnonzero(cell_ends == ord("\n")), prepend=-1)
    return text.replace("\n", separator).split(separator), widths


def _split_quoted(text: str, separator: str) -> tuple[list[str], Integers]:
    flat: list[str] = []
    widths: list[int] = []
    reader = csv.reader(io.StringIO(text + "\n"), delimiter=separator, skipinitialspace=True)
    lines_read = width = 0
    try:
        for row in reader:
            spans_lines = reader.line_num > lines_read + 1
            if spans_lines and _swallows_rows(row, separator, width):
                raise _open_quote(len(widths) + 1)
            lines_read = reader.line_num
            width = len(row) if len(row) > 1 else width
            flat += row
            widths.append(len(row))
    except csv.Error:
        raise _open_quote(len(widths) + 1) from None
    return flat, np.array(widths, dtype=np.int64)


def _swallows_rows(row: list[str], separator: str, width: int) -> bool:
    """Whether a cell of several lines holds what look like rows of the table, rather than prose."""
    figure = re.compile(rf"{re.escape(separator)} ?-?\d")
    return width > 1 and any(
        "\n" in cell and cell.count(separator) >= width - 1 and figure.search(cell) for cell in row
    )


def _open_quote(row: int) -> InputError:
    return refusal("A quotation mark opens a cell and is not closed. Close it or remove it.", f"row {row}")


def _rectangle(flat: list[str], widths: Integers) -> CellArray:
    width = max(int(widths.max()), 1)
    check_extent(len(widths), width)
    cells = np.fromiter(flat, dtype=object, count=len(flat))
    if len(flat) == len(widths) * width:
        return cells.reshape(-1, width)
    grid = np.full((len(widths), width), "", dtype=object)
    grid[np.arange(width) < widths[:, None]] = cells
    return grid
