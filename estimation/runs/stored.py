"""Opening a stored run. This reads, and so works on a read-only copy."""

from dataclasses import dataclass
from pathlib import Path

from estimation.errors import Fault, InputError
from estimation.results import FORMAT, Results
from estimation.runs.inputs import InputFile, Inputs
from estimation.runs.json_files import read_record
from estimation.runs.manifest import MANIFEST, MANIFEST_FORMAT, RESULTS, FrozenInput, Manifest, is_plain_file
from estimation.runs.transaction import recover
from estimation.words import listing


@dataclass(frozen=True)
class StoredRun:
    folder: Path
    manifest: Manifest
    results: Results
    faults: dict[str, str]
    """What is wrong with the results or the inputs, by path."""

    def doubts(self) -> list[str]:
        return [f"{self.folder / path} {fault}." for path, fault in self.faults.items()]

    @property
    def has_its_inputs(self) -> bool:
        return not self.faults.keys() & self.manifest.inputs.keys()


def open_run(folder: Path) -> StoredRun:
    manifest = open_manifest(folder)
    faults = manifest.faults(folder, [RESULTS, *manifest.inputs])
    return StoredRun(folder, manifest, open_results(folder), faults)


def is_bare(folder: Path) -> bool:
    """Whether the results are there without the record of how they were made."""
    recover(folder)
    return (folder / RESULTS).is_file() and not (folder / MANIFEST).exists()


def open_manifest(folder: Path) -> Manifest:
    recover(folder)
    return read_record(_file(folder, MANIFEST), Manifest, MANIFEST_FORMAT)


def open_results(folder: Path) -> Results:
    return read_record(_file(folder, RESULTS), Results, FORMAT)


def frozen_inputs(folder: Path, manifest: Manifest) -> Inputs:
    """The inputs as the run read them, on its date. Check their hashes first."""

    def thaw(frozen: FrozenInput) -> InputFile:
        return InputFile(frozen.name, (folder / frozen.path).read_bytes(), frozen.from_frame)

    files = {block: thaw(frozen) for block, frozen in manifest.blocks.items()}
    return Inputs(
        thaw(manifest.spec),
        folder / manifest.spec.path,
        files,
        manifest.today,
        frozen=True,
        settings=manifest.settings,
        only=manifest.only,
    )


def _file(folder: Path, name: str) -> Path:
    if not is_plain_file(folder, name):
        raise InputError([Fault(str(folder), _absence(folder, name))])
    return folder / name


def _absence(folder: Path, name: str) -> str:
    if not folder.exists():
        return "There is no such folder. Name a run's folder, such as reports/<the spec's name>."
    if not folder.is_dir():
        return f"This is a file. Name a run's folder, the one that holds {RESULTS}."
    if any((folder / each).exists() for each in (MANIFEST, RESULTS)):
        return f"This run is incomplete: it has no {name} of its own. Restore the run from a copy."
    if runs := sorted(str(path.parent) for path in folder.glob(f"[!.]*/{MANIFEST}")):
        return f"This is not a run, but a folder of runs. Name {listing(runs, most=5, conjunction='or')}."
    return f"This is not a run's folder: it has no {name}."
