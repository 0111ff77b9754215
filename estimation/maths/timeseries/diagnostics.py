"""Tests on the residuals of a VAR or a VECM: autocorrelation, conditional heteroskedasticity, normality.

Section numbers are those of Lütkepohl (2005). A test that the sample cannot support
comes back with a reason in place of its numbers.
"""

import math

import numpy as np

from estimation.maths.numerics.arrays import Floats, Integers, lagged_at
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.numerics.least_squares import independent_columns, least_squares
from estimation.maths.timeseries.criteria import log_determinant
from estimation.maths.timeseries.system import FittedSystem

DOORNIK_HANSEN_OBSERVATIONS = 8
"""The transformation of skewness is defined from this many observations on."""

_COLLINEAR = "The terms of the test's auxiliary regression are collinear in this sample."


def portmanteau(system: FittedSystem, lags: int, *, adjusted: bool = False) -> HypothesisTest:
    """No autocorrelation at lags 1 to `lags` (section 4.4.3). `adjusted` weights lag j by T/(T − j).

    The residuals are not centred. The χ² distribution does not allow for exogenous regressors.
    """
    name = "portmanteau_adjusted" if adjusted else "portmanteau"
    n_obs, size = system.residuals.shape
    df = size**2 * lags - system.dynamic_parameters
    if df <= 0:
        fewest = system.dynamic_parameters // size**2 + 1
        return HypothesisTest.not_applicable(name, f"It has degrees of freedom only from lag {fewest} on.")
    if n_obs <= lags:
        return _too_short(name, lags + 1, n_obs)
    white = standardised(system.residuals)
    statistic = 0.0
    for lag in range(1, lags + 1):
        past = lagged_at(white, system.rows, lag)
        pairs = max(int((~np.isnan(past[:, 0])).sum()), 1)
        statistic += np.sum((white.T @ np.nan_to_num(past)) ** 2) / (pairs if adjusted else n_obs)
    return HypothesisTest.chi_squared(name, statistic, df)


def breusch_godfrey(system: FittedSystem, lags: int) -> HypothesisTest:
    """No autocorrelation at lags 1 to `lags`: T (K − tr(S⁻¹ Se)), section 4.4.4."""
    n_obs, size = system.residuals.shape
    remainder = _auxiliary_residuals("breusch_godfrey", system, range(1, lags + 1))
    if isinstance(remainder, HypothesisTest):
        return remainder
    return HypothesisTest.chi_squared("breusch_godfrey", n_obs * size - np.sum(remainder**2), size**2 * lags)


def edgerton_shukur(system: FittedSystem, lags: int) -> HypothesisTest:
    """The small-sample form of the Breusch-Godfrey test, by Rao's F approximation (section 4.4.4)."""
    n_obs, size = system.residuals.shape
    remainder = _auxiliary_residuals("edgerton_shukur", system, range(1, lags + 1))
    if isinstance(remainder, HypothesisTest):
        return remainder
    added = size * lags
    df = size * added
    # With one series and one or two lags the F distribution is exact, and the ratio is 1 or 0/0.
    power = math.sqrt((df**2 - 4) / (size**2 + added**2 - 5)) if df > 2 else 1.0
    effective = n_obs - len(system.terms) - added - (size - added + 1) / 2
    df_denominator = effective * power - df / 2 + 1
    statistic = math.expm1(-log_determinant(remainder) / power) * df_denominator / df
    # Whole degrees of freedom, so that p-values match those of other packages.
    return HypothesisTest.f("edgerton_shukur", statistic, df, max(math.floor(df_denominator), 1))


def lm(system: FittedSystem, lag: int) -> HypothesisTest:
    """No autocorrelation at this one lag: (T − m − K − ½) ln(|S| / |Se|), as in Johansen (1995)."""
    n_obs, size = system.residuals.shape
    remainder = _auxiliary_residuals("lm", system, range(lag, lag + 1))
    if isinstance(remainder, HypothesisTest):
        return remainder
    scale = n_obs - len(system.terms) - size - 0.5
    return HypothesisTest.chi_squared("lm", -scale * log_determinant(remainder), size**2)


def arch(system: FittedSystem, lags: int) -> HypothesisTest:
    """No ARCH: the residuals' squares and cross-products do not depend on their lags (section 16.5.1)."""
    n_obs, size = system.residuals.shape
    width = size * (size + 1) // 2
    needed = lags + 1 + width * (lags + 1)
    if n_obs < needed:
        return _too_short("arch", needed, n_obs)
    white = standardised(centred(system.residuals))
    rows, columns = np.tril_indices(size)
    return arch_of(white[:, rows] * white[:, columns], system.rows, lags)


def arch_of(products: Floats, rows: Integers, lags: int) -> HypothesisTest:
    """From the squares and cross-products at these rows of the calendar, on those that have every lag."""
    width = products.shape[1]
    regressors = np.column_stack(
        [np.ones(len(rows)), *(lagged_at(products, rows, lag + 1) for lag in range(lags))]
    )
    has_lags = ~np.isnan(regressors).any(axis=1)
    regressors, products = regressors[has_lags], products[has_lags]
    if len(products) < (needed := regressors.shape[1] + width):
        return _too_short("arch", needed + len(rows) - len(products), len(rows))
    if not independent_columns(np.hstack([regressors, products])).all():
        return HypothesisTest.not_applicable("arch", _COLLINEAR)
    outcomes = standardised(centred(products))
    remainder = least_squares(regressors, outcomes).residuals
    return HypothesisTest.chi_squared("arch", outcomes.size - np.sum(remainder**2), lags * width**2)


