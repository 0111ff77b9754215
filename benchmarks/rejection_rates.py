"""How often tests at 5% reject a true null hypothesis, and how often they do so with no warning.

    python -m benchmarks.rejection_rates [--replications 500] [--only WORD]

Every sample is simulated, and goes through `estimation.run`. The exit status is 1 if a test rejects more than
10% of the time with no warning, by more than sampling error.
"""

import argparse
import sys
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import estimation

PERIODS = (40, 60, 100)
LEVEL, TOO_OFTEN, DRAWS = 0.05, 0.10, 199
RUN_IN = 30


@dataclass(frozen=True)
class Outcome:
    """Where to read one test's verdict, and the findings that warn of it."""

    name: str
    step: str
    table: str
    where: dict
    rejects: str = f"p_value <= {LEVEL}"
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Design:
    name: str
    sample: Callable[[np.random.Generator, int], pd.DataFrame]
    steps: dict
    outcomes: list[Outcome]


def autoregressive(shocks, persistence):
    """Along the last axis, after a run-in."""
    values = shocks.copy()
    for period in range(1, values.shape[-1]):
        values[..., period] += persistence * values[..., period - 1]
    return values[..., RUN_IN:]


def series(random, periods, persistence=1.0):
    """Four unrelated series."""
    values = autoregressive(random.standard_normal((4, RUN_IN + periods)), persistence)
    return pd.DataFrame(dict(zip("abcd", values, strict=True)) | {"year": 1901 + np.arange(periods)})


def cointegrated(random, periods):
    """a returns to b, which like c is a random walk."""
    frame, shocks = series(random, periods), random.standard_normal(periods)
    values = np.full(periods, frame.b[0])
    for period in range(1, periods):
        values[period] = (
            values[period - 1] - 0.4 * (values[period - 1] - frame.b[period - 1]) + shocks[period]
        )
    return frame.assign(a=values)


def panel(y, x, **constants):
    units, periods = y.shape
    keys = {"bank": np.repeat(np.arange(units), periods), "year": np.tile(1901 + np.arange(periods), units)}
    held = {name: np.repeat(values, periods) for name, values in constants.items()}
    return pd.DataFrame(keys | held | {"y": y.ravel(), "x": np.broadcast_to(x, y.shape).ravel()})


def walking_banks(random, periods, shared):
    """Twenty banks whose y and x are unrelated random walks. With a shared shock, a third enter late."""
    shape = 2, 20, RUN_IN + periods
    shocks = random.standard_normal(shape) + shared * random.uniform(
        0.5, 1.5, (2, 20, 1)
    ) * random.standard_normal((2, 1, shape[2]))
    frame = panel(*autoregressive(shocks, 0.3).cumsum(axis=-1))
    return frame[(frame.bank % 3 > 0) | (frame.year > 1910) | (not shared)]


def banks_in_countries(random, periods, sizes):
    """x is the country's, and has no effect. A country's banks share a persistent shock."""
    country = np.repeat(np.arange(len(sizes)), sizes)
    x, shock = autoregressive(random.standard_normal((2, len(sizes), RUN_IN + periods)), 0.6)[:, country]
    return panel(shock + random.standard_normal(x.shape), x, country=country)


def banks_and_macro(random, periods):
    """x is common to all banks and has no effect. Both it and their shared shock are persistent."""
    x, shock = autoregressive(random.standard_normal((2, RUN_IN + periods)), 0.8)
    return panel(shock + random.standard_normal((20, periods)), x)


def random_effects(random, periods):
    x, errors = autoregressive(random.standard_normal((2, 20, RUN_IN + periods)), 0.8)
    levels, effects = random.standard_normal((2, 20, 1))
    return panel(effects + errors * random.uniform(0.3, 2, (20, 1)), x + levels)


def adjusting_banks(random, periods):
    """x is a random walk with no long-run effect."""
    shocks = random.standard_normal((2, 20, RUN_IN + periods))
    return panel(autoregressive(shocks[0], random.uniform(0.5, 0.9, 20)), autoregressive(shocks[1], 1.0))


