"""Six simulated banks, and their projections by docs/methods/npl-projection.md."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from tests.kinds.banks.shared.variants import changed
from tests.kinds.banks.shared.worked_accounts import periods_to
from tests.support import run_spec

BANKS = ["Alder", "Birch", "Cedar", "Elm", "Fir", "Hazel Savings and Loan"]
PAST, PERIODS = periods_to("2019Q4", 30), periods_to("2020Q4", 5)
SCENARIOS = {
    "baseline": {"gdp": [2.6, 3.1, 2.2, 1.7], "prime": [5.1, 4.8, 4.9, 5.2]},
    "adverse": {"gdp": [-3.1, -4.7, 1.3, 3.9], "prime": [6.3, 7.4, 5.9, 5.3]},
}
FORMULA = "y ~ lag(y, 1:2) + lag(rate, 1) + gdp + lag(gdp, 1)"
BY_BANK = "y ~ lag(y, 1:2) + lag(rate, 1)"


def _simulated():
    random = np.random.default_rng(4)
    gdp, prime, shock = random.normal(2, 1.6, 30), random.normal(5, 0.4, 30), random.normal(0, 0.03, 30)
    rate = prime + random.uniform(2, 5, (6, 1)) + random.normal(0, 0.7, (6, 30))
    level, first = np.array([-3.1, -2.6, -3.6, -2.9, -2.3, -3.3]), random.uniform(0.25, 0.6, 6)
    on_gdp, loading = random.uniform(-0.07, -0.03, 6), random.uniform(0.5, 1.5, 6)
    y = np.zeros((6, 30))
    for t in range(2, 30):
        y[:, t] = first * y[:, t - 1] + 0.12 * y[:, t - 2] + 0.04 * (rate[:, t - 1] - rate.mean(axis=1))
        y[:, t] += on_gdp * (gdp[t] + 0.4 * gdp[t - 1] - 2.8) + loading * shock[t] + random.normal(0, 0.03, 6)
    loans = np.outer([910, 340, 1270, 150, 520, 70], np.ones(30)) * random.uniform(
        0.99, 1.04, (6, 30)
    ).cumprod(1)
    return gdp, prime, rate, y + level[:, None], loans


GDP, PRIME, RATE, Y, LENT = _simulated()
RATIOS, WEIGHTS = expit(Y), LENT[:, -1] / LENT[:, -1].sum()
OBSERVED = pd.Series(np.average(RATIOS, axis=0, weights=LENT), PAST)
MACRO = pd.DataFrame({"quarter": PAST, "gdp": GDP, "prime": PRIME})


def frame(ratios=RATIOS, lent=LENT, rate=RATE, names=BANKS):
    columns = {"n": ratios, "lent": lent, "rate": rate}
    keys = {"bank": np.repeat(names, 30), "quarter": PAST * len(names)}
    return pd.DataFrame(keys | {name: np.ravel(each) for name, each in columns.items()})


SPEC = {
    "title": "Six banks",
    "significance": 0.1,
    "data": {
        "macro": {"time": "quarter", "labels": {"gdp": "GDP growth", "prime": "Prime rate"}},
        "banks": {
            "entity": "bank",
            "time": "quarter",
            "join": "macro",
            "variables": {"y": "logit(n)"},
            "labels": {"rate": "Lending rate"},
        },
    },
    "scenarios": {name: {"data": "macro", "values": values} for name, values in SCENARIOS.items()},
    "steps": {
        "model": {"kind": "panel", "data": "banks", "formula": FORMULA, "estimators": "fe"},
        "npl": {
            "kind": "npl_projection",
            "data": "banks",
            "model": "model",
            "scenarios": list(SCENARIOS),
            "horizon": 4,
            "regressors": {"rate": {"move_with": "prime"}},
            "loans": "lent",
            "driver": "gdp",
            "digits": 3,
        },
    },
}


def run(changes=None, banks=None, macro=MACRO, **options):
    """`options` are those of the step `npl`, but for `estimators` and `formula`, which are its model's."""
    keys = {
        f"/steps.model.{key}" if key in ("estimators", "formula") else key: each
        for key, each in options.items()
    }
    return run_spec(
        changed(SPEC, "npl", keys | (changes or {})), banks=frame() if banks is None else banks, macro=macro
    )


def note(report, slug):
    blocks = [*report.document.tables(), *report.document.figures()]
    return {(item.slug, item.kind.lower()): block.note for item, block in blocks}[slug]


def slugs(report):
    blocks = [*report.document.tables(), *report.document.figures()]
    return {(item.slug, item.kind.lower()) for item, _ in blocks if item.slug.startswith("npl")}


def _solve(design, values):
    return np.linalg.lstsq(design, values, rcond=None)[0]


