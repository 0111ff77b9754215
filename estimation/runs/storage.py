"""Writing a run's folder, and writing its reports again. See docs/audit-a-run.md."""

import os
import re
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path, PurePosixPath

from estimation.errors import EstimationError, Fault, InputError
from estimation.report.rendering import NOTEBOOK, Rendering, render
from estimation.report.templating import write_bytes
from estimation.runs.formats import write_formats
from estimation.runs.inputs import InputFile, Inputs
from estimation.runs.json_files import encode
from estimation.runs.manifest import (
    INPUTS,
    MANIFEST,
    RESULTS,
    FrozenInput,
    Manifest,
    Rendered,
    files_under,
    is_plain_file,
    sha256,
)
from estimation.runs.named_files import refuse_unnamed_files
from estimation.runs.ownership import earlier_manifest, keep_edited, refuse_foreign_files
from estimation.runs.runner import Execution
from estimation.runs.software import installed_software
from estimation.runs.stored import frozen_inputs, is_bare, open_manifest, open_results, open_run
from estimation.runs.transaction import PREFIX, commit, exclusive
from estimation.spec.loading import load_spec
from estimation.steps.registry import KINDS


@dataclass(frozen=True)
class Receipt:
    digest: str
    """The SHA-256 of the manifest, and so of the whole run."""
    problems: tuple[str, ...] = ()
    """Which formats could not be written."""
    notices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Packed:
    """A run's folder in memory, which can be made on one machine and stored on another."""

    manifest: Manifest
    files: dict[str, bytes]
    problems: tuple[str, ...]
    notices: tuple[str, ...]


def folder_of(out: Path, spec: Path, *, is_partial: bool) -> Path:
    return out / (f"{spec.stem}.partial" if is_partial else spec.stem)


def run_folder(out: Path, spec: Path, *, is_partial: bool = False) -> Path:
    """Where a spec's run goes. What would stop it being stored is refused now, before a long fit."""
    if not spec.stem.strip(". ") or spec.stem.startswith(PREFIX):
        message = (
            f"A run's folder takes the spec's name, and cannot be called '{spec.stem}'. Rename the spec."
        )
        raise InputError([Fault(str(spec), message)])
    folder = folder_of(out, spec, is_partial=is_partial)
    if folder.exists():
        with _writing(folder):
            refuse_foreign_files(folder, [RESULTS], earlier_manifest(folder))
    return folder


def store(execution: Execution, inputs: Inputs, folder: Path, rendering: Rendering) -> Receipt:
    return store_packed(pack(execution, inputs, rendering), folder)


def store_packed(packed: Packed, folder: Path) -> Receipt:
    with _writing(folder) as staging:
        earlier = earlier_manifest(folder)
        if packed.manifest.only and earlier and not earlier.only:
            raise EstimationError(
                f"{folder}: A partial run does not replace this whole one. Name another --out."
            )
        for path, content in packed.files.items():
            write_bytes(staging / path, content)
        notices = _publish(staging, folder, packed.manifest, earlier)
        return Receipt(sha256(folder / MANIFEST), packed.problems, (*packed.notices, *notices))


def pack(execution: Execution, inputs: Inputs, rendering: Rendering) -> Packed:
    with _scratch() as staging:
        frozen = _freeze(inputs)
        blocks = {block: frozen[file] for block, file in inputs.files.items()}
        problems, doubts = write_formats(execution.results, staging, rendering, inputs, blocks)
        write_bytes(staging / RESULTS, encode(execution.results))
        output_hashes = _hashes(staging)
        for file, place in frozen.items():
            write_bytes(staging / place.path, file.content)
        rendered = _rendered(rendering)
        manifest = Manifest(
            created=rendered.time,
            today=inputs.today,
            seed=execution.results.seed,
            settings=inputs.settings,
            only=inputs.only,
            software=installed_software(),
            seconds={step: round(seconds, 4) for step, seconds in execution.seconds.items()},
            renderings=[rendered],
            spec=frozen[inputs.spec],
            blocks=blocks,
            inputs=_hashes(staging, but=output_hashes),
            outputs=output_hashes,
        )
        files = {path: (staging / path).read_bytes() for path in manifest.files}
        return Packed(manifest, files, problems, doubts)


