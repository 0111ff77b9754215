"""Bias and size of the panel estimators on simulated banks, for docs/choosing-an-estimator.md.

    python benchmarks/panel_simulation.py [REPLICATIONS]

Every panel follows yᵢₜ = aᵢ + ρᵢ yᵢₜ₋₁ + bᵢ ownᵢₜ + dᵢ macroₜ + gᵢ factorₜ + eᵢₜ. The macro regressor is an
AR(1) of 0.7, independent of the unobserved factor; the bank's own regressor loads on the factor.
"""

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.inference import two_sided_p
from estimation.maths.panel import gmm
from estimation.maths.panel.dependence import cross_section_dependence
from estimation.maths.panel.effects import LagStructure, effects
from estimation.maths.panel.mean_group import MeanGroupFit, fit_mean_group
from estimation.maths.panel.model import PanelData, PanelFit
from estimation.maths.panel.pooled import fit_pooled
from estimation.maths.panel.unit_design import MeanGroup

LAG, OWN, MACRO = "lag(y, 1)", 0.3, -0.5
STRUCTURE = LagStructure({LAG: 1}, {"macro": {"macro": 1.0}}, {LAG: {1: 1.0}})
BURN_IN = 60
LEVEL = 0.05


@dataclass(frozen=True)
class Design:
    units: int = 20
    periods: int = 44
    persistence: float = 0.0
    """The mean ρ; zero gives a static model, fitted without the lag."""
    factor: float = 1.0
    """The mean loading on the unobserved factor, whose variance is 1, as is the error's."""
    factor_persistence: float = 0.0
    spread: float = 1.0
    """Scales the differences between units' slopes."""
    late_entrants: bool = False
    """Whether a third of the units enter at some time in the first half."""


def autoregression(shocks: Floats, persistence: float | Floats) -> Floats:
    series = shocks.copy()
    for period in range(1, shocks.shape[-1]):
        series[..., period] += persistence * series[..., period - 1]
    return series


