from estimation.kinds.panels.panel.assessment import assess
from estimation.kinds.panels.panel.findings import model_findings
from estimation.kinds.panels.panel.rows import tables
from estimation.kinds.panels.panel.sample_findings import sample_findings
from estimation.kinds.panels.shared.model import PanelModel, PanelName, fit_estimator
from estimation.kinds.panels.shared.options import Estimators
from estimation.kinds.panels.shared.specification import specification
from estimation.spec.expressions import Formula
from estimation.steps.base import Context, Output, PanelStep
from estimation.steps.window import PERIODS_LEFT_OUT, Fits, window_findings


class Panel(Fits, PanelStep):
    """Panel regressions side by side: pooled, fixed effects, GMM and mean groups, with effects and tests."""

    default_section = "main"
    answers_to = PanelName
    shared_findings = (PERIODS_LEFT_OUT,)

    formula: Formula
    """The model, such as `npl ~ lag(npl, 1) + lag(growth, 1:3)`."""
    estimators: Estimators
    """A list of methods, or a mapping from each column's label to its options. The methods are `pols`, `fe`,
    `dgmm`, `sgmm`, `mg`, `amg`, `amg_i` and `ccemg`."""

    def run(self, context: Context) -> Output:
        dataset = context.data[self.data]
        formulas = {label: options.formula or self.formula for label, options in self.estimators.items()}
        models = {
            formula: specification(dataset, formula, self.sample)
            for formula in dict.fromkeys(formulas.values())
        }
        estimators = {
            label: fit_estimator(label, options, models[formulas[label]], dataset)
            for label, options in self.estimators.items()
        }
        seed = int(context.random("cd_weighted").integers(2**32))
        assessments = [assess(estimator, dataset, seed) for estimator in estimators.values()]
        findings = [
            *window_findings(self.sample, dataset.periods),
            *sample_findings(assessments, dataset),
            *model_findings(assessments, context.significance),
        ]
        return Output(tables(assessments), findings, PanelModel(dataset, estimators))
