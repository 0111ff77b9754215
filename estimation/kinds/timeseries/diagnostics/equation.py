"""The diagnostics of one equation."""

from collections.abc import Sequence

import numpy as np

from estimation.data.definitions import columns_of
from estimation.findings import FindingType
from estimation.kinds.timeseries.shared.equation import FittedEquation
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.numerics.rounding import first_highest
from estimation.maths.timeseries import regression_diagnostics as tests
from estimation.maths.timeseries.regression import RegressionFit
from estimation.spec.expressions import Expression
from estimation.steps.base import Output, rows_of
from estimation.words import listing

FUNCTIONAL_FORM = FindingType("functional_form", "The RESET test rejects a linear equation.")
TERMS_COLLINEAR = FindingType("terms_collinear", "Some terms nearly repeat the others.", "Collinear terms")
INFLUENTIAL_PERIOD = FindingType("influential_period", "Leaving one period out moves a coefficient markedly.")
HIGH_VIF = 10
INFLUENTIAL = 1.0
"""In standard errors."""


def equation_tests(
    fit: RegressionFit, autocorrelation: Sequence[int], arch: Sequence[int]
) -> list[tuple[int | None, HypothesisTest]]:
    return [
        *((lags, tests.breusch_godfrey(fit, lags)) for lags in sorted(autocorrelation)),
        *((lags, tests.arch(fit, lags)) for lags in sorted(arch)),
        *((None, test(fit)) for test in (tests.breusch_pagan, tests.white, tests.reset, tests.jarque_bera)),
    ]


def collinearity_output(fit: RegressionFit) -> Output:
    factors = tests.variance_inflation(fit)
    high = [f"{term} ({factor:.0f})" for term, factor in factors.items() if factor > HIGH_VIF]
    message = (
        f"The variance inflation factor is above {HIGH_VIF} for {listing(high, most=4)}. Their single "
        "coefficients are imprecise. That does no harm among the lags of one variable; otherwise drop or "
        "combine terms."
    )
    return Output(
        {"collinearity": rows_of(term=factors.keys(), vif=factors.values())},
        [TERMS_COLLINEAR.note(message)] if high else [],
    )


def influence_output(equation: FittedEquation) -> Output:
    fit, periods = equation.fit, equation.fitted_periods
    found = tests.period_influence(fit)
    # A dummy's coefficient rests on its few periods by design.
    slopes = [
        at
        for at, term in enumerate(fit.terms)
        if term in equation.formula.terms and columns_of(equation.dataset, Expression(term))
    ]
    slopes = slopes or list(range(len(fit.terms)))
    sizes = np.nan_to_num(np.abs(found.changes_in_std_errors[:, slopes]))
    moved = np.array([slopes[first_highest(each)] for each in sizes])
    changes, scaled = (
        each[np.arange(len(moved)), moved] for each in (found.changes, found.changes_in_std_errors)
    )
    rows = rows_of(
        period=periods,
        leverage=found.leverage,
        studentised_residual=found.studentised,
        cooks_distance=found.cooks_distance,
        term=[None if np.isnan(change) else fit.terms[at] for at, change in zip(moved, changes, strict=True)],
        change=changes,
        change_in_std_errors=scaled,
    )
    large = [at for at in np.argsort(-sizes.max(axis=1), kind="stable") if sizes[at].max() > INFLUENTIAL]
    if not large:
        return Output({"influence": rows})
    first, estimate = large[0], fit.coefficients[moved[large[0]]]
    also = (
        f" Leaving out {listing(periods[large[1:]], most=3, conjunction='or')} also moves one by more than 1."
    )
    message = (
        f"Without {periods[first]}, the coefficient of {fit.terms[moved[first]]} moves from {estimate:.3g} "
        f"to {estimate + changes[first]:.3g}, by {abs(scaled[first]):.1f} standard "
        f"errors.{also * (len(large) > 1)} Check the data, and report the model both ways. A crisis may be "
        "the period that a stress test needs most."
    )
    return Output({"influence": rows}, [INFLUENTIAL_PERIOD.warning(message)])
