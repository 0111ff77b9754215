"""Findings on how far a `panel` step's estimates can be trusted, each said once for all its estimators."""

from collections.abc import Iterator

import numpy as np

from estimation.findings import Finding, FindingType
from estimation.kinds.panels.panel.assessment import Assessment
from estimation.kinds.panels.panel.gmm_findings import gmm_findings
from estimation.kinds.panels.panel.wording import (
    Assessments,
    alike,
    figures,
    labels,
    number,
    rejecting,
    with_p_values,
)
from estimation.kinds.panels.shared.findings import CROSS_SECTION_DEPENDENCE
from estimation.kinds.panels.shared.options import AnyMeanGroupOptions, AugmentedOptions
from estimation.maths.panel.effects import unit_effects
from estimation.maths.panel.homogeneity import SLOPE_HOMOGENEITY
from estimation.maths.panel.mean_group import MeanGroupFit
from estimation.maths.panel.pooled import PooledFit
from estimation.spec.expressions import Expression
from estimation.spec.syntax import Apply
from estimation.steps.findings import UNSTABLE_MODEL
from estimation.words import listing

COMMON_REGRESSORS = FindingType(
    "common_regressors", "The unobserved factor is taken as uncorrelated with them."
)
DOMINANT_UNIT = FindingType("dominant_unit", "One unit makes most of the variance of a mean-group effect.")
DYNAMIC_BIAS = FindingType("dynamic_bias", "A lagged dependent variable biases the estimated persistence.")
EFFECTS_INCOMPLETE = FindingType(
    "effects_incomplete", "Long-run effects leave out some of the feedback.", "Incomplete effects"
)
SLOPES_DIFFER = FindingType("slopes_differ", "A test rejects equal slopes across units.")
UNSTABLE_UNITS = FindingType("unstable_units", "Some units' own regressions are unstable.")

DOMINANT_SHARE, FEWEST_TO_DOMINATE = 2 / 3, 10
"""A unit dominates if it makes this share of the variance across at least this many units."""
SHORT_FOR_FIXED_EFFECTS = 30
"""Observations a unit, below which Judson and Owen (1999) find the bias of fixed effects to matter."""


def model_findings(assessments: Assessments, significance: float) -> Iterator[Finding]:
    yield from _unstable_model(assessments)
    yield from _dynamic_bias(assessments)
    yield from gmm_findings(assessments, significance)
    yield from _cross_section_dependence(assessments, significance)
    yield from _common_regressors(assessments)
    yield from _slopes_differ(assessments, significance)
    yield from _unstable_units(assessments)
    yield from _dominant_units(assessments)
    yield from _hidden_feedback(assessments)


def _unstable_model(assessments: Assessments) -> Iterator[Finding]:
    unstable = []
    for each in assessments:
        structure, fit = each.estimator.specification.structure, each.fit
        if each.persistence and not structure.stable(fit.terms, fit.estimates):
            root = number(float(structure.largest_root(fit.terms, fit.estimates)))
            unstable.append(
                f"{each.label} (own lags sum to {number(each.persistence.estimate)}; largest root {root})"
            )
    if unstable:
        yield UNSTABLE_MODEL.warning(
            f"Shocks never die out in {listing(unstable)}. There is no long-run effect, and projections "
            "drift without bound. Model the dependent variable in differences, or use another estimator."
        )


def _unstable_units(assessments: Assessments) -> Iterator[Finding]:
    found = []
    for each in assessments:
        if isinstance(each.fit, MeanGroupFit) and each.persistence:
            model, members = each.estimator.specification, np.any(each.fit.sample, axis=1)
            units = [unit for unit, member in zip(model.data.units, members, strict=True) if member]
            stable = model.structure.stable(each.fit.terms, each.fit.unit_estimates[members])
            if names := [unit for unit, is_stable in zip(units, stable, strict=True) if not is_stable]:
                found.append(f"{each.label} ({listing(names, most=3)})")
    if found:
        yield UNSTABLE_UNITS.note(
            "Some units' own regressions have a root of 1 or more, and so no long-run effect: "
            f"{listing(found)}. They count in the mean coefficients. Do not project them with their own."
        )


