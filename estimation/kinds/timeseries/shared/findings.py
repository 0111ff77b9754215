"""Findings that several kinds of this family raise."""

from typing import Protocol, runtime_checkable

from estimation.findings import FindingType
from estimation.results import Finding

BEST_MODEL_TESTED = FindingType(
    "best_model_tested", "The tests are of a search's best model, not its average."
)
LONGEST_LAG_SELECTED = FindingType(
    "longest_lag_selected", "A criterion chose the longest lag that it was given."
)
RAGGED_END = FindingType("ragged_end", "A forecast is conditional on values observed after the sample.")
SAMPLE_TRIMMED = FindingType("sample_trimmed", "Periods with missing values were cut from the ends.")


@runtime_checkable
class Searched(Protocol):
    """A model that a `model_search` gives."""

    def chosen_terms(self) -> str:
        """Those of its best candidate."""


def best_model_findings(model: object) -> list[Finding]:
    if not isinstance(model, Searched):
        return []
    message = (
        f"An average of models has no such tests, so they are of the search's best: {model.chosen_terms()}. "
        "They take no account of the search."
    )
    return [BEST_MODEL_TESTED.note(message)]
