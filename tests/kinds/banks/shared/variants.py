"""Variants of a spec that is written as a dictionary, and what their runs say."""

import copy
import json


def changed(spec, step, changes=None) -> str:
    """`changes` are by dotted path, from `step` or, after a slash, from the top. `...` removes a key."""
    whole = copy.deepcopy(spec)
    for path, value in (changes or {}).items():
        *parents, key = (path[1:] if path.startswith("/") else f"steps.{step}.{path}").split(".")
        block = whole
        for parent in parents:
            block = block.setdefault(parent, {})
        if value is ...:
            del block[key]
        else:
            block[key] = value
    return json.dumps(whole)


def messages(results, step, code) -> list[str]:
    assert results.steps[step].status == "ok", results.steps[step].error
    return [finding.message for finding in results.steps[step].findings if finding.code == code]


def printed(values, digits, scale=1) -> list[str]:
    """As a table prints them: with a true minus sign, which a zero never has."""
    return [f"{scale * value:z,.{digits}f}".replace("-", "−") for value in values]
