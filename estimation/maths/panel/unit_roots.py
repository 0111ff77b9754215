"""Panel unit-root tests. The null of each is that every unit has a unit root.

Null distributions are simulated on the panel's own rows, since printed tables assume a balanced panel.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, lru_cache
from typing import Literal

import numpy as np
from scipy import special

from estimation.maths.numerics.arrays import Flags, Floats, differenced
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.panel.dependence import varying_units
from estimation.maths.panel.model import is_common
from estimation.maths.panel.unit_roots_regressions import DickeyFullerRegression, Trend, Walks
from estimation.words import count

Test = Literal["cips", "ips", "fisher"]

LEVELS = np.array([0.01, 0.05, 0.10])
SPARE_ROWS = 5
"""Rows that a unit needs beyond its coefficients, for a simulation to estimate its t ratio's variance.
CIPS uses no moments, and needs one."""

CIPS_UNITS = 200
"""Larger panels are simulated on this many of their units, past which the distribution hardly moves."""
CIPS_DRAWS = (2_000, 10_000)
"""The fewest and the most panels simulated: the smaller the panel, the more."""
CIPS_OBSERVATIONS = 4_000_000
FARTHEST_START = 1e4
"""In standard deviations of a shock. A level beyond it would cost the simulated regressions their digits."""

ADF_REGRESSIONS = 50_000
ADF_DRAWS = 100
"""The fewest draws for each unit, which keeps simulation error in IPS's z within a tenth of its own."""

COMMON_SERIES = "The series is the same for every unit. Test it as one time series, with 'unit_root'."


@dataclass(frozen=True)
class PanelTest:
    outcome: HypothesisTest
    critical_values: tuple[float, ...] = ()
    """At 1, 5 and 10 percent. CIPS and IPS reject below them, the others above."""
    mean: float | None = None
    """The average of what the test pools: the units' t ratios, or for CD their correlations."""
    n_groups: int = 0
    n_obs: int = 0
    draws: int = 0
    n_thin: int = 0
    """Units with fewer than `SPARE_ROWS` degrees of freedom, whose t ratios are erratic."""
    dropped_units: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class _Sample:
    ratios: Floats
    values: Floats
    rows: Flags
    dropped_units: Mapping[str, str]


def panel_unit_root(
    test: Test, values: Floats, units: Sequence[str], *, trend: Trend, lags: int, seed: int = 0
) -> PanelTest:
    """One test on an N by T array that is NaN where a unit has no value."""
    if is_common(values):
        return PanelTest(HypothesisTest.not_applicable(test, COMMON_SERIES))
    regression = DickeyFullerRegression(trend, lags, averages=test == "cips")
    sample = _sample(values, units, regression)
    if len(sample.ratios) < 2:
        reason = _too_few_units(sample, regression)
        return PanelTest(HypothesisTest.not_applicable(test, reason), dropped_units=sample.dropped_units)
    null = _null(regression, sample, seed)
    if test == "cips":
        statistic, p_value, critical = _cips(sample.ratios, null)
    elif test == "ips":
        statistic, p_value, critical = _ips(sample.ratios, null)
    else:
        statistic, p_value, critical = _fisher(sample.ratios, null, trend)
    return PanelTest(
        HypothesisTest(test, statistic, None, p_value),
        tuple(map(float, critical)),
        mean=float(sample.ratios.mean()),
        n_groups=len(sample.ratios),
        n_obs=int(sample.rows.sum()),
        draws=len(null),
        n_thin=int(np.sum(sample.rows.sum(axis=1) < regression.n_coefficients + SPARE_ROWS)),
        dropped_units=sample.dropped_units,
    )


def _rows_needed(regression: DickeyFullerRegression) -> int:
    return regression.n_coefficients + (1 if regression.averages else SPARE_ROWS)


def _sample(values: Floats, units: Sequence[str], regression: DickeyFullerRegression) -> _Sample:
    rows = regression.rows(values)
    sizes, needed = rows.sum(axis=1), _rows_needed(regression)
    reasons = {int(unit): "it is constant" for unit in np.flatnonzero(~varying_units(values))}
    for short in np.flatnonzero(sizes < needed):
        reasons[int(short)] = f"it has {count(int(sizes[short]), 'usable period')} and needs {needed}"
    # A unit that leaves changes the period means, and with them every other unit's regression.
    while len(kept := np.setdiff1d(np.arange(len(units)), list(reasons))) >= 2:
        ratios = regression.t_ratios(values[kept], rows[kept])
        if not np.isnan(ratios).any():
            break
        for irregular in kept[np.isnan(ratios)]:
            reasons[int(irregular)] = "its regression is collinear or fits exactly"
    else:
        ratios = np.full(len(kept), np.nan)
    return _Sample(ratios, values[kept], rows[kept], {units[unit]: reasons[unit] for unit in sorted(reasons)})


def _too_few_units(sample: _Sample, regression: DickeyFullerRegression) -> str:
    periods = _rows_needed(regression) + regression.lags + 1
    return (
        f"It needs two units that each vary irregularly over {periods} consecutive periods, "
        f"and the sample has {len(sample.ratios)}. Lengthen the sample"
        + (" or lower 'lags'." if regression.lags else ".")
    )


