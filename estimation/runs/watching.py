"""Waiting for the user to save a spec, a file that it names, or a template."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from estimation.errors import EstimationError
from estimation.runs.inputs import spec_inputs
from estimation.runs.named_files import named_files
from estimation.runs.patterns import find_files
from estimation.spec.loading import load_spec
from estimation.spec.parameters import Overrides
from estimation.steps.registry import KINDS

_SECONDS = 0.15
_Stamps = dict[Path, tuple[int, int] | None]


def edits(
    spec: Path, settings: Overrides, templates: Path | None, pause: Callable[[float], None] = time.sleep
) -> Iterator[None]:
    """Yields at once, and then after each change, also one that was made while the caller worked."""
    while True:
        named = _named(spec, settings)
        before = _stamps(spec, named, templates)
        yield
        # An editor may write a file in several steps, so wait until it has been still for a moment.
        last = before
        while (now := _stamps(spec, named, templates)) == before or now != last:
            last = now
            pause(_SECONDS)


def _named(spec: Path, settings: Overrides) -> list[str | list[str]]:
    with suppress(EstimationError):  # The run reports it.
        loaded = load_spec(spec_inputs(spec).spec.content, str(spec), KINDS, settings)
        return [files for _, files in named_files(loaded) if files]
    return []


def _stamps(spec: Path, named: list[str | list[str]], templates: Path | None) -> _Stamps:
    """Patterns are matched again each time, so a new file is a change too."""
    paths = [spec, *(templates.rglob("*") if templates else ())]
    for files in named:
        with suppress(ValueError, OSError):
            paths += [spec.parent / files] if isinstance(files, str) else find_files(spec.parent, files)
    return {path: _stamp(path) for path in paths}


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size
