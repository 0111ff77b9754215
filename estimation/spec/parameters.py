"""A spec's `parameters`, and the values that a run sets in their place."""

import json
import re
from collections.abc import Mapping
from dataclasses import replace

from estimation.errors import EstimationError, InputError
from estimation.spec.document import Entry, SpecDocument, read_document
from estimation.words import suggestion

Overrides = Mapping[str, str]
"""By a parameter's name, the YAML text that takes the place of its value."""


def parse_settings(written: list[str]) -> dict[str, str]:
    """From the command line's `NAME=VALUE`."""
    settings: dict[str, str] = {}
    for each in written:
        name, _, value = (part.strip() for part in each.partition("="))
        if not name or not value:
            raise EstimationError(f"'--set {each}' lacks a name or a value. Write it as '--set cycle=2025'.")
        if name in settings:
            raise EstimationError(f"'--set' gives '{name}' twice. Remove one.")
        settings[name] = value
    return settings


def take_parameters(document: SpecDocument, settings: Overrides) -> dict[str, Entry]:
    """Remove `parameters` from the document, and give their values under these settings."""
    entries = dict(document.root.mapping)
    declared = entries.get("parameters")
    if declared and not isinstance(declared.value, dict | None):
        document.report(["parameters"], "Give each parameter a name and a value, as in 'cycle: 2026'.")
    values = dict(declared.mapping) if declared else {}
    for name, text in settings.items():
        if name not in values:
            message = f"There is no parameter '{name}' to set. {suggestion(name, values)}"
            document.report(["parameters"], message)
        elif (value := _parsed(text, values[name].line)) is None:
            document.report(["parameters", name], f"Cannot set it to {text!r}. Put such a text in quotes.")
        else:
            values[name] = value
    lists = entries["repeat"].mapping if "repeat" in entries else {}
    for name, value in values.items():
        if not re.fullmatch(r"\w+", name):
            document.report(["parameters", name], "Use letters, digits and '_' alone in a parameter's name.")
        elif name in lists:
            document.report(["parameters", name], f"'{name}' is also a list under 'repeat'. Rename one.")
        elif value.value is None:
            document.report(["parameters", name], "Give it a value. '--set' can then replace that.")
    entries.pop("parameters", None)
    document.root = replace(document.root, value=entries)
    return values


def flow_style(value: object) -> str:
    """As YAML's flow style writes it, but without quotes."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {flow_style(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(flow_style, value))}]"
    return value if isinstance(value, str) else json.dumps(value)


def _parsed(text: str, line: int) -> Entry | None:
    try:
        document = read_document(f"value: {text}".encode(errors="replace"), "--set")
    except InputError:
        return None
    value = document.root.mapping["value"]
    is_sound = not document.faults and len(document.root.mapping) == 1 and value.value is not None
    return _on_line(value, line) if is_sound else None


def _on_line(entry: Entry, line: int) -> Entry:
    """A fault in the value is then reported where the spec declares the parameter."""
    if isinstance(entry.value, list):
        return Entry([_on_line(item, line) for item in entry.value], line)
    if isinstance(entry.value, dict):
        return Entry({key: _on_line(item, line) for key, item in entry.value.items()}, line)
    return Entry(entry.value, line)
