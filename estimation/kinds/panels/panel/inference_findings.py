"""Findings on what a `panel` step's standard errors leave out: shared shocks, groups of units and few
clusters."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from estimation.data.dataset import Dataset
from estimation.data.groups import column_of
from estimation.findings import Finding, FindingType
from estimation.kinds.panels.panel.assessment import Assessment
from estimation.kinds.panels.panel.wording import Assessments, alike, labels, where, with_p_values
from estimation.kinds.panels.shared.findings import CROSS_SECTION_DEPENDENCE
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.inference import coefficient, coefficients
from estimation.maths.numerics.sharing import own_share, sharing_groups
from estimation.maths.panel.clusters import cluster_totals, design_effect, effective_clusters
from estimation.maths.panel.effects import effects
from estimation.maths.panel.mean_group import MeanGroupFit
from estimation.maths.panel.pooled import PooledFit, cautious_coefficients
from estimation.maths.panel.pooled_mean_group import PooledMeanGroupFit
from estimation.spec.expressions import Expression
from estimation.steps.findings import near_identity_findings, overstated_findings
from estimation.words import count, listing

FEW_CLUSTERS = FindingType(
    "few_clusters",
    "Clustered standard errors rest on few groups.",
    upshot="The standard errors rest on few groups, so effects may look more certain than they are.",
)
NEARLY_COMMON = FindingType(
    "nearly_common",
    "Time effects or the factor's proxies absorb most of a regressor.",
    "Nearly common regressor",
)
SHARED_WITHIN_GROUPS = FindingType(
    "shared_within_groups",
    "Groups of units share a regressor, and the standard errors ignore that.",
    upshot="Groups of units share a regressor, and the standard errors ignore that. Its effect may look "
    "more certain than it is.",
)

ENOUGH_CLUSTERS = 15
"""Counted as groups of equal size. See `benchmarks/rejection_rates.py`."""
PMG_SHORTFALL = 16
"""The pooled mean group's long-run errors should be 1 + this / T times as large: a rule fitted to that
benchmark."""
LEAST_OWN_SHARE = 0.1
"""Of a regressor's variance. Less is a variance inflation factor above 10."""
_CORRELATED = 3.0
"""The design effect from which groups that a dummy forms count as clusters."""


@dataclass(frozen=True)
class _Sharing:
    variable: str
    groups: tuple[int, ...]


def inference_findings(assessments: Assessments, dataset: Dataset, significance: float) -> Iterator[Finding]:
    by_formula = alike(assessments, lambda each: (each.estimator.specification.formula, each.slopes.terms))
    sharing = {
        each.label: found for group in by_formula.values() for found in [_sharing(group[0])] for each in group
    }
    for group in by_formula.values():
        yield from near_identity_findings(group[0].slopes.terms, group[0].slopes.regressors)
    yield from _nearly_common(assessments)
    ignoring = alike(assessments, lambda each: _ignored(each, sharing[each.label]))
    for found, group in ignoring.items():
        assert found
        yield _shared_within_groups(found, where(group, assessments), dataset)
    yield from _few_clusters(assessments)
    yield from _cross_section_dependence(assessments, significance, has_groups=any(sharing.values()))
    for each in assessments:
        yield from _overstated(each, significance)


def _sharing(assessment: Assessment) -> list[_Sharing]:
    data, found = assessment.slopes, []
    for term, values in zip(data.terms, np.moveaxis(data.regressors, -1, 0), strict=True):
        groups = None if term in assessment.structure.dynamics else sharing_groups(values)
        if groups is not None and (
            _is_a_series(values) or design_effect(assessment.fit.residuals, groups) > _CORRELATED
        ):
            found.append(_Sharing(Expression(term).base, tuple(groups)))
    return found


def _is_a_series(values: Floats) -> bool:
    """Whether most units' values change many times. Unrelated units can have the same dummy or the same
    zeros."""
    changes = (np.nan_to_num(np.diff(values, axis=1)) != 0).sum(axis=1)[~np.isnan(values).all(axis=1)]
    return bool(np.mean(changes > 2) > 0.9 and len(np.unique(values[~np.isnan(values)])) > 3)


def _ignored(assessment: Assessment, sharing: list[_Sharing]) -> _Sharing | None:
    """The first grouping that the estimator's clusters split."""
    if _allows_for_dependence(assessment):
        return None
    clusters = assessment.estimator.specification.data.clusters
    for each in sharing:
        groups = np.array(each.groups)
        members = (groups >= 0) & assessment.fit.sample.any(axis=1)
        if clusters is None or len({*zip(groups[members], clusters[members], strict=True)}) > len(
            {*groups[members]}
        ):
            return each
    return None


def _shared_within_groups(found: _Sharing, estimators: str, dataset: Dataset) -> Finding:
    groups = np.array(found.groups)
    column = column_of(dataset, groups)
    remedy = (
        f"Set 'cluster: {column}'"
        if column
        else "Add a column that names the groups, and set 'cluster' to it"
    )
    return SHARED_WITHIN_GROUPS.warning(
        f"The {count(int((groups >= 0).sum()), 'unit')} have only {groups.max() + 1:,} different series of "
        f"{found.variable}. In {estimators}, the standard errors count each unit as separate evidence, and "
        f"are far too small if a group's units share other shocks too. {remedy} for each estimator."
    )