def render_again(folder: Path, rendering: Rendering) -> Receipt:
    """Add or replace formats. Every other file keeps its recorded hash, so that an edit still shows."""
    if is_bare(folder):
        return _render_bare(folder, rendering)
    open_manifest(folder)  # Nothing is created beside what is not a run.
    with _writing(folder) as staging:
        run = open_run(folder)
        # Confidential inputs may have been taken out, and only the notebook reads them.
        withheld = {path for path in run.manifest.inputs if not os.path.lexists(folder / path)}
        if run.faults.keys() - (set() if NOTEBOOK in rendering.formats else withheld):
            remedy = "No report is made from a record that has changed. Restore it, or run the spec again."
            raise EstimationError("\n".join([*run.doubts(), remedy]))
        earlier = run.manifest
        inputs = None if withheld else frozen_inputs(folder, earlier)
        if inputs:
            refuse_unnamed_files(
                load_spec(inputs.spec.content, str(inputs.spec_path), KINDS, inputs.settings), inputs
            )
        problems, doubts = write_formats(run.results, staging, rendering, inputs, earlier.blocks)
        written = _hashes(staging)
        if not written:
            return Receipt(sha256(folder / MANIFEST), problems)
        kept = earlier.outputs if problems else _not_superseded(earlier.outputs, written)
        changes = {
            "outputs": dict(sorted((kept | written).items())),
            "renderings": [*earlier.renderings, _rendered(rendering)],
        }
        notices = _publish(staging, folder, earlier.model_copy(update=changes), earlier)
        return Receipt(sha256(folder / MANIFEST), problems, (*run.doubts(), *doubts, *notices))


def _render_bare(folder: Path, rendering: Rendering) -> Receipt:
    """Reports beside a `results.json` with no record. No file is known to be ours, so none is replaced."""
    if NOTEBOOK in rendering.formats:
        raise EstimationError(f"{folder}: The notebook needs the run's {MANIFEST} and inputs. Restore them.")
    results = open_results(folder)
    with _writing(folder) as staging:
        problems = render(results, staging, rendering)
        written = list(files_under(staging))
        refuse_foreign_files(folder, written, None)
        for path in written:
            write_bytes(folder / path, (staging / path).read_bytes())
    return Receipt("", problems, (f"{folder} has no {MANIFEST}, so these reports cannot be verified.",))


@contextmanager
def _scratch() -> Iterator[Path]:
    try:
        with tempfile.TemporaryDirectory(prefix="estimation-", ignore_cleanup_errors=True) as scratch:
            yield Path(scratch)
    except OSError as error:
        raise EstimationError(
            f"Nothing was stored: {error.strerror or error}. Any earlier run is as it was. Reports are made "
            "in the folder of temporary files: check its free space, or name another in TMPDIR."
        ) from error


@contextmanager
def _writing(folder: Path) -> Iterator[Path]:
    try:
        with exclusive(folder) as staging:
            yield staging
    except OSError as error:
        file = Path(error.filename or PREFIX).name
        raise EstimationError(
            f"{folder}: Nothing was stored: {error.strerror or error}"
            f"{'' if file.startswith(PREFIX) else f' ({file})'}. Any earlier run is as it was. Check the "
            "path, its permissions and the disk's free space, and close the run's files in other programs."
        ) from error


def _freeze(inputs: Inputs) -> dict[InputFile, FrozenInput]:
    """Each distinct file once, under a name of its own that every system accepts."""
    frozen: dict[InputFile, FrozenInput] = {}
    taken: set[str] = set()
    for file in dict.fromkeys([inputs.spec, *inputs.files.values()]):
        first = name = PurePosixPath(_portable(file.name))
        copies = 1
        while name.name.casefold() in taken:
            copies += 1
            name = first.with_stem(f"{first.stem}-{copies}")
        taken.add(name.name.casefold())
        frozen[file] = FrozenInput(path=f"{INPUTS}/{name}", name=file.name, from_frame=file.from_frame)
    return frozen


def _portable(name: str) -> str:
    """Without the characters, the ends and the names of devices that Windows refuses."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]|^\.|[. ]$', "_", name)
    return f"_{name}" if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\.|$)", name) else name


def _hashes(staging: Path, but: Mapping[str, str] | None = None) -> dict[str, str]:
    return {path: sha256(staging / path) for path in files_under(staging) if path not in (but or {})}


def _rendered(rendering: Rendering) -> Rendered:
    return Rendered(
        time=datetime.now(UTC).replace(microsecond=0),
        formats=["json", *rendering.formats],
        source=installed_software().source,
        own_templates=rendering.templates is not None,
    )


def _not_superseded(outputs: Mapping[str, str], written: Mapping[str, str]) -> dict[str, str]:
    """A new set of `tables/*.tex`, say, replaces the whole of the old set."""

    def family(path: str) -> tuple[str, str]:
        return (path.split("/")[0], PurePosixPath(path).suffix)

    renewed = set(map(family, written))
    return {path: digest for path, digest in outputs.items() if family(path) not in renewed}


def _publish(staging: Path, folder: Path, manifest: Manifest, earlier: Manifest | None) -> tuple[str, ...]:
    """Make the folder hold what the manifest lists. A file that is right already is not touched."""
    recorded, wanted, staged = earlier.files if earlier else {}, manifest.files, set(files_under(staging))
    found = {path: sha256(folder / path) for path in recorded if is_plain_file(folder, path)}
    arriving = [path for path in wanted if path in staged and found.get(path) != wanted[path]]
    leaving = [path for path in found if path not in wanted or path in arriving]
    refuse_foreign_files(folder, arriving, earlier)
    write_bytes(staging / MANIFEST, encode(manifest))
    notices = tuple(keep_edited(folder / path) for path in leaving if found[path] != recorded[path])
    commit(staging, folder, arriving, leaving)
    return notices
