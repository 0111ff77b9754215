"""The blocks within a `sensitivity` step."""

from typing import Annotated, Self

from pydantic import Field, JsonValue, model_validator

from estimation.spec.options import Many, OneOf, Text
from estimation.spec.references import StepName
from estimation.steps.base import Variant

MOST_VARIANTS = 40


class Assumption(OneOf):
    """A key of some steps, or a parameter of the spec, and the values to try."""

    choices = ("key", "parameter")

    key: Text | None = None
    """Such as `tax_rate`. For a key within a block, join them by points: `portfolios.card.growth`."""
    step: Many[StepName] = []
    """The steps that have the key. By default, the one that gives the result."""
    parameter: Text | None = None
    """One of the spec's `parameters`."""
    values: Annotated[list[JsonValue], Field(min_length=1, max_length=MOST_VARIANTS)]
    """Such as the two ends of a plausible range."""

    @model_validator(mode="after")
    def _step_goes_with_key(self) -> Self:
        if self.step and self.parameter:
            raise ValueError("A parameter belongs to the whole spec. Remove 'step'.")
        return self

    def variant(self, value: JsonValue, result: StepName) -> Variant:
        if self.parameter:
            return Variant(parameters={self.parameter: value})
        return Variant({step: {str(self.key): value} for step in map(str, self.step or [result])})
