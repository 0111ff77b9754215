"""Scenarios between a baseline and a stress: each driver takes some share of its gap."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from estimation.data.calendar import place, span
from estimation.data.scenario import Scenario
from estimation.errors import ModelError
from estimation.kinds.validation.sensitivity.options import MOST_VARIANTS
from estimation.maths.numerics.arrays import Floats
from estimation.spec.expressions import Expression
from estimation.words import suggestion

OTHERS = "Other drivers"


@dataclass(frozen=True)
class Drivers:
    stress: Scenario
    calm: Mapping[Expression, Floats]
    """The baseline's paths, on the periods of the stress."""
    groups: Mapping[str, list[Expression]]

    def can_scale(self, driver: str) -> bool:
        """A series that only one scenario fixes has no gap to take a share of."""
        return all(each in self.calm and each in self.stress.paths for each in self.groups[driver])

    def scenario(self, shares: Mapping[str, float]) -> Scenario:
        """A share of 0 is the baseline's path, and 1, the default, that of the stress."""
        paths = dict(self.stress.paths)
        for driver, share in shares.items():
            for series in self.groups[driver] if share != 1 else ():
                if series not in self.calm:
                    del paths[series]
                else:
                    calm = self.calm[series]
                    paths[series] = calm + share * (paths[series] - calm) if share else calm
        return replace(self.stress, paths=paths)


def drivers_between(
    baseline: Scenario, stress: Scenario, named: Sequence[str] | Mapping[str, Sequence[str]]
) -> Drivers:
    """Without names, each series in which the scenarios differ. With them, the rest is one more group."""
    if baseline.periods[0] != stress.periods[0]:
        raise ModelError(
            f"'{baseline.name}' covers {span(baseline.periods)} and '{stress.name}' {span(stress.periods)}. "
            "Start them together, or set 'drivers: []'."
        )
    calm = {
        series: place(path[np.newaxis], baseline.periods, stress.periods)[0]
        for series, path in baseline.paths.items()
    }
    known = {series.replace(" ", ""): series for series in {**stress.paths, **calm}}
    differing = [
        series
        for series in known.values()
        if series not in calm
        or series not in stress.paths
        or not np.array_equal(calm[series], stress.paths[series], equal_nan=True)
    ]
    groups: dict[str, list[Expression]] = {}
    for driver, members in (
        named if isinstance(named, Mapping) else {each: [each] for each in named or differing}
    ).items():
        for member in members:
            if (series := known.get(member.replace(" ", ""))) is None:
                raise ModelError(
                    f"Neither scenario gives a path of '{member}'. {suggestion(member, known.values())}"
                )
            if any(series in group for group in groups.values()):
                raise ModelError(f"'{member}' is in two groups of 'drivers'. Keep it in one.")
            groups.setdefault(driver, []).append(series)
    if rest := [series for series in differing if not any(series in group for group in groups.values())]:
        groups.setdefault(OTHERS, []).extend(rest)
    if len(groups) > MOST_VARIANTS:
        raise ModelError(
            f"There are {len(groups)} drivers, and the limit is {MOST_VARIANTS}. Group them under 'drivers'."
        )
    return Drivers(stress, calm, groups)
