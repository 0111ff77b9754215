import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated

from pydantic import AfterValidator

from estimation.data.calendar import on_calendar, periods_a_year
from estimation.errors import ModelError
from estimation.kinds.panels.shared.model import ForwardRules
from estimation.kinds.timeseries.shared.equation import FittedEquation
from estimation.kinds.timeseries.shared.findings import Searched
from estimation.kinds.timeseries.shared.replay import SystemOutlooks
from estimation.kinds.timeseries.shared.systems import SystemModel
from estimation.kinds.validation.backtest.findings import (
    backtest_findings,
    crisis_findings,
    unscored_findings,
)
from estimation.kinds.validation.backtest.look_ahead import KEPT_LAGS, KEPT_MODEL, look_ahead_findings
from estimation.kinds.validation.backtest.scoring import Score, score, summed
from estimation.kinds.validation.shared.equations import EquationSubject
from estimation.kinds.validation.shared.findings import REFITS_FAILED
from estimation.kinds.validation.shared.options import ValidationStep
from estimation.kinds.validation.shared.panels import PanelSubject
from estimation.kinds.validation.shared.subject import Prediction, Subject, at_origins
from estimation.maths.panel.mean_group import MeanGroupFit
from estimation.maths.validation.benchmarks import BENCHMARKS
from estimation.results import Finding
from estimation.spec.options import Horizon, Options, PeriodText, Some
from estimation.steps.base import Context, Output, Table, each_that_runs, row
from estimation.steps.findings import TERMS_DROPPED
from estimation.words import count, listing

SHORTEST_HISTORY = 8
"""Periods before a crisis that its chart shows."""


class Crisis(Options):
    start: PeriodText
    """The first period to forecast. The model is fitted on those before it."""
    end: PeriodText
    """The last period to forecast."""

    def positions(self, subject: Subject) -> range:
        periods, sample = subject.dataset.periods, subject.sample
        first = on_calendar(self.start, periods, "start").ordinal - periods[0].ordinal
        last = on_calendar(self.end, periods, "end").ordinal - periods[0].ordinal
        if not sample.start < first <= last < sample.stop:
            raise ModelError(
                f"The crisis runs from {self.start} to {self.end}. Choose a start and a later end between "
                f"{subject.period(sample.start + 1)} and {subject.period(sample[-1])}, in the model's sample."
            )
        return range(first, last + 1)


class Backtest(ForwardRules, ValidationStep):
    """Forecasts from refits on the data up to each origin, against a random walk and an AR(1)."""

    horizons: Annotated[Some[Horizon], AfterValidator(sorted)] | None = None
    """The periods ahead to score. The default is one period and one year; with annual data, 1 and 2."""
    crisis: Crisis | None = None
    """A window to hold out: the model is fitted before it and forecast through it."""
    reselect: bool = True
    """Whether lags or models that a criterion or a search chose are chosen again at each origin. Otherwise
    a `model_search` keeps the terms of its best model."""
    cumulative: bool = False
    """Also score the sum of each series over the horizon, and over the crisis: a cumulative loss."""

    def run(self, context: Context) -> Output:
        subjects = self.subjects(context, reselect=self.reselect)
        first, horizons = self.first_position(subjects, 1 / 2), self._horizons(subjects[0])
        self._require_rules(subjects)
        for subject in subjects:
            _require_forecasts(subject, first, horizons[-1])
        findings = list(look_ahead_findings(subjects))
        model = context.outputs[self.model].model
        parts = model.equations if isinstance(model, SystemOutlooks) else [model]
        chooses_lags = any(isinstance(each, FittedEquation) and each.chooses_lags for each in parts)
        if (chooses_lags or (isinstance(model, SystemModel) and model.selection)) and not self.reselect:
            findings.append(KEPT_LAGS)
        if any(isinstance(each, Searched) for each in parts) and not self.reselect:
            findings.append(KEPT_MODEL)
        held_out = self._held_out(self.crisis, subjects, context.significance) if self.crisis else Output({})
        rolling = self._rolling(subjects, first, horizons, context.significance)
        return Output({}, findings).plus(rolling).plus(held_out)

    def _require_rules(self, subjects: Sequence[Subject]) -> None:
        """A rule that would do nothing is refused, lest the report say that it was tested."""
        panels = [each.model for each in subjects if isinstance(each, PanelSubject)]
        if self.anchor != "none" and not isinstance(subjects[0], EquationSubject | PanelSubject):
            raise ModelError(
                f"'anchor' is for a regression or a panel, which '{self.model}' is not. Remove it."
            )
        if self.coefficients == "unit" and not any(isinstance(each.fit, MeanGroupFit) for each in panels):
            raise ModelError("'coefficients: unit' needs a mean group among the estimators. Remove it.")
        if self.shared_shock == "mean" and not panels:
            raise ModelError(f"'shared_shock' is for a panel, which '{self.model}' is not. Remove it.")

    def _predictions(
        self, subject: Subject, origins: range, horizon: int
    ) -> tuple[dict[int, Prediction], list[Finding]]:
        last = subject.sample[-1]
        return at_origins(subject, origins, lambda at: subject.forecast(at, min(horizon, last - at), self))

    def _horizons(self, subject: Subject) -> list[int]:
        return self.horizons or [1, max(periods_a_year(subject.dataset.periods), 2)]

    def _rolling(
        self, subjects: Sequence[Subject], first: int, horizons: list[int], significance: float
    ) -> Output:
        scores: list[Score] = []
        sums: list[Score] = []
        statistics: list[dict[str, object]] = []
        choices: list[dict[str, object]] = []
        findings: list[Finding] = []
        every = [range(first, subject.sample.stop - horizons[0]) for subject in subjects]
        predicted, failures = each_that_runs(
            range(len(subjects)), lambda at: self._predictions(subjects[at], every[at], horizons[-1])
        )
        for at, (predictions, failed) in predicted.items():
            subject, origins, last = subjects[at], every[at], subjects[at].sample[-1]
            findings += [*failed, *_dropped_findings(subject, predictions)]
            statistics.append(_statistics(subject, origins, predictions, significance))
            choices += [
                {"origin": subject.period(origin), **each.choice}
                for origin, each in predictions.items()
                if each.choice
            ]
            for series in self.chosen_series(subject):
                for ahead in horizons:
                    targets = [(origin, ahead) for origin in origins if origin + ahead <= last]
                    scores.append(score(subject, series, predictions, targets, significance))
                    sums += [summed(scores[-1], predictions)] if self.cumulative else []
        findings += [*unscored_findings(scores, "Over the origins"), *backtest_findings(scores, significance)]
        tables: dict[str, Table] = {
            "accuracy": [{**each.keys, "horizon": each.horizon, **each.accuracy_cells()} for each in scores],
            "tests": [_test(each, benchmark) for each in scores for benchmark in BENCHMARKS],
            "forecasts": [cells for each in scores for cells in each.forecast_rows()],
            "statistics": statistics,
        }
        if self.cumulative:
            tables["cumulative"] = [_cumulative(each) for each in sums]
        return Output(
            tables | ({"selected": choices} if choices else {}), findings, failures=list(failures.values())
        )

    def _held_out(self, crisis: Crisis, subjects: Sequence[Subject], significance: float) -> Output:
        scores: list[Score] = []
        findings: list[Finding] = []
        for subject in subjects:
            window = crisis.positions(subject)
            origin, words = window.start - 1, f"{subject.period(window[0])} to {subject.period(window[-1])}"
            try:
                predictions = {origin: subject.forecast(origin, len(window), self)}
            except ModelError as error:
                message = f"The crisis is not forecast, since the fit up to {subject.period(origin)} fails."
                findings.append(REFITS_FAILED.warning(f"{message} {error}"))
                continue
            findings += _dropped_findings(subject, predictions)
            targets = [(origin, position - origin) for position in window]
            scores += [
                score(subject, series, predictions, targets, significance)
                for series in self.chosen_series(subject)
            ]
        tables: dict[str, Table] = {
            "crisis_accuracy": [each.keys | each.accuracy_cells() for each in scores],
            "crisis": [cells for each in scores for cells in each.forecast_rows()],
            "history": [cells for each in scores for cells in _history(each)],
        }
        if self.cumulative:
            tables["crisis_totals"] = [each.keys | each.totals() for each in scores]
        findings += [*unscored_findings(scores, "In the crisis"), *crisis_findings(scores, words)]
        return Output(tables, findings)


