"""Check the critical values of Johansen's tests against their simulated limiting distributions.

    python scripts/simulate_johansen.py [DRAWS] [STEPS]

For each case, prints how often the simulated statistics exceed the 5% values: the lowest and the highest
rate over 1 to 12 common trends. The limit is the eigenvalues of (∫dW F')(∫F F')⁻¹(∫F dW'), with F as in
Johansen (1995), theorems 6.1 to 6.3. A walk of finitely many steps understates it, by a share of the order
of trends/steps, so each walk is also taken in half as many steps and the quantiles are extrapolated.
"""

import sys
from typing import get_args

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.timeseries.johansen_tables import (
    MOST_SERIES,
    Statistic,
    critical_value,
    osterwald_lenum_gap,
)
from estimation.maths.timeseries.reduced_rank import Deterministic

BATCH = 250

# The powers of time that are projected out of F, and the one that joins the walks in F or replaces the last.
CASES: dict[str, tuple[list[int], list[int], bool]] = {
    "none": ([], [], False),
    "restricted_constant": ([], [0], False),
    "constant": ([0], [1], True),
    "restricted_trend": ([0], [1], False),
    "trend": ([0, 1], [2], True),
    "constant_without_drift": ([0], [], False),
}


def statistics(shocks: Floats) -> Floats:
    """Draws by case by trends by (trace, maximum eigenvalue), from shocks that are draws by steps by 12."""
    draws, steps, _ = shocks.shape
    powers = np.broadcast_to(np.linspace(-1, 1, steps)[:, None] ** np.arange(3), (draws, steps, 3))
    columns = np.concatenate([powers, shocks.cumsum(axis=1) - shocks], axis=-1)
    moments, cross = columns.mT @ columns, columns.mT @ shocks
    result = np.empty((draws, len(CASES), MOST_SERIES, 2))
    for case, (removed, added, replaces) in enumerate(CASES.values()):
        order = [*removed, *added, *range(3, 3 + MOST_SERIES)]
        factor = np.linalg.cholesky(moments[:, order][:, :, order])
        scores = np.linalg.solve(factor, cross[:, order])[:, len(removed) :]
        for trends in range(1, MOST_SERIES + 1):
            block = scores[:, : len(added) + trends - replaces, :trends]
            roots = np.linalg.eigvalsh(block.mT @ block)
            result[:, case, trends - 1] = np.column_stack([roots.sum(axis=1), roots[:, -1]])
    return result


def limiting_draws(draws: int, steps: int) -> Floats:
    """Sorted draws, with the error of order 1/steps taken out of each quantile."""
    generator = np.random.default_rng(0)
    fine, coarse = [], []
    for _ in range(draws // BATCH):
        shocks = generator.standard_normal((BATCH, steps, MOST_SERIES))
        fine.append(statistics(shocks))
        coarse.append(statistics((shocks[:, ::2] + shocks[:, 1::2]) / np.sqrt(2)))
    return 2 * np.sort(np.concatenate(fine), axis=0) - np.sort(np.concatenate(coarse), axis=0)


def main(draws: int = 20_000, steps: int = 1_000) -> None:
    simulated = dict(zip(CASES, limiting_draws(draws, steps).swapaxes(0, 1), strict=True))
    for column, test in enumerate(get_args(Statistic)):
        for case in get_args(Deterministic):
            values = [critical_value("asymptotic", test, case, n, 0.05) for n in range(1, MOST_SERIES + 1)]
            rates = (simulated[case][..., column] > values).mean(axis=0)
            print(f"{test:10}{case:20}{rates.min():.1%} to {rates.max():.1%}")
    print("Osterwald-Lenum's trace values, for 1 to 11 trends")
    for case in get_args(Deterministic):
        if osterwald_lenum_gap(case, 1):
            continue
        values = [critical_value("osterwald_lenum", "trace", case, n, 0.05) for n in range(1, 12)]
        sample = simulated["constant_without_drift" if case == "constant" else case]
        print(f"{case:20}", *(f"{rate:6.1%}" for rate in (sample[:, :11, 0] > values).mean(axis=0)))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
