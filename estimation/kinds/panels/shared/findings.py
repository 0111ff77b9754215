"""Findings that several kinds of this family raise."""

from estimation.findings import FindingType

CROSS_SECTION_DEPENDENCE = FindingType(
    "cross_section_dependence", "Units or their residuals move together.", "Cross-section dependence"
)
UNITS_DROPPED = FindingType("units_dropped", "Some units of a panel were left out.")
