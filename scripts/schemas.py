"""JSON Schemas of specs, policies and results, made from the models that read them.

A spec's schema serves editors: it knows the keys and their shapes, and leaves the rest to `lint`.
"""

import inspect
from collections.abc import Iterable, Mapping

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue, models_json_schema
from pydantic_core import core_schema

from estimation.catalogue import tables_of
from estimation.results import FORMAT, Results
from estimation.spec.checks import Gates, Policy
from estimation.spec.expressions import Expression, Formula, Terms
from estimation.spec.references import DataName, ScenarioName, StepName
from estimation.spec.scenarios import SCENARIO_FORMS
from estimation.spec.schema import DataOptions, Heading
from estimation.steps.registry import KINDS

Schema = JsonSchemaValue

# The draft that editors support best.
_DIALECT = "http://json-schema.org/draft-07/schema#"
_PLACEHOLDER = r"<[^<>\s]+>"
_REFERENCE = "#/definitions/{model}"
_TEXTS = {
    Expression: "expression",
    Formula: "formula",
    Terms: "sum of terms",
    DataName: "data set's name",
    ScenarioName: "scenario's name",
    StepName: "step's name",
}
_REPEAT: Schema = {
    "description": "Lists of names, or of names with attributes. A key or a list item that holds `<list>` is "
    "written out once for each name.",
    "type": "object",
    "additionalProperties": {
        "anyOf": [
            {"type": "array", "items": {"type": ["string", "integer"]}},
            {"type": "object", "additionalProperties": {"type": ["object", "null"]}},
        ]
    },
}


class _AsWritten(GenerateJsonSchema):
    """Describes what a user may write, which validators widen beyond the types that the models hold."""

    def field_title_should_be_set(self, schema: object) -> bool:
        return False

    def function_before_schema(self, schema: core_schema.BeforeValidatorFunctionSchema) -> Schema:
        held = super().function_before_schema(schema)
        if describe := getattr(schema["function"]["function"], "as_written", None):
            return dict(describe(held))
        return {"anyOf": [held, {}]}  # A shorthand that is not described here must not be refused.

    def function_after_schema(self, schema: core_schema.AfterValidatorFunctionSchema) -> Schema:
        held, made = super().function_after_schema(schema), schema["function"]["function"]
        titles = [title for text, title in _TEXTS.items() if inspect.isclass(made) and issubclass(made, text)]
        return held | {"title": titles[0]} if titles else held


def written_spec_schema() -> Schema:
    """A spec once its repeats are written out. Each kind's keys are in the definition `step.<kind>`."""
    names, definitions = _definitions(
        [Heading, Gates, DataOptions, *SCENARIO_FORMS.values(), *KINDS.values()]
    )
    for kind, step in KINDS.items():
        definitions[f"step.{kind}"] = definitions.pop(names[step])
        definitions[f"step.{kind}"]["properties"]["kind"] = {"const": kind}
    scenario = {"anyOf": [_reference(names[form]) for form in SCENARIO_FORMS.values()]}
    sections = {
        "parameters": {
            "description": "Values that stand anywhere in the spec as `<name>`, and that `--set` can "
            "replace.",
            "type": "object",
        },
        "repeat": _REPEAT,
        "data": _named("The data sets, by name.", _reference(names[DataOptions])),
        "scenarios": _named("Future paths, by name.", scenario),
        "steps": _named("The tests, models and projections, by name.", _step(definitions)),
    }
    heading, gates = (definitions.pop(names[model])["properties"] for model in (Heading, Gates))
    return {
        "$schema": _DIALECT,
        "title": "An estimation spec",
        "type": "object",
        "properties": heading | sections | gates,
        "required": ["title", "steps"],
        "additionalProperties": False,
        "definitions": definitions,
    }


def spec_schema() -> Schema:
    written = written_spec_schema()
    schema = written | {
        "properties": {key: _with_placeholders(each) for key, each in written["properties"].items()}
    }
    schema["properties"]["repeat"] = _REPEAT
    schema["definitions"] = {name: _with_placeholders(each) for name, each in written["definitions"].items()}
    schema["definitions"]["placeholder"] = {
        "description": "Filled in from `parameters`, or from a list under `repeat`.",
        "type": "string",
        "pattern": _PLACEHOLDER,
    }
    return schema


