"""Workers on this machine: this process itself, or joblib's."""

import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from itertools import islice
from multiprocessing.connection import Connection, Pipe

from estimation.report.rendering import Rendering
from estimation.runs.runner import Progress
from estimation.runs.step_cache import StepCache
from estimation.runs.workers.jobs import Job, Replies, Reply, Workers, death, work

_ONE_THREAD = dict.fromkeys(
    ["OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)


def this_process(progress: Progress | None = None, cache: StepCache | None = None) -> Workers:
    return lambda jobs, rendering: ((job.path, work(job, rendering, progress, cache)) for job in jobs)


@contextmanager
def processes(number: int) -> Iterator[Workers]:
    # Workers keep their temporary files here, because one that is killed cannot remove them.
    with tempfile.TemporaryDirectory(prefix="estimation-", ignore_cleanup_errors=True) as scratch:
        lifeline, held = Pipe(duplex=False)
        pool = [_Process(scratch, lifeline) for _ in range(number)]
        with lifeline, held:
            try:
                yield partial(_share_out, pool)
            finally:
                for process in pool:
                    process.stop()


def _end_with_the_command(lifeline: Connection, scratch: str) -> None:
    """In a worker. The command alone holds the pipe's other end, which closes however the command dies."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


class _Process:
    """An executor of one worker. In `joblib.Parallel`, one death would fail every task under way."""

    def __init__(self, scratch: str, lifeline: Connection) -> None:
        self._watched = lifeline, scratch
        self._environment = _ONE_THREAD | {"TMPDIR": scratch}
        self._renew()

    def submit(self, job: Job, rendering: Rendering) -> Future[Reply]:
        with _ignoring_interrupts():
            try:
                future: Future[Reply] = self._executor.submit(work, job, rendering)
            except BrokenExecutor:
                self.stop()
                self._renew()
                future = self._executor.submit(work, job, rendering)
        return future

    def stop(self) -> None:
        self._executor.shutdown(kill_workers=True)

    def _renew(self) -> None:
        from joblib.externals.loky import ProcessPoolExecutor

        self._executor = ProcessPoolExecutor(
            1, initializer=_end_with_the_command, initargs=self._watched, env=self._environment
        )


def _share_out(pool: list[_Process], jobs: Iterator[Job], rendering: Rendering) -> Replies:
    idle = list(pool)
    busy: dict[Future[Reply], tuple[_Process, Job]] = {}
    finished: list[tuple[str, Reply]] = []
    while True:
        for job in islice(jobs, len(idle)):
            process = idle.pop()
            busy[process.submit(job, rendering)] = process, job
        yield from finished  # Only now, so that no worker waits while these are stored.
        if not busy:
            return
        finished = []
        for future in wait(busy, return_when=FIRST_COMPLETED).done:
            process, job = busy.pop(future)
            idle.append(process)
            died = isinstance(future.exception(), BrokenExecutor)
            finished.append((job.path, death(job, "A worker process") if died else future.result()))


@contextmanager
def _ignoring_interrupts() -> Iterator[None]:
    """Workers that start meanwhile inherit this, so that Ctrl-C brings no traceback from each."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
