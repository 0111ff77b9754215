"""Options that name something else in the spec. By their types, steps are ordered and names checked."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

from pydantic import Field, ValidationInfo, field_validator

from estimation.spec.document import Place
from estimation.spec.options import Checked, Options
from estimation.words import listing


class DataName(Checked):
    """The name of a data set."""


class ScenarioName(Checked):
    """The name of a scenario."""


class GroupName(Checked):
    """The name of a column, of numbers or text, or of a variable, that puts a panel's units into groups."""


class TotalName(Checked):
    """The unit of a panel that stands for all the others, and that a step reads as such."""


class FileName(Checked):
    """The path of a file that a step reads, relative to the spec. It is frozen with the run's inputs."""


class StepName(Checked):
    """The name of a step that must run first. A subclass takes only the kinds that answer to it."""


class BacktestName(StepName):
    """A step whose model can forecast from an earlier origin."""


class RefittableName(BacktestName):
    """A step whose model can be fitted again on part of its sample."""


class UsesData(Options):
    """A block whose expressions are read in one data set."""

    shape: ClassVar[str | None] = None
    """`panel` or `time series`, if only that will do."""

    data: DataName = Field(default=DataName(""), validate_default=True)
    """The data set. It may be left out when the spec has only one."""

    @field_validator("data")
    @classmethod
    def _default_to_the_only_one(cls, name: DataName, info: ValidationInfo) -> DataName:
        choices = (info.context or {}).get("data", [])
        if name or not choices:
            return name
        if len(choices) > 1:
            raise ValueError(f"Add the key 'data', to choose from {listing(choices, conjunction='or')}.")
        return DataName(choices[0])


@dataclass(frozen=True)
class Mention:
    """A name or an expression somewhere within a block of options."""

    text: Checked
    place: Place
    owner: UsesData | None
    """The nearest enclosing block that names a data set."""


def mentions(value: object, place: Place = (), owner: UsesData | None = None) -> Iterator[Mention]:
    if isinstance(value, Checked):
        yield Mention(value, place, owner)
    elif isinstance(value, Options):
        for name, field in type(value).model_fields.items():
            keys = dict.fromkeys([field.alias or name, field.serialization_alias or name])  # With any former.
            nearest = value if isinstance(value, UsesData) else owner
            yield from mentions(getattr(value, name), (*place, *keys), nearest)
    elif isinstance(value, dict):
        for key, item in value.items():
            yield from mentions(key, (*place, key), owner)
            yield from mentions(item, (*place, key), owner)
    elif isinstance(value, list | tuple):
        for position, item in enumerate(value):
            yield from mentions(item, (*place, position), owner)
