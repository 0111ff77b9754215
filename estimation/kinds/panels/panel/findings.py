"""Findings on how far a `panel` step's estimates can be trusted, each said once for all its estimators."""

from collections.abc import Iterator

import numpy as np

from estimation.findings import Finding, FindingType
from estimation.kinds.panels.panel.assessment import Assessment
from estimation.kinds.panels.panel.wording import (
    Assessments,
    alike,
    figures,
    labels,
    number,
    rejecting,
    with_p_values,
)
from estimation.kinds.panels.shared.options import AnyMeanGroupOptions, AugmentedOptions
from estimation.maths.panel.effects import unit_effects
from estimation.maths.panel.hausman import HAUSMAN
from estimation.maths.panel.homogeneity import SLOPE_HOMOGENEITY
from estimation.maths.panel.mean_group import MeanGroupFit
from estimation.maths.panel.pooled_mean_group import PooledMeanGroupFit
from estimation.maths.panel.random_effects import ROBUST_HAUSMAN
from estimation.maths.panel.unit_design import TREND
from estimation.spec.expressions import Expression
from estimation.steps.findings import UNSTABLE_MODEL
from estimation.words import listing, p_value_text

COMMON_REGRESSORS = FindingType(
    "common_regressors", "The unobserved factor is taken as uncorrelated with them."
)
DOMINANT_UNIT = FindingType(
    "dominant_unit",
    "One unit makes most of the variance of a mean-group effect.",
    upshot="A single unit accounts for most of the uncertainty of an average effect.",
)
DYNAMIC_BIAS = FindingType(
    "dynamic_bias",
    "A lagged dependent variable biases the estimated persistence.",
    upshot="With samples of this length, some estimators understate how long a shock lasts, and so "
    "understate stress.",
)
EFFECTS_INCOMPLETE = FindingType(
    "effects_incomplete", "Long-run effects leave out some of the feedback.", "Incomplete effects"
)
HAUSMAN_REJECTS = FindingType(
    "hausman_rejects",
    "RE differs from FE, or PMG's long run from MG's.",
    "Hausman test rejects",
    upshot="A test rejects the assumption behind the pooled estimates, so they may be biased.",
)
RANDOM_EFFECTS_DYNAMIC = FindingType(
    "random_effects_dynamic",
    "A lagged dependent variable makes RE inconsistent.",
    "Random effects with own lags",
)
SEVERAL_PEAKS = FindingType("several_peaks", "PMG's likelihood has more than one peak.")
SLOPES_DIFFER = FindingType("slopes_differ", "A test rejects equal slopes across units.")
UNSTABLE_UNITS = FindingType("unstable_units", "Some units' own regressions are unstable.")

DOMINANT_SHARE, FEWEST_TO_DOMINATE = 2 / 3, 10
"""A unit dominates if it makes this share of the variance across at least this many units."""
RIVAL_PEAK = 3.0
"""A peak within this much log-likelihood of the highest fits the data about as well."""
SHORT_FOR_FIXED_EFFECTS = 30
"""Observations a unit, below which Judson and Owen (1999) find the bias of fixed effects to matter."""


_JACKKNIFE = "Set 'jackknife: true' for {}."
_IN_LEVELS = (
    "Set 'first_stage: levels' for {}: a differenced first stage stays biased however long the "
    "panel. Jackknifed as well, it overshoots if the shared shock lasts."
)
_UNCORRECTED = "There is no correction for {}: compare with a jackknifed mean group."
_LOWER_BOUND = "Read {} as a lower bound, beside GMM."
_OFFSET = (
    "The residuals of {} share a shock, which biases persistence up if it lasts. Jackknifed ccemg "
    "allows for both."
)
_REMEDIES = _JACKKNIFE, _IN_LEVELS, _UNCORRECTED, _LOWER_BOUND, _OFFSET


def model_findings(assessments: Assessments, significance: float) -> Iterator[Finding]:
    yield from _unstable_model(assessments)
    yield from _dynamic_bias(assessments, significance)
    yield from _common_regressors(assessments)
    yield from _slopes_differ(assessments, significance)
    yield from _unstable_units(assessments)
    yield from _dominant_units(assessments)
    yield from _hidden_feedback(assessments)
    yield from _hausman_tests(assessments, significance)
    yield from _several_peaks(assessments)


def _unstable_model(assessments: Assessments) -> Iterator[Finding]:
    unstable = []
    for each in assessments:
        structure, fit = each.structure, each.fit
        if each.persistence and not structure.stable(fit.terms, fit.estimates):
            root = number(float(structure.largest_root(fit.terms, fit.estimates)))
            unstable.append(
                f"{each.label} (own lags sum to {number(each.persistence.estimate)}; largest root {root})"
            )
    if unstable:
        corrects_errors = any(each.structure.level for each in assessments)
        remedy = (
            "Remove the lagged levels" if corrects_errors else "Model the dependent variable in differences"
        )
        yield UNSTABLE_MODEL.warning(
            f"Shocks never die out in {listing(unstable)}. There is no long-run effect, and projections "
            f"drift without bound. {remedy}, or use another estimator."
        )


def _unstable_units(assessments: Assessments) -> Iterator[Finding]:
    found = []
    for each in assessments:
        if each.mean_group and each.persistence:
            model, members = each.estimator.specification, np.any(each.fit.sample, axis=1)
            units = [unit for unit, member in zip(model.data.units, members, strict=True) if member]
            stable = model.structure.stable(each.fit.terms, each.mean_group.unit_estimates[members])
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
        fit, model = each.mean_group, each.estimator.specification
        if fit is None or fit.n_groups < FEWEST_TO_DOMINATE:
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


