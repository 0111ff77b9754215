"""A model search on simulated data with a known truth: python -m benchmarks.search_simulation [--runs 1000].

It measures how often the search finds the drivers, how often a panel's search takes a useless one, and how
often the bands hold the outcome. See docs/methods/model-search.md.
"""

import argparse

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.forward import Regressors
from estimation.maths.selection.average import Average
from estimation.maths.selection.design import SearchDesign
from estimation.maths.selection.fits import AveragedFit
from estimation.maths.selection.rules import Admission, OwnDynamics
from estimation.maths.selection.search import SearchPlan, search_models
from estimation.maths.selection.space import SearchSpace
from estimation.maths.timeseries.regression_forecast import regression_forecast, simulated_paths
from estimation.maths.timeseries.system import SystemData

DRIVERS, BURN_IN, HORIZON = 6, 40, 8
TRUE_SLOPES = np.array([0.5, -0.3, 0, 0, 0, 0])
OWN_LAG = OwnDynamics(np.eye(1, DRIVERS + 1), np.zeros(1))


def persistent(shocks: Floats, persistence: float) -> Floats:
    """An AR(1) along the first axis."""
    values = shocks.copy()
    for period in range(1, len(values)):
        values[period] += persistence * values[period - 1]
    return values


def drivers_of(random: np.random.Generator, periods: int) -> Floats:
    """Of variance 1, with a persistence of 0.8 and a correlation of 0.5."""
    shocks = random.normal(size=(periods, DRIVERS)) + random.normal(size=(periods, 1))
    return persistent(shocks * np.sqrt((1 - 0.8**2) / 2), 0.8)


def searched(regressors: Floats, dependent: Floats, *, is_panel: bool) -> Average:
    """Up to three drivers of any sign, beside an own lag."""
    space = SearchSpace((0,), [[(column,)] for column in range(1, DRIVERS + 1)], 0, 3)
    admission = Admission(np.arange(-1, DRIVERS), np.zeros(DRIVERS + 1), OWN_LAG)
    plan = SearchPlan(space, admission, is_panel=is_panel)
    return Average(search_models(SearchDesign.of(regressors, dependent), plan), OWN_LAG)


def chosen(average: Average) -> Floats:
    """For each driver, 1 if the best candidate holds it."""
    batch, row = average.result.locate(average.result.order[0])
    return np.isin(np.arange(1, DRIVERS + 1), batch.columns[row]).astype(float)


def time_series(random: np.random.Generator, periods: int) -> dict[str, float]:
    """The scenario holds each driver at two standard deviations, with the signs that raise the series."""
    x = drivers_of(random, BURN_IN + periods + HORIZON)
    x[-HORIZON:] = 2 * np.array([1, -1, 1, -1, 1, -1])
    y = persistent(x @ TRUE_SLOPES + 0.5 * random.normal(size=len(x)), 0.6)
    terms = np.column_stack([np.roll(y, 1), x])
    sample, names = slice(BURN_IN, -HORIZON), tuple(map(str, range(DRIVERS + 1)))
    average = searched(terms[None, sample], y[None, sample], is_panel=False)
    fit = AveragedFit.of(SystemData(("y",), y[sample, None], names, terms[sample]), average)
    regressors = Regressors(names, terms[None, -HORIZON:], {"0": 1})
    mean, covariance = regression_forecast(fit, regressors, HORIZON)
    spread = np.sqrt(np.mean((simulated_paths(fit, regressors, HORIZON, 1000, random) - mean) ** 2, axis=0))
    errors, held = np.abs(y[-HORIZON:] - mean), chosen(average)
    return {
        "true": held[:2].mean(),
        "useless": held[2:].mean(),
        "shocks": np.mean(errors <= 1.96 * np.sqrt(covariance.diagonal())),
        "estimates": np.mean(errors <= 1.96 * spread),
    }


def panel(random: np.random.Generator, banks: int, periods: int, persistence: float) -> dict[str, float]:
    """Half of the errors' variance is a shock that all banks share, and that has this persistence."""
    x = drivers_of(random, BURN_IN + periods)
    shared = persistent(random.normal(size=len(x)) * np.sqrt(1 - persistence**2), persistence)
    errors = 0.35 * (shared[:, None] + random.normal(size=(len(x), banks)))
    y = persistent((x @ TRUE_SLOPES)[:, None] + random.normal(size=banks) + errors, 0.6).T
    terms = np.dstack([np.roll(y, 1, axis=1), np.tile(x, (banks, 1, 1))])[:, BURN_IN:]
    y = y[:, BURN_IN:]
    held = chosen(searched(terms, y, is_panel=True))
    # The same rows as one long series without unit means, which is to count each as separate evidence.
    within = [
        (each - each.mean(axis=1, keepdims=True)).reshape(1, banks * periods, -1) for each in (terms, y)
    ]
    naive = chosen(searched(within[0], within[1][..., 0], is_panel=False))
    return {"true": held[:2].mean(), "useless": held[2:].mean(), "useless if independent": naive[2:].mean()}


def shares(runs: list[dict[str, float]]) -> dict[str, float]:
    return {name: float(np.mean([run[name] for run in runs])) for name in runs[0]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    runs, random = range(parser.parse_args().runs), np.random.default_rng(0)
    for periods in (40, 80, 160):
        print(f"{periods} periods:", shares([time_series(random, periods) for _ in runs]), flush=True)
    for banks, periods, persistence in ((20, 60, 0.0), (20, 60, 0.6), (100, 60, 0.6), (20, 30, 0.6)):
        found = shares([panel(random, banks, periods, persistence) for _ in runs])
        print(f"{banks} banks, {periods} periods, shock's persistence {persistence}:", found, flush=True)


if __name__ == "__main__":
    main()
