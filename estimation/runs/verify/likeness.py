"""Whether two versions of a report's file show the same, and what can explain it if they do not."""

import base64
import io
import re
import zipfile
from enum import Enum, auto
from pathlib import PurePosixPath

_IMAGE = re.compile(rb'src="data:image/svg\+xml;base64,([A-Za-z0-9+/]*={0,2})"')
_SVG_ID = re.compile(rb'(?<=["#])[a-zA-Z][0-9a-f]{10}(?=[")])')
_SVG_TAG = re.compile(rb"(<[^>]*>)")
_DECIMAL = re.compile(rb"(?<![#\w.])(-?\d+(?:\.\d+)?)(?![\w.])")
_POINTS = 1e-4
"""Another processor may move a coordinate, which has six decimals, in its last."""


class Likeness(Enum):
    SAME = auto()
    OTHER_TEXT = auto()
    """They differ where our own code alone decides."""
    OTHER_LAYOUT = auto()
    """They differ where a library's version decides too."""
    UNKNOWN = auto()
    """They differ where TeX, zlib or the processor decides too."""


def likeness(path: str, theirs: bytes, ours: bytes) -> Likeness:
    suffix = PurePosixPath(path).suffix
    if theirs == ours:
        return Likeness.SAME
    if suffix == ".pdf" or path.startswith("review."):
        return Likeness.UNKNOWN
    if suffix == ".svg":
        return Likeness.SAME if _same_drawing(theirs, ours) else Likeness.OTHER_LAYOUT
    if suffix == ".xlsx":
        return Likeness.SAME if _same_members(theirs, ours) else Likeness.OTHER_LAYOUT
    if suffix == ".docx":
        if _same_members(theirs, ours):
            return Likeness.SAME
        return Likeness.UNKNOWN if _same_members(theirs, ours, but=".png") else Likeness.OTHER_LAYOUT
    their_parts, our_parts = _IMAGE.split(theirs), _IMAGE.split(ours)
    if their_parts[::2] != our_parts[::2]:
        return Likeness.OTHER_TEXT
    images = zip(their_parts[1::2], our_parts[1::2], strict=True)
    is_same = all(_same_drawing(_decoded(first), _decoded(second)) for first, second in images)
    return Likeness.SAME if is_same else Likeness.OTHER_LAYOUT


def _decoded(image: bytes) -> bytes:
    try:
        return base64.b64decode(image, validate=True)
    except ValueError:
        return b""


def _same_drawing(theirs: bytes, ours: bytes) -> bool:
    """The same text, and the same tags apart from the last digits of their coordinates."""
    their_parts, our_parts = (_SVG_TAG.split(_renumbered(each)) for each in (theirs, ours))
    if their_parts[::2] != our_parts[::2]:
        return False
    first, second = (_DECIMAL.split(b"".join(parts[1::2])) for parts in (their_parts, our_parts))
    return first[::2] == second[::2] and all(
        abs(float(a) - float(b)) <= _POINTS for a, b in zip(first[1::2], second[1::2], strict=True)
    )


def _renumbered(svg: bytes) -> bytes:
    """Matplotlib's ids are hashes of unrounded coordinates."""
    ids: dict[bytes, bytes] = {}
    return _SVG_ID.sub(lambda found: ids.setdefault(found[0], b"id%d" % len(ids)), svg)


def _same_members(theirs: bytes, ours: bytes, but: str | tuple[()] = ()) -> bool:
    """Sizes are compared first, so that nothing larger than our own file's parts is unpacked."""
    try:
        with zipfile.ZipFile(io.BytesIO(theirs)) as first, zipfile.ZipFile(io.BytesIO(ours)) as second:
            sizes = [
                [
                    (each.filename, each.file_size)
                    for each in one.infolist()
                    if not each.filename.endswith(but)
                ]
                for one in (first, second)
            ]
            return sizes[0] == sizes[1] and all(first.read(name) == second.read(name) for name, _ in sizes[1])
    except Exception:  # zipfile and its decompressors raise errors of many types.
        return False
