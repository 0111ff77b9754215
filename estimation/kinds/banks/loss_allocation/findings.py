"""What a reader should know of the system's credit paths."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from estimation.findings import Finding, FindingType
from estimation.maths.numerics.rounding import NOISE
from estimation.maths.stress.allocation import CreditPaths
from estimation.words import listing, percent

CREDIT_PATH_IMPLAUSIBLE = FindingType(
    "credit_path_implausible", "It may be in percent, not a fraction.", "Implausible credit path"
)
WRITEOFFS_NEGATIVE = FindingType(
    "writeoffs_negative", "Projected write-offs fall below zero.", "Negative write-offs"
)

_PLAUSIBLE = {"growth": 0.5, "provisions": 0.2, "writeoffs": 0.2}
"""A path whose yearly rate passes these was more likely written in percent."""


def path_findings(
    portfolios: Sequence[str], paths: Mapping[str, CreditPaths], year: int
) -> Iterator[Finding]:
    names = np.array(portfolios)
    for scenario, each in paths.items():
        for key, highest in _PLAUSIBLE.items():
            rates = np.abs(getattr(each, key)[:, :year].sum(axis=1))
            if (rates > highest).any():
                yield CREDIT_PATH_IMPLAUSIBLE.warning(
                    f"Under '{scenario}', '{key}' of {listing(names[rates > highest])} comes to as much "
                    f"as {percent(rates.max())} of loans in a year. If it is in percent, divide it by "
                    "100."
                )
        if (negative := (each.writeoffs < -NOISE).any(axis=1)).any():
            yield WRITEOFFS_NEGATIVE.warning(
                f"Under '{scenario}', write-offs of {listing(names[negative])} turn negative, which "
                "lowers the losses. Unless they are net of recoveries, model their log, or write "
                "max(..., 0)."
            )