def policy_schema() -> Schema:
    names, definitions = _definitions([Policy])
    del definitions["Check"]["properties"]["step"]
    return {"$schema": _DIALECT, **definitions.pop(names[Policy]), "definitions": definitions}


def results_schema() -> Schema:
    schema = Results.model_json_schema(ref_template=_REFERENCE)
    schema["properties"]["format"] = {"const": FORMAT}
    schema["definitions"] = schema.pop("$defs")
    schema["definitions"]["StepResult"]["allOf"] = [
        {"if": {"properties": {"kind": {"const": kind}}}, "then": {"properties": {"tables": _tables(kind)}}}
        for kind in KINDS
    ]
    return {"$schema": _DIALECT, **schema, "required": ["format", *schema["required"]]}


def _tables(kind: str) -> Schema:
    """A later release may add tables and columns, so others are allowed."""
    tables = {}
    for name, table in tables_of(kind).items():
        columns = {
            each: {"title": column.label, "unit": column.unit} for each, column in table.columns.items()
        }
        tables[name] = {"description": table.meaning, "keys": table.keys, "items": {"properties": columns}}
    return {"properties": tables}


def _definitions(models: Iterable[type[BaseModel]]) -> tuple[dict[type, str], dict[str, Schema]]:
    references, whole = models_json_schema(
        [(model, "validation") for model in models], ref_template=_REFERENCE, schema_generator=_AsWritten
    )
    definitions: dict[str, Schema] = whole["$defs"]
    return {model: each["$ref"].rsplit("/", 1)[1] for (model, _), each in references.items()}, definitions


def _reference(name: str) -> Schema:
    return {"$ref": _REFERENCE.format(model=name)}


def _named(description: str, block: Schema) -> Schema:
    return {"description": description, "type": ["object", "null"], "additionalProperties": block}


def _step(definitions: Mapping[str, Schema]) -> Schema:
    """The kind selects the keys, so an editor offers and complains of that kind's alone."""
    summaries = [
        {"const": kind, "description": definitions[f"step.{kind}"].get("description", "")} for kind in KINDS
    ]
    return {
        "type": "object",
        "properties": {"kind": {"description": "What the step does.", "anyOf": summaries}},
        "required": ["kind"],
        "allOf": [
            {
                "if": {"properties": {"kind": {"const": kind}}, "required": ["kind"]},
                "then": _reference(f"step.{kind}"),
            }
            for kind in KINDS
        ],
    }


def _with_placeholders(schema: Schema) -> Schema:
    """Under `repeat`, a text such as `<portfolio.lags>` may stand for any value, or for several keys."""
    widened = dict(schema)
    if "properties" in schema:
        widened["properties"] = {key: _or_placeholder(each) for key, each in schema["properties"].items()}
    if schema.get("additionalProperties") is False:
        widened["patternProperties"] = {_PLACEHOLDER: {}}
        if required := widened.pop("required", None):
            widened |= {
                "if": {"propertyNames": {"not": {"pattern": _PLACEHOLDER}}},
                "then": {"required": required},
            }
    for key in ("items", "additionalProperties", "propertyNames"):
        if isinstance(schema.get(key), dict):
            widened[key] = _or_placeholder(schema[key])
    for key in schema.keys() & {"anyOf", "oneOf"}:
        widened[key] = [_with_placeholders(each) for each in schema[key]]
    if "prefixItems" in schema:  # A tuple, as this draft writes it.
        widened["items"] = [_or_placeholder(each) for each in widened.pop("prefixItems")]
    return widened


def _or_placeholder(schema: Schema) -> Schema:
    shape = _with_placeholders(schema)
    if "allOf" in shape or (
        "string" in shape.get("type", "") and not shape.keys() & {"enum", "const", "pattern"}
    ):
        return shape
    notes = {key: shape.pop(key) for key in ("description", "default") if key in shape}
    choices = shape["anyOf"] if shape.keys() == {"anyOf"} else [shape]
    return notes | {"anyOf": [*choices, _reference("placeholder")]}
