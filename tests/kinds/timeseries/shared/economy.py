"""A small simulated economy, and a way to run steps on it."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from tests.support import run_spec

LABELS = {"credit": "Credit", "output": "Real output", "rate": "Policy rate", "oil": "Oil price"}
SERIES = ["credit", "output", "rate"]


def dated(columns, start="2005Q2", frequency="Q"):
    frame = pd.DataFrame(columns)
    return frame.set_axis(pd.period_range(start, periods=len(frame), freq=frequency))


def simulate(seed=4, periods=62):
    """Three integrated series with one long-run relation, correlated shocks, and an outside driver."""
    random = np.random.default_rng(seed)
    oil = 40 + np.cumsum(random.normal(0, 1.7, periods))
    shocks = random.normal(size=(periods, 3)) @ [[0.7, 0.2, 0.1], [0, 0.9, -0.2], [0, 0, 0.45]]
    levels = np.tile([31.0, 24.0, 6.5], (periods, 1))
    for t in range(2, periods):
        gap = levels[t - 1] @ [1, -1.3, 0.8] - 5
        momentum = 0.35 * (levels[t - 1] - levels[t - 2])
        driven = np.array([0.12, -0.2, 0.05]) * (oil[t - 1] - oil[t - 2])
        levels[t] = levels[t - 1] + np.array([-0.3, 0.12, 0.0]) * gap + momentum + driven + shocks[t]
    return dated(dict(zip(SERIES, levels.T, strict=True)) | {"oil": oil}).round(4)


ECONOMY = simulate()
"""2005Q2 to 2020Q3, so that neither end is the end of a year."""


def run(steps, frame=ECONOMY, data=None, **blocks):
    """`data` adds to the data set's options, and `blocks` to the top of the spec."""
    main = {"time": "period", "labels": {name: LABELS[name] for name in LABELS if name in frame}}
    spec = {"title": "Test", "data": {"main": main | (data or {})}, **blocks, "steps": steps}
    table = frame.assign(period=frame.index.astype(str)).reset_index(drop=True)
    return run_spec(json.dumps(spec, indent=1), main=table)


def run_under(paths, steps, frame=ECONOMY, data=None, **blocks):
    """With a scenario for each of `paths`. Only a file can let one series stop before another."""
    with TemporaryDirectory() as folder:
        scenarios = {name: {"values": each} for name, each in paths.items()}
        for name, each in paths.items():
            if len(set(map(len, each.values()))) > 1:
                file = Path(folder, f"{name}.csv")
                columns = {series: pd.Series(path) for series, path in each.items()}
                dated(columns, frame.index[-1] + 1).to_csv(file, index_label="period")
                scenarios[name] = {"file": str(file), "time": "period"}
        return run(steps, frame, data, scenarios=scenarios, **blocks)


def years(periods):
    """Quarters as places on a time axis."""
    return [period.year + (period.quarter - 1) / 4 for period in periods]
