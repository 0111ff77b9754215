"""What a model must offer to be backtested and tested for stability."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from estimation.data.dataset import Dataset
from estimation.errors import ModelError
from estimation.kinds.panels.shared.model import ForwardRules
from estimation.kinds.validation.shared.findings import REFITS_FAILED
from estimation.maths.numerics.arrays import Floats
from estimation.maths.validation.breaks import BreakRegression
from estimation.results import Finding
from estimation.spec.expressions import Expression
from estimation.steps.base import attempt_each
from estimation.words import count, listing

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Prediction:
    mean: Floats
    """Series by units by periods ahead, NaN where the model has no forecast."""
    std_error: Floats
    dropped_terms: Sequence[str] = ()
    """Terms of the full model that the data up to the origin cannot estimate."""
    choice: Mapping[str, object] | None = None
    """The lags or the terms, if they were chosen again."""


@dataclass(frozen=True)
class Estimate:
    equation: str
    term: str
    estimate: float
    std_error: float
    df: float | None


@dataclass(frozen=True)
class Subject(ABC):
    """A system, an equation or one panel estimator. An origin is a position in `dataset.periods`."""

    dataset: Dataset
    series: tuple[Expression, ...]
    """What the model explains."""
    sample: range
    """The positions of the estimation sample."""
    realised: tuple[Expression, ...]
    """The terms that take their realised values in a forecast."""
    estimator: str | None

    @abstractmethod
    def forecast(self, origin: int, horizon: int, rules: ForwardRules) -> Prediction:
        """From a fit on the data up to and including the origin."""

    @property
    def expressions(self) -> tuple[Expression, ...]:
        """Everything that the model reads."""
        return (*self.series, *self.realised)

    @property
    def keys(self) -> dict[str, object]:
        """The columns that tell its rows from those of the step's other subjects."""
        return {} if self.estimator is None else {"estimator": self.estimator}

    def outcomes(self, series: Expression) -> Floats:
        return np.where(self.dataset.present, self.dataset.evaluate(series), np.nan)

    def period(self, position: int) -> str:
        return str(self.dataset.periods[0] + position)

    def name(self, series: object) -> str:
        """How a finding refers to one of its equations."""
        return str(series) if self.estimator is None else f"'{self.estimator}'"


@dataclass(frozen=True)
class EstimatedSubject(Subject, ABC):
    """One whose coefficients can be tested for stability."""

    @abstractmethod
    def estimates(self, origin: int) -> list[Estimate]:
        """Of the same terms, on the data up to and including the origin."""

    @abstractmethod
    def regression(self, series: Expression) -> BreakRegression:
        """A series' equation over `sample`, for the break test; a `ModelError` says why there is none."""


def at_origins(
    subject: Subject, origins: range, fit: Callable[[int], _Result]
) -> tuple[dict[int, _Result], list[Finding]]:
    results, failures = attempt_each(origins, fit)
    if not failures:
        return results, []
    whose = "The model" if subject.estimator is None else f"The estimator '{subject.estimator}'"
    last = max(failures)
    reason = f"On the data up to {subject.period(last)}: {failures[last]}"
    if not results:
        raise ModelError(f"{whose} cannot be fitted at any origin. {reason}")
    remedy = f" Or set 'first_origin: {subject.period(last + 1)}'." if last < min(results) else ""
    message = (
        f"{whose} cannot be fitted at {len(failures):,} of {count(len(origins), 'origin')} "
        f"({listing(map(subject.period, failures), most=3)}), which the results leave out. {reason}{remedy}"
    )
    return results, [REFITS_FAILED.warning(message)]