def simulate(design: Design, seed: int) -> PanelData:
    random = np.random.default_rng(seed)
    units, length = design.units, design.periods + BURN_IN

    def stationary(persistence: float, *shape: int) -> Floats:
        return autoregression(random.normal(0, np.sqrt(1 - persistence**2), (*shape, length)), persistence)

    def around(mean: float, deviation: float) -> Floats:
        return random.normal(mean, deviation, (units, 1))

    macro, factor = stationary(0.7), design.factor * stationary(design.factor_persistence)
    own = stationary(0.5, units) + around(0.5, 0.3) * factor
    impulses = (
        around(0, 0.5)
        + around(OWN, 0.1 * design.spread) * own
        + around(MACRO, 0.15 * design.spread) * macro
        + around(1, 0.3) * factor
        + random.normal(size=(units, length))
    )
    y = autoregression(impulses, design.persistence * (1 + design.spread * random.uniform(-0.1, 0.1, units)))
    columns = {LAG: np.roll(y, 1, axis=1)} if design.persistence else {}
    columns |= {"own": own, "macro": np.broadcast_to(macro, y.shape)}
    data = PanelData(
        units=tuple(f"bank {unit}" for unit in range(units)),
        periods=tuple(str(1980 + period) for period in range(design.periods)),
        dependent=y[:, BURN_IN:],
        terms=tuple(columns),
        regressors=np.stack(list(columns.values()), axis=2)[:, BURN_IN:],
    )
    entry = random.integers(design.periods // 2, size=units) * (np.arange(units) % 3 == 0)
    return data.restricted(np.arange(design.periods) >= entry[:, None]) if design.late_entrants else data


def fit_gmm(data: PanelData, system: bool) -> PanelFit:
    """With the instruments that a spec gets by default."""
    own, macro = np.moveaxis(data.with_terms(["own", "macro"]).regressors, 2, 0)
    groups = [gmm.InstrumentGroup("y", data.dependent, (2, 3, 4)), gmm.InstrumentGroup("own", own, (2, 3, 4))]
    return gmm.fit(data, groups, [gmm.StandardInstrument("macro", macro)], gmm.Settings(system=system))


def mean_group(estimator: MeanGroup) -> Callable[[PanelData], PanelFit]:
    return partial(fit_mean_group, estimator=estimator)


ESTIMATORS: dict[str, Callable[[PanelData], PanelFit]] = {
    "pols": partial(fit_pooled, unit_effects=False),
    "fe": partial(fit_pooled, unit_effects=True),
    "fe, clustered": partial(fit_pooled, unit_effects=True, covariance="clustered"),
    "fe, time effects": partial(fit_pooled, unit_effects=True, time_effects=True),
    "dgmm": partial(fit_gmm, system=False),
    "sgmm": partial(fit_gmm, system=True),
    "mg": mean_group(MeanGroup("mg")),
    "mg, jackknife": mean_group(MeanGroup("mg", jackknife=True)),
    "amg": mean_group(MeanGroup("amg")),
    "amg, levels": mean_group(MeanGroup("amg", first_stage="levels")),
    "amg, levels, jackknife": mean_group(MeanGroup("amg", first_stage="levels", jackknife=True)),
    "amg_i": mean_group(MeanGroup("amg_i")),
    "amg_i, levels": mean_group(MeanGroup("amg_i", first_stage="levels")),
    "amg_i, levels, jackknife": mean_group(MeanGroup("amg_i", first_stage="levels", jackknife=True)),
    "ccemg": mean_group(MeanGroup("ccemg")),
    "ccemg, jackknife": mean_group(MeanGroup("ccemg", jackknife=True)),
    "ccemg, 3 average lags, jackknife": mean_group(MeanGroup("ccemg", average_lags=3, jackknife=True)),
}


@dataclass(frozen=True)
class Outcome:
    """Means over the replications. A size is how often a 5% test rejects the true value."""

    persistence: float
    persistence_size: float
    macro: float
    macro_size: float
    macro_size_textbook: float
    """With sd/√G; NaN unless the estimator is a mean group."""
    macro_spread: float
    """The estimates' standard deviation."""
    long_run: float
    """A median, as the ratio has heavy tails. An unstable model counts as an effect without bound."""


def measure(design: Design, estimator: str, replications: int) -> Outcome:
    fits = (ESTIMATORS[estimator](simulate(design, seed)) for seed in range(replications))
    rows = np.array([_judge(fit, design) for fit in fits])
    rho, rho_size, macro, macro_size, textbook_size = rows[:, :5].mean(axis=0)
    return Outcome(rho, rho_size, macro, macro_size, textbook_size, rows[:, 2].std(), np.median(rows[:, 5]))


def _judge(fit: PanelFit, design: Design) -> list[float]:
    def test(term: str, truth: float, textbook: bool = False) -> tuple[float, float]:
        weights = np.array([name == term for name in fit.terms], dtype=float)
        covariance, df = fit.covariance, fit.df_of(weights)
        if not weights.any():
            return np.nan, np.nan
        if textbook:
            if not isinstance(fit, MeanGroupFit):
                return np.nan, np.nan
            covariance, df = fit.covariance_across_units, fit.df
        estimate = float(weights @ fit.estimates)
        return estimate, two_sided_p((estimate - truth) / np.sqrt(weights @ covariance @ weights), df) < LEVEL

    long_run = effects(fit, STRUCTURE)[0].long_run
    return [
        *test(LAG, design.persistence),
        *test("macro", MACRO),
        test("macro", MACRO, textbook=True)[1],
        long_run.estimate if long_run else -np.inf,
    ]


def dependence_rejections(design: Design, estimator: str, replications: int) -> Floats:
    """How often CD and the weighted CD reject on an estimator's residuals."""
    residuals = (ESTIMATORS[estimator](simulate(design, seed)).residuals for seed in range(replications))
    tests = (cross_section_dependence(values, seed) for seed, values in enumerate(residuals))
    rejections = [[test.cd.rejects(LEVEL), test.cd_weighted.rejects(LEVEL)] for test in tests]
    return np.asarray(np.mean(rejections, axis=0))


def _print_table(title: str, header: list[str], rows: Iterable[list[str]]) -> None:
    print(f"\n### {title}\n")
    for row in (header, ["---", *["---:"] * (len(header) - 1)], *rows):
        print(f"| {' | '.join(row)} |", flush=True)


def _size(share: float) -> str:
    return "" if np.isnan(share) else f"{share:.0%}"


def _number(value: float) -> str:
    return f"{value:.2f}".replace("-", "−")


def _sizes(outcome: Outcome) -> str:
    textbook = _size(outcome.macro_size_textbook)
    return _size(outcome.macro_size) + (f" ({textbook})" if textbook else "")


def _static_table(replications: int) -> None:
    designs = {
        "No factor": Design(factor=0),
        "Factor": Design(),
        "Factor, AR 0.5": Design(factor_persistence=0.5),
        "Factor, AR 0.8": Design(factor_persistence=0.8),
        "AR 0.8, late entrants": Design(factor_persistence=0.8, late_entrants=True),
    }
    rows = (
        [name, *(_sizes(measure(design, name, replications)) for design in designs.values())]
        for name in ("fe, clustered", "fe", "mg", "amg", "amg_i", "ccemg")
    )
    _print_table("Static model, 20 banks and 44 quarters", ["Estimator", *designs], rows)


def _dynamic_table(title: str, design: Design, names: Iterable[str], replications: int) -> None:
    def row(name: str) -> list[str]:
        found = measure(design, name, replications)
        macro = [_number(found.macro), _number(found.macro_spread), _sizes(found)]
        return [
            name,
            _number(found.persistence),
            _size(found.persistence_size),
            *macro,
            _number(found.long_run),
        ]

    header = [
        "Estimator",
        "Persistence (0.80)",
        "Size",
        "Macro (−0.50)",
        "Its sd",
        "Size",
        "Long run (−2.50)",
    ]
    _print_table(title, header, map(row, names))


def _dependence_table(replications: int) -> None:
    cases = {
        "No factor, mg, 20 × 44": (Design(factor=0), "mg"),
        "Factor removed, ccemg, 20 × 44": (Design(), "ccemg"),
        "Factor removed, ccemg, 100 × 44": (Design(units=100), "ccemg"),
        "Factor removed, ccemg, 20 × 120": (Design(periods=120), "ccemg"),
        "Factor left in, mg, 20 × 44": (Design(), "mg"),
        "Strong factor partly left in, fe with time effects, 20 × 44": (Design(factor=4), "fe, time effects"),
    }
    rows = ([name, *map(_size, dependence_rejections(*case, replications))] for name, case in cases.items())
    _print_table("Tests of cross-section dependence", ["Residuals", "CD", "Weighted CD"], rows)


def main(replications: int) -> None:
    _static_table(replications)
    names = [name for name in ESTIMATORS if name != "fe, time effects"]  # Those absorb the macro regressor.
    for title, design in {
        "Dynamic model, 20 banks and 44 quarters": Design(persistence=0.8),
        "The same, with a factor that is an AR(1) of 0.8": Design(persistence=0.8, factor_persistence=0.8),
    }.items():
        _dynamic_table(title, design, names, replications)
    short = Design(units=300, periods=8, persistence=0.8, factor=0, spread=0)
    title = "Dynamic model, 300 banks and 8 years, equal slopes and no factor"
    _dynamic_table(title, short, ("pols", "fe, clustered", "dgmm", "sgmm"), replications)
    _dependence_table(replications)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
