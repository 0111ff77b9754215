"""How often the break test rejects at 5%, on simulated data: python -m benchmarks.break_test_size."""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np

from estimation.maths.numerics.arrays import Floats, lagged
from estimation.maths.panel.mean_group import fit_mean_group
from estimation.maths.panel.model import PanelData
from estimation.maths.panel.pooled import fit_pooled
from estimation.maths.panel.unit_design import MeanGroup
from estimation.maths.timeseries.regression import RegressionSettings, fit_regression
from estimation.maths.timeseries.system import SystemData
from estimation.maths.timeseries.var import Var
from estimation.maths.timeseries.vecm import fit_vecm
from estimation.maths.validation.breaks import BreakRegression, sup_f
from estimation.maths.validation.panel_breaks import panel_regression
from estimation.maths.validation.series_breaks import equation_regression, system_regression

PERIODS, UNITS, BURN_IN = 80, 20, 50


def autoregression(shocks: Floats, persistence: float) -> Floats:
    """Along the last axis, without the first `BURN_IN` periods."""
    values = shocks.copy()
    for period in range(1, values.shape[-1]):
        values[..., period] += persistence * values[..., period - 1]
    return values[..., BURN_IN:]


def with_own_lag(regressors: Floats, so_far: Floats) -> Floats:
    """The next period's regressors for each draw, the first of which is the outcome's lag."""
    period = so_far.shape[-1]
    values = np.repeat(regressors[None, ..., period, :], len(so_far), axis=0)
    if period:
        values[..., 0] = so_far[..., -1]
    return values


def equation(
    outcome: Floats, regressors: Floats, ma: tuple[int, ...] = (), *, own_lag: bool = False
) -> BreakRegression:
    """With `own_lag`, the first regressor is the outcome's lag."""
    data = SystemData(("y",), outcome[:, None], tuple(map(str, range(regressors.shape[1]))), regressors)

    def feedback(so_far: Floats) -> Floats:
        return with_own_lag(regressors, so_far)

    return equation_regression(fit_regression(data, RegressionSettings(ma=ma)), feedback if own_lag else None)


def static(
    random: np.random.Generator, persistence: float = 0.0, later_spread: float = 1.0, shift: float = 0.0
) -> BreakRegression:
    regressors = autoregression(random.normal(size=(2, BURN_IN + PERIODS)), 0.7).T
    errors = autoregression(random.normal(size=BURN_IN + PERIODS), persistence)
    is_late = np.arange(PERIODS) >= 0.6 * PERIODS
    return equation(np.where(is_late, shift + later_spread * errors, errors), regressors)


def dynamic(random: np.random.Generator, persistence: float, ma: float = 0.0) -> BreakRegression:
    shocks = random.normal(size=BURN_IN + PERIODS + 2)
    values = autoregression(shocks[1:] + ma * shocks[:-1], persistence)
    return equation(values[1:], values[:-1, None], (1,) if ma else (), own_lag=True)


def system(values: Floats) -> SystemData:
    return SystemData(tuple(map(str, range(len(values)))), values.T, (), np.empty((values.shape[1], 0)))


def var(random: np.random.Generator) -> BreakRegression:
    values = autoregression(random.normal(size=(3, BURN_IN + PERIODS + 2)), 0.98)
    return system_regression(Var.fit(system(values), 2), 0)


def vecm(random: np.random.Generator) -> BreakRegression:
    walk, gap = (autoregression(random.normal(size=BURN_IN + PERIODS + 2), root) for root in (1, 0.7))
    return system_regression(fit_vecm(system(np.array([walk + gap, walk])), 1, "restricted_constant", 1), 0)


def panel(random: np.random.Generator, method: str, persistence: float) -> BreakRegression:
    """Dynamic, with a regressor and a shock that all units share."""
    length = BURN_IN + PERIODS
    common = autoregression(random.normal(size=BURN_IN + length), 0.7)
    shocks = random.normal(size=(UNITS, length)) + random.normal(1, 0.3, (UNITS, 1)) * random.normal(
        size=length
    )
    outcome = autoregression(random.normal(size=(UNITS, 1)) + 0.3 * common + shocks, persistence)
    regressors = np.dstack([lagged(outcome, 1), np.tile(common[BURN_IN:], (UNITS, 1))])
    units, periods = (tuple(map(str, range(size))) for size in outcome.shape)
    data = PanelData(units, periods, outcome, ("own", "common"), regressors)
    estimators = {"mg": MeanGroup("mg"), "amg": MeanGroup("amg"), "ccemg": MeanGroup("ccemg")}
    fit = (
        fit_mean_group(data, estimators[method])
        if method in estimators
        else fit_pooled(data, unit_effects=True)
    )
    return panel_regression(
        data,
        fit,
        slice(1, None),
        method=method,
        time_effects=False,
        feedback=lambda _, so_far: with_own_lag(regressors[:, 1:], so_far),
    )


DESIGNS: dict[str, Callable[[np.random.Generator], BreakRegression]] = {
    "Static, independent errors": static,
    "Static, errors three times as large in the last 40%": partial(static, later_spread=3),
    "Static, AR(1) errors of 0.7": partial(static, persistence=0.7),
    "AR(1) of 0.95": partial(dynamic, persistence=0.95),
    "ARMA(1, 1) of 0.8 and 0.5": partial(dynamic, persistence=0.8, ma=0.5),
    "VAR of 3 series and 2 lags, roots of 0.98": var,
    "VECM of 2 series": vecm,
    **{
        f"Panel, {method}, persistence 0.95": partial(panel, method=method, persistence=0.95)
        for method in ("fe", "mg", "amg", "ccemg")
    },
    "Power: static, the mean shifts by 1.5 standard deviations": partial(static, shift=1.5),
}


def rejection_rate(design: Callable[[np.random.Generator], BreakRegression], samples: int) -> float:
    random = np.random.default_rng(0)
    return float(np.mean([sup_f(design(random), 0.15, 199, random).p_value <= 0.05 for _ in range(samples)]))


if __name__ == "__main__":
    for name, design in DESIGNS.items():
        print(f"{name}: {rejection_rate(design, int(sys.argv[1]) if sys.argv[1:] else 500):.1%}", flush=True)
