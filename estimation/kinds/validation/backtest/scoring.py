"""From a subject's predictions to records of forecasts beside outcomes, and to the rows of tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from estimation.kinds.validation.shared.subject import Prediction, Subject
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.inference import HypothesisTest
from estimation.maths.validation.accuracy import Accuracy, ForecastRecord, diebold_mariano, half_width
from estimation.maths.validation.benchmarks import BENCHMARKS
from estimation.spec.expressions import Expression

Target = tuple[int, int]
"""An origin, and how many periods ahead of it."""


@dataclass(frozen=True)
class Score:
    """One series at one horizon over all origins, or from one origin over all horizons."""

    subject: Subject
    series: Expression
    targets: Sequence[Target]
    record: ForecastRecord
    significance: float

    @property
    def horizon(self) -> int:
        return self.targets[-1][1]

    @property
    def keys(self) -> dict[str, object]:
        return {**self.subject.keys, "series": self.series}

    @cached_property
    def accuracy(self) -> Accuracy | None:
        """None if no forecast can be set against an outcome."""
        return Accuracy.of(self.record, self.significance) if self.record.scored.any() else None

    def test(self, benchmark: str) -> HypothesisTest:
        return diebold_mariano(self.record.loss_differential(benchmark), self.horizon)

    def accuracy_cells(self) -> dict[str, object]:
        found = self.accuracy
        return {
            "rmse": found and found.rmse,
            "mae": found and found.mae,
            "bias": found and found.bias,
            **{f"rmse_ratio_{name}": found and found.rmse_ratios[name] for name in BENCHMARKS},
            "coverage": found and found.coverage,
            "n_forecasts": found.n_forecasts if found else 0,
        }

    def totals(self) -> dict[str, object]:
        """Over one origin's horizons. A panel's are means over the units that have every period."""
        whole = self.record.scored.all(axis=0)
        if not whole.any():
            return dict.fromkeys(("actual", "mean", "relative_error", *BENCHMARKS))
        paths = {"actual": self.record.actual, "mean": self.record.mean} | self.record.benchmarks
        sums = {name: float(values[:, whole].sum(axis=0).mean()) for name, values in paths.items()}
        return {**sums, "relative_error": sums["mean"] / sums["actual"] - 1 if sums["actual"] else None}

    def forecast_rows(self) -> Iterator[dict[str, object]]:
        """A panel's are means over its units, and have no interval."""
        record, is_panel = self.record, self.subject.estimator is not None
        columns = {"actual": record.actual, "mean": record.mean}
        if not is_panel:
            margin = half_width(record.std_error, self.significance)
            columns |= {"lower": record.mean - margin, "upper": record.mean + margin}
        means = {name: record.period_means(values) for name, values in (columns | record.benchmarks).items()}
        units = record.scored.sum(axis=1)
        for row in np.flatnonzero(units):
            origin, ahead = self.targets[int(row)]
            yield {
                **self.keys,
                "origin": self.subject.period(origin),
                "horizon": ahead,
                "period": self.subject.period(origin + ahead),
                **{name: values[row] for name, values in means.items()},
                **({"n_groups": units[row]} if is_panel else {}),
            }


def score(
    subject: Subject,
    series: Expression,
    predictions: Mapping[int, Prediction],
    targets: Sequence[Target],
    significance: float,
) -> Score:
    """An origin without a prediction keeps its row, so that the calendar has no gap."""
    outcomes, position = subject.outcomes(series), subject.series.index(series)

    def empty() -> Floats:
        return np.full((len(targets), len(outcomes)), np.nan)

    record = ForecastRecord(empty(), empty(), empty(), {name: empty() for name in BENCHMARKS})
    for row, (origin, ahead) in enumerate(targets):
        if origin in predictions:
            record.actual[row] = outcomes[:, origin + ahead]
            record.mean[row] = predictions[origin].mean[position, :, ahead - 1]
            record.std_error[row] = predictions[origin].std_error[position, :, ahead - 1]
            for name, benchmark in BENCHMARKS.items():
                record.benchmarks[name][row] = benchmark(outcomes[:, : origin + 1], ahead)[:, -1]
    return Score(subject, series, targets, record, significance)


def summed(last: Score, predictions: Mapping[int, Prediction]) -> Score:
    """Of the sum from one period ahead to the score's horizon. It has no standard errors."""
    records = [
        score(
            last.subject,
            last.series,
            predictions,
            [(origin, ahead) for origin, _ in last.targets],
            last.significance,
        ).record
        for ahead in range(1, last.horizon + 1)
    ]
    record = ForecastRecord(
        actual=np.sum([each.actual for each in records], axis=0),
        mean=np.sum([each.mean for each in records], axis=0),
        std_error=np.full(last.record.mean.shape, np.nan),
        benchmarks={name: np.sum([each.benchmarks[name] for each in records], axis=0) for name in BENCHMARKS},
    )
    return replace(last, record=record)
