from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field
from scipy import special

from estimation import limits
from estimation.errors import ModelError
from estimation.findings import Finding, FindingType
from estimation.kinds.timeseries.shared.findings import BEST_MODEL_TESTED, best_model_findings
from estimation.kinds.validation.shared.options import ValidationStep
from estimation.kinds.validation.shared.panels import PanelSubject
from estimation.kinds.validation.shared.subject import Estimate, EstimatedSubject, at_origins
from estimation.kinds.validation.stability.influence import Influence, influence_findings, leave_each_out
from estimation.maths.validation.breaks import BreakTest, sup_f
from estimation.spec.expressions import Expression
from estimation.spec.references import RefittableName
from estimation.steps.base import Context, Output, Table, each_that_runs, row
from estimation.steps.findings import TEST_NOT_APPLICABLE
from estimation.words import listing, percent

STRUCTURAL_BREAK = FindingType(
    "structural_break",
    "A test rejects constant coefficients.",
    upshot="The model's coefficients have changed over time, so the past may be a poor guide.",
)


@dataclass(frozen=True)
class _TestedEquation:
    """One equation's break test, or why it has none."""

    subject: EstimatedSubject
    series: Expression
    test: BreakTest | None = None
    autocorrelated: bool | None = None
    reason: str | None = None

    @property
    def keys(self) -> dict[str, object]:
        return {**self.subject.keys, "equation": self.series}

    def period(self, date: int) -> str:
        return self.subject.period(self.subject.sample[date])


class Stability(ValidationStep):
    """Recursive coefficients, a test for a break at an unknown date, and the influence of a panel's units."""

    shared_findings = (BEST_MODEL_TESTED,)

    model: RefittableName
    """A `var`, `vecm`, `vecm_search`, `regression`, `ardl` or `panel` step, or a `model_search`'s best
    model."""
    trimming: Annotated[float, Field(ge=0.05, le=0.45)] = 0.15
    """The share of the sample, at each end, in which no break is sought."""
    draws: Annotated[int, Field(ge=199, le=limits.DRAWS)] = 999
    """Bootstrap draws for the break test's p-value."""

    def run(self, context: Context) -> Output:
        subjects = [each for each in self.subjects(context) if isinstance(each, EstimatedSubject)]
        tested = [
            self._test(each, series, context) for each in subjects for series in self.chosen_series(each)
        ]
        recursive = self._recursive(subjects, context.significance)
        tables: dict[str, Table] = {
            "tests": [_test_row(each, context.significance) for each in tested],
            "break_dates": [cells for each in tested for cells in _date_rows(each)],
            **recursive.tables,
        }
        findings = [
            *best_model_findings(context.outputs[self.model].model),
            *_break_findings(tested, context.significance),
            *recursive.findings,
        ]
        influences: list[Influence] = []
        for subject in subjects:
            if isinstance(subject, PanelSubject):
                found, failed = leave_each_out(subject)
                influences += found
                findings += failed
                tables["influence"] = [row(each) for each in influences]
        return Output(tables, [*findings, *influence_findings(influences)], failures=recursive.failures)

    def _test(self, subject: EstimatedSubject, series: Expression, context: Context) -> _TestedEquation:
        try:
            regression = subject.regression(series)
            test = sup_f(regression, self.trimming, self.draws, context.random(subject.name(series)))
        except ModelError as error:
            return _TestedEquation(subject, series, reason=str(error))
        return _TestedEquation(subject, series, test, regression.autocorrelated)

    def _recursive(self, subjects: Sequence[EstimatedSubject], significance: float) -> Output:
        first = self.first_position(subjects, 1 / 3)
        rows: list[dict[str, object]] = []
        findings: list[Finding] = []
        fitted, failures = each_that_runs(
            range(len(subjects)),
            lambda at: at_origins(
                subjects[at], range(first, subjects[at].sample.stop), subjects[at].estimates
            ),
        )
        for at, (fits, failed) in fitted.items():
            subject = subjects[at]
            findings += failed
            left_out = set(subject.series) - set(self.chosen_series(subject))
            rows += [
                {**subject.keys, **_band(estimate, significance), "period": subject.period(origin)}
                for origin, estimates in fits.items()
                for estimate in estimates
                if estimate.equation not in left_out
            ]
        return Output({"recursive": rows}, findings, failures=list(failures.values()))


def _band(each: Estimate, significance: float) -> dict[str, object]:
    level = 1 - significance / 2
    margin = each.std_error * (special.ndtri(level) if each.df is None else special.stdtrit(each.df, level))
    return {
        "equation": each.equation,
        "term": each.term,
        "estimate": each.estimate,
        "lower": each.estimate - margin,
        "upper": each.estimate + margin,
    }


def _test_row(each: _TestedEquation, significance: float) -> dict[str, object]:
    test = each.test
    return {
        **each.keys,
        "test": "sup_f",
        "statistic": test and test.statistic,
        "df": test and test.df,
        "p_value": test and test.p_value,
        "critical_value": test and test.critical_value(significance),
        "break_period": test and each.period(test.date),
        "first": each.period(0),
        "last": each.period(-1),
        "held_terms": test and " + ".join(test.held),
        "autocorrelated": each.autocorrelated,
        "reason": each.reason,
    }


def _date_rows(each: _TestedEquation) -> Iterator[dict[str, object]]:
    if each.test:
        for date, statistic in zip(each.test.dates, each.test.statistics, strict=True):
            yield {**each.keys, "period": each.period(date), "statistic": statistic}


def _break_findings(tested: Sequence[_TestedEquation], significance: float) -> Iterator[Finding]:
    broken = sorted(
        (each.test.p_value, f"{each.subject.name(each.series)} from {each.period(each.test.date)}")
        for each in tested
        if each.test and each.test.p_value < significance
    )
    if broken:
        # Bonferroni's bound: among many equations, one rejects now and then by chance.
        tests = sum(each.test is not None for each in tested)
        is_clear = broken[0][0] * tests < significance
        cases = listing((f"{where} (p = {p_value:.2g})" for p_value, where in broken), most=3)
        yield STRUCTURAL_BREAK.finding(
            f"The sup-F test rejects constant coefficients at {percent(significance)}: {cases}. "
            + (
                "Model the change with a dummy or an interaction, or start the sample after it."
                if is_clear
                else f"Among {tests} tests that could be chance; look at the recursive coefficients."
            ),
            is_warning=is_clear,
        )
    for reason in dict.fromkeys(each.reason for each in tested if each.reason):
        names = (each.subject.name(each.series) for each in tested if each.reason == reason)
        yield TEST_NOT_APPLICABLE.note(f"There is no break test for {listing(names, most=4)}: {reason}.")
