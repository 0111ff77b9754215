"""Findings that several kinds of this family raise."""

from typing import Protocol, runtime_checkable

import pandas as pd

from estimation.data.calendar import periods_a_year
from estimation.findings import FindingType
from estimation.results import Finding

BEST_MODEL_TESTED = FindingType(
    "best_model_tested", "The tests are of a search's best model, not its average."
)
LONGEST_LAG_SELECTED = FindingType(
    "longest_lag_selected", "A criterion chose the longest lag that it was given."
)
RAGGED_END = FindingType("ragged_end", "A forecast is conditional on values observed after the sample.")
TEST_REJECTS_TOO_OFTEN = FindingType(
    "test_rejects_too_often",
    "A rejection is by a test that is too ready to reject in such a sample.",
    "Doubtful rejection",
    upshot="A test's rejection is doubtful, since that test rejects too readily in such a sample.",
)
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


def autocorrelation_remedy(periods: pd.PeriodIndex, seasons: int) -> str:
    """Seasonal dummies are advised only where they can be added."""
    is_possible = seasons == 1 and periods_a_year(periods) > 1
    return (
        "Add lags, a missing driver or seasonal dummies." if is_possible else "Add lags or a missing driver."
    )
