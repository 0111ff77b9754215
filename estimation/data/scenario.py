"""A scenario, however it was written: future paths by name and period."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from estimation.data.dataset import Dataset, Variable
from estimation.maths.numerics.arrays import Floats
from estimation.results import Finding, Reading, ScenarioSummary
from estimation.spec.expressions import Expression


@dataclass(frozen=True)
class Scenario:
    name: str
    periods: pd.PeriodIndex
    paths: Mapping[Expression, Floats]
    """One value a period, NaN where the scenario gives none."""
    description: str = ""
    """Where the paths come from, for the report."""
    home: Dataset | None = None
    """The data set in which its names were written, if it was written in one."""
    reading: Reading | None = None
    findings: tuple[Finding, ...] = ()

    def matches(self, dataset: Dataset) -> Iterator[tuple[Variable, Floats]]:
        """The paths that concern a data set or those that it joins.

        A scenario's `loans` is the economy's and not each bank's own, so time series are asked before panels.
        """
        family = sorted(dataset.family(), key=lambda each: (each is not self.home, each.units is not None))
        for series, path in self.paths.items():
            owner = next((each for each in family if all(name in each for name in series.names)), None)
            if owner is not None:
                yield owner.as_variable(series), path

    def summary(self, label: str | None) -> ScenarioSummary:
        return ScenarioSummary(
            label=label or self.name.replace("_", " ").capitalize(),
            description=self.description,
            reading=self.reading,
            paths=[
                {
                    "series": str(series),
                    "period": str(period),
                    "value": None if pd.isna(value) else float(value),
                }
                for series, path in self.paths.items()
                for period, value in zip(self.periods, path, strict=True)
            ],
        )
