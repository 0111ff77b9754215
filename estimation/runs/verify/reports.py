"""Writing a run's reports again from its results, and setting each file beside the folder's."""

import tempfile
from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from estimation.report.rendering import NOTEBOOK, Rendering, format_of
from estimation.results import Results
from estimation.runs.formats import write_formats
from estimation.runs.manifest import INPUTS, MANIFEST, RESULTS, Manifest, files_under, is_plain_file
from estimation.runs.software import installed_software
from estimation.runs.stored import frozen_inputs
from estimation.runs.verify.likeness import Likeness, likeness
from estimation.runs.verify.stage import Stage
from estimation.words import count, listing

_DOCUMENTS = frozenset(".docx .htm .html .ipynb .pdf .svg .tex .xlsx .xml".split())  # noqa: SIM905
"""A reader could take a file of these types for part of the run."""
_NEED_OTHER_PROGRAMS = ("pdf", NOTEBOOK)


def reports_stage(
    folder: Path, manifest: Manifest, results: Results, faulty: Collection[str], templates: Path | None
) -> Stage:
    """What the folder holds decides what is written again. The manifest can only add to that."""
    present = set(files_under(folder)) - {MANIFEST, RESULTS, *manifest.inputs}
    claimed = {name for each in manifest.renderings for name in each.formats} - set(_NEED_OTHER_PROGRAMS)
    rendering = Rendering.among(claimed | set(map(format_of, present)), templates)
    has_inputs = not manifest.inputs.keys() & faulty
    inputs = frozen_inputs(folder, manifest) if has_inputs and NOTEBOOK in rendering.formats else None
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        problems, _ = write_formats(results, scratch, rendering, inputs, manifest.blocks)
        written = set(files_under(scratch))
        strays = {path for path in present - written - manifest.outputs.keys() if not _is_document(path)}
        audit = _Audit(folder, scratch, manifest, is_whole=not problems and templates is None)
        outcomes = {path: audit.of(path) for path in sorted((present | written) - strays - set(faulty))}
    differences = [f"{path} {each.fault}" for path, each in outcomes.items() if each and not each.excuse]
    by_excuse: dict[str, list[str]] = {}
    for path, each in outcomes.items():
        if each and each.excuse:
            by_excuse.setdefault(f"{each.fault}. {each.excuse}", []).append(path)
    unreproduced = [
        f"{listing(sorted(paths, key=lambda path: '/' in path), most=6)}{': each' * (len(paths) > 1)} {why}"
        for why, paths in by_excuse.items()
    ]
    notes = [f"Not part of the run, and not read: {listing(sorted(strays), most=10)}."] if strays else []
    same = sum(each is None for each in outcomes.values())
    summary = f"{same:,} of {count(len(outcomes), 'file')} came out the same when written again."
    return Stage(
        "reports",
        "differs" if differences else "partly" if unreproduced else "ok",
        summary if outcomes else "The folder holds no report.",
        differences,
        unreproduced,
        [*problems, *notes],
    )


def _is_document(path: str) -> bool:
    return PurePosixPath(path).suffix.lower() in _DOCUMENTS or path.startswith(f"{INPUTS}/")


@dataclass(frozen=True)
class _Mismatch:
    fault: str
    excuse: str
    """What may explain it, and what to do. Empty if nothing can."""


@dataclass(frozen=True)
class _Audit:
    folder: Path
    scratch: Path
    manifest: Manifest
    is_whole: bool
    """Whether every format was written, and with our own templates."""

    def of(self, path: str) -> _Mismatch | None:
        is_listed = path in self.manifest.outputs
        if not (self.scratch / path).is_file():
            if not is_listed:
                return _Mismatch("is not part of the run", "Do not rely on it, or move it away.")
            return _Mismatch(f"is not among the files that {RESULTS} gives", self._excuse(path))
        if not is_plain_file(self.folder, path):
            return _Mismatch(f"is missing, though {RESULTS} gives it", self._excuse(path))
        alike = likeness(path, (self.folder / path).read_bytes(), (self.scratch / path).read_bytes())
        if alike is Likeness.SAME:
            return None
        return _Mismatch(f"is not what {RESULTS} gives", self._excuse(path) or self._machine_excuse(alike))

    def _excuse(self, path: str) -> str:
        name = format_of(path)
        makers = {name, "pdf"} if name == "tex" else {name}
        renderings = [each for each in self.manifest.renderings if makers & set(each.formats)]
        last = renderings[-1] if renderings else None
        sources = {last.source} if last else {each.source for each in self.manifest.renderings}
        if last and last.own_templates:
            return "The manifest says that other templates made it. Give them with --templates."
        if sources - {installed_software().source}:
            return "The manifest says that another release made it. Verify with that one, or render a copy."
        return "" if self.is_whole else "It could not be written here as the run wrote it."

    def _machine_excuse(self, alike: Likeness) -> str:
        if alike is Likeness.UNKNOWN:
            return "Another machine's libraries or TeX may give other bytes. Render a copy, and read that."
        # A later rendering does not record its libraries.
        is_known = len(self.manifest.renderings) == 1 and not self.manifest.software.changes(
            installed_software()
        )
        if alike is Likeness.OTHER_LAYOUT and not is_known:
            return "Other versions of the libraries may have laid it out. Render a copy, and read that."
        return ""
