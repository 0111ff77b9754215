"""Two simulated banks, and specs that project them."""

import json
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import expit

from tests.support import quarters, run_spec

PERIODS = quarters(40, "2010Q1")
ADVERSE = [-4.0, -2.0, 0.0]
MACRO = pd.DataFrame(
    {"quarter": PERIODS, "gdp": np.random.default_rng(0).normal(2, 2, 40), "prime": np.linspace(3, 5, 40)}
)


def banks(persistence=(0.5, 0.8), names=("North", "South")):
    return _simulated(persistence, names).copy()


@cache
def _simulated(persistence, names):
    random, frames = np.random.default_rng(1), []
    for name, rho, size in zip(names, persistence, (300.0, 100.0, 50.0), strict=False):
        rate, y = random.normal(8, 1, 40), np.full(40, -3.0)
        for t in range(1, 40):
            shock = -0.05 * (MACRO.gdp[t - 1] - 2) + 0.03 * (rate[t - 1] - 8) + random.normal(0, 0.03)
            y[t] = -3 + rho * (y[t - 1] + 3) + shock * (0.1 if rho > 1 else 1)
        loans = size * np.cumprod(1 + 0.004 * MACRO.gdp * (name == "North") + random.normal(0.005, 0.003, 40))
        columns = {"npl_ratio": 100 * expit(y), "rate": rate, "loans": loans, "npl": loans * expit(y)}
        frames.append(pd.DataFrame({"bank": name, "quarter": PERIODS, **columns}))
    return pd.concat(frames, ignore_index=True)


def spec(model=None, projection=None, *, variables=None, steps=None, data=None, scenarios=None):
    panel = {"file": "banks.csv", "entity": "bank", "time": "quarter", "join": "macro"}
    panel["variables"] = variables or {"y": "logit(npl_ratio / 100)"}
    document = {
        "title": "Two banks",
        "data": {"macro": {"file": "macro.csv", "time": "quarter"}, "banks": panel}
        | {name: panel | options for name, options in (data or {}).items()},
        "scenarios": {
            "baseline": {"data": "macro", "horizon": 3, "values": {"gdp": "last", "prime": "last"}},
            "adverse": {"data": "macro", "values": {"gdp": ADVERSE, "prime": [6, 7, 7]}},
        }
        | (scenarios or {}),
        "steps": {
            "model": {"kind": "panel", "data": "banks", "formula": "y ~ lag(y, 1) + lag(gdp, 1)"}
            | {"estimators": ["fe"]}
            | (model or {}),
            "npl": {"kind": "npl_projection", "data": "banks", "model": "model", "horizon": 3}
            | {"scenarios": ["baseline", "adverse"]}
            | (projection or {}),
        }
        | (steps or {}),
    }
    return json.dumps(document, indent=1)


def run(model=None, projection=None, *, frames=None, **others):
    return run_spec(spec(model, projection, **others), **{"macro": MACRO, "banks": banks()} | (frames or {}))
