"""What a reader should know about a fitted time-series equation."""

from collections.abc import Iterator

import numpy as np

from estimation.data.definitions import columns_of
from estimation.findings import Finding, FindingType
from estimation.kinds.timeseries.shared.equation import FittedEquation
from estimation.kinds.timeseries.shared.findings import SAMPLE_TRIMMED, autocorrelation_remedy
from estimation.kinds.timeseries.shared.samples import FEW_DEGREES_OF_FREEDOM
from estimation.maths.numerics.arrays import spread_out
from estimation.maths.numerics.inference import HypothesisTest, coefficients
from estimation.maths.numerics.shared_variance import shared_variance
from estimation.maths.timeseries.regression_diagnostics import exactly_fitted_rows
from estimation.maths.timeseries.spurious import integration_tests
from estimation.steps.base import Output
from estimation.steps.findings import (
    NEAR_IDENTITY,
    RESIDUAL_AUTOCORRELATION,
    SHORT_SAMPLE,
    STD_ERRORS_TOO_SMALL,
    TERMS_DROPPED,
    UNSTABLE_MODEL,
    near_identity_findings,
    overstated_findings,
)
from estimation.steps.window import PERIODS_LEFT_OUT
from estimation.words import count, listing, p_value_text

LONG_RUN_UNDEFINED = FindingType(
    "long_run_undefined",
    "The dependent variable feeds back in a way that is not linear in its lags.",
    "No long-run effect",
)
MOVING_AVERAGE_NOT_INVERTIBLE = FindingType(
    "moving_average_not_invertible", "A root is on the unit circle.", "MA terms not invertible"
)
PERIOD_FITTED_EXACTLY = FindingType(
    "period_fitted_exactly", "Robust errors understate a dummy's uncertainty."
)


SPURIOUS_REGRESSION = FindingType(
    "spurious_regression",
    "The series are integrated, and so are the residuals.",
    upshot="The series may only share a trend, so the estimated relation may not be real.",
)
EQUATION_FINDINGS = (
    LONG_RUN_UNDEFINED,
    MOVING_AVERAGE_NOT_INVERTIBLE,
    NEAR_IDENTITY,
    PERIOD_FITTED_EXACTLY,
    PERIODS_LEFT_OUT,
    RESIDUAL_AUTOCORRELATION,
    SAMPLE_TRIMMED,
    SHORT_SAMPLE,
    SPURIOUS_REGRESSION,
    STD_ERRORS_TOO_SMALL,
    TERMS_DROPPED,
    UNSTABLE_MODEL,
)


def design_findings(equation: FittedEquation) -> Iterator[Finding]:
    fit = equation.fit
    if fit.dropped_terms:
        reasons = listing((f"{term} ({reason})" for term, reason in fit.dropped_terms.items()), most=6)
        yield TERMS_DROPPED.warning(
            f"The equation was fitted without {reasons}. A dropped term has no effect in a projection. "
            f"Remove it from the formula, or change the sample."
        )
    kept = [at for at, term in enumerate(fit.data.exog_terms) if term in fit.terms]
    columns = spread_out(fit.data.exog[fit.rows][:, kept], fit.rows)
    yield from near_identity_findings([fit.data.exog_terms[at] for at in kept], columns[np.newaxis])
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
        level = equation.structure.level
        remedy = "Remove the lagged levels" if level else "Model the series' changes"
        yield UNSTABLE_MODEL.warning(
            f"The lags of {level or dependent} sum to {equation.persistence:.3f} and their largest root is "
            f"{equation.largest_root:.3f}, so shocks never die out and there is no long run. {remedy}, or "
            "revise the lags."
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
        message = "which biases the estimates of a dynamic equation. " + autocorrelation_remedy(
            equation.periods, equation.fit.data.seasons
        )
    elif equation.fit.settings.covariance == "newey_west":
        message = (
            "which the Newey-West errors allow for up to their bandwidth. Added lags may forecast better."
        )
        yield RESIDUAL_AUTOCORRELATION.note(f"{evidence}, {message}")
        return
    else:
        message = "so the standard errors are wrong. Add lags or 'ma' terms, or set 'covariance: newey_west'."
    yield RESIDUAL_AUTOCORRELATION.warning(f"{evidence}, {message}")


def newey_west_findings(equation: FittedEquation, significance: float) -> list[Finding]:
    """In a short sample, Bartlett weights catch only part of a persistent error's variance."""
    fit = equation.fit
    if fit.settings.covariance != "newey_west" or fit.settings.ma or equation.has_own_lags:
        return []
    design = fit.estimate.gradient
    persistent = shared_variance(design @ fit.estimate.inverse_moments, fit.residuals, design)
    slopes = [at for at, term in enumerate(fit.terms) if term in equation.formula.terms]
    reported, cautious = (
        [coefficients(fit.terms, fit.coefficients, covariance, df)[at] for at in slopes]
        for covariance, df in ((fit.covariance, fit.df), (persistent.covariance, persistent.df))
    )
    opening = (
        f"Newey-West errors are too small when {fit.n_obs} residuals are persistent. If these follow an "
        f"AR(1), whose coefficient would be {persistent.persistence:.2f}"
    )
    remedy = f"Add a lag of {equation.formula.dependent}."
    return (
        overstated_findings(opening, reported, cautious, significance, remedy)
        if persistent.persistence > 0.3
        else []
    )


def spurious_output(equation: FittedEquation, significance: float) -> Output:
    """Own lags take up a unit root in the errors, so only a static equation is examined."""
    if equation.has_own_lags or equation.other_feedback:
        return Output({})
    dataset, dependent = equation.dataset, equation.formula.dependent
    observed = {str(term): str(term.base) for term in equation.formula.terms if columns_of(dataset, term)}
    tests = integration_tests(equation.fit, observed, significance, has_trend="trend()" in equation.fit.terms)
    if tests is None:
        return Output({})
    named = {**tests.series, **({"the residuals": tests.residuals} if tests.residuals else {})}
    rows = [
        {"series": name, "statistic": test.statistic, "p_value": test.p_value} for name, test in named.items()
    ]
    if tests.residuals is None or tests.residuals.rejects(significance):
        return Output({"integration": rows})
    integrated = [name for name, test in tests.series.items() if not test.rejects(significance)]
    message = (
        f"A unit root is not rejected in {listing(integrated, most=5)}, nor in the residuals "
        f"(Engle-Granger: {tests.residuals.statistic:.2f}, {p_value_text(tests.residuals.p_value)}). "
        "Unrelated series of that sort give high R² and significant coefficients, under any covariance. "
        f"Model diff({dependent}), or test for a long-run relation with bounds tests."
    )
    return Output({"integration": rows}, [SPURIOUS_REGRESSION.warning(message)])
