from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from scipy import special

from estimation.kinds.panels.shared.findings import CROSS_SECTION_DEPENDENCE, UNITS_DROPPED
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.panel.dependence import cross_section_dependence, varying_units
from estimation.maths.panel.model import is_common
from estimation.maths.panel.unit_roots import COMMON_SERIES, LEVELS, SPARE_ROWS, PanelTest, panel_unit_root
from estimation.maths.panel.unit_roots_regressions import Trend
from estimation.results import Finding
from estimation.spec.expressions import Expression
from estimation.spec.options import Lags, Some, formerly
from estimation.steps.base import Context, Output, PanelStep
from estimation.steps.findings import SHORT_SAMPLE, TEST_NOT_APPLICABLE, UNIT_ROOT_TESTS_DISAGREE
from estimation.words import count, listing, percent

_NAMES = {"cd": "CD", "cips": "CIPS", "ips": "IPS", "fisher": "Fisher"}


@dataclass(frozen=True)
class _TestedSeries:
    series: Expression
    results: Mapping[str, PanelTest]
    n_units: int
    first: str | None
    last: str | None

    def verdicts(self, significance: float) -> dict[str, bool]:
        """Whether each test that could be computed rejects."""
        outcomes = (result.outcome for result in self.results.values())
        return {each.test: each.rejects(significance) for each in outcomes if each.reason is None}


class PanelTests(PanelStep):
    """Tests of cross-section dependence and of unit roots, for each series of a panel."""

    series: Some[Expression]
    """The series. To test a first difference, list it as `diff(x)`."""
    tests: Some[Literal["cd", "cips", "ips", "fisher"]] = ["cd", "cips", "ips", "fisher"]
    """Pesaran's CD, and the unit-root tests of Pesaran, of Im, Pesaran and Shin, and of Maddala and Wu.
    The last two assume that units are independent."""
    deterministic: Annotated[Trend, formerly("trend")] = "constant"
    """The deterministic terms of each unit's regression: `trend` has a constant as well."""
    lags: Lags = 1
    """The lagged differences in each unit's regression."""

    def run(self, context: Context) -> Output:
        tested = [self._battery(series, context) for series in self.series]
        rows = [
            _row(each, result, context.significance) for each in tested for result in each.results.values()
        ]
        findings = [
            *_not_applicable(tested),
            *_units_dropped(tested),
            *_thin_units(tested),
            *_dependence(tested, context.significance),
            *_disagreement(tested, context.significance),
        ]
        return Output({"tests": rows}, findings)

    def _battery(self, series: Expression, context: Context) -> _TestedSeries:
        dataset = context.data[self.data]
        in_sample = np.flatnonzero(dataset.present.any(axis=1))
        units = [(dataset.units or ())[unit] for unit in in_sample]
        values = np.where(dataset.present, dataset.evaluate(series), np.nan)[in_sample]
        seed = int(context.random().integers(2**32))
        results: dict[str, PanelTest] = {
            test: _cd(values, units)
            if test == "cd"
            else panel_unit_root(test, values, units, trend=self.deterministic, lags=self.lags, seed=seed)
            for test in self.tests
        }
        periods = [str(period) for period in dataset.periods[np.flatnonzero(~np.isnan(values).all(axis=0))]]
        return _TestedSeries(
            series, results, len(units), min(periods, default=None), max(periods, default=None)
        )


def _cd(values: Floats, units: Sequence[str]) -> PanelTest:
    if is_common(values):
        return PanelTest(HypothesisTest.not_applicable("cd", COMMON_SERIES))
    dependence, varies = cross_section_dependence(values), varying_units(values)
    sizes = np.sum(~np.isnan(values), axis=1)
    return PanelTest(
        dependence.cd,
        tuple(map(float, -special.ndtri(LEVELS / 2))) if dependence.cd.reason is None else (),
        mean=dependence.mean_correlation,
        n_groups=int(varies.sum()),
        n_obs=int(sizes[varies].sum()),
        dropped_units={
            units[unit]: "it is constant" if sizes[unit] > 1 else "it has fewer than two values"
            for unit in map(int, np.flatnonzero(~varies))
        },
    )


