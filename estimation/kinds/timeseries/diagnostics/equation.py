"""The diagnostics of one equation."""

from collections.abc import Sequence

from estimation.findings import FindingType
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.timeseries import regression_diagnostics as tests
from estimation.maths.timeseries.regression import RegressionFit
from estimation.steps.base import Output, rows_of
from estimation.words import listing

FUNCTIONAL_FORM = FindingType("functional_form", "The RESET test rejects a linear equation.")
TERMS_COLLINEAR = FindingType("terms_collinear", "Some terms nearly repeat the others.", "Collinear terms")
HIGH_VIF = 10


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
