"""python -m scripts.mutation --help"""

import argparse
import os
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path

from scripts.mutation.faults import sample
from scripts.mutation.trials import Bench

ROOT = Path(__file__).parent.parent.parent
SCOPE = ["estimation/maths/stress", "estimation/kinds", "estimation/steps", "estimation/report"]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scripts.mutation", description="Score the tests.")
    parser.add_argument("--sample", type=int, default=150, help="how many faults to plant")
    parser.add_argument("--seed", type=int, default=1, help="the seed of the sample")
    parser.add_argument("--code", nargs="+", default=SCOPE, help="the files or folders that get the faults")
    parser.add_argument("--tests", nargs="+", default=["tests"], help="the files or folders of tests")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory(prefix="mutation-") as scratch:
        bench = Bench(ROOT, Path(scratch), asked.jobs)
        code = _files(bench.original, asked.code, "*.py")
        faults, possible = sample(bench.original, code, asked.sample, asked.seed)
        reaches = bench.reaches(_files(bench.original, asked.tests, "test_*.py"))
        if failing := [reach.test for reach in reaches if not reach.passed]:
            sys.exit(f"These fail with no fault planted. Mend them first: {' '.join(failing)}")
        caught = 0
        for done, (fault, catcher) in enumerate(bench.catchers(faults, reaches), start=1):
            caught += bool(catcher)
            if not catcher:
                print(f"[{done}/{len(faults)}] Missed: {fault.shown(bench.original)}", flush=True)
    print(
        f"The tests caught {caught} of {len(faults)} faults, drawn from {possible:,} with seed {asked.seed}."
    )


def _files(root: Path, places: Iterable[str], pattern: str) -> list[str]:
    found: set[Path] = set()
    for place in places:
        if not (root / place).exists():
            sys.exit(f"There is no {place}. Give paths from the project's root.")
        found |= set((root / place).rglob(pattern)) if (root / place).is_dir() else {root / place}
    return sorted(path.relative_to(root).as_posix() for path in found)


if __name__ == "__main__":
    main()
