"""Unit-root and stationarity tests of one series, computed by arch."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

import numpy as np

from estimation.errors import ModelError
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.least_squares import default_bandwidth, least_squares
from estimation.maths.numerics.rounding import first_lowest
from estimation.maths.timeseries.system import Trend
from estimation.words import count, percent

if TYPE_CHECKING:
    from arch.unitroot.unitroot import UnitRootTest

Test = Literal["adf", "pp", "ers", "kpss", "za"]
Criterion = Literal["aic", "bic", "maic"]

TABULATED = (0.01, 0.05, 0.10)
LOWEST_SIGNIFICANCE, HIGHEST_SIGNIFICANCE = 0.001, 0.25

FEWEST_ROWS = 10
"""In the test's regression. Below this the response surfaces of the critical values break down."""
FEWEST_DEGREES_OF_FREEDOM = 5
ROUNDING = 1e-12
TRIMMED = 0.15
"""The share of the sample, at each end, in which Zivot-Andrews seeks no break."""

_DETERMINISTIC_TERMS: dict[Trend, int] = {"none": 0, "constant": 1, "trend": 2}
_ARCH_TRENDS: dict[Trend, Literal["n", "c", "ct"]] = {"none": "n", "constant": "c", "trend": "ct"}


@dataclass(frozen=True)
class UnitRootSettings:
    lags: int | Criterion = "aic"
    """The lagged differences of ADF and ERS, or the criterion that chooses them."""
    max_lags: int | None = None
    bandwidth: int | None = None
    """Of PP and KPSS."""
    significance: float = 0.05


@dataclass(frozen=True)
class UnitRootResult:
    test: Test
    trend: Trend
    difference: int
    lags: int
    """Lagged differences (ADF, ERS) or the Bartlett bandwidth (PP, KPSS)."""
    lag_rule: Literal["fixed", "newey_west"] | Criterion
    max_lags: int | None
    """The most lags that a criterion considered."""
    n_obs: int
    statistic: float
    p_value: float
    """Asymptotic. It decides nothing: at T = 50, ERS's rejects a true null twice too often."""
    tabulated: tuple[float, ...]
    """The critical values at 1%, 5% and 10%."""
    critical_value: float
    """At the chosen significance."""
    break_row: int | None = None
    """For Zivot-Andrews, the first of the levels' rows after the break."""

    @property
    def reject(self) -> bool:
        return self._beyond(self.critical_value)

    @property
    def rejected_at(self) -> float | None:
        """The smallest of 1%, 5% and 10% at which the null is rejected."""
        levels = zip(TABULATED, self.tabulated, strict=True)
        return next((level for level, value in levels if self._beyond(value)), None)

    @property
    def stationary(self) -> bool:
        """KPSS has stationarity as its null, and the others a unit root."""
        return self.reject != (self.test == "kpss")

    def _beyond(self, critical_value: float) -> bool:
        return self.statistic > critical_value if self.test == "kpss" else self.statistic < critical_value


def has_form(test: Test, trend: Trend) -> bool:
    """ERS and KPSS begin by removing a mean or a trend, and Zivot-Andrews shifts one, so they need one."""
    return trend != "none" or test in ("adf", "pp")


