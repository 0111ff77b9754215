"""Findings on the instruments and the tests of GMM estimators."""

from collections.abc import Iterator

from estimation.data.dataset import Dataset
from estimation.findings import Finding, FindingType
from estimation.kinds.panels.panel.assessment import Assessment
from estimation.kinds.panels.panel.wording import Assessments, alike, labels, number, rejecting, with_p_values
from estimation.kinds.panels.shared.instruments import FIRST_GMM_LAG
from estimation.kinds.panels.shared.options import GmmOptions
from estimation.maths.numerics.inference import two_sided_p
from estimation.maths.panel.gmm import GmmFit
from estimation.spec.expressions import Expression, Formula
from estimation.steps.findings import RESIDUAL_AUTOCORRELATION
from estimation.steps.lag_structure import lag_structure, shortest_own_lag
from estimation.words import count, listing

HANSEN_IMPLAUSIBLE = FindingType(
    "hansen_implausible",
    "Its p-value is above 0.9: the test has lost power.",
    "Implausible Hansen test",
    upshot="The test of GMM's instruments is too weak here to detect a fault.",
)
INSTRUMENTS_REJECTED = FindingType(
    "instruments_rejected",
    "A test rejects the validity of the instruments.",
    upshot="A test rejects GMM's instruments, so the GMM estimates may be biased.",
)
INVALID_INSTRUMENT = FindingType(
    "invalid_instrument",
    "An instrument is correlated with the errors by construction.",
    upshot="GMM uses an instrument that cannot be valid, so its estimates are biased.",
)
OWN_INSTRUMENT = FindingType(
    "own_instrument",
    "A regressor that is constant within units is taken as uncorrelated with their effects.",
    "Constant regressor",
)
OUTSIDE_CREDIBLE_RANGE = FindingType(
    "outside_credible_range",
    "GMM persistence is not between FE and POLS.",
    "Outside the credible range",
    upshot="GMM's estimate of how long shocks last lies outside the range that simpler estimators allow, "
    "so it is doubtful.",
)
TOO_MANY_INSTRUMENTS = FindingType(
    "too_many_instruments",
    "GMM has more instruments than groups.",
    upshot="GMM has more instruments than units, which biases it and weakens its tests.",
)

IMPLAUSIBLE_HANSEN = 0.9
_REPLACE = "Replace the invalid instrument first, which can cause this."


def gmm_findings(assessments: Assessments, dataset: Dataset, significance: float) -> Iterator[Finding]:
    invalid = alike(assessments, lambda each: tuple(_invalid_instruments(each, dataset)))
    for reasons, group in invalid.items():
        yield INVALID_INSTRUMENT.warning(f"The estimates of {labels(group)} are biased. {' '.join(reasons)}")
    for terms, group in alike(assessments, _own_instruments).items():
        yield OWN_INSTRUMENT.note(
            f"In {labels(group)}, {listing(terms, most=4)} never changes within a unit, and so instruments "
            "itself in the equation in levels. That assumes that it is uncorrelated with the unit effect."
        )
    yield from _instrument_count(assessments)
    spoilt = {each.label for group in invalid.values() for each in group}
    yield from _rejections(assessments, dataset, significance, spoilt)
    yield from _outside_credible_range(assessments, significance, spoilt)


def _own_instruments(assessment: Assessment) -> tuple[str, ...]:
    return tuple(term for term in assessment.estimator.instruments.constants if term in assessment.fit.terms)


def _first_own_lags(assessment: Assessment, dataset: Dataset) -> dict[Expression, int]:
    """For each `gmm` variable that holds the dependent one: its first term, and how far back that reaches."""
    dependent = assessment.estimator.specification.formula.dependent
    firsts = (Expression(each.name).lagged(each.lags[0]) for each in assessment.estimator.instruments.groups)
    return {term: lag for term in firsts if (lag := shortest_own_lag(dataset, dependent, term)) is not None}


def _invalid_instruments(assessment: Assessment, dataset: Dataset) -> Iterator[str]:
    options, dependent = assessment.estimator.options, assessment.estimator.specification.formula.dependent
    if not isinstance(options, GmmOptions):
        return
    for term, lag in _first_own_lags(assessment, dataset).items():
        if lag < FIRST_GMM_LAG:
            first = term.lag + FIRST_GMM_LAG - lag
            yield (
                f"The instrument {term} in 'gmm' is invalid: it holds an error of the differenced equation. "
                f"Write lag({term.base}, {first}:{first + 2})."
                + " Stata's gmm(L.y) means the lags of y from 2 on."
                * (lag == 1)
            )
    for each in assessment.estimator.instruments.iv:
        term = Expression(each.name)
        if (back := shortest_own_lag(dataset, dependent, term)) is None:
            continue
        is_plain = bool(lag_structure(dataset, Formula.of(dependent, [term])).own_lags)
        if each.equation != "levels" and (back < FIRST_GMM_LAG or options.orthogonal):
            yield (
                f"The standard instrument {term} is invalid: it holds errors of the transformed equation. "
                "Use 'gmm'."
            )
        elif each.equation != "differences" and options.method == "sgmm" and (back < 1 or is_plain):
            yield f"The standard instrument {term} is invalid in levels: it holds the unit effect. Use 'gmm'."


