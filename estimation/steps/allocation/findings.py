"""What a reader should know of the system's credit paths, and of what they do to its capital ratio."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from estimation.numerics.rounding import NOISE, exceeds
from estimation.results import Finding, warning
from estimation.stress.accounts import Accounts
from estimation.stress.allocation import CreditPaths
from estimation.words import listing, percent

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
                message = (
                    f"Under '{scenario}', '{key}' of {listing(names[rates > highest])} comes to as much "
                    f"as {percent(rates.max())} of loans in a year. If it is in percent, divide it by "
                    "100."
                )
                yield warning("credit_path_implausible", message)
        if (negative := (each.writeoffs < -NOISE).any(axis=1)).any():
            message = (
                f"Under '{scenario}', write-offs of {listing(names[negative])} turn negative, which "
                "lowers the losses. Unless they are net of recoveries, model their log, or write "
                "max(..., 0)."
            )
            yield warning("writeoffs_negative", message)


def deleveraging_findings(accounts: Mapping[str, Accounts]) -> Iterator[Finding]:
    """The paper saw this in 1998: a credit crunch raised the system's capital ratio."""
    systems = {scenario: each.system().amounts for scenario, each in accounts.items()}
    for scenario, each in systems.items():
        capital, rwa = each["capital"][0], each["rwa"][0]
        outranked = [
            f"'{name}'"
            for name, other in systems.items()
            if exceeds(other["capital"][0, -1], capital[-1])
            and exceeds(capital[-1] / rwa[-1], other["capital"][0, -1] / other["rwa"][0, -1])
        ]
        if exceeds(capital[0], capital[-1]) and exceeds(capital[-1] / rwa[-1], capital[0] / rwa[0]):
            message = (
                f"Under '{scenario}', the system loses capital, yet its ratio rises to "
                f"{percent(capital[-1] / rwa[-1])} because loans shrink. On the opening risk-weighted "
                f"assets it would be {percent(capital[-1] / rwa[0])}. To deny banks that relief, set "
                "'rwa_may_fall: false'."
            )
            yield warning("capital_ratio_flatters", message)
        elif outranked:
            message = (
                f"'{scenario}' ends with less capital than {listing(outranked)}, yet with a higher ratio "
                f"({percent(capital[-1] / rwa[-1])}), because banks lend less. Read it with the bridge, and "
                "with ROE."
            )
            yield warning("capital_ratio_flatters", message)