def rank_design(name, **options):
    tests = [
        Outcome("tables", "s", "tests", {"rank": 0}, f"trace_p <= {LEVEL}", ("bootstrap_disagrees",)),
        Outcome("bootstrap", "s", "tests", {"rank": 0}, f"trace_p_bootstrap <= {LEVEL}"),
    ]
    return Design(f"Johansen, {name}", series, {"s": {"kind": "johansen", "draws": DRAWS, **options}}, tests)


def bounds_design(lags):
    step = {"kind": "ardl", "series": list("abc"), "lags": lags, "deterministic": "constant", "draws": 999}
    warnings = ("test_rejects_too_often", "no_long_run_relation", "bounds_inconclusive")
    tests = [
        *(
            Outcome(test, "s", "tests", {"test": f"bounds_{test.lower()}"}, warnings=warnings)
            for test in "Ft"
        ),
        Outcome("both", "s", "statistics", {}, "verdict == 'relation'", warnings),
    ]
    return Design(f"Bounds, lags {lags}", series, {"s": step}, tests)


def westerlund_design(name, shared):
    step = {"kind": "panel_cointegration", "series": ["y", "x"], "draws": DRAWS}
    tests = [Outcome(test.capitalize(), "s", "tests", {"test": test}) for test in ("gt", "ga", "pt", "pa")]
    return Design(f"Westerlund, {name}", partial(walking_banks, shared=shared), {"s": step}, tests)


def panel_design(name, sample, estimators, warnings):
    tests = [
        Outcome(each, "s", "coefficients", {"estimator": each, "term": "x"}, warnings=warnings)
        for each in estimators
    ]
    return Design(name, sample, {"s": {"kind": "panel", "formula": "y ~ x", "estimators": estimators}}, tests)


def regression_design(name, persistence):
    step = {"kind": "regression", "formula": "a ~ b", "covariance": "newey_west"}
    warnings = ("spurious_regression", "std_errors_too_small")
    outcome = Outcome("Newey-West", "s", "coefficients", SLOPE, warnings=warnings)
    return Design(name, partial(series, persistence=persistence), {"s": step}, [outcome])


def cluster_design(name, sizes, **options):
    estimators = dict.fromkeys(("fe", "mg", "amg"), options)
    sample = partial(banks_in_countries, sizes=sizes)
    return panel_design(name, sample, estimators, ("few_clusters", "shared_within_groups"))


DOUBTFUL = ("test_rejects_too_often",)
SLOPE = {"term": "b"}
DESIGNS = [
    rank_design("4 series and 3 lagged differences", series=list("abcd"), diff_lags=3),
    rank_design("2 integrated exogenous series", series=list("ab"), exog="c + d"),
    rank_design("a step dummy", series=list("ab"), exog="since(1921)"),
    *map(bounds_design, ([2, 1, 1], "bic", "aic")),
    westerlund_design("independent banks", 0),
    westerlund_design("a shared shock and late entrants", 1),
    cluster_design("8 countries, not clustered", [6] * 8),
    cluster_design("Clustered, 4 countries", [12] * 4, cluster="country"),
    cluster_design("Clustered, 15 countries", [4] * 15, cluster="country"),
    cluster_design("Clustered, 20 countries, one with half the banks", [38] + [2] * 19, cluster="country"),
    panel_design(
        "A persistent macro regressor", banks_and_macro, {"fe": {}, "ccep": {}}, ("std_errors_too_small",)
    ),
    Design(
        "Hausman, RE with autocorrelated errors",
        random_effects,
        {"s": {"kind": "panel", "formula": "y ~ x", "estimators": ["re"]}},
        [
            Outcome("classical", "s", "tests", {"test": "hausman"}, warnings=DOUBTFUL),
            Outcome("robust", "s", "tests", {"test": "hausman_robust"}),
        ],
    ),
    Design(
        "Pooled mean group",
        adjusting_banks,
        {"s": {"kind": "panel", "formula": "y ~ lag(y, 1) + lag(x, 0:1)", "estimators": ["pmg"]}},
        [
            Outcome(
                "long run", "s", "effects", {}, f"long_run_p_value <= {LEVEL}", ("std_errors_too_small",)
            ),
            Outcome("Hausman", "s", "tests", {"test": "hausman"}),
        ],
    ),
    regression_design("Regression of random walks", persistence=1.0),
    regression_design("Regression of AR(0.8) series", persistence=0.8),
    Design(
        "Zivot-Andrews",
        series,
        {"s": {"kind": "unit_root", "series": "a", "tests": "za", "differences": 0}},
        [Outcome(form, "s", "tests", {"trend": form}, "reject", DOUBTFUL) for form in ("constant", "trend")],
    ),
    Design(
        "Granger, VAR of random walks",
        series,
        {
            "var": {"kind": "var", "series": list("abc"), "lags": 1},
            "plain": {"kind": "granger", "model": "var"},
            "Toda-Yamamoto": {"kind": "granger", "model": "var", "extra_lags": 1},
        },
        [
            Outcome(step, step, "tests", {"cause": "b", "effect": "a"}, warnings=DOUBTFUL)
            for step in ("plain", "Toda-Yamamoto")
        ],
    ),
    Design(
        "VECM of 3 series",
        cointegrated,
        {
            "s": {"kind": "vecm", "series": list("abc"), "diff_lags": 2, "draws": DRAWS},
            "granger": {"kind": "granger", "model": "s"},
            "tied": {
                "kind": "vecm",
                "series": list("abc"),
                "diff_lags": 2,
                "restrict": "b = -a",
                "draws": DRAWS,
            },
        },
        [
            Outcome("weak exogeneity", "s", "weak_exogeneity", {"series": "b"}, warnings=DOUBTFUL),
            Outcome("a zero in β", "s", "beta", {"term": "c"}, warnings=DOUBTFUL),
            Outcome("Granger", "granger", "tests", {"cause": "c", "effect": "a"}, warnings=DOUBTFUL),
            Outcome("restriction, χ²", "tied", "restrictions", {}, warnings=("bootstrap_disagrees",)),
            Outcome("restriction, bootstrap", "tied", "restrictions", {}, f"p_value_bootstrap <= {LEVEL}"),
        ],
    ),
]


