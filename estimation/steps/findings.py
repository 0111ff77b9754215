"""Findings that kinds of several families raise."""

from collections.abc import Iterable, Sequence

from estimation.findings import FindingType
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.inference import Coefficient
from estimation.maths.numerics.sharing import near_identities
from estimation.results import Finding
from estimation.words import listing, p_value_text

RESIDUAL_AUTOCORRELATION = FindingType(
    "residual_autocorrelation",
    "A test rejects uncorrelated residuals.",
    upshot="The model's errors follow a pattern over time. It misses some dynamics, so its estimates and "
    "intervals are less reliable.",
)
ROWS_DROPPED = FindingType("rows_dropped", "An estimator could not use some observations.")
SCENARIO_WITHOUT_EFFECT = FindingType("scenario_without_effect", "It sets nothing that the model reads.")
SHORT_SAMPLE = FindingType("short_sample", "There are too few observations to rely on the result.")
TERMS_DROPPED = FindingType("terms_dropped", "Terms that cannot be estimated were left out.")
TEST_NOT_APPLICABLE = FindingType("test_not_applicable", "A test could not be computed on these data.")
UNIT_ROOT_TESTS_DISAGREE = FindingType(
    "unit_root_tests_disagree", "The tests reach different conclusions.", "Unit-root tests disagree"
)
UNSTABLE_MODEL = FindingType(
    "unstable_model",
    "Shocks never die out, so there is no long run.",
    upshot="In the model, the effect of a shock never dies out, so forecasts far ahead are unreliable.",
)


NEAR_IDENTITY = FindingType(
    "near_identity",
    "A term repeats others but for rounding.",
    upshot="One regressor almost repeats the others, so their separate effects rest on rounding.",
)
STD_ERRORS_TOO_SMALL = FindingType(
    "std_errors_too_small",
    "A result is significant only with errors that are too small here.",
    "Standard errors too small",
    upshot="Some effects look significant only because their standard errors are too small.",
)
_LEFT_BY_ROUNDING = 1e-4


def near_identity_findings(terms: Sequence[str], columns: Floats) -> list[Finding]:
    """`columns` is units by periods by terms. An exact identity is dropped or refused before this."""
    found = [terms[column] for column in near_identities(columns, _LEFT_BY_ROUNDING)]
    message = (
        f"The terms before {listing(found, most=4)} explain over 99.99% of its variance, in levels and in "
        "changes, as a total and its rounded parts do. Their coefficients then rest on the rounding. "
        "Remove one."
    )
    return [NEAR_IDENTITY.warning(message)] if found else []


def overstated_findings(
    where: str,
    reported: Iterable[Coefficient],
    cautious: Iterable[Coefficient],
    significance: float,
    remedy: str,
) -> list[Finding]:
    """For terms that are significant as `reported`, and not with the `cautious` standard errors."""
    doubtful = [
        f"{one.term} (a standard error of {other.std_error:.2g} in place of {one.std_error:.2g}, "
        f"{p_value_text(other.p_value)})"
        for one, other in zip(reported, cautious, strict=True)
        if one.p_value < significance <= other.p_value and other.std_error > one.std_error
    ]
    message = f"{where}, these terms are no longer significant: {listing(doubtful, most=4)}. {remedy}"
    return [STD_ERRORS_TOO_SMALL.warning(message)] if doubtful else []
