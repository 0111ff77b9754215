"""The time of one solve and likelihood over 156 quarters. Run it with OPENBLAS_NUM_THREADS=1."""

import statistics
import time
import timeit
from collections.abc import Mapping

import numpy as np

from estimation.maths.dsge.model import state_space
from estimation.maths.dsge.parameters import BASE, PUBLISHED_MODE, SHOCKS
from estimation.maths.dsge.state_space import kalman_filter

QUARTERS, CALLS = 156, 100


def milliseconds(values: Mapping[str, float], missing: float) -> float:
    """The median processor time. It depends on which values are missing, but not on the others."""
    random, mean = np.random.default_rng(0), state_space(values).mean
    data = random.normal(mean, size=(QUARTERS, len(mean)))
    data[random.random(data.shape) < missing] = np.nan
    timer = timeit.Timer(lambda: kalman_filter(state_space(values), data), timer=time.process_time)
    return 1000 * statistics.median(timer.repeat(5, CALLS)) / CALLS


def main() -> None:
    base = {name: each.calibrated or PUBLISHED_MODE[name] for name, each in BASE.items()}
    credit = {"credit_bar": 1.5, "rho_credit": 0.6, "sd_credit": 1.0} | {f"lambda_{j}": 0.05 for j in SHOCKS}
    for name, values, missing in (
        ("Base model", base, 0.0),
        ("Base model, 5% of values missing", base, 0.05),
        ("With the credit channel", base | credit, 0.0),
    ):
        print(f"{name:35}{milliseconds(values, missing):5.1f} ms")


if __name__ == "__main__":
    main()