def unit_root_test(
    levels: Floats, test: Test, trend: Trend, difference: int, settings: UnitRootSettings
) -> UnitRootResult:
    """Test `levels`, none of them missing, after differencing them `difference` times."""
    from arch.utility.exceptions import InfeasibleTestException

    _require_length(len(levels), test, trend, difference, settings)
    values = _standardised(levels, trend, difference)
    rule: Literal["fixed", "newey_west"] | Criterion
    lags = max_lags = None
    if test in ("pp", "kpss"):
        rule = "newey_west" if settings.bandwidth is None else "fixed"
        lags = default_bandwidth(len(values)) if settings.bandwidth is None else settings.bandwidth
    elif isinstance(settings.lags, int):
        rule, lags = "fixed", settings.lags
    else:
        rule = settings.lags
        max_lags = _default_max_lags(len(values), trend) if settings.max_lags is None else settings.max_lags
    if test == "za":
        return _zivot_andrews(values, trend, difference, max_lags, settings)
    try:
        fitted = _arch_test(values, test, trend, lags, max_lags, settings)
        statistic = float(fitted.stat)
    except InfeasibleTestException as error:
        raise ModelError(
            f"The regression of {test.upper()} is singular or fits exactly, as it does when a series rarely "
            f"changes or follows a formula. Set `lags` to a small number, or leave the series out."
        ) from error
    tabulated = tuple(float(fitted.critical_values[percent(level)]) for level in TABULATED)
    return UnitRootResult(
        test=test,
        trend=trend,
        difference=difference,
        lags=int(fitted.lags),
        lag_rule=rule,
        max_lags=max_lags,
        n_obs=int(fitted.nobs),
        statistic=statistic,
        p_value=float(fitted.pvalue),
        tabulated=tabulated,
        critical_value=critical_value(test, trend, tabulated, settings.significance),
    )


def _zivot_andrews(
    values: Floats, trend: Trend, difference: int, max_lags: int | None, settings: UnitRootSettings
) -> UnitRootResult:
    """The lowest ADF ratio over the break dates. A criterion chooses the lags once, without a break."""
    from arch.unitroot import ZivotAndrews
    from arch.utility.exceptions import InfeasibleTestException

    room, lags = int(TRIMMED * len(values)) - _DETERMINISTIC_TERMS[trend], settings.lags
    if not isinstance(lags, int):
        max_lags = min(max_lags or 0, max(room, 0))
        chosen = unit_root_test(values, "adf", "trend", 0, replace(settings, max_lags=max_lags))
        lags = chosen.lags
    if lags > room:
        needed = math.ceil((lags + _DETERMINISTIC_TERMS[trend]) / TRIMMED) + difference
        raise ModelError(
            f"Zivot-Andrews with {count(lags, 'lag')} needs at least {needed} periods, so that some precede "
            f"the earliest break. Lengthen the sample{', or lower `lags`' * bool(lags)}."
        )
    try:
        fitted = ZivotAndrews(values, lags, "ct" if trend == "trend" else "c", TRIMMED)
        statistic = float(fitted.stat)
    except (InfeasibleTestException, np.linalg.LinAlgError):
        raise ModelError(
            "The regression of Zivot-Andrews is singular, as it is when a series rarely changes. Set "
            "`lags` to a small number, or leave the series out."
        ) from None
    tabulated = tuple(float(fitted.critical_values[percent(level)]) for level in TABULATED)
    return UnitRootResult(
        test="za",
        trend=trend,
        difference=difference,
        lags=lags,
        lag_rule="fixed" if isinstance(settings.lags, int) else settings.lags,
        max_lags=max_lags,
        n_obs=len(values) - 1 - lags,
        statistic=statistic,
        p_value=float(fitted.pvalue),
        tabulated=tabulated,
        critical_value=critical_value("za", trend, tabulated, settings.significance),
        # arch gives the date in no other way. statsmodels does, but takes 0 lags to mean its default.
        break_row=first_lowest(fitted._all_stats) + difference,
    )


def critical_value(test: Test, trend: Trend, tabulated: tuple[float, ...], significance: float) -> float:
    """The asymptotic quantile, moved by as much as the sample's size moves those at 1%, 5% and 10%.

    That correction is taken as piecewise linear in the normal quantile of the significance.
    """
    from scipy.interpolate import make_interp_spline
    from scipy.special import ndtri

    if significance in TABULATED:
        return tabulated[TABULATED.index(significance)]
    if not LOWEST_SIGNIFICANCE <= significance <= HIGHEST_SIGNIFICANCE:
        raise ModelError(
            f"Unit-root tests have no reliable critical values at {percent(significance)}. Set "
            f"`significance` between {LOWEST_SIGNIFICANCE} and {HIGHEST_SIGNIFICANCE}."
        )
    corrections = np.subtract(tabulated, [_asymptotic_quantile(test, trend, level) for level in TABULATED])
    correction = make_interp_spline(ndtri(TABULATED), corrections, k=1)(ndtri(significance))
    return _asymptotic_quantile(test, trend, significance) + float(correction)


