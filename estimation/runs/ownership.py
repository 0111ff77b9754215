"""Which files are ours to replace: those that the folder's manifest lists, with the bytes that it records."""

import hashlib
import itertools
import os
import shutil
from collections.abc import Iterable
from pathlib import Path

from estimation.errors import Fault, InputError
from estimation.runs.json_files import NewerFormatError
from estimation.runs.manifest import MANIFEST, Manifest, is_plain_file, leads_outside
from estimation.runs.stored import open_manifest
from estimation.runs.transaction import exclusive, flush
from estimation.words import listing

_REMEDY = "Move it away, or write somewhere else with --out."


def earlier_manifest(folder: Path) -> Manifest | None:
    """None if no run is there yet. Refuses a folder whose files cannot be told from the user's."""
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError([Fault(str(folder), f"The run needs a folder here, but this is not one. {_REMEDY}")])
    if not os.path.lexists(folder / MANIFEST):
        return None
    try:
        return open_manifest(folder)
    except NewerFormatError:
        raise
    except InputError:
        message = (
            f"Its {MANIFEST} is damaged or is not a run's, so nothing in this folder is replaced. {_REMEDY}"
        )
        raise InputError([Fault(str(folder), message)]) from None


def refuse_foreign_files(folder: Path, paths: Iterable[str], earlier: Manifest | None) -> None:
    """Refuse to write `paths` where anything but the earlier run's files stands."""
    own = {path.casefold(): path for path in earlier.files} if earlier else {}
    in_the_way = {obstacle for path in paths if (obstacle := _obstacle(folder, path, own))}
    if in_the_way:
        message = (
            f"No run recorded {listing(sorted(in_the_way), most=5)}, and this one would overwrite "
            f"{'it' if len(in_the_way) == 1 else 'them'}. Nothing was changed. Move what is in the way, or "
            "write somewhere else."
        )
        raise InputError([Fault(str(folder), message)])


def _obstacle(folder: Path, path: str, own: dict[str, str]) -> str | None:
    for parent in (each.as_posix() for each in Path(path).parents[:-1]):
        if leads_outside(folder, parent) or (folder / parent).is_file():
            return parent
    target = folder / path
    if not os.path.lexists(target):
        return None
    # Where the system ignores case, the earlier run's `Data.csv` is this run's `data.csv`.
    twin = folder / own.get(path.casefold(), path)
    is_own = (
        path.casefold() in own and is_plain_file(folder, path) and twin.exists() and target.samefile(twin)
    )
    return None if is_own else path


def keep_edited(path: Path) -> str:
    """Copy a file of ours that the user has edited, before it is replaced. Returns what to tell the user."""
    marks = (".edited" if number == 1 else f".edited-{number}" for number in itertools.count(1))
    copy = next(each for mark in marks if not os.path.lexists(each := path.with_stem(path.stem + mark)))
    try:
        shutil.copyfile(path, copy)
    except BaseException:
        copy.unlink(missing_ok=True)
        raise
    return f"{path} had been edited. That version is kept as {copy.name}."


def write_page(path: Path, page: bytes) -> None:
    """Write an HTML page that belongs to no run. Its last line shows later that it is ours, and unedited."""
    with exclusive(path) as staging:
        if os.path.lexists(path) and not (path.is_file() and _is_sealed(path.read_bytes())):
            message = "This was not written by estimation, or was edited since, so it is left as it is."
            raise InputError([Fault(str(path), f"{message} {_REMEDY}")])
        (staging / "page").write_bytes(page + _seal(page))
        flush(staging / "page")
        (staging / "page").replace(path)


def _seal(page: bytes) -> bytes:
    return f"<!-- Written by estimation: {hashlib.sha256(page).hexdigest()} -->\n".encode()


def _is_sealed(content: bytes) -> bool:
    return content.endswith(_seal(content[: -len(_seal(b""))]))
