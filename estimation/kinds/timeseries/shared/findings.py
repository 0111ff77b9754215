"""Findings that several kinds of this family raise."""

from estimation.findings import FindingType

LONGEST_LAG_SELECTED = FindingType(
    "longest_lag_selected", "A criterion chose the longest lag that it was given."
)
RAGGED_END = FindingType("ragged_end", "A forecast is conditional on values observed after the sample.")
SAMPLE_TRIMMED = FindingType("sample_trimmed", "Periods with missing values were cut from the ends.")
