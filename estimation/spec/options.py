"""The base of every block of a spec, and the plain types that options share."""

import re
from collections.abc import Callable
from typing import Annotated, ClassVar, Self, TypeVar

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    GetCoreSchemaHandler,
    GetJsonSchemaHandler,
    ModelWrapValidatorHandler,
    ValidationError,
    model_validator,
)
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema, InitErrorDetails, PydanticCustomError, core_schema

from estimation import limits
from estimation.spec.wording import reword
from estimation.words import listing

PERIOD = r"[1-9][0-9]{3}(?:Q[1-4]|-(?:0[1-9]|1[0-2]))?"

_Item = TypeVar("_Item")


class Options(BaseModel):
    """A block of a spec: frozen, strictly typed, and closed to unknown keys.

    The docstring under each field is its entry in the spec reference and in the JSON Schema.
    """

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        strict=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    @model_validator(mode="wrap")
    @classmethod
    def _reword_faults(cls, data: object, handler: ModelWrapValidatorHandler[Self]) -> Self:
        """Word the faults here, where the keys that could have been meant are known."""
        written = {
            key: old for old, key in cls._former_keys().items() if isinstance(data, dict) and old in data
        }
        for key, old in written.items():
            assert isinstance(data, dict)
            if key in data:
                raise ValueError(f"'{old}' is the former name of '{key}'. Give only '{key}'.")
            data = {key if each == old else each: value for each, value in data.items()}
        try:
            return handler(data)
        except ValidationError as failure:
            keys = [field.alias or name for name, field in cls.model_fields.items()]
            keys += cls._former_keys()
            details = []
            for error in failure.errors():
                kind, text = reword(error, keys)
                worded = PydanticCustomError(kind, "{text}", {"text": text})
                place = (*(written.get(str(key), key) for key in error["loc"][:1]), *error["loc"][1:])
                details.append(InitErrorDetails(type=worded, loc=place, input=error["input"]))
            raise ValidationError.from_exception_data(cls.__name__, details) from None

    @classmethod
    def _former_keys(cls) -> dict[str, str]:
        fields = cls.model_fields.items()
        return {old: key for key, field in fields if (old := field.serialization_alias) and not field.alias}

    @classmethod
    def __get_pydantic_json_schema__(cls, core: CoreSchema, handler: GetJsonSchemaHandler) -> JsonSchemaValue:
        schema = handler.resolve_ref_schema(whole := handler(core))
        for old, key in cls._former_keys().items():
            described = {"description": f"The former name of `{key}`.", "deprecated": True}
            schema["properties"][old] = schema["properties"][key] | described
            if key in schema.get("required", ()):
                schema["required"].remove(key)
                schema.setdefault("allOf", []).append({"oneOf": [{"required": [key]}, {"required": [old]}]})
        return whole


class OneOf(Options):
    """A block in which exactly one of some keys is given."""

    choices: ClassVar[tuple[str, ...]]

    @model_validator(mode="after")
    def _has_one(self) -> Self:
        if sum(getattr(self, key) is not None for key in self.choices) != 1:
            raise ValueError(f"Give exactly one of {listing(map(repr, self.choices))}.")
        return self


class Checked(str):
    """Text of a special kind. A subclass's constructor may refuse it with a `ValueError`."""

    @classmethod
    def __get_pydantic_core_schema__(cls, source: type, handler: GetCoreSchemaHandler) -> CoreSchema:
        text = core_schema.no_info_before_validator_function(_as_text, core_schema.str_schema(strict=True))
        return core_schema.no_info_after_validator_function(cls, text)


def formerly(key: str) -> object:
    """For a renamed key, as in `deterministic: Annotated[Trend, formerly("trend")]`.

    A spec may give either name, and results store the former one, so that stored runs still compare.
    """
    return Field(serialization_alias=key)


def written_as(describe: Callable[[JsonSchemaValue], JsonSchemaValue]) -> Callable[[_Item], _Item]:
    """For a validator that reads a shorthand: from the schema of what it gives, that of what it takes."""

    def mark(validator: _Item) -> _Item:
        vars(validator)["as_written"] = describe
        return validator

    return mark


@written_as(lambda held: {"anyOf": [held.get("items", {}), held]})
def _as_list(value: object) -> object:
    if isinstance(value, list) and len(value) > limits.TERMS:
        raise ValueError(f"A list may have {limits.TERMS:,} items at most. Split the step.")
    return value if isinstance(value, list) else [value]


def _without_repeats(items: list[_Item]) -> list[_Item]:
    for position, item in enumerate(items):
        if item in items[:position]:
            raise ValueError(f"'{item}' is listed twice. Remove one.")
    return items


@written_as(lambda held: held | {"type": ["string", "number"]})
def _as_text(value: object) -> object:
    return str(value) if type(value) is int or isinstance(value, float) else value


def _period(text: str) -> str:
    if not re.fullmatch(PERIOD, text):
        raise ValueError(f"'{text}' is not a period. Write it as 2015, 2015Q4 or 2015-12.")
    return text


Many = Annotated[list[_Item], BeforeValidator(_as_list), AfterValidator(_without_repeats)]
"""A list without repeats. One item may be written without brackets."""

Some = Annotated[
    list[_Item], Field(min_length=1), BeforeValidator(_as_list), AfterValidator(_without_repeats)
]
"""`Many`, with at least one item."""

Text = Annotated[str, BeforeValidator(_as_text)]
"""Text that YAML may have taken for a number, such as a header `2015`."""

PeriodText = Annotated[str, BeforeValidator(_as_text), AfterValidator(_period)]
Lags = Annotated[int, Field(ge=0, le=limits.LAGS)]
PositiveLags = Annotated[int, Field(ge=1, le=limits.LAGS)]
Horizon = Annotated[int, Field(ge=1, le=limits.HORIZON)]
Draws = Annotated[int, Field(ge=0, le=limits.DRAWS)]
PathDraws = Annotated[int, Field(ge=100, le=limits.DRAWS)]
Digits = Annotated[int, Field(ge=0, le=10)]
Probability = Annotated[float, Field(gt=0, lt=1)]
