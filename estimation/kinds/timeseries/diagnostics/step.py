from collections.abc import Iterator

from estimation.data.calendar import periods_a_year
from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.timeseries.diagnostics.equation import (
    FUNCTIONAL_FORM,
    collinearity_output,
    equation_tests,
    influence_output,
)
from estimation.kinds.timeseries.shared.equation import FittedEquation, autocorrelation_lags
from estimation.kinds.timeseries.shared.findings import (
    BEST_MODEL_TESTED,
    autocorrelation_remedy,
    best_model_findings,
)
from estimation.kinds.timeseries.shared.samples import sample_span
from estimation.kinds.timeseries.shared.system_rows import ROUTINE_LAGS, residual_test_row, sample_row
from estimation.kinds.timeseries.shared.systems import ResidualsName, SystemModel
from estimation.kinds.timeseries.shared.tables import TEST_NAMES
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.timeseries import diagnostics
from estimation.spec.options import Many, PositiveLags
from estimation.steps.base import Context, Output, Step
from estimation.steps.findings import RESIDUAL_AUTOCORRELATION, TEST_NOT_APPLICABLE
from estimation.words import listing, p_value_text

RESIDUAL_HETEROSKEDASTICITY = FindingType(
    "residual_heteroskedasticity",
    "The residuals' variance changes.",
    upshot="The size of the model's errors changes over time, so its intervals may be too narrow in a "
    "crisis.",
)
RESIDUALS_NOT_NORMAL = FindingType(
    "residuals_not_normal",
    "A test rejects normal residuals.",
    upshot="The model's errors are not normally distributed, so its intervals are approximate.",
)

Outcomes = list[tuple[int | None, HypothesisTest]]
"""Each test with its lag."""

NORMALITY = (diagnostics.jarque_bera, diagnostics.skewness, diagnostics.kurtosis, diagnostics.doornik_hansen)


class DiagnosticsStep(Step):
    """Test a model's residuals for autocorrelation, ARCH and normality.

    If none of `lm`, `breusch_godfrey` and `portmanteau` is given, all three run at lags that suit the data.
    A single equation takes only `breusch_godfrey` and `arch`, and is also tested for heteroskedasticity,
    its functional form, collinearity and influential periods.
    """

    shared_findings = (BEST_MODEL_TESTED,)

    model: ResidualsName
    """A `var`, `vecm`, `vecm_search`, `regression` or `ardl` step, or the best model of a `model_search`."""
    lm: Many[PositiveLags] | None = None
    """Lags to test one at a time."""
    breusch_godfrey: Many[PositiveLags] | None = None
    """For each h, test lags 1 to h together. Edgerton and Shukur's small-sample form comes with it."""
    portmanteau: Many[PositiveLags] | None = None
    """For each h, test lags 1 to h together, plain and adjusted. h should be well above the model's lags."""
    arch: Many[PositiveLags] = [2]
    """The lags of each multivariate ARCH test."""

    def run(self, context: Context) -> Output:
        if isinstance(equation := context.outputs[self.model].model, FittedEquation):
            return self._of_equation(equation, context.significance)
        model = context.model(self.model, SystemModel)
        outcomes: Outcomes = [
            *self._autocorrelation_tests(model),
            *((lags, diagnostics.arch(model.fit, lags)) for lags in sorted(self.arch)),
            *((None, test(model.fit)) for test in NORMALITY),
        ]
        findings = [
            *_autocorrelation(outcomes, model, context.significance),
            *_distribution(outcomes, context.significance),
            *_not_applicable(outcomes),
        ]
        tests = [residual_test_row(test, lag) for lag, test in outcomes]
        return Output({"tests": tests, "statistics": [sample_row(model)]}, findings)

    def _of_equation(self, model: FittedEquation, significance: float) -> Output:
        if self.lm or self.portmanteau:
            raise ModelError("'lm' and 'portmanteau' are for a VAR or a VECM. Use 'breusch_godfrey'.")
        equation, year = model.single, autocorrelation_lags(model.periods)
        outcomes = equation_tests(
            equation.fit, [1, year] if self.breusch_godfrey is None else self.breusch_godfrey, self.arch
        )
        findings = [
            *best_model_findings(model),
            *_equation_findings(equation, outcomes, significance),
            *_not_applicable(outcomes),
        ]
        statistics = {
            "model": "regression",
            **sample_span(equation.fitted_periods),
            "n_regressors": len(equation.fit.terms),
        }
        tables = {
            "tests": [residual_test_row(test, lag) for lag, test in outcomes],
            "statistics": [statistics],
        }
        return (
            Output(tables, findings).plus(collinearity_output(equation.fit)).plus(influence_output(equation))
        )

    def _autocorrelation_tests(self, model: SystemModel) -> Iterator[tuple[int, HypothesisTest]]:
        given = (self.lm, self.breusch_godfrey, self.portmanteau)
        single, joint, portmanteau = _default_lags(model) if given == (None, None, None) else given
        for lag in sorted(single or []):
            yield lag, diagnostics.lm(model.fit, lag)
        for lags in sorted(joint or []):
            yield lags, diagnostics.breusch_godfrey(model.fit, lags)
            yield lags, diagnostics.edgerton_shukur(model.fit, lags)
        for lags in sorted(portmanteau or []):
            yield lags, diagnostics.portmanteau(model.fit, lags)
            yield lags, diagnostics.portmanteau(model.fit, lags, adjusted=True)


