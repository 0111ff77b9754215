"""The JSON of a run: written to be read and diffed, and opened with a clear word on what is wrong."""

import json
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TypeVar

from pydantic import JsonValue, ValidationError

from estimation.errors import Fault, InputError
from estimation.results import Record

_Record = TypeVar("_Record", bound=Record)
_ONE_LINE = json.JSONEncoder(ensure_ascii=False, allow_nan=False, check_circular=False).encode


class NewerFormatError(InputError):
    """The file may be sound, but only a later release can tell."""


def encode(record: Record) -> bytes:
    """Indented, but with each item of a list, such as a table's row, on one line."""
    return "".join([*_pieces(record.model_dump(mode="json"), "\n"), "\n"]).encode(errors="backslashreplace")


def _pieces(value: JsonValue, newline: str) -> Iterator[str]:
    inner = newline + "  "
    if isinstance(value, dict) and value:
        for position, (key, item) in enumerate(value.items()):
            yield f"{',' if position else '{'}{inner}{_ONE_LINE(key)}: "
            yield from _pieces(item, inner)
        yield newline + "}"
    elif isinstance(value, list) and value and isinstance(value[0], dict):
        yield f"[{inner}{_rows(value, inner)}{newline}]"
    else:
        yield _ONE_LINE(value)


def _rows(rows: list[JsonValue], newline: str) -> str:
    """Encoding all at once takes half the time, and will do unless a row holds what stands between two."""
    text = _ONE_LINE(rows)[1:-1]
    if text.count("}, {") == len(rows) - 1 and all(isinstance(row, dict) for row in rows):
        return text.replace("}, {", "}," + newline + "{")
    return f",{newline}".join(map(_ONE_LINE, rows))


def read_record(path: Path, model: type[_Record], newest: int) -> _Record:
    """`newest` is the latest format that this release reads."""
    try:
        stored = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise _damaged(path, f"It is not valid JSON: {error}") from None
    version = stored.get("format") if isinstance(stored, dict) else None
    if type(version) is not int or version < 1:
        raise _damaged(path, "It states no format")
    if version > newest:
        message = (
            f"This run is of format {version}, which is newer than this release reads (format {newest}). "
            "Upgrade estimation-workbench."
        )
        raise NewerFormatError([Fault(str(path), message)])
    try:
        return model.model_validate(stored)
    except ValidationError as error:
        first = error.errors()[0]
        place = f", at {'.'.join(map(str, first['loc']))}" if first["loc"] else ""
        raise _damaged(path, first["msg"].removeprefix("Value error, ") + place) from None


def read_unambiguous(path: Path) -> JsonValue:
    """A key written twice would show one value to a person, or to another program, and the other to us."""

    def mapping(pairs: list[tuple[str, JsonValue]]) -> dict[str, JsonValue]:
        if len(found := dict(pairs)) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise _damaged(path, f"It gives the key {key!r} twice in one place")
        return found

    stored: JsonValue = json.loads(path.read_bytes(), object_pairs_hook=mapping)
    return stored


def _damaged(path: Path, cause: str) -> InputError:
    return InputError([Fault(str(path), f"This file is damaged. {cause}. Restore the run from a copy.")])
