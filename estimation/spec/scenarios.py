"""The ways to write a scenario. Each is told from the others by one key."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from estimation import limits
from estimation.spec.expressions import Expression
from estimation.spec.files import FileOptions
from estimation.spec.options import Horizon, OneOf, Options, PeriodText, Some, Text
from estimation.spec.references import ScenarioName, StepName, UsesData

Path = float | Annotated[list[float], Field(min_length=1, max_length=limits.HORIZON)]
"""One number for every period, or a number for each."""

Move = Literal["level", "change", "growth"]


class ScenarioOptions(Options):
    """The keys that every scenario has."""

    label: Text | None = None
    """What reports call the scenario."""


class FileScenario(FileOptions, ScenarioOptions):
    """Paths read from a file, which takes the same keys as a data set's."""

    @model_validator(mode="after")
    def _has_no_rule(self) -> Self:
        if self.units.keep_if:
            raise ValueError("`keep_if` is for data sets. Name the scenario's unit under `keep`.")
        return self


class FromHistory(ScenarioOptions, UsesData):
    """A scenario that goes on from the end of a data set's sample."""


class TypedScenario(FromHistory):
    """Paths typed in the spec."""

    values: Annotated[dict[Expression, Path | Literal["last"]], Field(min_length=1)]
    """For each series a list, one number for every period, or `last` to hold its last observed value."""
    start: PeriodText | None = None
    """The first period. By default, the one after the sample."""
    horizon: Horizon | None = None
    """The number of periods. By default, the length of the lists."""

    @model_validator(mode="after")
    def _has_one_length(self) -> Self:
        lengths = {len(path) for path in self.values.values() if isinstance(path, list)}
        if self.horizon is not None:
            lengths.add(self.horizon)
        if len(lengths) != 1:
            raise ValueError("Give every list the same length, or give 'horizon' if there is no list.")
        return self


class Shock(OneOf):
    """One of `add`, `multiply` and `set`: a number for every period, or a list with one for each."""

    choices = ("add", "multiply", "set")
    add: Path | None = None
    """Added to the base path."""
    multiply: Path | None = None
    """Multiplies the base path."""
    set: Path | None = None
    """Replaces the base path."""

    @property
    def size(self) -> float | list[float]:
        return next(each for each in (self.add, self.multiply, self.set) if each is not None)


class ShockedScenario(FromHistory):
    """Another scenario with some of its paths moved."""

    base: ScenarioName
    """The scenario to start from."""
    shocks: Annotated[dict[Expression, Shock], Field(min_length=1)]
    """The shock to each series."""


class Window(Options):
    start: PeriodText
    """The first period to replay."""
    end: PeriodText
    """The last."""


class ReplayScenario(FromHistory):
    """An episode of history, played again from the end of the sample."""

    replay: Window
    """The periods to replay. They may lie outside the sample."""
    series: Annotated[dict[Expression, Move], Field(min_length=1)]
    """What repeats of each series: its `level`, its `change` or its `growth` from period to period."""


class Worst(Options):
    direction: Literal["down", "up"]
    """Which way is bad."""
    move: Move = "change"
    """What is measured and repeated: the mean `level`, the `change` or the `growth` over the window."""


class WorstScenario(FromHistory):
    """Each series' own worst episode of history, all played at once from the end of the sample."""

    worst: Annotated[dict[Expression, Worst], Field(min_length=1)]
    """The series, and what counts as bad for each."""
    horizon: Horizon
    """The number of periods."""
    window: Horizon | None = None
    """The length of the episode, which is repeated to fill the horizon. By default, the horizon."""


class MidpointScenario(FromHistory):
    """Halfway between two scenarios."""

    midpoint: Annotated[Some[ScenarioName], Field(min_length=2, max_length=2)]
    """The two scenarios."""


class ForecastName(StepName):
    """A step whose model is `Outlooks`."""


class ForecastScenario(ScenarioOptions):
    """The paths of an earlier forecast, with the exogenous paths that it assumed."""

    forecast: Some[ForecastName]
    """The forecast step, or several whose paths are put together."""
    scenario: Text | None = None
    """Which of the step's scenarios, if it has several."""
    path: Literal["mean", "lower", "upper"] | dict[Expression, Literal["mean", "lower", "upper"]] = "mean"
    """The mean or a band, for every series or by series. A series that is not named takes its mean."""
    std_errors: Annotated[float, Field(gt=0, le=10)] | None = None
    """Puts the bands this many standard errors from the mean, in place of the forecast's own."""


SCENARIO_FORMS: dict[str, type[ScenarioOptions]] = {
    "file": FileScenario,
    "values": TypedScenario,
    "shocks": ShockedScenario,
    "replay": ReplayScenario,
    "worst": WorstScenario,
    "midpoint": MidpointScenario,
    "forecast": ForecastScenario,
}
