"""A search over every subset of 20 drivers, beside R's BMS: python -m benchmarks.model_search.

Both are timed as whole processes. The exit status is 1 if the answers differ or a bar is missed.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring import best, measure, require, run_spec
from benchmarks.peer_jobs import SCRIPTS, Work

DRIVERS, PERIODS = 20, 140
TIME_BAR, MEGABYTES_BAR = 0.1, 1000
INCLUSION_GAP = 0.05
"""BIC weights only approximate those of the peer's unit-information prior."""


def work() -> Work:
    random = np.random.default_rng(0)
    drivers = random.normal(size=(PERIODS, DRIVERS)) + random.normal(size=(PERIODS, 1))
    names = [f"x{number}" for number in range(1, DRIVERS + 1)]
    data = pd.DataFrame(drivers, columns=names)
    data.insert(0, "y", drivers[:, :4] @ [0.6, -0.5, 0.4, 0.2] + random.normal(size=PERIODS))
    data.insert(0, "obs", pd.period_range("1990Q1", periods=PERIODS, freq="Q"))
    search = {"formula": "y ~ 1", "drivers": dict.fromkeys(names, "any"), "max_drivers": DRIVERS}
    return Work(data, {"job": {"kind": "model_search", **search}})


def main() -> None:
    require({"time", "Rscript"})
    with tempfile.TemporaryDirectory() as scratch:
        folder = work().write(Path(scratch, "search"))
        peer = measure(["Rscript", str(SCRIPTS / "model_search.R")], folder)
        ours = best([run_spec(folder) for _ in range(3)])
        tables = json.loads((folder / "out/job/results.json").read_text())["steps"]["job"]["tables"]
        theirs = dict(line.split() for line in (folder / "answers.txt").read_text().splitlines())
    gap = max(abs(row["probability"] - float(theirs[row["driver"]])) for row in tables["inclusion"])
    print(
        f"{tables['statistics'][0]['n_admitted']:,} candidates. BMS: {peer.wall:.1f} s, "
        f"{peer.megabytes:.0f} MB. Ours: {ours.wall:.1f} s, {ours.megabytes:.0f} MB. Ratio: "
        f"{ours.wall / peer.wall:.3f}. Largest gap in inclusion: {gap:.3f}."
    )
    sys.exit(ours.wall > TIME_BAR * peer.wall or ours.megabytes > MEGABYTES_BAR or gap > INCLUSION_GAP)


if __name__ == "__main__":
    main()