def _few_clusters(assessments: Assessments) -> Iterator[Finding]:
    def few(each: Assessment) -> tuple[int, int] | None:
        fit, data = each.fit, each.estimator.specification.data
        is_clustered = isinstance(fit, PooledFit) and fit.covariance_type == "clustered"
        if not (fit.n_clusters or is_clustered):
            return None
        # A mean group weighs units alike, and the other estimators weigh observations alike.
        weights = fit.sample.any(axis=1) if each.mean_group else fit.sample.sum(axis=1)
        effective = effective_clusters(cluster_totals(weights.astype(float), data.clusters))
        limit = ENOUGH_CLUSTERS if fit.n_clusters else ENOUGH_CLUSTERS // 2
        return (fit.n_clusters or fit.n_groups, round(effective)) if round(effective) < limit else None

    for found, group in alike(assessments, few).items():
        assert found
        unequal = f", which are so unequal that they count as {found[1]}" if found[1] < found[0] else ""
        yield FEW_CLUSTERS.warning(
            f"In {where(group, assessments)}, the standard errors rest on {found[0]} clusters{unequal}. "
            "With so few, a 5% test can reject a true null hypothesis 10% of the time or more. Rely only "
            "on small p-values."
        )


def _nearly_common(assessments: Assessments) -> Iterator[Finding]:
    def absorbed(each: Assessment) -> tuple[tuple[str, str], ...]:
        if not (each.estimator.has_factors or each.estimator.time_effects):
            return ()
        data = each.slopes
        shares = {
            str(Expression(term).base): own_share(data.regressors[..., at])
            for at, (term, is_common) in enumerate(zip(data.terms, data.common(each.fit.sample), strict=True))
            if not is_common and term not in each.structure.dynamics
        }
        return tuple(
            (name, f"{max(share, 0):.1%}") for name, share in shares.items() if share < LEAST_OWN_SHARE
        )

    for found, group in alike(assessments, absorbed).items():
        yield NEARLY_COMMON.warning(
            f"Nearly all the movement of {listing((name for name, _ in found), most=4)} is common to the "
            f"units: the period means leave {listing((share for _, share in found), most=4)} of the "
            f"variance. In {where(group, assessments)}, the coefficient rests on that remainder alone, and "
            "may say nothing of the effect of a scenario. Use one series for all units, or compare with fe "
            "or mg."
        )


def _overstated(assessment: Assessment, significance: float) -> list[Finding]:
    fit = assessment.fit
    if isinstance(fit, PooledMeanGroupFit):
        periods = fit.n_obs / fit.n_groups
        factor = 1 + PMG_SHORTFALL / periods
        long_runs = [each.long_run for each in effects(fit, assessment.structure) if each.long_run]
        wider = [coefficient(each.term, each.estimate, factor * each.std_error, fit.df) for each in long_runs]
        opening = (
            f"With {periods:.0f} observations a unit, the long-run errors of {assessment.label} should be "
            f"about {factor:.1f} times as large. If they are"
        )
        return overstated_findings(opening, long_runs, wider, significance, "Compare with mg.")
    if not isinstance(fit, PooledFit) or fit.n_clusters:
        return []
    cautious = cautious_coefficients(assessment.estimator.specification.data, fit)
    reported = coefficients(fit.terms, fit.estimates, fit.covariance, fit.df)[1 : len(cautious) + 1]
    if fit.covariance_type == "clustered" and not assessment.deciding_dependence.rejects(significance):
        return []
    opening = (
        f"The {fit.covariance_type.replace('driscoll_kraay', 'Driscoll-Kraay')} errors of "
        f"{assessment.label} are too small if slopes differ by unit or a shared shock persists. Allowing "
        "for both"
    )
    return overstated_findings(
        opening, reported, cautious, significance, "A mean group's errors allow for both."
    )


def _cross_section_dependence(
    assessments: Assessments, significance: float, *, has_groups: bool
) -> Iterator[Finding]:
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
    sentences.append("Slopes are biased if the shared shock also moves the regressors.")
    sentences.append(_dependence_remedy(assessments, significance, has_groups))
    is_clustered = has_groups and all(each.fit.n_clusters for each in exposed) and not misled
    yield CROSS_SECTION_DEPENDENCE.finding(" ".join(sentences), is_warning=bool(exposed) and not is_clustered)


def _dependence_remedy(assessments: Assessments, significance: float, has_groups: bool) -> str:
    if has_groups:
        return (
            "A shock that only a group of units shares is allowed for by 'cluster', and not by a common "
            "factor."
        )
    removing = [each for each in assessments if each.deciding_dependence.test == "cd_weighted"]
    if passing := [each for each in removing if (each.deciding_dependence.p_value or 0) >= significance]:
        return f"Compare with {labels(passing)}, or add the common variable that is missing."
    has_tried = any(each.estimator.options.method in ("ccemg", "ccep") for each in assessments)
    remedy = "Raise 'average_lags'" if has_tried else "Try ccemg, with 'average_lags' if need be"
    return f"{remedy}, or add the common variable that is missing."


def _allows_for_dependence(assessment: Assessment) -> bool:
    return isinstance(assessment.fit, PooledFit) and assessment.fit.covariance_type == "driscoll_kraay"


def _understates_common_errors(assessment: Assessment) -> bool:
    fit = assessment.fit
    allows = isinstance(fit, MeanGroupFit) and assessment.estimator.options.method != "pmg"
    return not allows and bool(assessment.slopes.common(fit.sample).any())