def _default_lags(model: SystemModel) -> tuple[list[int], list[int], list[int]]:
    """The LM tests look at short lags and the seasonal one. The portmanteau's χ² needs long lags."""
    year = max(periods_a_year(model.sample.periods), ROUTINE_LAGS)
    short = list(range(1, ROUTINE_LAGS + 1))
    order = len(model.fit.levels.lag_matrices)
    long = max(min(max(2 * year, order + year), len(model.fit.residuals) // 3), order + 1)
    return sorted({*short, year}), short, [long]


def _rejection(outcomes: Outcomes, name: str, significance: float) -> str | None:
    """The strongest evidence from one test, which must survive Bonferroni's allowance for its many lags."""
    computed = [(lag, test) for lag, test in outcomes if test.test == name and test.p_value is not None]
    rejecting = [(test.p_value, lag) for lag, test in computed if test.rejects(significance / len(computed))]
    if not rejecting:
        return None
    p_value, lag = min(rejecting)
    return f"the {TEST_NAMES[name]} test{f' at lag {lag}' if lag else ''} gives {p_value_text(p_value)}"


def _autocorrelation(outcomes: Outcomes, model: SystemModel, significance: float) -> Iterator[Finding]:
    """The small-sample forms decide. With exogenous terms the portmanteau does so only if it is alone."""
    deciding, has_exog = ["lm", "edgerton_shukur"], bool(model.sample.exog)
    has_lm = any(test.test in deciding and test.reason is None for _, test in outcomes)
    if not (has_exog and has_lm):
        deciding.append("portmanteau_adjusted")
    evidence = [text for name in deciding if (text := _rejection(outcomes, name, significance))]
    if not evidence:
        return
    remedy = (
        "This test rejects too often when there are exogenous terms: confirm it with 'breusch_godfrey'."
        if has_exog and not has_lm
        else autocorrelation_remedy(model.sample.periods, model.fit.data.seasons)
    )
    yield RESIDUAL_AUTOCORRELATION.warning(f"The residuals are autocorrelated: {listing(evidence)}. {remedy}")


def _distribution(outcomes: Outcomes, significance: float) -> Iterator[Finding]:
    if evidence := _rejection(outcomes, "arch", significance):
        yield RESIDUAL_HETEROSKEDASTICITY.note(
            f"The residuals' variance changes over time: {evidence}. Standard errors and bands take it as "
            "constant, and are too narrow for turbulent periods. Look for a break or for outliers."
        )
    if evidence := _rejection(outcomes, "doornik_hansen", significance):
        yield RESIDUALS_NOT_NORMAL.note(
            f"The residuals are not normal: {evidence}. The estimates do not rest on normality, but Gaussian "
            "forecast intervals may misstate the tails. Look for outliers that an event dummy would explain."
        )


def _equation_findings(
    equation: FittedEquation, outcomes: Outcomes, significance: float
) -> Iterator[Finding]:
    if evidence := _rejection(outcomes, "breusch_godfrey", significance):
        yield RESIDUAL_AUTOCORRELATION.warning(
            f"The residuals are autocorrelated: {evidence}. "
            + autocorrelation_remedy(equation.periods, equation.fit.data.seasons)
        )
    variance = ("arch", "breusch_pagan", "white")
    if rejections := [
        text for name in variance if (text := _rejection(outcomes, name, significance / len(variance)))
    ]:
        yield RESIDUAL_HETEROSKEDASTICITY.note(
            f"The residuals' variance is not constant: {listing(rejections)}. Classical standard errors and "
            "forecast intervals assume that it is. A model of the series' log may fit better."
        )
    if evidence := _rejection(outcomes, "reset", significance):
        yield FUNCTIONAL_FORM.note(
            f"Powers of the fitted values improve the fit: {evidence}. The response may be stronger or "
            "weaker under stress than a linear equation says. Try a log, a logit or an interaction."
        )
    if evidence := _rejection(outcomes, "jarque_bera", significance):
        yield RESIDUALS_NOT_NORMAL.note(
            f"The residuals are not normal: {evidence}. Forecast intervals may misstate the tails. Look for "
            "outliers."
        )


def _not_applicable(outcomes: Outcomes) -> Iterator[Finding]:
    missing = [
        f"{TEST_NAMES[test.test]}{f' at lag {lag}' if lag else ''}" for lag, test in outcomes if test.reason
    ]
    if missing:
        yield TEST_NOT_APPLICABLE.note(
            f"Some tests could not be computed: {listing(missing, most=6)}. The table gives the reasons. "
            "Choose other lags, or use a longer sample."
        )
