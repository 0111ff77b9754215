"""Findings on the instruments and the tests of GMM estimators."""

from collections.abc import Iterator

from estimation.findings import Finding, FindingType
from estimation.kinds.panels.panel.wording import Assessments, number, rejecting, with_p_values
from estimation.maths.numerics.inference import two_sided_p
from estimation.maths.panel.gmm import GmmFit
from estimation.steps.findings import RESIDUAL_AUTOCORRELATION
from estimation.words import count, listing

HANSEN_IMPLAUSIBLE = FindingType(
    "hansen_implausible", "Its p-value is above 0.9: the test has lost power.", "Implausible Hansen test"
)
INSTRUMENTS_REJECTED = FindingType("instruments_rejected", "A test rejects the validity of the instruments.")
OUTSIDE_CREDIBLE_RANGE = FindingType(
    "outside_credible_range", "GMM persistence is not between FE and POLS.", "Outside the credible range"
)
TOO_MANY_INSTRUMENTS = FindingType("too_many_instruments", "GMM has more instruments than groups.")

IMPLAUSIBLE_HANSEN = 0.9


def gmm_findings(assessments: Assessments, significance: float) -> Iterator[Finding]:
    yield from _instrument_count(assessments)
    yield from _rejections(assessments, significance)
    yield from _outside_credible_range(assessments, significance)


def _instrument_count(assessments: Assessments) -> Iterator[Finding]:
    remedy = "Use fewer lags in 'gmm', with 'collapse: true'."
    if crowded := [
        f"{each.label} has {count(each.fit.n_instruments, 'instrument')} for "
        f"{count(each.fit.n_groups, 'unit')}"
        for each in assessments
        if isinstance(each.fit, GmmFit) and each.fit.n_instruments > each.fit.n_groups
    ]:
        yield TOO_MANY_INSTRUMENTS.warning(
            f"There are more instruments than units: {listing(crowded)}. They overfit the endogenous terms, "
            f"and Hansen's test loses its power. {remedy}"
        )
    hansens = [(each.label, each.tests["hansen"]) for each in assessments if "hansen" in each.tests]
    if high := [(label, test) for label, test in hansens if (test.p_value or 0) > IMPLAUSIBLE_HANSEN]:
        yield HANSEN_IMPLAUSIBLE.warning(
            f"Hansen's p-value is above {IMPLAUSIBLE_HANSEN} in {with_p_values(high)}. That is more often "
            f"a sign of too many instruments than of valid ones. {remedy}"
        )


def _rejections(assessments: Assessments, significance: float) -> Iterator[Finding]:
    if rejected := rejecting(assessments, "hansen", significance):
        yield INSTRUMENTS_REJECTED.warning(
            f"Hansen's test rejects the instruments of {with_p_values(rejected)}, so the estimates may be "
            "inconsistent. The difference-in-Hansen tests show which are at fault; start those at a later "
            "lag."
        )
    if rejected := rejecting(assessments, "ar2", significance):
        yield RESIDUAL_AUTOCORRELATION.warning(
            f"The differenced residuals have second-order autocorrelation in {with_p_values(rejected)}, so "
            f"lag 2 is not a valid instrument. Add a lag of the dependent variable, or start 'gmm' at lag 3."
        )


def _outside_credible_range(assessments: Assessments, significance: float) -> Iterator[Finding]:
    """In a long panel the range is narrow beside GMM's sampling error, and a sound estimate often misses."""
    outside, beyond_chance = [], False
    for each in assessments:
        if not (each.credible_range and each.persistence):
            continue
        (lower, upper), estimate = each.credible_range, each.persistence.estimate
        if (distance := max(lower - estimate, estimate - upper)) > 0:
            outside.append(f"{number(estimate)} in {each.label}, against {number(lower)} to {number(upper)}")
            beyond_chance |= two_sided_p(distance / each.persistence.std_error, None) < significance
    if not outside:
        return
    advice = (
        "The instruments may be weak or invalid: try other lags in 'gmm'."
        if beyond_chance
        else "Sampling error can explain that. If the standard error is large, try other lags in 'gmm'."
    )
    yield OUTSIDE_CREDIBLE_RANGE.finding(
        f"GMM's persistence should lie between that of fixed effects, which is biased down, and that of "
        f"pooled OLS, which is biased up. It is {'; '.join(outside)}. {advice}",
        is_warning=beyond_chance,
    )
