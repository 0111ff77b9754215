"""Changing a run's files all at once or not at all.

The new files are written in full beside the folder. A first run is then one rename. A later one cannot swap
the folder, which may hold the user's files, be a shell's working directory or, on Windows, be open. So it
keeps a rollback journal, as SQLite does: the old files move into the journal, the new ones move out of it,
and replacing the manifest commits. Whoever next opens a folder whose journal did not commit puts it back.
"""

import hashlib
import os
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from estimation.errors import EstimationError
from estimation.results import Record
from estimation.runs.json_files import encode, read_record
from estimation.runs.manifest import MANIFEST, RunPath, files_under, leads_outside

PREFIX = ".estimation-"
"""Starts the name of everything temporary."""

_JOURNAL = f"{PREFIX}journal"
_WAIT_SECONDS = 1200


class _Plan(Record):
    format: int = 1
    arriving: list[RunPath]
    leaving: list[RunPath]


@contextmanager
def exclusive(target: Path, wait: float = _WAIT_SECONDS) -> Iterator[Path]:
    """Be the only writer of `target`, and get an empty folder beside it in which to prepare."""
    target = target.resolve()
    stem = PREFIX + hashlib.sha256(os.fsencode(target.name.casefold())).hexdigest()[:12]
    staging, lock_file = target.parent / stem, target.parent / f"{stem}.lock"
    target.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(lock_file, timeout=wait)
    try:
        lock.acquire()
    except Timeout:
        raise EstimationError(f"{target}: Another run is still writing this. Try again later.") from None
    try:
        _roll_back(target)
        shutil.rmtree(staging, ignore_errors=True)  # What a killed run left.
        staging.mkdir()
        yield staging
    finally:
        shutil.rmtree(staging, ignore_errors=True)
        # While it is held, so that one who waits on this file sees it gone and makes another. Windows
        # refuses, but there the release removes it.
        with suppress(OSError):
            lock_file.unlink()
        lock.release()


def is_interrupted(folder: Path) -> bool:
    return os.path.lexists(folder / _JOURNAL / "plan")


def recover(folder: Path) -> None:
    """Before reading: undo a switch that was cut short, or wait for one that is under way."""
    if is_interrupted(folder):
        with exclusive(folder):
            pass


def commit(staging: Path, folder: Path, arriving: Collection[str], leaving: Collection[str]) -> None:
    """Within `exclusive`: remove `leaving`, and bring in `arriving` and the manifest from `staging`."""
    folder = folder.resolve()
    for path in (*arriving, MANIFEST):
        flush(staging / path)
    if not folder.exists():
        staging.rename(folder)
        return
    journal = folder / _JOURNAL
    try:
        journal.mkdir()
        shutil.move(staging, journal / "new")
        (journal / "draft").write_bytes(encode(_Plan(arriving=list(arriving), leaving=list(leaving))))
        flush(journal / "draft")
        (journal / "draft").rename(journal / "plan")
        for path in leaving:
            _move(folder / path, journal / "old" / path)
        for path in arriving:
            _move(journal / "new" / path, folder / path)
        (journal / "new" / MANIFEST).replace(folder / MANIFEST)
    finally:
        _roll_back(folder)


def flush(path: Path) -> None:
    """A network drive may report that it is full no sooner than this."""
    with path.open("r+b") as file:
        os.fsync(file.fileno())


def _roll_back(folder: Path) -> None:
    """Undo a journal that did not commit, and remove it. This too may be cut short and done again."""
    journal = folder / _JOURNAL
    if not journal.is_dir():
        return
    if leads_outside(folder, _JOURNAL):
        raise EstimationError(f"{journal}: This is a link that leads outside the run's folder. Remove it.")
    if links := [path for path in journal.rglob("*") if path.is_symlink()]:
        raise EstimationError(f"{links[0]}: This is a link, and a run holds none. Remove it.")
    if (journal / "plan").is_file():
        plan = read_record(journal / "plan", _Plan, 1)
        if (journal / "new" / MANIFEST).exists():
            _undo(folder, plan)
        _remove_empty_folders(folder, [*plan.leaving, *plan.arriving])
        (journal / "plan").unlink()
    shutil.rmtree(journal, ignore_errors=True)


def _undo(folder: Path, plan: _Plan) -> None:
    new, old = f"{_JOURNAL}/new", f"{_JOURNAL}/old"
    unmoved = set(files_under(folder / new))
    moves = [(path, f"{new}/{path}") for path in plan.arriving if path not in unmoved]
    moves += [(f"{old}/{path}", path) for path in plan.leaving]
    for source, target in moves:
        inside = not any(leads_outside(folder, str(Path(each).parent)) for each in (source, target))
        if inside and os.path.lexists(folder / source):
            _move(folder / source, folder / target)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _remove_empty_folders(folder: Path, paths: Collection[str]) -> None:
    for parent in sorted({each for path in paths for each in Path(path).parents[:-1]}, reverse=True):
        if not leads_outside(folder, str(parent)):
            with suppress(OSError):
                (folder / parent).rmdir()
