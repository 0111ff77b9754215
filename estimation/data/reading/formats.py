"""Tells a file's format from its content, whatever its name says."""

import bz2
import lzma
import re
import zlib

from estimation import limits
from estimation.data.reading.cells import Cells
from estimation.data.reading.delimited import read_delimited
from estimation.data.reading.faults import refusal
from estimation.data.reading.frames import read_parquet
from estimation.data.reading.stata import read_stata
from estimation.data.reading.workbooks import read_workbook
from estimation.spec.files import FileOptions

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1")
# Before Stata 13 a file opens with its release, its byte order and the file type, which is always 1.
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01\x00")
_PROGRAMS = {
    rb"RD[ABX][23]\n": ("an R workspace", "In R, `load` it and export the table with `write.csv`."),
    rb"[XB]\n\x00\x00\x00[\x02\x03]": ("an R object", "In R, export it with `write.csv(readRDS(...), ...)`."),
    rb"(?s)<\?xml.{0,200}gretldata": ("a gretl data file", "In gretl, open it and run `store data.csv`."),
    rb"New MicroTSP Workfile|EViews File V": (
        "an EViews workfile",
        "In EViews, save the page as text or Excel.",
    ),
    rb"\$FL[23]@": ("an SPSS file", "In SPSS, save the data as CSV or Excel."),
    rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}LIB": (
        "a SAS data set",
        "In SAS, export it with `PROC EXPORT`.",
    ),
}
"""Other programs' own formats, which may be compressed, each with how to get a table out of it."""
_OPENING_BYTES = 1024
_OTHERS = {
    rb"%PDF-": "a PDF document",
    rb"\x1f\x8b|BZh[1-9]1AY|7z\xbc\xaf|Rar!\x1a|\xfd7zXZ": "a compressed file",
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype|html|head|meta|body|table|\?xml)\b": "a web page or XML",
    rb'(\xef\xbb\xbf)?\s*(\[\s*)?\{\s*"': "JSON",
}


def read_cells(content: bytes, options: FileOptions) -> Cells:
    if len(content) > limits.FILE_BYTES:
        raise refusal(
            f"The file is larger than the limit of {limits.FILE_BYTES // limits.MEBIBYTE:,} MiB. "
            "Remove the rows or columns that are not used."
        )
    if content.startswith(_WORKBOOKS):
        return read_workbook(content, options.sheet)
    if content.startswith(b"PAR1") and content.endswith(b"PAR1"):
        return read_parquet(content, options)
    if _STATA.match(content):
        return read_stata(content, options)
    start = _unpacked_start(content)
    for opening, (kind, remedy) in _PROGRAMS.items():
        if re.match(opening, start):
            raise refusal(f"This is {kind}, which cannot be read. {remedy}")
    for opening, kind in _OTHERS.items():
        if re.match(opening, content[:_OPENING_BYTES]):
            raise refusal(f"This is {kind}, whatever its name says. Save the table as CSV or xlsx.")
    return read_delimited(content, options)


def _unpacked_start(content: bytes) -> bytes:
    try:
        if content.startswith(b"\x1f\x8b"):
            return zlib.decompressobj(16 + zlib.MAX_WBITS).decompress(content, _OPENING_BYTES)
        if content.startswith(b"BZh"):
            return bz2.BZ2Decompressor().decompress(content, _OPENING_BYTES)
        if content.startswith(b"\xfd7zXZ"):
            return lzma.LZMADecompressor(memlimit=limits.UNPACKED_BYTES).decompress(content, _OPENING_BYTES)
    except (OSError, zlib.error, lzma.LZMAError):
        pass  # It is then judged by its own first bytes.
    return content[:_OPENING_BYTES]
