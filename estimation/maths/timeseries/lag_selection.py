"""The order of a VAR, chosen among 0 to a largest lag, all fitted on one sample."""

import math
from dataclasses import dataclass
from typing import Literal

from estimation.errors import ModelError
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.timeseries.criteria import (
    InformationCriteria,
    information_criteria,
    log_determinant,
    log_prediction_error,
)
from estimation.maths.timeseries.system import SystemData, Trend
from estimation.maths.timeseries.var import Var, periods_needed
from estimation.words import count

Criterion = Literal["lr", "fpe", "aic", "bic", "hq"]


@dataclass(frozen=True)
class LagOrder:
    lag: int
    n_regressors: int
    log_det: float
    log_fpe: float
    """A logarithm, because |S| of many series in small or large units leaves the range of a float."""
    criteria: InformationCriteria
    lr: HypothesisTest | None
    """Against one lag fewer, with Sims's (1980) small-sample factor T − m. Order 0 has none."""


@dataclass(frozen=True)
class LagSelection:
    start: int
    """The first row of the sample that all orders share."""
    orders: tuple[LagOrder, ...]
    selected: dict[Criterion, int]


def select_lags(data: SystemData, max_lags: int, trend: Trend, significance: float) -> LagSelection:
    """Each criterion takes its minimum. `lr` tests downwards and stops at the first significant lag."""
    _require_periods(data, max_lags, trend)
    start = data.first_usable_row(max_lags)
    orders: list[LagOrder] = []
    for lag in range(max_lags + 1):
        orders.append(_order(Var.fit(data, lag, trend, start), orders[-1] if orders else None))
    significant = [order.lag for order in orders if order.lr and order.lr.rejects(significance)]
    selected: dict[Criterion, int] = {
        "lr": max(significant, default=0),
        "fpe": min(orders, key=lambda order: order.log_fpe).lag,
        "aic": min(orders, key=lambda order: order.criteria.aic).lag,
        "bic": min(orders, key=lambda order: order.criteria.bic).lag,
        "hq": min(orders, key=lambda order: order.criteria.hq).lag,
    }
    return LagSelection(start, tuple(orders), selected)


def longest_lag(data: SystemData, trend: Trend, most: int) -> int:
    """The highest order, up to `most`, that the sample can fit; 0 if it cannot fit one lag."""
    fitting = (lag for lag in range(most + 1) if periods_needed(data, lag, trend) <= len(data.values))
    return max(fitting, default=0)


def default_max_lags(data: SystemData, trend: Trend) -> int:
    """Schwert's (1989) ⌊12 (n/100)^¼⌋, or fewer where the lags would take over a third of the sample.

    As the regressors near the observations |S| collapses, and every criterion picks the longest lag.
    """
    periods, size = len(data.rows(0)), len(data.series)
    most = min(math.floor(12 * (periods / 100) ** 0.25), periods // (3 * size + 1))
    return max(longest_lag(data, trend, most), 1)


def _order(model: Var, shorter: LagOrder | None) -> LagOrder:
    n_terms, size = model.coefficients.shape
    n_obs = len(model.residuals)
    log_det = log_determinant(model.residuals)
    lr = None
    if shorter is not None:
        lr = HypothesisTest.chi_squared("lr", (n_obs - n_terms) * (shorter.log_det - log_det), size**2)
    log_fpe = log_prediction_error(log_det, n_obs, size, n_terms)
    return LagOrder(
        model.lags, n_terms, log_det, log_fpe, information_criteria(log_det, n_obs, size, n_terms * size), lr
    )


def _require_periods(data: SystemData, max_lags: int, trend: Trend) -> None:
    longest = longest_lag(data, trend, max_lags)
    if longest < max_lags:
        remedy = f"Set 'max_lags' to {longest} or less" if longest else "Use fewer series or exogenous terms"
        raise ModelError(
            f"Comparing up to {count(max_lags, 'lag')} needs at least "
            f"{periods_needed(data, max_lags, trend):,} periods, and the sample has {len(data.values):,}. "
            f"{remedy}, or use a longer sample.{data.window_remark}"
        )
