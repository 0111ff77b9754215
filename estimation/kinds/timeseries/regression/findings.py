"""What a reader should know about a fitted time-series equation."""

from collections.abc import Iterator

from estimation.findings import Finding, FindingType
from estimation.kinds.timeseries.shared.equation import FittedEquation
from estimation.kinds.timeseries.shared.samples import FEW_DEGREES_OF_FREEDOM
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.timeseries.regression_diagnostics import exactly_fitted_rows
from estimation.steps.findings import RESIDUAL_AUTOCORRELATION, SHORT_SAMPLE, TERMS_DROPPED, UNSTABLE_MODEL
from estimation.words import count, listing, p_value_text

LONG_RUN_UNDEFINED = FindingType(
    "long_run_undefined", "The dependent variable feeds back beyond its plain lags.", "No long-run effect"
)
MOVING_AVERAGE_NOT_INVERTIBLE = FindingType(
    "moving_average_not_invertible", "A root is on the unit circle.", "MA terms not invertible"
)
PERIOD_FITTED_EXACTLY = FindingType(
    "period_fitted_exactly", "Robust errors understate a dummy's uncertainty."
)


def design_findings(equation: FittedEquation) -> Iterator[Finding]:
    fit = equation.fit
    if fit.dropped_terms:
        reasons = listing((f"{term} ({reason})" for term, reason in fit.dropped_terms.items()), most=6)
        yield TERMS_DROPPED.warning(
            f"The equation was fitted without {reasons}. A dropped term has no effect in a projection. "
            f"Remove it from the formula, or change the sample."
        )
    if fit.df < FEW_DEGREES_OF_FREEDOM:
        yield SHORT_SAMPLE.warning(
            f"{count(len(fit.terms), 'coefficient')} rest on {fit.n_obs} observations, so the fit is "
            f"flattering and the tests are unreliable. Lengthen the sample, or use fewer terms."
        )
    if fit.settings.covariance != "classical" and len(rows := exactly_fitted_rows(fit)):
        yield PERIOD_FITTED_EXACTLY.note(
            f"A dummy fits {listing(equation.periods[rows], most=5)} exactly, so robust standard errors "
            f"understate its uncertainty. Disregard its stars, or judge it with 'covariance: classical'."
        )


def dynamic_findings(equation: FittedEquation) -> Iterator[Finding]:
    fit, dependent = equation.fit, equation.formula.dependent
    if not equation.structure.stable(fit.terms, fit.coefficients):
        yield UNSTABLE_MODEL.warning(
            f"The lags of {dependent} sum to {equation.persistence:.3f} and their largest root is "
            f"{equation.largest_root:.3f}, so shocks never die out and there is no long run. Model the "
            f"series' changes, or revise the lags."
        )
    if equation.other_feedback:
        yield LONG_RUN_UNDEFINED.note(
            f"{dependent} feeds back through {listing(equation.other_feedback, most=4)}, so no long-run "
            f"effect is given, and its plain lags alone do not show whether the equation is stable."
        )
    if not fit.moving_average.invertible:
        yield MOVING_AVERAGE_NOT_INVERTIBLE.warning(
            f"The MA terms have a root of modulus {fit.moving_average.largest_root:.3f}, so they get no "
            f"standard errors and the other terms' are unreliable. Check whether {dependent} is differenced "
            f"once too often, or list other lags in 'ma'."
        )


def autocorrelation_findings(
    equation: FittedEquation, test: HypothesisTest, lags: int, significance: float
) -> Iterator[Finding]:
    if test.p_value is None or not test.rejects(significance):
        return
    p_value = p_value_text(test.p_value)
    evidence = (
        f"The residuals are autocorrelated (Breusch-Godfrey to lag {lags}: {test.statistic:.1f}, {p_value})"
    )
    if equation.has_own_lags or equation.other_feedback:
        message = "which biases the estimates of a dynamic equation. Add lags, 'seasonal' or 'ma' terms."
    elif equation.fit.settings.covariance == "newey_west":
        message = (
            "which the Newey-West errors allow for up to their bandwidth. Added lags may forecast better."
        )
        yield RESIDUAL_AUTOCORRELATION.note(f"{evidence}, {message}")
        return
    else:
        message = "so the standard errors are wrong. Add lags or 'ma' terms, or set 'covariance: newey_west'."
    yield RESIDUAL_AUTOCORRELATION.warning(f"{evidence}, {message}")