def _row(tested: _TestedSeries, result: PanelTest, significance: float) -> dict[str, object]:
    outcome = result.outcome
    computed = outcome.reason is None
    return {
        "series": tested.series,
        "test": outcome.test,
        "statistic": outcome.statistic,
        "df": outcome.df,
        "p_value": outcome.p_value,
        **dict(zip(("cv_1", "cv_5", "cv_10"), result.critical_values or [None] * 3, strict=True)),
        "reject": outcome.rejects(significance) if computed else None,
        "mean_correlation": result.mean if outcome.test == "cd" else None,
        "mean_t": None if outcome.test == "cd" else result.mean,
        "n_groups": result.n_groups if computed else None,
        "n_obs": result.n_obs if computed else None,
        "first": tested.first,
        "last": tested.last,
        "draws": result.draws or None,
        "reason": outcome.reason,
    }


def _names(tests: Sequence[str], conjunction: str = "and") -> str:
    return listing((_NAMES[test] for test in tests), conjunction=conjunction)


def _not_applicable(tested: Sequence[_TestedSeries]) -> Iterator[Finding]:
    for each in tested:
        by_reason: dict[str, list[str]] = {}
        for test, result in each.results.items():
            if result.outcome.reason:
                by_reason.setdefault(result.outcome.reason, []).append(test)
        for reason, tests in by_reason.items():
            yield TEST_NOT_APPLICABLE.warning(f"{each.series} has no {_names(tests, 'or')} test. {reason}")


def _units_dropped(tested: Sequence[_TestedSeries]) -> Iterator[Finding]:
    series_by_text: dict[str, list[Expression]] = {}
    for each in tested:
        by_units: dict[tuple[str, ...], list[str]] = {}
        for test, result in each.results.items():
            if result.dropped_units and result.outcome.reason is None:
                by_units.setdefault(tuple(result.dropped_units), []).append(test)
        for units, tests in by_units.items():
            reasons = each.results[tests[0]].dropped_units
            text = (
                f"{len(units):,} of {count(each.n_units, 'unit')} {'is' if len(units) == 1 else 'are'} "
                f"left out of {_names(tests)}{f'; to take {_names(tests[:1])}' if len(tests) > 1 else ''}: "
                f"{listing((f'{unit} ({reasons[unit]})' for unit in units), most=4)}"
            )
            series_by_text.setdefault(text, []).append(each.series)
    for text, series in series_by_text.items():
        yield UNITS_DROPPED.warning(
            f"For {listing(series)}, {text}. The result describes the others. "
            "A unit that is too short may return with fewer 'lags'."
        )


def _thin_units(tested: Sequence[_TestedSeries]) -> Iterator[Finding]:
    thin = [
        f"{result.n_thin:,} of {count(result.n_groups, 'unit')} for {each.series}"
        for each in tested
        for result in each.results.values()
        if result.n_thin
    ]
    if thin:
        yield SHORT_SAMPLE.note(
            f"In CIPS, some regressions have fewer than {SPARE_ROWS} degrees of freedom: "
            f"{listing(thin, most=6)}. One erratic t ratio can then decide the mean. The critical values "
            "allow for this, at a cost in power. Lower 'lags', or lengthen the sample."
        )


def _dependence(tested: Sequence[_TestedSeries], significance: float) -> Iterator[Finding]:
    dependent = [each for each in tested if each.verdicts(significance).get("cd")]
    if not dependent:
        return
    evidence = listing(
        (f"{each.series} (CD = {each.results['cd'].outcome.statistic:.1f})" for each in dependent), most=6
    )
    tests = dependent[0].results
    advice = "Prefer estimators that allow for a common factor, such as ccemg."
    if misled := [test for test in ("ips", "fisher") if test in tests]:
        remedy = "rely on CIPS" if "cips" in tests else "add cips to 'tests'"
        advice = f"{_names(misled)} can then reject a true unit root far too often: {remedy}. {advice}"
    yield CROSS_SECTION_DEPENDENCE.finding(
        f"Units move together in {evidence}. {advice}", is_warning=bool(misled) and "cips" not in tests
    )


def _disagreement(tested: Sequence[_TestedSeries], significance: float) -> Iterator[Finding]:
    splits = []
    for each in tested:
        verdicts = {test: verdict for test, verdict in each.verdicts(significance).items() if test != "cd"}
        rejecting = [test for test in verdicts if verdicts[test]]
        others = [test for test in verdicts if not verdicts[test]]
        if rejecting and others:
            splits.append(f"in {each.series} by {_names(rejecting)} but not {_names(others, 'or')}")
    if splits:
        yield UNIT_ROOT_TESTS_DISAGREE.note(
            f"At {percent(significance)}, a unit root is rejected {'; '.join(splits)}. Only CIPS allows for "
            "a shock that units share. Check that the model's conclusions do not rest on one verdict."
        )