def regressors(y=Y):
    """Banks by periods, from the third, by the terms of FORMULA."""
    return np.stack(np.broadcast_arrays(y[:, 1:-1], y[:, :-2], RATE[:, 1:-1], GDP[2:], GDP[1:-1]), axis=2)


@dataclass
class Fit:
    slopes: np.ndarray
    """Banks by the terms of FORMULA."""
    shared: np.ndarray | float = 0.0
    """By how much the shared shock ends above its mean."""
    one_constant: bool = False
    y: np.ndarray | None = None

    def __post_init__(self):
        self.y, self.slopes = Y if self.y is None else self.y, np.broadcast_to(self.slopes, (6, 5))
        self.remainder = self.y[:, 2:] - (regressors(self.y) * self.slopes[:, None]).sum(axis=2)
        self.persistence = self.slopes[:, :2].sum(axis=1)

    def intercepts(self, shared_shock="last"):
        return self.remainder.mean(axis=None if self.one_constant else 1) + self.shared * (
            shared_shock == "last"
        )

    def residuals(self, shared_shock="last"):
        return self.remainder[:, -1] - self.intercepts(shared_shock)

    def path(self, scenario, anchor="none", shared_shock="last", rule="move_with"):
        """Of the dependent variable: banks by periods, from the last observed one."""
        given = SCENARIOS[scenario] if isinstance(scenario, str) else scenario
        gdp, last = [GDP[-1], *given["gdp"]], RATE[:, -1]
        rules = {"last": lambda _: last, "follow": lambda x: x, "move_with": lambda x: last + x - PRIME[-1]}
        rate, y = [last, *map(rules[rule], given["prime"])], [self.y[:, -2], self.y[:, -1]]
        first, second, on_rate, on_gdp, on_last_gdp = self.slopes.T
        for h in range(len(given["gdp"])):
            kept = {"none": 0, "first": h == 0, "always": 1}[anchor] * self.residuals(shared_shock)
            news = on_rate * rate[h] + on_gdp * gdp[h + 1] + on_last_gdp * gdp[h]
            y.append(self.intercepts(shared_shock) + first * y[-1] + second * y[-2] + news + kept)
        return np.column_stack(y[1:])

    def banks(self, *arguments, **options):
        return expit(self.path(*arguments, **options))

    def system(self, *arguments, **options):
        return WEIGHTS @ self.banks(*arguments, **options)

    def effects(self, variable):
        """The short and the long run, by banks."""
        ratio, terms = expit(self.y[:, -1]), {"rate": [2], "gdp": [3, 4]}[variable]
        short = ratio * (1 - ratio) * self.slopes[:, terms].sum(axis=1)
        return np.array([short, short / (1 - self.persistence)])


def pooled(unit_effects=True, time_effects=False, y=Y):
    """Least squares on dummies. With time effects the formula is BY_BANK."""
    x = regressors(y)[..., : 3 if time_effects else 5].reshape(6 * 28, -1)
    units = np.kron(np.eye(6), np.ones((28, 1))) if unit_effects else np.ones((6 * 28, 1))
    periods = np.tile(np.eye(28)[:, 1:], (6, 1))
    found = _solve(np.hstack([x, units, *[periods] * time_effects]), y[:, 2:].ravel())
    if not time_effects:
        return Fit(found[:5], 0.0, not unit_effects, y)
    return Fit([*found[:3], 0, 0], found[-1] - found[-27:].sum() / 28, not unit_effects, y)


def _factors(method, y):
    """Periods by factors, less what the common regressors explain. See docs/methods/panel.md."""
    x = regressors(y)
    if method == "mg":
        return np.empty((28, 0))
    if method == "ccemg":
        raw = np.column_stack([y[:, 2:].mean(axis=0), x[..., :3].mean(axis=0)])
    else:
        design = np.hstack([np.diff(x[..., :3], axis=1).reshape(-1, 3), np.tile(np.eye(27), (6, 1))])
        raw = np.cumsum([0, *_solve(design, np.diff(y[:, 2:]).ravel())[3:]])[:, None]
    common = np.column_stack([np.ones(28), x[0, :, 3:]])
    return raw - common @ _solve(common, raw)


def mean_group(method, own=False, y=Y):
    factors, rows = _factors(method, y), []
    for x, values in zip(regressors(y), y[:, 2:], strict=True):
        if method == "amg_i":
            rows.append([*_solve(np.column_stack([np.ones(28), x]), values - factors[:, 0])[1:], 1])
        else:
            rows.append(_solve(np.column_stack([np.ones(28), x, factors]), values)[1:])
    rows = np.array(rows) if own else np.tile(np.mean(rows, axis=0), (6, 1))
    return Fit(rows[:, :5], rows[:, 5:] @ factors[-1], y=y)
