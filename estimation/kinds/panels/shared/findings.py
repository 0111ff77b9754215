"""Findings that several kinds of this family raise."""

from estimation.findings import FindingType

CROSS_SECTION_DEPENDENCE = FindingType(
    "cross_section_dependence",
    "Units or their residuals move together.",
    "Cross-section dependence",
    upshot="The units are hit by shocks that they share and the model omits. Estimates may be biased, and "
    "look more precise than they are.",
)
UNITS_DROPPED = FindingType("units_dropped", "Some units of a panel were left out.")
