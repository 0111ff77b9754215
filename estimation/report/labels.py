"""Terms in a reader's words: `lag(diff(gdp), 2)` as `Δ Real GDP (t − 2)`."""

import re
from collections.abc import Mapping

_BUILT_IN = {"const": "Constant", "trend": "Trend", "trend()": "Trend", "common_process": "Common process"}


def label(term: str, labels: Mapping[str, str]) -> str:
    if known := labels.get(term) or _BUILT_IN.get(term):
        return known
    if len(factors := _split(term, ":")) > 1:
        return " × ".join(label(factor, labels) for factor in factors)
    if season := re.fullmatch(r"season_(\d+)", term):
        return f"Season {season[1]}"
    call = re.fullmatch(r"(lag|diff|growth|during|since)\((.*)\)", term)
    if call and (arguments := _split(call[2], ",")):
        inner = _operand(arguments[0], labels)
        if call[1] == "lag":
            return f"{inner} (t − {arguments[1]})"
        if call[1] == "during":
            return f"Dummy, {' to '.join(arguments)}"
        if call[1] == "since":
            return f"Dummy, from {arguments[0]}"
        if call[1] == "growth":
            return f"Growth of {inner}" if len(arguments) == 1 else f"{arguments[1]}-period growth of {inner}"
        return f"Δ {inner}" if len(arguments) == 1 else f"{arguments[1]}-period change in {inner}"
    return re.sub(r"\b[^\W\d]\w*\b(?!\()", lambda name: labels.get(name[0], name[0]), term)


def _operand(term: str, labels: Mapping[str, str]) -> str:
    """Arithmetic keeps its brackets, or `diff(a - b)` would read as `Δ a - b`."""
    is_arithmetic = term not in labels and len(_split(term, " ")) > 1
    return f"({label(term, labels)})" if is_arithmetic else label(term, labels)


def _split(text: str, separator: str) -> list[str]:
    """The parts between the separators that no bracket encloses; none if the brackets do not pair up."""
    parts, depth = [""], 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if depth < 0:
            return []
        if character == separator and depth == 0:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts]
