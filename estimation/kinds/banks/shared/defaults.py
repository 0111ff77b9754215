"""Defaults that stand in for facts about the banks, and whether the result depends on them."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from estimation.findings import Finding, FindingType
from estimation.kinds.banks.shared.options import basel_i_weight
from estimation.maths.stress.accounts import Accounts
from estimation.spec.options import Options

DEFAULT_MATTERS = FindingType(
    "default_matters", "The capital ratio depends on a key that the spec leaves out."
)

_OF_SYSTEM, _OF_BANK = 0.0025, 0.01
"""A default matters if another common value moves a closing capital ratio by so much."""


@dataclass(frozen=True)
class Trial:
    """Another value that users commonly give a key."""

    assumption: str
    """What holds by default, as a message says it."""
    instead: str
    """The other value, as a spec would write it."""
    changes: Mapping[str, object]
    """To the step's options."""


def unstated(options: Options, **others: object) -> Iterator[Trial]:
    """A trial for each of these keys that the spec leaves out."""
    for key, other in others.items():
        if key not in options.model_fields_set:
            yield Trial(f"'{key}' is {getattr(options, key)}", f"'{key}: {other}'", {key: other})


def weight_trials(
    portfolios: Iterable[str], halved: Callable[[str], Mapping[str, object]]
) -> Iterator[Trial]:
    """For these portfolios, which have no stated risk weight. Only the name `mortgage` gets one of 0.5."""
    for name in portfolios:
        if basel_i_weight(name) == 1:
            yield Trial(f"the risk weight of '{name}' is 1", "0.5, as for mortgages,", halved(name))


def default_findings(
    accounts: Mapping[str, Accounts], trials: Iterable[tuple[Trial, Mapping[str, Accounts]]]
) -> Iterator[Finding]:
    if sentences := [each for trial, others in trials if (each := _effect(trial, accounts, others))]:
        yield DEFAULT_MATTERS.warning(f"{' '.join(sentences)} State the value that holds for these banks.")


def _effect(trial: Trial, accounts: Mapping[str, Accounts], others: Mapping[str, Accounts]) -> str | None:
    def closing(each: Accounts) -> float:
        return float(each.system().ratios()["car"][0, -1])

    def of_banks(scenario: str) -> float:
        gaps = others[scenario].ratios()["car"][:, -1] - accounts[scenario].ratios()["car"][:, -1]
        return float(np.abs(np.nan_to_num(gaps)).max())

    start = f"By default {trial.assumption}. With {trial.instead}"
    scenario = max(accounts, key=lambda name: round(abs(closing(others[name]) - closing(accounts[name])), 10))
    if abs(closing(others[scenario]) - closing(accounts[scenario])) >= _OF_SYSTEM:
        return (
            f"{start} the system would close '{scenario}' at {closing(others[scenario]):.2%}, not "
            f"{closing(accounts[scenario]):.2%}."
        )
    if (largest := max(map(of_banks, accounts))) >= _OF_BANK:
        return f"{start} a bank's closing capital ratio would move by up to {100 * largest:.1f} points."
    return None