def jarque_bera(system: FittedSystem) -> HypothesisTest:
    """Normality: the sum of `skewness` and `kurtosis` (section 4.5). It depends on the series' order."""
    return _moment_test("jarque_bera", system, (3, 4))


def skewness(system: FittedSystem) -> HypothesisTest:
    return _moment_test("skewness", system, (3,))


def kurtosis(system: FittedSystem) -> HypothesisTest:
    return _moment_test("kurtosis", system, (4,))


def doornik_hansen(system: FittedSystem) -> HypothesisTest:
    """Normality, whatever the order and the units of the series: Doornik and Hansen (2008)."""
    n_obs, size = system.residuals.shape
    needed = max(DOORNIK_HANSEN_OBSERVATIONS, size + 2)
    if n_obs < needed:
        return _too_short("doornik_hansen", needed, n_obs)
    deviations = centred(system.residuals)
    # U V' of the SVD is the data times the symmetric inverse root of their correlation matrix.
    left, _, right = np.linalg.svd(deviations / deviations.std(axis=0), full_matrices=False)
    white = math.sqrt(n_obs) * left @ right
    third, fourth = np.mean(white**3, axis=0), np.mean(white**4, axis=0)
    scores = np.concatenate([_skewness_score(third, n_obs), _kurtosis_score(third, fourth, n_obs)])
    return HypothesisTest.chi_squared("doornik_hansen", np.sum(scores**2), 2 * size)


def _moment_test(name: str, system: FittedSystem, moments: tuple[int, ...]) -> HypothesisTest:
    n_obs, size = system.residuals.shape
    if n_obs < size + 2:
        return _too_short(name, size + 2, n_obs)
    white = standardised(centred(system.residuals))
    statistics = {
        3: n_obs * np.sum(np.mean(white**3, axis=0) ** 2) / 6,
        4: n_obs * np.sum((np.mean(white**4, axis=0) - 3) ** 2) / 24,
    }
    return HypothesisTest.chi_squared(name, sum(statistics[order] for order in moments), size * len(moments))


def _skewness_score(third: Floats, n: int) -> Floats:
    """D'Agostino's transformation of sample skewness to a standard normal."""
    beta = 3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    omega_squared = math.sqrt(2 * (beta - 1)) - 1
    scale = math.sqrt((omega_squared - 1) * (n + 1) * (n + 3) / (12 * (n - 2)))
    return np.arcsinh(scale * third) / math.sqrt(math.log(omega_squared) / 2)


def _kurtosis_score(third: Floats, fourth: Floats, n: int) -> Floats:
    """Kurtosis given skewness is about gamma, which Wilson and Hilferty's cube root makes normal."""
    delta = (n - 3) * (n + 1) * (n**2 + 15 * n - 4)
    a = (n - 2) * (n + 5) * (n + 7) * (n**2 + 27 * n - 70) / (6 * delta)
    c = (n - 7) * (n + 5) * (n + 7) * (n**2 + 2 * n - 5) / (6 * delta)
    k = (n + 5) * (n + 7) * (n**3 + 37 * n**2 + 11 * n - 313) / (12 * delta)
    alpha = a + c * third**2
    chi = 2 * k * (fourth - 1 - third**2)
    return np.asarray((np.cbrt(chi / (2 * alpha)) - 1 + 1 / (9 * alpha)) * np.sqrt(9 * alpha))


def _auxiliary_residuals(name: str, system: FittedSystem, lags: range) -> Floats | HypothesisTest:
    """What the model's regressors and these lags of the residuals, zero before the sample, leave of them.

    The residuals are standardised first. The tests do not change with that, and S becomes the identity.
    """
    n_obs, size = system.residuals.shape
    needed = max(len(system.terms) + size * (len(lags) + 1), lags[-1] + size)
    if n_obs < needed:
        return _too_short(name, needed, n_obs)
    white = standardised(system.residuals)
    past = [np.nan_to_num(lagged_at(white, system.rows, lag)) for lag in lags]
    regressors = np.hstack([system.regressors, *past])
    if not independent_columns(np.hstack([regressors, white])).all():
        return HypothesisTest.not_applicable(name, _COLLINEAR)
    return least_squares(regressors, white).residuals


def centred(values: Floats) -> Floats:
    return np.asarray(values - values.mean(axis=0))


def standardised(values: Floats) -> Floats:
    """The rows times the inverse of the lower Cholesky factor of V'V/T, by QR and so without squaring."""
    orthogonal, triangle = np.linalg.qr(values)
    return np.asarray(orthogonal * np.copysign(math.sqrt(len(values)), np.diag(triangle)))


def _too_short(name: str, needed: int, n_obs: int) -> HypothesisTest:
    return HypothesisTest.not_applicable(name, f"It needs {needed:,} observations, and there are {n_obs:,}.")
