"""An audit of a stored run: its hashes, then a refit from its frozen inputs, then its reports.

The run's author wrote its manifest, so nothing in it can switch a check off. That another release or other
templates were used can only turn a difference into something left unreproduced.
"""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from estimation.errors import EstimationError, InputError
from estimation.report.rendering import Rendering
from estimation.results import Results
from estimation.runs.json_files import NewerFormatError
from estimation.runs.manifest import MANIFEST, RESULTS, Manifest, sha256
from estimation.runs.runner import Progress
from estimation.runs.software import installed_software
from estimation.runs.stored import open_manifest, open_results
from estimation.runs.transaction import is_interrupted
from estimation.runs.verify.refit import refit_stage
from estimation.runs.verify.reports import reports_stage
from estimation.runs.verify.stage import Stage
from estimation.words import count

TOLERANCE = 1e-6


@dataclass(frozen=True)
class Verification:
    folder: Path
    manifest: Manifest
    digest: str
    stages: list[Stage]
    software: list[tuple[str, str, str]]
    """What differs: its name, its version in the run and its version here."""

    @property
    def verdict(self) -> Literal["ok", "partly", "differs", "failed"]:
        statuses = {stage.status for stage in self.stages}
        if "differs" in statuses:
            return "differs"
        return "failed" if "failed" in statuses else "ok" if statuses == {"ok"} else "partly"

    def exit_status(self, strict: bool) -> int:
        return {"ok": 0, "partly": int(strict), "differs": 1, "failed": 2}[self.verdict]


def verify_run(
    folder: Path,
    tolerance: float = TOLERANCE,
    digest: str | None = None,
    progress: Progress | None = None,
    templates: Path | None = None,
) -> Verification:
    if not 0 <= tolerance < 1:
        raise EstimationError(
            f"The tolerance is relative: give one from 0 to below 1, such as {TOLERANCE:g}."
        )
    Rendering.of([], templates)  # A wrong path is refused before a long refit.
    was_interrupted = is_interrupted(folder)
    manifest = open_manifest(folder)
    found = sha256(folder / MANIFEST)
    stages = [] if digest is None else [_digest(digest, found)]
    faults = manifest.faults(folder, manifest.files)
    stages.append(_hashes(manifest, faults, was_interrupted))
    results = _results(folder, is_as_recorded=RESULTS not in faults)
    if results is None or faults.keys() & manifest.inputs.keys():
        cause = f"{RESULTS} cannot be read" if results is None else "the inputs are not those of the run"
        stages.append(Stage("refit", "skipped", f"Nothing was refitted, since {cause}."))
    else:
        stages.append(refit_stage(folder, manifest, results, tolerance, progress))
    if results is not None and RESULTS not in faults:
        stages.append(reports_stage(folder, manifest, results, faults.keys(), templates))
    return Verification(folder, manifest, found, stages, manifest.software.changes(installed_software()))


def _digest(kept: str, found: str) -> Stage:
    kept = kept.strip().lower()
    if not re.fullmatch("[0-9a-f]{64}", kept):
        raise EstimationError("A digest has 64 hexadecimal digits. Give the whole of it.")
    if kept == found:
        return Stage("digest", "ok", "The manifest has the digest that you gave.")
    summary = "The manifest does not have the digest that you gave: the run was redone, rendered or edited."
    return Stage("digest", "differs", summary)


def _hashes(manifest: Manifest, faults: dict[str, str], was_interrupted: bool) -> Stage:
    files = count(len(manifest.files), "file")
    if faults:
        differences = [f"{path} {fault}" for path, fault in faults.items()]
        return Stage("hashes", "differs", f"Not as recorded: {len(faults):,} of {files}.", differences)
    summary = f"All {files} have their recorded SHA-256."
    if was_interrupted:
        undone = "the folder as you had it. It held an unfinished write, which has now been settled"
        return Stage("hashes", "partly", summary, unreproduced=[undone])
    return Stage("hashes", "ok", summary)


def _results(folder: Path, is_as_recorded: bool) -> Results | None:
    try:
        return open_results(folder)
    except InputError as error:
        if is_as_recorded or isinstance(error, NewerFormatError):
            raise
        return None