def _instrument_count(assessments: Assessments) -> Iterator[Finding]:
    fits = [(each, each.fit) for each in assessments if isinstance(each.fit, GmmFit)]
    if crowded := [(each, fit) for each, fit in fits if fit.n_instruments > (fit.n_clusters or fit.n_groups)]:
        counts = (
            f"{each.label} has {count(fit.n_instruments, 'instrument')} for "
            + (count(fit.n_clusters, "cluster") if fit.n_clusters else count(fit.n_groups, "unit"))
            for each, fit in crowded
        )
        yield TOO_MANY_INSTRUMENTS.warning(
            f"There are more instruments than units: {listing(counts)}. They overfit the endogenous terms, "
            f"and Hansen's test loses its power. {_fewer([each for each, _ in crowded])}"
        )
    if high := [
        (each, fit) for each, fit in fits if (each.tests["hansen"].p_value or 0) > IMPLAUSIBLE_HANSEN
    ]:
        advice = (
            "That is more often a sign of too many instruments than of valid ones. "
            f"{_fewer([each for each, _ in high])}"
            if any(2 * fit.n_instruments > (fit.n_clusters or fit.n_groups) for _, fit in high)
            else "With so few instruments for the units, that is more likely chance than a loss of power."
        )
        tests = [(each.label, each.tests["hansen"]) for each, _ in high]
        yield HANSEN_IMPLAUSIBLE.warning(
            f"Hansen's p-value is above {IMPLAUSIBLE_HANSEN} in {with_p_values(tests)}. {advice}"
        )


def _fewer(assessments: Assessments) -> str:
    options = [
        each.estimator.options for each in assessments if isinstance(each.estimator.options, GmmOptions)
    ]
    if not all(each.collapse for each in options):
        return "Use fewer lags in 'gmm', with 'collapse: true'."
    return (
        f"Use fewer lags in 'gmm', {'no time effects, ' * any(each.time_effects for each in options)}or "
        "fewer terms."
    )


def _rejections(
    assessments: Assessments, dataset: Dataset, significance: float, spoilt: set[str]
) -> Iterator[Finding]:
    """The tests of an estimator that an invalid instrument has `spoilt` say nothing more."""

    def advice(each: Assessment, test: str) -> str:
        if test not in each.tests or not each.tests[test].rejects(significance):
            return ""
        if each.label in spoilt:
            return f". {_REPLACE}"
        if test == "hansen":
            return (
                ", so the estimates may be inconsistent. The difference-in-Hansen tests show which are at "
                "fault; start those at a later lag."
            )
        if min(_first_own_lags(each, dataset).values(), default=FIRST_GMM_LAG) > FIRST_GMM_LAG:
            return (
                ". Instruments from lag 3 stay valid only if it ends there. Check Hansen's test, or add "
                "an own lag."
            )
        return (
            ", so lag 2 is not a valid instrument. Add a lag of the dependent variable, or start 'gmm' "
            "at lag 3."
        )

    for text, group in alike(assessments, lambda each: advice(each, "hansen")).items():
        rejected = with_p_values(rejecting(group, "hansen", significance))
        yield INSTRUMENTS_REJECTED.warning(f"Hansen's test rejects the instruments of {rejected}{text}")
    for text, group in alike(assessments, lambda each: advice(each, "ar2")).items():
        rejected = with_p_values(rejecting(group, "ar2", significance))
        yield RESIDUAL_AUTOCORRELATION.warning(
            f"The differenced residuals have second-order autocorrelation in {rejected}{text}"
        )


def _outside_credible_range(
    assessments: Assessments, significance: float, spoilt: set[str]
) -> Iterator[Finding]:
    """In a long panel the range is narrow beside GMM's sampling error, and a sound estimate often misses."""
    outside, beyond_chance, is_explained = [], False, True
    for each in assessments:
        if not (each.credible_range and each.persistence):
            continue
        (lower, upper), estimate = each.credible_range, each.persistence.estimate
        if (distance := max(lower - estimate, estimate - upper)) > 0:
            outside.append(f"{number(estimate)} in {each.label}, against {number(lower)} to {number(upper)}")
            is_explained &= each.label in spoilt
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
        f"pooled OLS, which is biased up. It is {'; '.join(outside)}. {_REPLACE if is_explained else advice}",
        is_warning=beyond_chance,
    )
