"""The time and peak memory of a whole process, from GNU time."""

import shutil
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

ESTIMATION = (sys.executable, "-m", "estimation")


@dataclass(frozen=True)
class Cost:
    wall: float
    processor: float
    """User and system seconds, which a busy machine disturbs less."""
    megabytes: float


def require(programs: Iterable[str]) -> None:
    if missing := [program for program in programs if shutil.which(program) is None]:
        sys.exit(
            f"Not installed: {', '.join(missing)}. On Debian: apt-get install time gretl r-cran-plm "
            "r-cran-bms"
        )


def measure(command: Sequence[str], folder: Path) -> Cost:
    """A child's peak memory counts that of the process that started it, so the small `time` starts it."""
    usage = folder / "usage.txt"
    started = time.perf_counter()
    done = subprocess.run(
        ["time", "-f", "%U %S %M", "-o", usage, *command], cwd=folder, capture_output=True, text=True
    )
    wall = time.perf_counter() - started
    if done.returncode:
        sys.exit(f"{' '.join(command)} ended with status {done.returncode}:\n{done.stdout}{done.stderr}")
    user, system, kilobytes = map(float, usage.read_text().split())
    return Cost(wall, user + system, kilobytes / 1024)


def run_spec(folder: Path, formats: str = "json") -> Cost:
    """Run the folder's `job.yaml` into `out/job`, with no earlier run there to replace."""
    shutil.rmtree(folder / "out", ignore_errors=True)
    return measure([*ESTIMATION, "run", "job.yaml", "--out", "out", "--formats", formats], folder)


def best(costs: Sequence[Cost]) -> Cost:
    """The least times, since other work only ever adds to them, and the most memory."""
    return Cost(
        min(cost.wall for cost in costs),
        min(cost.processor for cost in costs),
        max(cost.megabytes for cost in costs),
    )