def _dominant_units(assessments: Assessments) -> Iterator[Finding]:
    """A mean group gives the smallest bank the weight of the largest, so one erratic unit can decide it."""
    cases: dict[tuple[str, str], tuple[str, float, float]] = {}
    for each in assessments:
        fit, model = each.fit, each.estimator.specification
        if not isinstance(fit, MeanGroupFit) or fit.n_groups < FEWEST_TO_DOMINATE:
            continue
        members = np.flatnonzero(fit.sample.any(axis=1))
        for effect in unit_effects(fit.terms, fit.unit_estimates[members], model.structure):
            squares = (effect.short_run - effect.short_run.mean()) ** 2
            if squares.max() > DOMINANT_SHARE * squares.sum():
                unit, others = members[squares.argmax()], np.delete(effect.short_run, squares.argmax())
                means = float(effect.short_run.mean()), float(others.mean())
                cases.setdefault((model.data.units[unit], effect.variable), (each.label, *means))
    if not cases:
        return
    described = (
        f"{unit} for {variable} (in {label}, {figures(every)} with it and {figures(rest)} without)"
        for (unit, variable), (label, every, rest) in cases.items()
    )
    decisive = any(abs(every - rest) > abs(every) / 2 for _, every, rest in cases.values())
    yield DOMINANT_UNIT.finding(
        "One unit lies so far from the rest that it makes most of the variance of a mean short-run effect: "
        f"{listing(described, most=3)}. Check its data, and refit without it.",
        is_warning=decisive,
    )


def _dynamic_bias(assessments: Assessments) -> Iterator[Finding]:
    uncorrected, differenced, short, biased = [], [], [], []
    for each in assessments:
        options, length = each.estimator.options, each.fit.n_obs / each.fit.n_groups
        if not each.persistence:
            continue
        if isinstance(options, AnyMeanGroupOptions) and not options.jackknife:
            uncorrected.append(each.label)
        if isinstance(options, AugmentedOptions) and options.first_stage == "differences":
            differenced.append(each.label)
        if options.method == "fe" and length < SHORT_FOR_FIXED_EFFECTS:
            short.append(each.label)
        if each.label in (*uncorrected, *differenced, *short):
            biased.append((f"{each.label} ({number(each.persistence.estimate)})", length))
    if not biased:
        return
    sentences = [
        f"With a lagged dependent variable and about {min(length for _, length in biased):.0f} observations "
        f"a unit, persistence is biased down in {listing(text for text, _ in biased)}, which understates "
        "long-run effects and stress."
    ]
    if uncorrected:
        sentences.append(f"Set 'jackknife: true' for {listing(uncorrected)}.")
    if differenced:
        sentences.append(
            f"Set 'first_stage: levels' for {listing(differenced)}: a differenced first stage stays biased "
            f"however long the panel."
        )
    if short:
        sentences.append(f"Read {listing(short)} as a lower bound, beside GMM.")
    yield DYNAMIC_BIAS.finding(" ".join(sentences), is_warning=bool(uncorrected or differenced))


def _cross_section_dependence(assessments: Assessments, significance: float) -> Iterator[Finding]:
    dependent = [each for each in assessments if each.deciding_dependence.rejects(significance)]
    if not dependent:
        return
    verdicts = [
        f"{'CD' if test == 'cd' else 'the weighted CD'} rejects independence in "
        + with_p_values([(each.label, each.deciding_dependence) for each in group])
        for test, group in alike(dependent, lambda each: each.deciding_dependence.test).items()
    ]
    sentences = [f"The units' residuals move together: {'; '.join(verdicts)}."]
    exposed = [each for each in dependent if not _allows_for_dependence(each)]
    if misled := [each for each in exposed if _understates_common_errors(each)]:
        sentences.append(f"The standard errors of common regressors in {labels(misled)} are then too small.")
    passing = [each for each in assessments if each.deciding_dependence.p_value is not None]
    passing = [each for each in passing if not each.deciding_dependence.rejects(significance)]
    remedy = f"Compare with {labels(passing)}" if passing else "Try ccemg, with 'average_lags' if need be"
    sentences.append(
        f"Slopes are biased if the shared shock also moves the regressors. {remedy}, or add the common "
        f"variable that is missing."
    )
    yield CROSS_SECTION_DEPENDENCE.finding(" ".join(sentences), is_warning=bool(exposed))


