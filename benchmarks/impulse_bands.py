"""How often the bootstrap bands of `impulse` hold the true response, and how long they take.

    python benchmarks/impulse_bands.py [--samples 500] [--draws 399] [--figure docs/methods/impulse_bands.png]

Every sample is simulated, with normal errors, from a system whose responses are known.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from estimation.maths.numerics.arrays import Floats
from estimation.maths.timeseries.dynamics import propagate, simulate
from estimation.maths.timeseries.impulses import Bootstrap, analyse_impulses, multipliers, shock_responses
from estimation.maths.timeseries.system import FittedSystem, LevelsForm, SystemData
from estimation.maths.timeseries.var import Var
from estimation.maths.timeseries.vecm import fit_vecm

HORIZON = 20
COVERAGE = 0.95
METHODS = ("percentile", "hall", "bias_corrected")


@dataclass(frozen=True)
class Experiment:
    name: str
    truth: LevelsForm
    data: SystemData
    """Its first rows and its exogenous terms serve every sample."""
    exog_lags: list[tuple[str, int]]
    fit: Callable[[SystemData], FittedSystem]


def us_model() -> Var:
    raw = pd.read_csv(Path(__file__).parents[1] / "data" / "us_banking.csv")
    values = np.log(np.column_stack([raw.real_gdp, raw.m2 / raw.cpi, raw.loans / raw.cpi]))
    oil = pd.Series(np.log(raw.oil_price / raw.cpi))
    exog = np.column_stack([oil.shift(1), oil.shift(2)])
    return Var.fit(SystemData(("gdp", "money", "credit"), values, ("oil_1", "oil_2"), exog), 2)


def two_series(name: str, lag_matrices: Floats, fit: Callable[[SystemData], FittedSystem]) -> Experiment:
    driver = propagate(np.array([[[0.9]]]), np.random.default_rng(0).standard_normal((60, 1, 1)))[..., 0]
    covariance = np.array([[1.0, 0.3], [0.3, 1.0]])
    truth = LevelsForm(lag_matrices, np.zeros((2, 1)), np.array([[0.3], [0.0]]), covariance)
    return Experiment(name, truth, SystemData(("a", "b"), np.zeros((60, 2)), ("x",), driver), [("x", 0)], fit)


def experiments() -> list[Experiment]:
    stationary = [
        two_series(f"VAR(1), root {root}", np.array([[[root, 0], [0.5, 0.5]]]), lambda data: Var.fit(data, 1))
        for root in (0.5, 0.9)
    ]
    gamma, long_run = np.array([[0.4, 0.1], [0.1, 0.4]]), np.outer([-0.2, 0.1], [1, -1])
    cointegrated = two_series(
        "VECM, rank 1",
        np.array([np.eye(2) + long_run + gamma, -gamma]),
        lambda data: fit_vecm(data, 1, "restricted_constant", 1),
    )
    us = us_model()
    like_us = [
        Experiment("US VAR(2)", us.levels, data, [("oil", 1), ("oil", 2)], lambda data: Var.fit(data, 2))
        for data in (us.data.head(60), us.data)
    ]
    return [*stationary, cointegrated, *like_us]


def sample_of(experiment: Experiment, rng: np.random.Generator) -> SystemData:
    truth, data = experiment.truth, experiment.data
    lags = len(truth.lag_matrices)
    shocks = rng.standard_normal(data.values[lags:].shape) @ np.linalg.cholesky(truth.covariance).T
    path = simulate(truth, data.values[:lags], np.ones((len(shocks), 1)), data.exog[lags:], shocks)
    return replace(data, values=np.vstack([data.values[:lags], path]))


def bands_of(model: FittedSystem, experiment: Experiment, bootstrap: Bootstrap) -> Floats:
    """For each of METHODS, the two bands of the shocks' responses and, after them, of the multipliers."""
    found = {}
    for method in ("percentile", "bias_corrected"):
        analysis = analyse_impulses(model, experiment.exog_lags, HORIZON, replace(bootstrap, method=method))
        found[method] = np.concatenate([analysis.shocks.bands, analysis.multipliers.bands], axis=-1)
    estimate = np.concatenate([analysis.shocks.estimate, analysis.multipliers.estimate], axis=-1)
    found["hall"] = 2 * estimate - found["percentile"][::-1]
    return np.array([found[method] for method in METHODS])


def measure(experiment: Experiment, samples: int, draws: int) -> tuple[Floats, Floats]:
    """Coverage and median width, by method, horizon, response and impulse. NaN where zero is imposed."""
    rng = np.random.default_rng(0)
    bootstrap = Bootstrap(draws, COVERAGE, rng)
    levels, exog_lags = experiment.truth, experiment.exog_lags
    truth = np.concatenate([shock_responses(levels, HORIZON), multipliers(levels, exog_lags, HORIZON)], -1)
    models = (experiment.fit(sample_of(experiment, rng)) for _ in range(samples))
    lower, upper = np.moveaxis([bands_of(model, experiment, bootstrap) for model in models], 2, 0)
    width = np.median(upper - lower, axis=0)
    covered = np.mean((lower <= truth) & (truth <= upper), axis=0)
    return np.where(width > 0, covered, np.nan), np.where(width > 0, width, np.nan)


def draw_figure(coverages: dict[str, Floats], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 2.9), layout="constrained")
    panels = figure.subplots(1, len(coverages), sharey=True)
    styles = (("#D55E00", "--"), ("#777777", ":"), ("#0072B2", "-"))
    for panel, (name, coverage) in zip(panels, coverages.items(), strict=True):
        panel.axhline(100 * COVERAGE, color="black", linewidth=0.6)
        by_horizon = 100 * np.nanmean(coverage[..., :-1], axis=(2, 3))
        for method, line, (colour, dashes) in zip(METHODS, by_horizon, styles, strict=True):
            panel.plot(line, dashes, color=colour, label=method)
        panel.set(xlabel="Horizon", ylim=(50, 100), xlim=(0, HORIZON))
        panel.set_title(name, fontsize=10)
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("Simulated samples covered, %")
    panels[0].legend(frameon=False, loc="lower left")
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=500)
    parser.add_argument("--draws", type=int, default=399)
    parser.add_argument("--figure", type=Path)
    arguments = parser.parse_args()

    model, began = us_model(), time.process_time()
    analyse_impulses(
        model, [("oil", 1), ("oil", 2)], HORIZON, Bootstrap(20_000, COVERAGE, np.random.default_rng(0))
    )
    print(f"20,000 draws of the US VAR(2): {time.process_time() - began:.2f} s of processor time\n")

    print("| System | Bands | Responses | Worst response | Multipliers | Width |\n" + "| --- " * 6 + "|")
    coverages = {}
    for experiment in experiments():
        name = f"{experiment.name}, n = {len(experiment.data.values)}"
        coverages[name], widths = measure(experiment, arguments.samples, arguments.draws)
        for method, coverage, width in zip(METHODS, coverages[name], widths, strict=True):
            shocks, driver = coverage[..., :-1], coverage[..., -1]
            print(
                f"| {name} | {method} | {np.nanmean(shocks):.0%} | {np.nanmin(shocks):.0%} "
                f"| {np.nanmean(driver):.0%} | {np.nanmedian(width / widths[0]):.1f} |",
                flush=True,
            )
    if arguments.figure:
        draw_figure(coverages, arguments.figure)


if __name__ == "__main__":
    main()