def _dynamic_bias(assessments: Assessments, significance: float) -> Iterator[Finding]:
    biased = [each for each in assessments if each.persistence and _corrections(each, significance)]
    if not biased:
        return
    remedies: dict[str, list[str]] = {}
    for each in biased:
        for remedy in _corrections(each, significance):
            remedies.setdefault(remedy, []).append(each.label)
    length = min(each.fit.n_obs / each.fit.n_groups for each in biased)
    estimates = (f"{each.label} ({number(each.persistence.estimate)})" for each in biased if each.persistence)
    sentences = [
        f"With a lagged dependent variable and about {length:.0f} observations a unit, persistence is biased "
        f"down in {listing(estimates)}, which understates long-run effects and stress.",
        *(remedy.format(listing(remedies[remedy])) for remedy in _REMEDIES if remedy in remedies),
    ]
    is_grave = _JACKKNIFE in remedies or _IN_LEVELS in remedies
    is_grave |= _UNCORRECTED in remedies and length < SHORT_FOR_FIXED_EFFECTS
    yield DYNAMIC_BIAS.finding(" ".join(sentences), is_warning=is_grave)


def _corrections(assessment: Assessment, significance: float) -> list[str]:
    """What to do about the estimator's bias; nothing if it has none to speak of."""
    options, fit = assessment.estimator.options, assessment.fit
    is_short = options.method == "fe" and fit.n_obs < SHORT_FOR_FIXED_EFFECTS * fit.n_groups
    is_plain = isinstance(options, AnyMeanGroupOptions) and not options.jackknife
    shares_shock = options.method in ("mg", "fe") and assessment.deciding_dependence.rejects(significance)
    applies = {
        _JACKKNIFE: is_plain,
        _IN_LEVELS: isinstance(options, AugmentedOptions) and options.first_stage == "differences",
        _UNCORRECTED: options.method in ("ccep", "pmg"),
        _LOWER_BOUND: is_short and not shares_shock,
        _OFFSET: shares_shock and (is_short or is_plain),
    }
    return [remedy for remedy in applies if applies[remedy]]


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
            if TREND in variables:
                sentences.append(
                    "So the trend takes their drift. For a trend beside that drift, set 'trend: true'."
                )
        sentences.append("Tests use std_error_shared, which also counts the variance across periods.")
        yield COMMON_REGRESSORS.note(" ".join(sentences))


def _slopes_differ(assessments: Assessments, significance: float) -> Iterator[Finding]:
    if rejected := rejecting(assessments, SLOPE_HOMOGENEITY, significance):
        has_mean_group = any(each.mean_group for each in assessments)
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
    def terms(each: Assessment) -> tuple[str, ...]:
        return tuple(term for term in each.structure.other_feedback if term in each.fit.terms)

    for found, group in alike(assessments, terms).items():
        outcome = (
            "Persistence leaves this out, and no long-run effect is given"
            if {*found} & {*group[0].structure.indirect_feedback}
            else "Persistence and long-run effects leave this out"
        )
        yield EFFECTS_INCOMPLETE.note(
            f"In {labels(group)}, the dependent variable also feeds back through {listing(found, most=4)}, "
            f"which is not linear in its lags. {outcome}. A projection has the full effect."
        )


def _hausman_tests(assessments: Assessments, significance: float) -> Iterator[Finding]:
    if dynamic := [
        each for each in assessments if each.estimator.options.method == "re" and each.persistence
    ]:
        yield RANDOM_EFFECTS_DYNAMIC.warning(
            f"A lag of the dependent variable holds the unit's effect, so {labels(dynamic)} overstates "
            "persistence, however many units there are. Use fe in a long panel, and GMM in a short one."
        )
    for each in assessments:
        # The classical test of RE rejects too often when errors are autocorrelated.
        tests = [each.tests[name] for name in (ROBUST_HAUSMAN, HAUSMAN) if name in each.tests]
        test = next((test for test in tests if test.reason is None), None)
        if test and test.rejects(significance):
            meaning = (
                "The units' effects are correlated with the regressors, which biases random effects. Use fe."
                if each.estimator.options.method == "re"
                else "The units do not share one long run. Use mg."
            )
            name = "The robust Hausman test" if test.test == ROBUST_HAUSMAN else "Hausman's test"
            yield HAUSMAN_REJECTS.warning(
                f"{name} rejects {each.label} ({p_value_text(test.p_value)}). {meaning}"
            )


def _several_peaks(assessments: Assessments) -> Iterator[Finding]:
    for each in assessments:
        if isinstance(each.fit, PooledMeanGroupFit) and len(peaks := each.fit.peaks) > 1:
            gap = peaks[0].log_likelihood - peaks[1].log_likelihood
            values = (
                f"{figures(value)} for {name} (against {figures(peaks[0].long_run[name])})"
                for name, value in peaks[1].long_run.items()
            )
            advice = (
                "The data hardly choose between them: compare with mg."
                if gap < RIVAL_PEAK
                else "Another program may stop there."
            )
            yield SEVERAL_PEAKS.finding(
                f"The likelihood of {each.label} has at least {len(peaks)} peaks, and the highest is "
                f"reported. The next is lower by {gap:.1f}, with long-run effects of "
                f"{listing(values, most=4)}. {advice}",
                is_warning=gap < RIVAL_PEAK,
            )
