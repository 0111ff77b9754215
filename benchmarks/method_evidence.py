"""The evidence of four method pages: python -m benchmarks.method_evidence [STUDY...].

The studies are vecm_search, panel_unit_roots, moving_average and seasonal_revisions.
"""

import sys
import warnings
from collections import Counter
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd

import estimation
from estimation.data.seasonal import adjust
from estimation.maths.panel import unit_roots
from tests.maths.timeseries.cointegrated import simulate


def fit(step, frequency="Q", **columns):
    frame = pd.DataFrame(columns)
    frame["period"] = pd.period_range("1950-01", periods=len(frame), freq=frequency).astype(str)
    spec = {"title": "Simulated", "data": {"sample": {"time": "period"}}, "steps": {"step": step}}
    return estimation.run(spec, data={"sample": frame})


def search_outcome(seed, periods, lags):
    values, driver = simulate(seed, periods, *lags)
    step = {"kind": "vecm_search", "series": ["a", "b"], "drivers": "x", "accept_nearest_miss": True}
    chosen = fit(step, a=values[:, 0], b=values[:, 1], x=driver).table("step", "selected")
    if chosen.empty or not chosen.passed[0]:
        return "none"
    excess = chosen.loc[0, ["diff_lags", "exog_lags"]].to_numpy() - lags
    return "too few" if min(excess) < 0 else "too many" if max(excess) > 0 else "found"


def vecm_search():
    for periods, lags in product((100, 200), [(1, 1), (2, 3), (4, 2)]):
        outcomes = Counter(search_outcome(seed, periods, lags) for seed in range(100))
        yield periods, lags, *(outcomes[name] for name in ("found", "too many", "too few", "none"))


def walking_panel(random, has_factor, is_balanced, units=24, periods=44):
    shocks = random.standard_normal((units, periods))
    shocks += has_factor * random.uniform(0.5, 1.5, (units, 1)) * random.standard_normal(periods)
    values = random.normal(0, 20, (units, 1)) + shocks.cumsum(axis=1)
    if not is_balanced:
        for unit in range(units // 3):
            values[unit, : random.integers(4, 15)] = np.nan
        values[random.random(values.shape) < 0.02] = np.nan
    return values


def panel_unit_roots():
    # Fewer draws than a run takes, since each unbalanced panel needs its own.
    unit_roots.CIPS_DRAWS, unit_roots.ADF_REGRESSIONS = (199, 199), 10_000
    names = [str(unit) for unit in range(24)]
    designs = {
        "Unbalanced, independent units": (False, False),
        "Unbalanced, one common factor": (True, False),
        "Balanced, one common factor": (True, True),
    }
    for name, design in designs.items():
        p_values = [
            [
                unit_roots.panel_unit_root(
                    test, values, names, trend="constant", lags=1, seed=seed
                ).outcome.p_value
                for test in ("cips", "ips", "fisher")
            ]
            for seed in range(1000)
            # The null's draws take the seed too, so the panel needs a stream of its own.
            for values in [walking_panel(np.random.default_rng([1, seed]), *design)]
        ]
        yield name, *(f"{share:.1%}" for share in np.mean(np.array(p_values) <= 0.05, axis=0))


def moving_average():
    truth = pd.Series({"const": 0.0, "x": 1.0, "ma(1)": 0.4, "ma(12)": 0.2})
    step = {"kind": "regression", "formula": "y ~ x", "ma": [1, 12], "covariance": "robust"}
    fits = []
    for seed in range(500):
        x, shocks = np.random.default_rng(seed).standard_normal((2, 176))
        y = x[12:] + shocks[12:] + 0.4 * shocks[11:-1] + 0.2 * shocks[:-12]
        fits.append(fit(step, "M", y=y, x=x[12:]).table("step", "coefficients"))
    critical = 1.975  # Student's t with 160 degrees of freedom.
    for term, rows in pd.concat(fits).groupby("term", sort=False):
        rejected = ((rows.estimate - truth[term]).abs() > critical * rows.std_error).mean()
        yield term, truth[term], f"{rows.estimate.mean():.3f}", f"{rejected:.1%}"


def seasonal_revisions():
    table = pd.read_csv(Path(__file__).parents[1] / "data/us_banking.csv", index_col="quarter")
    table = table.loc["1986Q1":"2019Q4"]
    periods = pd.PeriodIndex(table.index, freq="Q")
    raw, official = table.unemployment_nsa.to_numpy(), table.unemployment.to_numpy()

    def size(gaps):
        return f"{np.sqrt(np.mean(np.square(gaps))):.3f}"

    yield "Unadjusted", size(raw - official), ""
    for method in ("harvey", "stl", "x13"):
        whole = adjust(raw, periods, method)
        ends = np.flatnonzero((periods.year >= 2010) & (periods.year <= 2014))
        revisions = [adjust(raw[: end + 1], periods[: end + 1], method)[-1] - whole[end] for end in ends]
        yield f"`sa_{method}`", size(whole - official), size(revisions)


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)
    for study in (vecm_search, panel_unit_roots, moving_average, seasonal_revisions):
        if study.__name__ in sys.argv[1:] or not sys.argv[1:]:
            print(study.__name__)
            for row in study():
                print("|", " | ".join(map(str, row)), "|", flush=True)
