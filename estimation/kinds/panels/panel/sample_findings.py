"""Findings on what a `panel` step left out: rows, units and terms, and on too short a sample."""

from collections.abc import Iterator

import numpy as np

from estimation.data.dataset import Dataset
from estimation.kinds.panels.panel.assessment import Assessment, missing_values
from estimation.kinds.panels.panel.wording import Assessments, alike, where
from estimation.kinds.panels.shared.findings import UNITS_DROPPED
from estimation.kinds.panels.shared.specification import Specification
from estimation.maths.numerics.arrays import Flags
from estimation.maths.panel.gmm import GmmFit
from estimation.maths.panel.pooled import PooledFit
from estimation.results import Finding
from estimation.spec.syntax import Apply, walk
from estimation.steps.findings import ROWS_DROPPED, SHORT_SAMPLE, TERMS_DROPPED
from estimation.words import count, listing

FEW_PERIODS = 10


def sample_findings(assessments: Assessments, dataset: Dataset) -> Iterator[Finding]:
    for text, group in alike(assessments, lambda each: _missing_rows(each, dataset)).items():
        yield ROWS_DROPPED.note(f"In {where(group, assessments)}, {text}")
    for text, group in alike(assessments, _rows_without_instruments).items():
        yield ROWS_DROPPED.note(f"In {where(group, assessments)}, {text}")
    for units, group in alike(assessments, lambda each: tuple(each.dropped_units)).items():
        yield _units_dropped(units, group, assessments)
    for terms, group in alike(assessments, lambda each: tuple(each.fit.dropped_terms.items())).items():
        reasons = listing((f"{term} ({reason})" for term, reason in terms), most=6)
        yield TERMS_DROPPED.warning(
            f"In {where(group, assessments)}, no coefficient can be estimated for {reasons}. A scenario for "
            "a term that is left out has no effect. Change the formula, or use an estimator that "
            "identifies it."
        )
    for periods, group in alike(assessments, _few_periods).items():
        yield SHORT_SAMPLE.warning(
            f"In {where(group, assessments)}, the Driscoll-Kraay standard errors rest on {periods} periods, "
            f"however many units there are, and with fewer than {FEW_PERIODS} are much too small. Lengthen "
            "the sample, or compare with 'covariance: clustered'."
        )


def _few_periods(assessment: Assessment) -> int:
    """The periods behind Driscoll-Kraay standard errors, if they are too few; otherwise 0."""
    fit = assessment.fit
    periods = int(fit.sample.any(axis=0).sum())
    across_periods = isinstance(fit, PooledFit) and fit.covariance_type == "driscoll_kraay"
    return periods if across_periods and periods < FEW_PERIODS else 0


def _missing_rows(assessment: Assessment, dataset: Dataset) -> str:
    model = assessment.estimator.specification
    lost = assessment.lost_rows.to_missing & ~_taken_by_definitions(model, dataset)
    if not lost.any():
        return ""
    missing = {name: rows & lost for name, rows in missing_values(dataset, model).items()}
    causes = [f"{name} is missing in {int(rows.sum()):,}" for name, rows in missing.items() if rows.any()]
    if others := int((lost & ~np.any(list(missing.values()), axis=0)).sum()):
        causes.append(f"in {others:,} a lag falls in a gap or a term is undefined")
    unit, period = np.argwhere(lost)[0]
    return (
        f"{int(lost.sum()):,} of the sample's {count(int(dataset.present.sum()), 'row')} cannot be used: "
        f"{listing(causes, most=6)}. The first is {model.data.units[unit]} in {model.data.periods[period]}. "
        f"Fill in the values if they are missing for a reason that bears on the model."
    )


def _rows_without_instruments(assessment: Assessment) -> str:
    if not isinstance(assessment.fit, GmmFit) or not assessment.fit.rows_without_iv:
        return ""
    return (
        f"a term of 'iv' has no value in {count(assessment.fit.rows_without_iv, 'complete observation')}, "
        f"which cannot then be used. Use instruments with shorter lags or fewer gaps to keep them."
    )


def _units_dropped(units: tuple[str, ...], group: Assessments, assessments: Assessments) -> Finding:
    first = group[0]
    same = all(each.dropped_units == first.dropped_units for each in group)
    reasons = listing((f"{unit} ({first.dropped_units[unit]})" for unit in units), most=4)
    is_short = any("needs" in reason or "every term" in reason for reason in first.dropped_units.values())
    remedy = (
        "Fewer terms or lags would keep more units." if is_short else "A pooled estimator would keep them."
    )
    return UNITS_DROPPED.warning(
        f"In {where(group, assessments)}, {len(units):,} of {count(len(units) + first.fit.n_groups, 'unit')} "
        f"{'is' if len(units) == 1 else 'are'} left out{'' if same else f'. For example, in {first.label}'}: "
        f"{reasons}. The estimates describe the others. {remedy}"
    )


def _taken_by_definitions(model: Specification, dataset: Dataset) -> Flags:
    """A unit's first rows, if they have every column, and so lack only the lags within a variable."""
    variables = {
        each for name in missing_values(dataset, model) for each in dataset.variable(name).ancestry()
    }
    nodes = [node for each in variables if each.definition for node in walk(each.definition.tree)]
    reach = sum(node.k for node in nodes if isinstance(node, Apply))
    missing = ~dataset.present
    for column in (each for each in variables if each.definition is None):
        missing = missing | np.isnan(column.on(dataset.periods, dataset.units))
    age = (dataset.present.cumsum(axis=1) > 0).cumsum(axis=1)
    is_opening = (model.data.complete.cumsum(axis=1) == 0) & ((missing & (age > 0)).cumsum(axis=1) == 0)
    longest = max(term.lag for term in model.formula.terms)
    return np.asarray(is_opening & (age <= reach + longest) & (reach > 0))
