from collections.abc import Mapping
from functools import cache

from estimation.kinds.panels.panel.assessment import assess
from estimation.kinds.panels.panel.findings import model_findings
from estimation.kinds.panels.panel.gmm_findings import gmm_findings
from estimation.kinds.panels.panel.inference_findings import inference_findings
from estimation.kinds.panels.panel.rows import tables
from estimation.kinds.panels.panel.sample_findings import sample_findings
from estimation.kinds.panels.shared.model import PanelModel, PanelName, fit_estimator
from estimation.kinds.panels.shared.options import AnyMeanGroupOptions, Estimators
from estimation.kinds.panels.shared.rounding import ROUNDING_REMOVED
from estimation.kinds.panels.shared.specification import specification
from estimation.maths.panel.unit_design import TREND
from estimation.spec.expressions import Expression, Formula
from estimation.steps.base import Context, Output, PanelStep, Step, each_that_runs, rows_of
from estimation.steps.findings import NEAR_IDENTITY, STD_ERRORS_TOO_SMALL
from estimation.steps.window import PERIODS_LEFT_OUT, Fits, window_findings


class Panel(Fits, PanelStep):
    """Panel regressions side by side: pooled, fixed and random effects, GMM and mean groups, with effects and
    tests."""

    default_section = "main"
    answers_to = PanelName
    shared_findings = (NEAR_IDENTITY, PERIODS_LEFT_OUT, ROUNDING_REMOVED, STD_ERRORS_TOO_SMALL)

    formula: Formula
    """The model, such as `npl ~ lag(npl, 1) + lag(growth, 1:3)`."""
    estimators: Estimators
    """A list of methods, or a mapping from each column's label to its options. The methods are `pols`, `fe`,
    `re`, `dgmm`, `sgmm`, `mg`, `amg`, `amg_i`, `ccemg`, `ccep` and `pmg`. If one cannot be fitted, the others
    are."""

    def beyond_recipe(self, steps: Mapping[str, Step]) -> str | None:
        return None

    def run(self, context: Context) -> Output:
        dataset = context.data[self.data]
        model_of = cache(lambda formula: specification(dataset, formula, self.sample))
        estimators, failures = each_that_runs(
            self.estimators,
            lambda label: fit_estimator(
                label, self.estimators[label], model_of(self.formula_of(label)), dataset
            ),
        )
        seed = int(context.random("cd_weighted").integers(2**32))
        assessments = [assess(estimator, dataset, seed) for estimator in estimators.values()]
        findings = [
            *window_findings(self.sample, dataset.periods),
            *(finding for each in estimators.values() for finding in each.specification.findings),
            *sample_findings(assessments, dataset),
            *model_findings(assessments, context.significance),
            *gmm_findings(assessments, dataset, context.significance),
            *inference_findings(assessments, dataset, context.significance),
        ]
        found = tables(assessments)
        if failures:
            found["failures"] = rows_of(estimator=failures.keys(), reason=failures.values())
        model = PanelModel(dataset, estimators, failures)
        return Output(found, findings, model, failures=list(dict.fromkeys(failures.values())))

    def formula_by_estimator(self) -> Mapping[str, Formula]:
        return {label: self.formula_of(label) for label in self.estimators}

    def formula_of(self, label: str) -> Formula:
        options = self.estimators[label]
        formula = options.formula or self.formula
        if isinstance(options, AnyMeanGroupOptions) and options.trend and TREND not in formula.terms:
            return Formula.of(formula.dependent, [*formula.terms, Expression(TREND)])
        return formula
