"""Write schemas/*.json and docs/spec-reference.md from the models: `python -m scripts.write_reference`."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from estimation.catalogue import finding_files, finding_type, is_general, tables_of
from estimation.spec.functions import FUNCTIONS
from estimation.spec.scenarios import SCENARIO_FORMS
from estimation.spec.schema import StepOptions
from estimation.steps.registry import KINDS, finding_codes
from estimation.tables import EXPECTED_SIGNS, UNITS, TableType
from scripts import schemas
from scripts.schemas import Schema

ROOT = Path(__file__).parent.parent

_INTRODUCTION = """# Spec reference

Every key of a spec, function, result column and finding. `python -m scripts.write_reference`
writes this page and the JSON Schemas in `schemas/` from the code. An editor with a YAML language server
completes and checks a spec that starts with this line, whose path leads from the spec to the schema:

```yaml
# yaml-language-server: $schema=../schemas/spec.json
```

`schemas/policy.json` does the same for a policy file, and `schemas/results.json` describes `results.json`.
"""
_TYPES = {"string": "text", "integer": "whole number", "boolean": "true or false", "null": "nothing"}
_BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
_HEADINGS = {"DataOptions": "Data set"}


def generated() -> dict[str, str]:
    """Each file's text, by its path from the project's root."""
    made = {
        "spec": schemas.spec_schema(),
        "policy": schemas.policy_schema(),
        "results": schemas.results_schema(),
    }
    files = {
        f"schemas/{name}.json": json.dumps(schema, indent=1, ensure_ascii=False) + "\n"
        for name, schema in made.items()
    }
    return files | {"docs/spec-reference.md": "\n".join(_reference(schemas.written_spec_schema()))}


def _reference(spec: Schema) -> Iterator[str]:
    definitions: dict[str, Schema] = spec["definitions"]
    first = ["Card", "DataOptions", "Sample", "Check", "WaiverOptions"]
    forms = [form.__name__ for form in SCENARIO_FORMS.values()]
    yield _INTRODUCTION
    yield from _block("## Top of a spec", spec)
    for name in first:
        yield from _block(f"## {_heading(name)}", definitions[name])
    yield "## Scenarios\n"
    for name in forms:
        yield from _block(f"### {_heading(name)}", definitions[name])
    yield "## Steps\n"
    yield "The kinds are " + ", ".join(f"[`{kind}`](#{kind})" for kind in KINDS) + ".\n"
    common = StepOptions.model_json_schema()
    yield from _block("### Every step", common)
    for kind in KINDS:
        step = definitions[f"step.{kind}"]
        shared = [key for key, each in common["properties"].items() if _same(each, step["properties"][key])]
        yield from _block(f"### {kind}", step, without=["kind", *shared])
        yield f"[Findings](#findings): {_codes(sorted(finding_codes(kind))) or 'none of its own'}.\n"
        yield _tables(table for table in tables_of(kind).values() if table is not EXPECTED_SIGNS)
    yield "## Tables\n"
    yield "Each kind lists its tables, with each column's label and unit. A row's keys are in bold.\n"
    yield "A step leaves out the tables and columns that its options do not call for.\n"
    yield _table(["Unit", "Meaning"], UNITS.items())
    yield _tables([EXPECTED_SIGNS])
    yield "## Blocks within steps and scenarios\n"
    for name, definition in definitions.items():
        if name not in (*first, *forms) and not name.startswith("step."):
            yield from _block(f"### {_heading(name)}", definition)
    yield "## Functions\n"
    yield "Expressions also have numbers, names, `+ - * / **`, comparisons, `and`, `or` and `not`.\n"
    yield _table(["Function", "Meaning"], ([f"`{each.usage}`", each.meaning] for each in FUNCTIONS.values()))
    yield "## Findings\n"
    yield "A finding changes the exit status only if a check forbids its code. Each kind lists its own.\n"
    codes = sorted(finding_files())
    general = _codes(filter(is_general, codes))
    yield f"Those of the data, the scenarios and any computation are {general}.\n"
    rows = ([f"`{each.code}`", each.heading, each.meaning] for each in map(finding_type, codes))
    yield _table(["Code", "Heading", "Meaning"], rows)


def _tables(tables: Iterable[TableType]) -> str:
    def columns(table: TableType) -> Iterator[str]:
        for name, column in table.columns.items():
            yield f"{'**' * column.is_key}`{name}`{'**' * column.is_key}: {column.label} (*{column.unit}*)"

    rows = ([f"`{table.name}`", table.meaning, "<br>".join(columns(table))] for table in tables)
    return _table(["[Table](#tables)", "Holds", "Columns"], rows)


def _codes(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _same(one: Schema, other: Schema) -> bool:
    return all(one.get(key) == other.get(key) for key in ("description", "default"))


def _block(title: str, block: Schema, without: Sequence[str] = ()) -> Iterator[str]:
    yield f"{title}\n"
    if description := block.get("description"):
        yield f"{description}\n"
    rows = [
        [
            f"`{key}`",
            _type(each),
            _default(each, key in block.get("required", [])),
            each.get("description", ""),
        ]
        for key, each in block.get("properties", {}).items()
        if key not in without
    ]
    if rows:
        yield _table(["Key", "Type", "Default", "Meaning"], rows)


def _table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "".join(
        "| " + " | ".join(" ".join(cell.replace("|", r"\|").split()) for cell in line) + " |\n"
        for line in lines
    )


def _heading(model: str) -> str:
    """`GmmOptions` is `GMM options`."""
    return _HEADINGS.get(model) or " ".join(re.findall("[A-Z][^A-Z_]*", model)).capitalize().replace(
        "Gmm", "GMM"
    )


def _default(key: Schema, is_required: bool) -> str:
    default = key.get("default")
    if isinstance(default, dict):
        default = {name: value for name, value in default.items() if value is not None}
    if is_required or default in (None, "", [], {}):
        return "required" if is_required else ""
    return f"`{_yaml(default)}`"


def _yaml(value: object) -> str:
    return (
        value if isinstance(value, str) else re.sub(r'"(\w+)"', r"\1", json.dumps(value, ensure_ascii=False))
    )


def _type(schema: Schema) -> str:
    if "$ref" in schema:
        name = _heading(schema["$ref"].rsplit("/", 1)[1])
        return f"[{name}](#{name.lower().replace(' ', '-')})"
    if "allOf" in schema:
        return "[step](#steps)"
    if choices := schema.get("anyOf") or schema.get("oneOf"):
        return _choices([each for each in choices if each and each != {"type": "null"}])
    if "enum" in schema or "const" in schema:
        return ", ".join(f"`{_yaml(each)}`" for each in schema.get("enum") or [schema["const"]])
    kind = schema.get("type", "any value")
    if isinstance(kind, list):
        kind = kind[0]
        if kind == "string" and "title" in schema:
            return str(schema["title"])
    return _plain_type(kind, schema)


def _plain_type(kind: str, schema: Mapping[str, object]) -> str:
    inner = schema.get("items" if kind == "array" else "additionalProperties")
    if kind in ("array", "object"):
        noun, link = ("list", "of") if kind == "array" else ("mapping", "to")
        return f"{noun} {link} {_bracketed(_type(inner))}" if isinstance(inner, dict) and inner else noun
    bounds = ", ".join(f"{sign} {schema[key]:,}" for key, sign in _BOUNDS.items() if key in schema)
    return f"{_TYPES.get(kind, kind)} {bounds}".strip()


def _choices(choices: Sequence[Schema]) -> str:
    texts = []
    for position, each in enumerate(choices):
        is_list_of_last = position > 0 and each.get("items") == choices[position - 1]
        texts.append("a list of them" if is_list_of_last else _type(each))
    return " or ".join(dict.fromkeys(texts))


def _bracketed(text: str) -> str:
    return f"({text})" if " or " in text or ", " in text else text


def main() -> None:
    for path, text in generated().items():
        (ROOT / path).write_bytes(text.encode())


if __name__ == "__main__":
    main()