def _allows_for_dependence(assessment: Assessment) -> bool:
    return isinstance(assessment.fit, PooledFit) and assessment.fit.covariance_type == "driscoll_kraay"


def _understates_common_errors(assessment: Assessment) -> bool:
    fit, data = assessment.fit, assessment.estimator.specification.data
    estimated = data.with_terms([term for term in data.terms if term in fit.terms])
    return not isinstance(fit, MeanGroupFit) and bool(estimated.common(fit.sample).any())


def _common_regressors(assessments: Assessments) -> Iterator[Finding]:
    def common_variables(each: Assessment) -> tuple[str, ...]:
        terms = each.fit.common_terms if isinstance(each.fit, MeanGroupFit) else ()
        return tuple(dict.fromkeys(Expression(term).base for term in terms))

    for variables, group in alike(assessments, common_variables).items():
        them, their = ("it", "its") if len(variables) == 1 else ("them", "their")
        sentences = [
            f"All units share {listing(variables, most=6)}. In {labels(group)}, the coefficients assume "
            f"that the unobserved common factor is uncorrelated with {them}: whatever moves with {them} is "
            f"counted as {their} effect."
        ]
        if purged := [each for each in group if each.estimator.options.method != "mg"]:
            sentences.append(f"The common process or period means of {labels(purged)} are purged of {them}.")
        sentences.append("Tests use std_error_shared, which also counts the variance across periods.")
        yield COMMON_REGRESSORS.note(" ".join(sentences))


def _slopes_differ(assessments: Assessments, significance: float) -> Iterator[Finding]:
    if rejected := rejecting(assessments, SLOPE_HOMOGENEITY, significance):
        has_mean_group = any(isinstance(each.fit, MeanGroupFit) for each in assessments)
        tests = {each.label: each.tests.get(SLOPE_HOMOGENEITY) for each in assessments}
        others = [label for label, test in tests.items() if test and (test.p_value or 0) >= significance]
        yield SLOPES_DIFFER.finding(
            f"Pesaran and Yamagata's test rejects equal slopes across units in {with_p_values(rejected)}"
            f"{f', though not in {listing(others)}' if others else ''}. Where slopes differ, pooled "
            f"estimators and GMM overstate persistence and understate uncertainty. "
            f"{'Compare them with the mean groups' if has_mean_group else 'Add mg, amg or ccemg'}.",
            is_warning=not has_mean_group,
        )


def _hidden_feedback(assessments: Assessments) -> Iterator[Finding]:
    def terms(each: Assessment) -> tuple[Expression, ...]:
        formula = each.estimator.specification.formula
        return tuple(term for term in formula.terms if _feeds_back(term, formula.dependent))

    for found, group in alike(assessments, terms).items():
        yield EFFECTS_INCOMPLETE.note(
            f"In {labels(group)}, the dependent variable also feeds back through {listing(found, most=4)}. "
            "Persistence and long-run effects count only its plain lags, and so leave this out. Write the "
            "model with plain lags of the dependent variable to get them in full."
        )


def _feeds_back(term: Expression, dependent: Expression) -> bool:
    """Whether the term is made from the dependent variable, or is the level of a differenced one."""

    def contains(whole: Expression, part: Expression) -> bool:
        operands = whole.tree.operands if isinstance(whole.tree, Apply) else ()
        return whole == part or any(contains(Expression(operand), part) for operand in operands)

    return term.base != dependent.base and (
        term.base.differenced() == dependent.base or contains(term.base, dependent.base)
    )
