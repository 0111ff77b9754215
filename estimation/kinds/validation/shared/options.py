"""The options that `backtest` and `stability` share, and the subjects that they name."""

from abc import ABC
from collections.abc import Iterable, Sequence

from estimation.data.calendar import on_calendar
from estimation.errors import ModelError
from estimation.kinds.panels.shared.model import PanelModel
from estimation.kinds.timeseries.shared.equation import FittedEquation
from estimation.kinds.timeseries.shared.replay import SystemOutlooks
from estimation.kinds.timeseries.shared.systems import SystemModel
from estimation.kinds.validation.shared.equation_systems import EquationSystemSubject
from estimation.kinds.validation.shared.equations import EquationSubject
from estimation.kinds.validation.shared.panels import PanelSubject
from estimation.kinds.validation.shared.subject import Subject
from estimation.kinds.validation.shared.systems import SystemSubject
from estimation.spec.expressions import Expression
from estimation.spec.options import Many, PeriodText, Text
from estimation.spec.references import BacktestName
from estimation.steps.base import Context, Step
from estimation.words import suggestion


class ValidationStep(Step, ABC):
    model: BacktestName
    """A `var`, `vecm`, `vecm_search`, `regression`, `ardl`, `panel`, `model_search` or `equation_system`
    step."""
    series: Many[Expression] = []
    """The series of a system to report on. The default is all."""
    estimators: Many[Text] = []
    """The labels of a panel's estimators to report on. The default is all."""
    first_origin: PeriodText | None = None
    """The last period of the shortest sample to fit. By default that sample is half of the model's in
    `backtest`, and a third in `stability`."""

    def subjects(self, context: Context, *, reselect: bool = False) -> Sequence[Subject]:
        model = context.outputs[self.model].model
        subjects: Sequence[Subject]
        if isinstance(model, PanelModel):
            self._require("estimator", self.estimators, {**model.estimators, **model.failures})
            labels = self.estimators or model.estimators
            chosen = [model.chosen(label, self.model) for label in labels]
            subjects = [PanelSubject.of(model.dataset, each if reselect else each.single) for each in chosen]
        elif self.estimators:
            raise ModelError(f"The step '{self.model}' is not a panel. Remove 'estimators'.")
        elif isinstance(model, FittedEquation):
            subjects = [EquationSubject.of(model if reselect else model.single)]
        elif isinstance(model, SystemOutlooks):
            subjects = [EquationSystemSubject.of(model, reselect=reselect)]
        else:
            subjects = [SystemSubject.of(context.model(self.model, SystemModel), reselect=reselect)]
        self._require("series", self.series, [series for each in subjects for series in each.series])
        return [subject for subject in subjects if self.chosen_series(subject)]

    def chosen_series(self, subject: Subject) -> list[Expression]:
        return [series for series in self.series or subject.series if series in subject.series]

    def first_position(self, subjects: Sequence[Subject], share: float) -> int:
        """The first origin, which is the same for all subjects so that they can be compared."""
        subject = subjects[0]
        start, stop = max(each.sample.start for each in subjects), min(each.sample.stop for each in subjects)
        if self.first_origin is None:
            return start + max(round(share * (stop - start)) - 1, 0)
        periods = subject.dataset.periods
        first = on_calendar(self.first_origin, periods, "end").ordinal - periods[0].ordinal
        if not start <= first < stop - 1:
            raise ModelError(
                f"'first_origin' is {self.first_origin}, but the model's sample allows only "
                f"{subject.period(start)} to {subject.period(stop - 2)}. Choose a period in that range."
            )
        return first

    def _require(self, noun: str, asked: Iterable[str], known: Iterable[str]) -> None:
        for name in asked:
            if name not in known:
                raise ModelError(f"The step '{self.model}' has no {noun} '{name}'. {suggestion(name, known)}")
