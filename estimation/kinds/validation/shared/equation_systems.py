"""A system of equations as a subject of backtests."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from estimation.kinds.panels.shared.model import ForwardRules
from estimation.kinds.timeseries.shared.equation import FittedEquation
from estimation.kinds.timeseries.shared.replay import SystemOutlooks
from estimation.kinds.validation.shared.subject import Prediction, Subject


@dataclass(frozen=True)
class EquationSystemSubject(Subject):
    system: SystemOutlooks
    equations: Sequence[FittedEquation]

    @classmethod
    def of(cls, system: SystemOutlooks, *, reselect: bool) -> Self:
        """Its sample is the span that all its equations' windows share."""
        dataset, equations = system.dataset, [each if reselect else each.single for each in system.equations]
        first = max(dataset.periods[0], *(each.fitted_periods[0] for each in equations))
        last = min(each.fitted_periods[-1] for each in equations)
        rows = range(
            first.ordinal - dataset.periods[0].ordinal, last.ordinal - dataset.periods[0].ordinal + 1
        )
        return cls(dataset, system.series, rows, system.realised, None, system, equations)

    def forecast(self, origin: int, horizon: int, rules: ForwardRules) -> Prediction:
        period = self.dataset.periods[origin]
        refits = [each.up_to(period) for each in self.equations]
        mean, std_error = self.system.replay(refits, period, horizon)
        dropped = [
            term
            for refit, whole in zip(refits, self.equations, strict=True)
            for term in refit.fit.dropped_terms
            if term in whole.fit.terms
        ]
        return Prediction(mean[:, None], std_error[:, None], dropped)
