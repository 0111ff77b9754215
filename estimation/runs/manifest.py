"""`manifest.json`: which files make up a run, their hashes, and when and with what they were made."""

import hashlib
import re
from collections.abc import Iterable
from datetime import date, datetime
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from estimation.results import Record
from estimation.runs.software import Software

MANIFEST_FORMAT = 1
MANIFEST = "manifest.json"
RESULTS = "results.json"
INPUTS = "inputs"


def _within_the_folder(path: str) -> str:
    """The same rule on every system, so that neither `..\\x` nor `C:x` leads out on Windows."""
    if re.search(r"[\\:\x00-\x1f]", path) or not all(part.strip(". ") for part in path.split("/")):
        raise ValueError(f"The path {path!r} leads outside the run's folder")
    return path


RunPath = Annotated[str, AfterValidator(_within_the_folder)]
Sha256 = Annotated[str, Field(pattern="^[0-9a-f]{64}$")]


class FrozenInput(Record):
    path: RunPath
    name: str
    """The name that the file had, which results quote."""
    from_frame: bool = False


class Rendered(Record):
    """One writing of the reports: the run's own, or a later `render`."""

    time: datetime
    formats: list[str]
    source: str
    """As `Software.source`."""
    own_templates: bool = False
    """Whether the user's templates replaced any of ours."""


class Manifest(Record):
    format: int = MANIFEST_FORMAT
    created: datetime
    today: date
    """The date against which waivers expired."""
    seed: int
    settings: dict[str, str] = {}
    """What `--set` gave in place of the spec's `parameters`, each as YAML text."""
    only: list[str] = []
    """For a partial run, the steps that `--only` named."""
    software: Software
    seconds: dict[str, float]
    """The time that each step took."""
    renderings: list[Rendered]
    spec: FrozenInput
    blocks: dict[str, FrozenInput]
    """The file that each block of the spec read, such as `data.macro`."""
    inputs: dict[RunPath, Sha256]
    outputs: dict[RunPath, Sha256]

    @model_validator(mode="after")
    def _lists_what_it_uses(self) -> Self:
        used = {each.path for each in (self.spec, *self.blocks.values())}
        if unhashed := sorted(used - self.inputs.keys() | {RESULTS} - self.outputs.keys()):
            raise ValueError(f"It has no hash of {unhashed[0]}")
        if unused := sorted(self.inputs.keys() - used):
            raise ValueError(f"It lists {unused[0]} as an input, but no block of the spec reads that")
        if elsewhere := sorted(path for path in used if path.rpartition("/")[0] != INPUTS):
            raise ValueError(f"It lists {elsewhere[0]} as an input, but that is not a file of {INPUTS}/")
        if both := sorted(self.outputs.keys() & {MANIFEST, *used}):
            raise ValueError(f"It lists {both[0]} as an output")
        return self

    @property
    def files(self) -> dict[str, str]:
        return self.inputs | self.outputs

    def faults(self, folder: Path, paths: Iterable[str]) -> dict[str, str]:
        """What is wrong with each of these files that is not as it was recorded."""
        files = self.files
        return {path: fault for path in paths if (fault := _fault(folder, path, files[path]))}


def _fault(folder: Path, path: str, recorded: str) -> str | None:
    if leads_outside(folder, path):
        return "is a link that leads outside the run's folder"
    if is_linked(folder, path):
        return "is a link, and a run holds none"
    if not (folder / path).is_file():
        return "is missing"
    return None if sha256(folder / path) == recorded else "has changed since it was recorded"


def leads_outside(folder: Path, path: str) -> bool:
    try:
        return not (folder / path).resolve().is_relative_to(folder.resolve())
    except RuntimeError:  # A loop of links.
        return True


def is_linked(folder: Path, path: str) -> bool:
    """Whether the file, or a folder on the way to it, is a link."""
    return any((folder / each).is_symlink() for each in (Path(path), *Path(path).parents[:-1]))


def is_plain_file(folder: Path, path: str) -> bool:
    return not leads_outside(folder, path) and not is_linked(folder, path) and (folder / path).is_file()


def sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def files_under(folder: Path) -> list[str]:
    """As a manifest writes them. A link counts as a file, and is not followed."""
    files = (path for path in folder.rglob("*") if path.is_symlink() or path.is_file())
    return sorted(path.relative_to(folder).as_posix() for path in files)
