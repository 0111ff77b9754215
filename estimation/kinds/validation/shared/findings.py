"""Findings that several kinds of this family raise."""

from estimation.findings import FindingType

REFITS_FAILED = FindingType("refits_failed", "The model could not be fitted at some origins.")