def _asymptotic_quantile(test: Test, trend: Trend, level: float) -> float:
    from arch.unitroot.unitroot import kpss_crit, mackinnonp
    from scipy.optimize import brentq

    if test == "za":
        return 0.0  # Its tabulated values are interpolated as they stand.
    if test == "kpss":
        return brentq(lambda value: kpss_crit(value, "ct" if trend == "trend" else "c")[0] - level, 0, 5)
    family: Literal["dfgls", "adf-t"] = "dfgls" if test == "ers" else "adf-t"
    return brentq(lambda value: mackinnonp(value, _ARCH_TRENDS[trend], dist_type=family) - level, -8, 1)


def _arch_test(
    values: Floats,
    test: Test,
    trend: Trend,
    lags: int | None,
    max_lags: int | None,
    settings: UnitRootSettings,
) -> "UnitRootTest":
    from arch.unitroot import ADF, DFGLS, KPSS, PhillipsPerron

    criterion = "aic" if isinstance(settings.lags, int) else settings.lags  # Unused when lags are given.
    detrending: Literal["c", "ct"] = "ct" if trend == "trend" else "c"
    match test:
        case "adf":
            return ADF(values, lags, _ARCH_TRENDS[trend], max_lags, criterion)
        case "ers":
            return DFGLS(values, lags, detrending, max_lags, criterion)
        case "pp":
            return PhillipsPerron(values, lags, _ARCH_TRENDS[trend])
        case _:
            return KPSS(values, lags, detrending)


def _standardised(levels: Floats, trend: Trend, difference: int) -> Floats:
    """The series without its deterministic terms, at unit size.

    No statistic changes, but arch's rank checks and sums of squares, and so its lags, would depend on units.
    """
    size = np.abs(levels).max()
    values = np.diff(levels / (size or 1.0), difference)
    powers = np.vander(np.linspace(-1, 1, len(values)), 2, increasing=True)
    if np.ptp(values) <= ROUNDING:
        raise ModelError("It is constant, so there is nothing to test. Leave the series out.")
    if np.abs(least_squares(powers, values).residuals).max() <= ROUNDING:
        raise ModelError("It is a straight line, so there is nothing to test. Leave the series out.")
    if trend != "none":
        values = least_squares(powers[:, : _DETERMINISTIC_TERMS[trend]], values).residuals
    return np.asarray(values / np.abs(values).max())


def _default_max_lags(length: int, trend: Trend) -> int:
    """Schwert's (1989) rule, capped because in a short sample a criterion runs to the longest lag offered."""
    most = min(math.ceil(12 * (length / 100) ** 0.25), length // 4)
    return max(lags for lags in range(most + 1) if _shortest(lags, trend) <= length)


def _shortest(lags: int, trend: Trend) -> int:
    """The fewest values for a Dickey-Fuller regression with this many lagged differences."""
    regressors = 1 + lags + _DETERMINISTIC_TERMS[trend]
    return 1 + lags + max(FEWEST_ROWS, regressors + FEWEST_DEGREES_OF_FREEDOM)


def _require_length(
    length: int, test: Test, trend: Trend, difference: int, settings: UnitRootSettings
) -> None:
    if test in ("pp", "kpss"):
        key, chosen = "bandwidth", settings.bandwidth or 0
        needed = max(_shortest(0, trend), chosen + 2)
    else:
        fixed = isinstance(settings.lags, int)
        key = "lags" if fixed else "max_lags"
        chosen = settings.lags if isinstance(settings.lags, int) else settings.max_lags or 0
        needed = _shortest(chosen, trend)
    if length < needed + difference:
        setting, remedy = (f" with `{key}: {chosen}`", f", or lower `{key}`") if chosen else ("", "")
        raise ModelError(
            f"{test.upper()}{setting} needs at least {needed + difference} periods, and the series has "
            f"{count(length, 'period')}. Lengthen the sample{remedy}."
        )