def _require_forecasts(subject: Subject, first: int, horizon: int) -> None:
    if isinstance(subject, EquationSubject | PanelSubject) and (terms := subject.feedback.simultaneous):
        raise ModelError(
            f"The model cannot forecast, since {listing(terms, most=3)} needs the value of "
            f"{subject.series[0]} in the same period. Lag that term."
        )
    if first + horizon > subject.sample[-1]:
        raise ModelError(
            f"The first origin is {subject.period(first)} and the sample ends in "
            f"{subject.period(subject.sample[-1])}, so no outcome lies {count(horizon, 'period')} ahead. Set "
            "shorter 'horizons' or an earlier 'first_origin'."
        )


def _statistics(
    subject: Subject, origins: range, predictions: Mapping[int, Prediction], significance: float
) -> dict[str, object]:
    return {
        **subject.keys,
        "first": subject.period(subject.sample[0]),
        "last": subject.period(subject.sample[-1]),
        "first_origin": subject.period(origins[0]),
        "last_origin": subject.period(origins[-1]),
        "n_origins": len(origins),
        "n_failed": len(origins) - len(predictions),
        "n_realised_terms": len(subject.realised),
        "nominal_coverage": 1 - significance,
    }


def _cumulative(each: Score) -> dict[str, object]:
    cells = {**each.keys, "horizon": each.horizon, **each.accuracy_cells()}
    del cells["coverage"]
    return cells


def _test(each: Score, benchmark: str) -> dict[str, object]:
    cells = row(each.test(benchmark), **each.keys, horizon=each.horizon, benchmark=benchmark)
    del cells["df_denominator"]
    return cells


def _dropped_findings(subject: Subject, predictions: Mapping[int, Prediction]) -> Iterator[Finding]:
    origins = [origin for origin, each in predictions.items() if each.dropped_terms]
    if origins:
        terms = dict.fromkeys(term for each in predictions.values() for term in each.dropped_terms)
        when = subject.period(origins[-1])
        if len(origins) > 1:
            when = f"{len(origins):,} origins, the last in {when},"
        yield TERMS_DROPPED.note(
            f"The data up to {when} cannot estimate {listing(terms, most=3)}, so those forecasts go without. "
            "This is usual for the dummy of a later event."
        )


def _history(each: Score) -> Iterator[dict[str, object]]:
    """The periods before a crisis. A panel's are means over the units that its first forecast covers."""
    origin = each.targets[0][0]
    outcomes = each.subject.outcomes(each.series)[each.record.scored[0]]
    for position in range(max(origin + 1 - max(len(each.targets), SHORTEST_HISTORY), 0), origin + 1):
        known = [value for value in outcomes[:, position] if not math.isnan(value)]
        if known:
            yield {**each.keys, "period": each.subject.period(position), "actual": sum(known) / len(known)}
