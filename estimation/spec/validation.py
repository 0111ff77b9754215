"""Check one block of a spec against its options, and report every fault at its line."""

import difflib
from collections import defaultdict
from collections.abc import Sequence
from typing import TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from estimation.spec.document import Place, SpecDocument
from estimation.spec.options import Options
from estimation.spec.wording import EXPECTED, expected, reword

_Block = TypeVar("_Block", bound=Options)


def validate(model: type[_Block], block: object, document: SpecDocument, place: Place) -> _Block | None:
    """The block as typed options, or None if its faults leave nothing to go on with."""
    context = {"data": list(document.root.mapping["data"].mapping) if "data" in document.root.mapping else []}
    try:
        return model.model_validate(block, context=context)
    except ValidationError as failure:
        errors = failure.errors()
    _report(errors, document, place)
    # A stray key need not hide the faults in the rest of the block, such as an unknown series.
    if isinstance(block, dict):
        stray = {
            error["loc"][0] for error in errors if error["type"] == "unknown_key" and len(error["loc"]) == 1
        }
        try:
            return model.model_validate(
                {key: block[key] for key in block if key not in stray}, context=context
            )
        except ValidationError:
            pass
    return None


def _report(errors: Sequence[ErrorDetails], document: SpecDocument, place: Place) -> None:
    by_place: dict[str, list[ErrorDetails]] = defaultdict(list)
    for error in errors:
        if not _is_misspelt(error, errors):
            by_place[document.locate((*place, *error["loc"]))[0]].append(error)
    for name, group in by_place.items():
        worded = [reword(error) for error in group]
        messages = [text for kind, text in worded if kind != EXPECTED]
        # Where a key takes one of several shapes, a fault inside the shape that was written says the most.
        has_deeper = any(other.startswith((f"{name}.", f"{name}[")) for other in by_place)
        if not messages and not has_deeper:
            messages = [expected([text for _, text in worded], group[0]["input"])]
        for message in messages:
            document.report((*place, *group[0]["loc"]), message)


def _is_misspelt(error: ErrorDetails, errors: Sequence[ErrorDetails]) -> bool:
    """Whether a missing key is there under a wrong spelling, which has a fault of its own."""
    if error["type"] != "missing_key":
        return False
    *parent, key = error["loc"]
    strays = [
        str(other["loc"][-1]).casefold()
        for other in errors
        if other["type"] == "unknown_key" and list(other["loc"][:-1]) == parent
    ]
    return bool(difflib.get_close_matches(str(key), strays, cutoff=0.7))