def trial(design, periods, replication):
    """For each of the design's tests, whether it rejects, and whether it does so with no warning."""
    frame = design.sample(
        np.random.default_rng([zlib.crc32(design.name.encode()), periods, replication]), periods
    )
    data = {"time": "year", "simulated": True} | ({"entity": "bank"} if "bank" in frame else {})
    spec = {"title": design.name, "seed": replication, "data": {"d": data}, "steps": design.steps}
    run = estimation.run(spec, data={"d": frame}, formats=["json"])
    findings, verdicts = run.findings[run.findings.level == "warning"], []
    for each in design.outcomes:
        rows = run.table(each.step, each.table)
        rows = rows[(rows[list(each.where)] == pd.Series(each.where)).all(axis=1)]
        rejects = bool(rows.fillna(np.nan).infer_objects().eval(each.rejects).item())
        is_warned = findings[findings.step == each.step].code.isin(each.warnings).any()
        verdicts.append((rejects, rejects and not is_warned))
    return verdicts


def rates(design, periods, replications, jobs=-1):
    """Tests by (rejections, rejections with no warning)."""
    return np.mean(
        Parallel(jobs)(delayed(trial)(design, periods, each) for each in range(replications)), axis=0
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--replications", type=int, default=500)
    parser.add_argument("--only", default="", help="a word in the names of the designs to run")
    arguments = parser.parse_args()
    limit = TOO_OFTEN + 2 * np.sqrt(TOO_OFTEN * (1 - TOO_OFTEN) / arguments.replications)
    print(
        f"| Design | Test | {' | '.join(f'{each} periods' for each in PERIODS)} |\n| --- | --- "
        f"|{' ---: |' * len(PERIODS)}"
    )
    worst = 0.0
    for design in (each for each in DESIGNS if arguments.only in each.name):
        found = np.stack([rates(design, periods, arguments.replications) for periods in PERIODS], axis=1)
        for at, (outcome, by_periods) in enumerate(zip(design.outcomes, found, strict=True)):
            cells = (
                f"{every:.0%}" + f" ({silent:.0%})" * bool(silent < every) for every, silent in by_periods
            )
            print(f"| {'' if at else design.name} | {outcome.name} | {' | '.join(cells)} |", flush=True)
        worst = max(worst, found[..., 1].max())
    return int(worst > limit)


if __name__ == "__main__":
    sys.exit(main())