def _null(regression: DickeyFullerRegression, sample: _Sample, seed: int) -> Floats:
    """Simulated t ratios, draws by units. Neither the units' order nor empty end periods affect them."""
    used = np.flatnonzero(sample.rows.any(axis=0))
    span = slice(used[0] - regression.lags - 1, used[-1] + 1)
    rows, values = sample.rows[:, span], sample.values[:, span]
    factor, starts = float(regression.averages), np.zeros(len(rows))
    if regression.averages and (rows != rows[0]).any():
        factor, starts = _calibration(values, rows, regression.lags)
    chosen = np.lexsort([starts, *rows.T])
    if regression.averages and len(rows) > CIPS_UNITS:
        chosen = chosen[np.linspace(0, len(rows) - 1, CIPS_UNITS).round().astype(int)]
    walks = Walks(factor, tuple(map(float, starts[chosen])))
    return _simulated(regression, rows[chosen].tobytes(), walks, seed)


def _calibration(values: Floats, rows: Flags, lags: int) -> tuple[float, Floats]:
    """The size of the common shock and the level at which each unit enters, as `Walks` takes them.

    In a balanced panel neither affects CIPS. Otherwise the period mean jumps whenever a large or a small
    unit comes or goes, and the tabulated distribution no longer holds.
    """
    changes = differenced(values)
    observed = ~np.isnan(changes)
    sizes = observed.sum(axis=0)
    common = np.nansum(changes, axis=0) / np.maximum(sizes, 1)
    own_variance = np.nansum((changes - common) ** 2) / max(np.sum(sizes[sizes > 0] - 1), 1)
    if own_variance == 0:
        return 1.0, np.zeros(len(rows))
    factor_variance = max(np.var(common[sizes > 0]) / own_variance - np.mean(1 / sizes[sizes > 0]), 0.0)
    entry = rows.argmax(axis=1) - lags - 1
    starts = (values - common.cumsum())[np.arange(len(rows)), entry] / math.sqrt(own_variance)
    return math.sqrt(factor_variance), np.clip(starts - np.median(starts), -FARTHEST_START, FARTHEST_START)


@lru_cache(maxsize=4)
def _simulated(regression: DickeyFullerRegression, pattern: bytes, walks: Walks, seed: int) -> Floats:
    """Kept, because the series of one panel mostly have the same rows."""
    n_units = len(walks.starts)
    rows = np.frombuffer(pattern, dtype=np.bool_).reshape(n_units, -1)
    if regression.averages:
        draws = int(np.clip(CIPS_OBSERVATIONS // rows.size, *CIPS_DRAWS))
    else:
        draws = max(ADF_DRAWS, ADF_REGRESSIONS // n_units)
    return regression.simulate(rows, draws, walks, seed)


def _cips(ratios: Floats, null: Floats) -> tuple[float, float, Floats]:
    """Pesaran (2007): the mean of the CADF t ratios, untruncated."""
    statistic, simulated = float(ratios.mean()), null.mean(axis=1)
    p_value = (1 + int(np.sum(simulated <= statistic))) / (1 + len(simulated))
    return statistic, p_value, np.quantile(simulated, LEVELS)


def _ips(ratios: Floats, null: Floats) -> tuple[float, float, Floats]:
    """Im, Pesaran and Shin (2003): the standardised mean of the ADF t ratios, their W."""
    mean, variance = _moments_of_sum(null)
    statistic = (float(ratios.sum()) - mean) / math.sqrt(variance)
    return statistic, float(special.ndtr(statistic)), special.ndtri(LEVELS)


def _fisher(ratios: Floats, null: Floats, trend: Trend) -> tuple[float, float, Floats]:
    """Maddala and Wu (1999): −2 Σ ln pᵢ.

    It would be χ²(2N) if each pᵢ were exact. They are asymptotic, and their errors add up over the units,
    so we use the gamma distribution with the statistic's simulated mean and variance.
    """
    grid, scores = _fisher_scores(trend)
    statistic = float(np.interp(ratios, grid, scores).sum())
    mean, variance = _moments_of_sum(np.interp(null, grid, scores))
    shape, scale = mean**2 / variance, variance / mean
    p_value = float(special.gammaincc(shape, statistic / scale))
    return statistic, p_value, np.asarray(scale * special.gammainccinv(shape, LEVELS), dtype=float)


def _moments_of_sum(draws: Floats) -> tuple[float, float]:
    """The mean and variance of a sum over independent units."""
    return float(draws.mean(axis=0).sum()), float(draws.var(axis=0, ddof=1).sum())


@cache
def _fisher_scores(trend: Trend) -> tuple[Floats, Floats]:
    """−2 ln p on a grid of t ratios, from MacKinnon's (1994) approximation, which ends near −16."""
    from statsmodels.tsa.adfvalues import mackinnonp

    grid = np.linspace(-16, 4, 1001)
    code = {"none": "n", "constant": "c", "trend": "ct"}[trend]
    return grid, -2 * np.log([mackinnonp(ratio, code) for ratio in grid])
