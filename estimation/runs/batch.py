"""From specs to their folders: read each, have a worker fit and render it, and store what comes back."""

from collections import defaultdict
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

from estimation.errors import EstimationError, Fault, InputError
from estimation.report.index import IndexEntry, index_page
from estimation.report.rendering import Rendering
from estimation.results import Results
from estimation.runs.inputs import Inputs, spec_inputs
from estimation.runs.ownership import write_page
from estimation.runs.runner import Progress, execute
from estimation.runs.software import installed_software
from estimation.runs.step_cache import StepCache
from estimation.runs.storage import folder_of, run_folder, store, store_packed
from estimation.runs.study import prepare
from estimation.runs.workers.jobs import Done, Job, Reply, Workers, failure, read_job
from estimation.runs.workers.local import processes, this_process
from estimation.spec.document import read_document
from estimation.spec.parameters import Overrides, take_parameters
from estimation.words import listing, suggestion


@dataclass(frozen=True)
class Outcome:
    """What became of one spec."""

    spec: Path
    folder: Path | None
    results: Results | None
    """None if the spec could not run."""
    problems: tuple[str, ...] = ()
    """Why it could not run, or which formats could not be written."""
    notices: tuple[str, ...] = ()
    """What else the user should know, such as what became of files that they had edited."""
    digest: str | None = None
    """The SHA-256 of the run's manifest."""

    @property
    def exit_status(self) -> int:
        return 2 if self.results is None or self.problems else self.results.exit_status


def find_specs(paths: Sequence[Path]) -> list[Path]:
    """The specs that these files and folders stand for, once each."""
    specs: dict[Path, Path] = {}
    for path in paths:
        found = [path]
        if path.is_dir():
            found = sorted(each for each in path.iterdir() if each.suffix.lower() in (".yaml", ".yml"))
            found = [each for each in found if each.is_file() and not each.name.startswith(".")]
        if not found:
            raise InputError(
                [Fault(str(path), "This folder holds no .yaml file. Name the folder of the specs.")]
            )
        for spec in found:
            specs.setdefault(spec.resolve(), spec)
    return list(specs.values())


def share_settings(specs: Sequence[Path], settings: Overrides) -> dict[Path, Overrides]:
    """Each of several specs takes those that it declares. A setting that none declares is a slip."""
    if len(specs) == 1 or not settings:
        return dict.fromkeys(specs, settings)
    declared = {spec: _parameters_of(spec) for spec in specs}
    known = [name for names in declared.values() for name in names]
    for name in settings:
        if name not in known:
            raise EstimationError(f"No spec has a parameter '{name}' to set. {suggestion(name, known)}")
    return {spec: {name: settings[name] for name in declared[spec] if name in settings} for spec in specs}


def _parameters_of(spec: Path) -> list[str]:
    try:
        return list(take_parameters(read_document(spec_inputs(spec).spec.content, str(spec)), {}))
    except InputError:  # It is reported when the spec's turn comes.
        return []


def run_inputs(
    inputs: Inputs, out: Path | None, rendering: Rendering, progress: Progress | None = None
) -> Outcome:
    """Run one spec into `out/<its stem>`, or in memory alone. Faults in the inputs raise `InputError`."""
    spec, study = inputs.spec_path, prepare(inputs)
    if out is None:
        return Outcome(spec, None, execute(study, progress).results)
    folder = run_folder(out, spec)
    execution = execute(study, progress)
    receipt = store(execution, inputs, folder, rendering)
    return Outcome(spec, folder, execution.results, receipt.problems, receipt.notices, receipt.digest)


def run_specs(
    specs: Sequence[Path],
    out: Path,
    rendering: Rendering,
    jobs: int = 1,
    progress: Progress | None = None,
    scheduler: str | None = None,
    settings: Overrides | None = None,
    only: Sequence[str] = (),
    cache: StepCache | None = None,
) -> Generator[Outcome, None, None]:
    """The outcome of each spec, in order. One that cannot run stops no other."""
    _refuse_shared_folders(specs, out)
    if scheduler is not None and jobs > 1:
        raise EstimationError("A cluster runs one spec on each of its workers. Remove --jobs or --scheduler.")
    if only and len(specs) > 1:
        raise EstimationError("--only names steps of one spec. Give one spec, or remove --only.")
    by_spec = share_settings(specs, settings or {})
    settled: dict[Path, Outcome] = {}
    waiting = list(reversed(specs))
    with _workers(min(jobs, len(specs)), scheduler, progress, cache) as workers:
        for path, reply in workers(_jobs(by_spec, only, out, settled), rendering):
            settled[Path(path)] = _outcome(Path(path), reply, out)
            while waiting and waiting[-1] in settled:
                yield settled.pop(waiting.pop())
    yield from (settled[spec] for spec in reversed(waiting))


def store_index(outcomes: Sequence[Outcome], out: Path, rendering: Rendering) -> Path:
    entries = [IndexEntry(each.spec.stem, each.results, each.problems) for each in outcomes]
    write_page(out / "index.html", index_page(entries, out, rendering).encode(errors="replace"))
    return out / "index.html"


def _workers(
    jobs: int, scheduler: str | None, progress: Progress | None, cache: StepCache | None
) -> AbstractContextManager[Workers]:
    if scheduler is None:
        return processes(jobs) if jobs > 1 else nullcontext(this_process(progress, cache))
    if find_spec("distributed") is None:
        raise EstimationError("--scheduler needs an extra: pip install 'estimation-workbench[dask]'.")
    from estimation.runs.workers.cluster import cluster

    return cluster(scheduler)


def _jobs(
    specs: Mapping[Path, Overrides], only: Sequence[str], out: Path, settled: dict[Path, Outcome]
) -> Iterator[Job]:
    """A spec that cannot be read, or whose run could not be stored, goes straight to `settled`."""
    for spec, settings in specs.items():
        try:
            job = read_job(spec, settings, only)
            run_folder(out, spec, is_partial=bool(only))
        except Exception as error:
            settled[spec] = _outcome(spec, failure(error), out)
        else:
            yield job


def _outcome(spec: Path, reply: Reply, out: Path) -> Outcome:
    if not isinstance(reply, Done):
        return Outcome(spec, None, None, reply.problems)
    folder = folder_of(out, spec, is_partial=bool(reply.packed.manifest.only))
    try:
        receipt = store_packed(reply.packed, folder)
    except Exception as error:
        return _outcome(spec, failure(error), out)
    notices = receipt.notices
    if changes := installed_software().changes(reply.packed.manifest.software):
        others = listing((f"{name} {theirs} (here {ours})" for name, ours, theirs in changes), most=5)
        notices += (f"The worker had {others}, so a run on this machine may give other last digits.",)
    return Outcome(spec, folder, reply.results, receipt.problems, notices, receipt.digest)


def _refuse_shared_folders(specs: Sequence[Path], out: Path) -> None:
    by_stem = defaultdict(list)
    for spec in specs:
        by_stem[spec.stem.casefold()].append(spec)
    faults = [
        Fault(
            str(other), f"It would share the folder '{out / first.stem}' with '{first}'. Rename one of them."
        )
        for first, *others in by_stem.values()
        for other in others
    ]
    if faults:
        raise InputError(faults)
