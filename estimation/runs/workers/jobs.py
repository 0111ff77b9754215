"""One spec's work as bytes in and bytes out, so that it is the same wherever it is done."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from estimation.errors import EstimationError, describe_defect
from estimation.report.rendering import Rendering
from estimation.results import Results
from estimation.runs.inputs import InputFile, Inputs, spec_inputs
from estimation.runs.named_files import named_files
from estimation.runs.runner import Progress, execute
from estimation.runs.step_cache import StepCache
from estimation.runs.storage import Packed, pack
from estimation.runs.study import prepare
from estimation.spec.loading import load_spec
from estimation.spec.parameters import Overrides
from estimation.steps.registry import KINDS


@dataclass(frozen=True)
class Job:
    path: str
    """Where the user keeps the spec. Messages name it, and nothing is read there."""
    spec: InputFile
    files: dict[str, InputFile]
    today: date
    settings: dict[str, str]
    only: Sequence[str] = ()


@dataclass(frozen=True)
class Done:
    results: Results
    packed: Packed


@dataclass(frozen=True)
class Failed:
    problems: tuple[str, ...]


Reply = Done | Failed
Replies = Iterator[tuple[str, Reply]]
"""Each job's path and its reply, as they finish."""
Workers = Callable[[Iterator[Job], Rendering], Replies]
"""They take a job only when there is room for it, so a batch's files are never all in memory."""


def read_job(path: Path, settings: Overrides | None = None, only: Sequence[str] = ()) -> Job:
    """Read a spec and every file that it names. The files' contents are left for the worker to check."""
    inputs = spec_inputs(path, settings)
    spec = load_spec(inputs.spec.content, str(path), KINDS, settings)
    try:
        for block, file in named_files(spec):
            inputs.read(block, file)
    except ValueError:
        prepare(inputs)  # It raises this fault with its line, and all the others.
    return Job(str(path), inputs.spec, inputs.files, inputs.today, inputs.settings, only)


def work(
    job: Job, rendering: Rendering, progress: Progress | None = None, cache: StepCache | None = None
) -> Reply:
    try:
        inputs = Inputs(
            job.spec,
            Path(job.path),
            dict(job.files),
            job.today,
            frozen=True,
            settings=job.settings,
            only=list(job.only),
        )
        execution = execute(prepare(inputs), progress, cache)
        return Done(execution.results, pack(execution, inputs, rendering))
    except Exception as error:
        return failure(error)


def failure(error: Exception) -> Failed:
    if isinstance(error, EstimationError):
        return Failed(tuple(str(error).splitlines()))
    if os.environ.get("ESTIMATION_DEBUG"):
        raise error
    return Failed((describe_defect(error),))


def death(job: Job, worker: str) -> Failed:
    message = (
        f"{job.path}: {worker} died while it had this spec, and nothing was stored. One cause is a "
        "lack of memory. Run the spec again, alone if need be."
    )
    return Failed((message,))
