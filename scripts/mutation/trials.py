"""Running test files on copies of the project, each trial in a fork that has the slow libraries already.

Cosmic Ray's own runner starts the whole suite afresh for each fault, in the working tree.
"""

import importlib
import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib.util import cache_from_source
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import TypeVar

import coverage
import pytest

from scripts.mutation.faults import Fault

_Result = TypeVar("_Result")
_SLOW_IMPORTS = ("arch.unitroot", "hypothesis", "matplotlib.figure", "pydantic", "statsmodels.api")
_LONGEST_SECONDS = 900


@dataclass(frozen=True)
class Reach:
    """What one test file runs, with no fault planted."""

    test: str
    passed: bool
    seconds: float
    lines: dict[str, set[int]]


class Bench:
    """One copy of the project for each job."""

    def __init__(self, root: Path, scratch: Path, jobs: int) -> None:
        listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
        names = subprocess.run(listing, cwd=root, capture_output=True, text=True, check=True).stdout
        self.original = scratch / "original"
        for name in (name for name in names.split("\0") if (root / name).is_file()):
            (self.original / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(root / name, self.original / name)
        self._copies = [Path(shutil.copytree(self.original, scratch / f"job-{job}")) for job in range(jobs)]
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        for module in _SLOW_IMPORTS:
            importlib.import_module(module)

    def reaches(self, tests: Sequence[str]) -> list[Reach]:
        done = dict(self._share_out([partial(_reach, test) for test in tests], lambda copy, job: None))
        return [done[job] or Reach(test, False, 0, {}) for job, test in enumerate(tests)]

    def catchers(self, faults: Sequence[Fault], reaches: Sequence[Reach]) -> Iterator[tuple[Fault, str]]:
        """Each fault with the test file that caught it, or with nothing."""
        tasks = [partial(_first_failure, _suspects(fault, reaches)) for fault in faults]
        planted: dict[Path, str] = {}

        def plant(copy: Path, job: int) -> None:
            if earlier := planted.get(copy):
                _write(copy / earlier, (self.original / earlier).read_text(encoding="utf-8"))
            planted[copy] = faults[job].path
            _write(copy / faults[job].path, faults[job].planted(self.original))

        for job, catcher in self._share_out(tasks, plant):
            yield faults[job], "a crash or a hang" if catcher is None else catcher

    def _share_out(
        self, tasks: Sequence[Callable[[], _Result]], prepare: Callable[[Path, int], None]
    ) -> Iterator[tuple[int, _Result | None]]:
        """None for a task that dies."""
        context = multiprocessing.get_context("fork")
        idle, waiting = list(self._copies), list(enumerate(tasks))[::-1]
        busy: dict[Connection, tuple[int, Path, BaseProcess]] = {}
        while waiting or busy:
            while waiting and idle:
                (job, task), copy = waiting.pop(), idle.pop()
                prepare(copy, job)
                ours, theirs = context.Pipe(duplex=False)
                process: BaseProcess = context.Process(target=_within, args=(copy, task, theirs))
                process.start()
                theirs.close()
                busy[ours] = job, copy, process
            ready = wait(list(busy))
            for pipe in [pipe for pipe in busy if pipe in ready]:
                job, copy, process = busy.pop(pipe)
                result = None
                with pipe, suppress(EOFError):
                    result = pipe.recv()
                process.kill()
                process.join()
                idle.append(copy)
                yield job, result


def _write(path: Path, source: str) -> None:
    path.write_text(source, encoding="utf-8")
    Path(cache_from_source(str(path))).unlink(missing_ok=True)


def _within(copy: Path, task: Callable[[], object], pipe: Connection) -> None:
    os.chdir(copy)
    sys.path.insert(0, str(copy))
    os.environ["PYTHONPATH"] = str(copy)
    sys.modules["scripts"].__path__ = [str(copy / "scripts")]
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    signal.alarm(_LONGEST_SECONDS)
    pipe.send(task())


def _passes(test: str) -> bool:
    options = ["-x", "--tb=no", "-p", "no:cacheprovider", "-p", "no:xdist", f"--basetemp={Path.cwd()}-tmp"]
    return pytest.main([*options, "--hypothesis-seed=0", test]) == pytest.ExitCode.OK


def _reach(test: str) -> Reach:
    started, tracer = time.perf_counter(), coverage.Coverage(data_file=None, source=["estimation"])
    with tracer.collect():
        passed = _passes(test)
    data = tracer.get_data()
    lines = {os.path.relpath(file): set(data.lines(file) or ()) for file in data.measured_files()}
    return Reach(test, passed, time.perf_counter() - started, lines)


def _suspects(fault: Fault, reaches: Iterable[Reach]) -> list[Reach]:
    """The files that run the fault's line, or one near it in a long statement. The likeliest come first."""
    words = set(Path(fault.path).with_suffix("").parts)

    def cost(reach: Reach) -> float:
        shared = words & set(reach.test.removesuffix(".py").replace("test_", "").split("/"))
        return reach.seconds / (1 + 10 * len(shared)) / len(reach.lines[fault.path]) ** 2

    reaches = [reach for reach in reaches if reach.lines.get(fault.path)]
    known = [line for reach in reaches for line in reach.lines[fault.path] if line <= fault.line]
    line = max(known, default=fault.line)
    return sorted((reach for reach in reaches if line in reach.lines[fault.path]), key=cost)


def _first_failure(suspects: Sequence[Reach]) -> str:
    for reach in suspects:
        signal.alarm(60 + round(5 * reach.seconds))
        if not _passes(reach.test):
            return reach.test
    return ""
