"""The blocks of a spec that do not depend on a kind of step."""

import re
from typing import Annotated, ClassVar, Literal, Self

import pandas as pd
from pydantic import AfterValidator, Field, model_validator

from estimation.results import Section
from estimation.spec.expressions import Expression
from estimation.spec.files import FileOptions
from estimation.spec.options import Digits, Many, Options, PeriodText, Text
from estimation.spec.parser import NAME
from estimation.spec.references import DataName, StepName


def _variable_name(name: str) -> str:
    if not re.fullmatch(NAME, name):
        raise ValueError(f"'{name}' cannot stand in an expression. Use letters, digits and '_' alone.")
    return name


class Card(Options):
    """The model card, for the report's first page and the inventory."""

    owner: Text | None = None
    """The team or person who answers for the model."""
    purpose: Text | None = None
    """What the model is used for."""
    tier: Text | None = None
    """How much rests on the model, on your own scale."""
    assumptions: Many[Text] = []
    """What the results take for granted."""
    limits: Many[Text] = []
    """The limits of use: where the model should not be relied on."""


class Heading(Options):
    """The keys at the top of a spec."""

    format: Literal[1] = 1
    """The version of the spec language."""
    title: Text
    """The report's title."""
    description: Text | None = None
    """A few sentences for the report's first page."""
    card: Card | None = None
    """The model card: owner, purpose, tier, assumptions and limits of use."""
    publication: bool = False
    """Leaves single banks' names and rows out of the reports. `results.json` and `inputs/` keep them."""
    significance: Annotated[float, Field(gt=0, lt=0.5)] = 0.05
    """The significance level of every test. Intervals cover 1 − significance."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    """Every random draw follows from it."""


class Sample(Options):
    start: PeriodText | None = None
    """The first period. A year stands for its first quarter or month."""
    end: PeriodText | None = None
    """The last period. A year stands for its last quarter or month."""


class LeftOut(Options):
    start: PeriodText
    """The first period to leave out. A year stands for its first quarter or month."""
    end: PeriodText
    """The last. A year stands for its last quarter or month."""

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        if pd.Period(self.start).start_time > pd.Period(self.end).end_time:
            raise ValueError(f"It starts in {self.start}, after its end in {self.end}. Swap them.")
        return self


class FitWindow(Sample):
    """The periods that a model is fitted on. The others still supply lags, and the origin of forecasts."""

    exclude: Many[LeftOut] = []
    """Spans to leave out, such as `{start: 2020, end: 2021}`."""


class Collapse(Options):
    """A time series made from the units of a panel."""

    data: DataName
    """The panel."""
    series: Annotated[dict[Annotated[str, AfterValidator(_variable_name)], Expression], Field(min_length=1)]
    """Each an expression with one value a period, such as `unit_sum(npl) / unit_sum(loans)`."""


class DataOptions(FileOptions):
    """A file that is read, filtered, aggregated, joined, given variables and cut, in that order."""

    collapse: Collapse | None = None
    """In place of a file: sums or means across the units of another data set."""
    join: Many[DataName] = []
    """Other data sets whose columns and variables this one can use, matched by period (and by unit)."""
    variables: dict[Annotated[str, AfterValidator(_variable_name)], Expression] = {}
    """New series, each an expression of the columns and of the variables above it."""
    labels: dict[str, Text] = {}
    """What reports call each column or variable."""
    sample: Sample = Sample()
    """The periods that steps see."""
    source: Text | None = None
    """Where the data come from, for the report."""
    simulated: bool = False
    """Marks the data as simulated wherever they show."""

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if self.collapse and (
            keys := [key for key in FileOptions.model_fields if key in self.model_fields_set]
        ):
            raise ValueError(f"`collapse` reads no file, so `{keys[0]}` does not apply. Remove it.")
        return self


class StepOptions(Options):
    """The keys that every step has."""

    answers_to: ClassVar[type[StepName]] = StepName
    """An option of this type, or of one of its bases, may name the step."""

    kind: str
    """What the step does."""
    title: Text | None = None
    """The caption of the step's first table. Neighbours of one kind that share it go side by side."""
    section: Section | None = None
    """The part of the report that shows the step. The default depends on the kind."""
    digits: Digits = 3
    """The decimals of the step's tables."""
