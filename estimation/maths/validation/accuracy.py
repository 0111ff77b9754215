"""How good forecasts were, alone and against a benchmark."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from estimation.maths.numerics.arrays import Flags, Floats
from estimation.maths.numerics.inference import HypothesisTest, two_sided_p
from estimation.maths.numerics.rounding import without_noise

FEWEST_PERIODS = 5


@dataclass(frozen=True)
class ForecastRecord:
    """One series' forecasts and outcomes, as consecutive periods by units, NaN where there is none."""

    actual: Floats
    mean: Floats
    std_error: Floats
    benchmarks: dict[str, Floats]

    @property
    def scored(self) -> Flags:
        """Where the outcome and all forecasts exist, so that model and benchmarks share one sample."""
        return np.asarray(np.isfinite([self.actual, self.mean, *self.benchmarks.values()]).all(axis=0))

    def period_means(self, values: Floats) -> Floats:
        """Over the units that are scored; NaN in a period that has none."""
        scored = self.scored
        units = scored.sum(axis=1)
        return np.asarray(np.where(scored, values, 0.0).sum(axis=1) / np.where(units > 0, units, np.nan))

    def loss_differential(self, benchmark: str) -> Floats:
        """The model's squared error less the benchmark's, for each period.

        Units share shocks, so a panel's period counts as one observation, whatever its number of units.
        """
        rival = self.benchmarks[benchmark]
        # A model that is the benchmark differs from it by rounding, which a test would take for a signal.
        apart = without_noise(self.mean - rival, np.abs(rival) + np.abs(self.actual))
        return self.period_means(apart * (self.mean + rival - 2 * self.actual))


@dataclass(frozen=True)
class Accuracy:
    rmse: float
    mae: float
    bias: float
    """The mean of forecast less outcome."""
    rmse_ratios: dict[str, float]
    """To each benchmark's; NaN if the benchmark made no error."""
    coverage: float
    n_forecasts: int

    @classmethod
    def of(cls, record: ForecastRecord, significance: float) -> Self:
        """The record must have a scored forecast."""
        scored = record.scored
        errors = (record.mean - record.actual)[scored]
        rmse = _root_mean_square(errors)
        rivals = {
            name: _root_mean_square((forecasts - record.actual)[scored])
            for name, forecasts in record.benchmarks.items()
        }
        return cls(
            rmse=rmse,
            mae=float(np.abs(errors).mean()),
            bias=float(errors.mean()),
            rmse_ratios={name: rmse / rival if rival else np.nan for name, rival in rivals.items()},
            coverage=float((np.abs(errors) <= half_width(record.std_error[scored], significance)).mean()),
            n_forecasts=len(errors),
        )


def half_width(std_error: Floats, significance: float) -> Floats:
    return np.asarray(-special.ndtri(significance / 2) * std_error)


def diebold_mariano(differential: Floats, horizon: int) -> HypothesisTest:
    """Of a zero mean loss differential, with the correction of Harvey, Leybourne and Newbold (1997).

    Autocovariances follow the calendar, so a missing period is not closed up.
    """
    name, known = "diebold_mariano", ~np.isnan(differential)
    n, needed = int(known.sum()), max(FEWEST_PERIODS, 2 * horizon)
    if n < needed:
        return HypothesisTest.not_applicable(name, f"it needs {needed} origins, and there are {n}")
    mean = differential[known].mean()
    centred = np.where(known, differential - mean, 0.0)
    lags = np.arange(1, horizon)
    cross = np.array([centred[lag:] @ centred[:-lag] for lag in lags])
    total = centred @ centred + 2 * cross.sum()
    if total <= 0:  # Bartlett's weights cannot give a negative variance.
        total = centred @ centred + 2 * cross @ (1 - lags / horizon)
    if total <= 0:
        return HypothesisTest.not_applicable(name, "the difference in squared errors never varies")
    correction = (n + 1 - 2 * horizon + horizon * (horizon - 1) / n) / n
    statistic = float(mean * n * np.sqrt(correction / total))
    return HypothesisTest(name, statistic, n - 1, two_sided_p(statistic, n - 1))


def covers_too_little(accuracy: Accuracy, horizon: int, significance: float) -> bool:
    """Whether outcomes miss the intervals over twice as often as they should, and more than by chance.

    The test is binomial. Forecasts of h periods overlap, so h of them count as one trial.
    """
    trials, missed = accuracy.n_forecasts / horizon, 1 - accuracy.coverage
    if missed <= 2 * significance:
        return False
    return bool(special.betainc(trials * missed, trials * (1 - missed) + 1, significance) < significance)


def _root_mean_square(errors: Floats) -> float:
    return float(np.sqrt(np.mean(errors**2)))
