from collections.abc import Iterator
from itertools import product
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from estimation.errors import ModelError
from estimation.findings import FindingType
from estimation.kinds.validation.comparison.figures import (
    ComparedFigure,
    Projected,
    projected,
    scenarios_of,
    taken,
)
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.rounding import exceeds
from estimation.results import Finding
from estimation.spec.options import Digits, Many, Text
from estimation.spec.references import DataName, StepName, TotalName
from estimation.steps.base import Context, Output, Step, rows_of
from estimation.words import listing, suggestion

BANKS_UNMATCHED = FindingType("banks_unmatched", "Some banks are on only one side of a comparison.")
UNITS_DIFFER = FindingType("units_differ", "Two figures are so far apart that their units may differ.")
_OTHER_UNITS = 30
"""A fraction and a percentage are 100 times apart."""

_Side = tuple[float, dict[str, float]]
"""The system's figure, and each bank's."""


class ComparisonStep(Step):
    """A projection beside outside figures or a challenger's, for the system and for each bank."""

    default_section = "main"

    projection: StepName
    """A bank step, a `forecast` or an `equation_system`."""
    challenger: StepName | None = None
    """Another such step. Give this or `outside`."""
    outside: DataName | None = None
    """A data set of figures from elsewhere, for one scenario. Periods after the projection's origin are a
    path, which `take` sums up. Otherwise its last period holds the figures themselves."""
    total: TotalName | None = None
    """If that data set is a panel, the unit that stands for the system."""
    label: Text | None = None
    """What the report calls the other side."""
    scenarios: Many[Text] = []
    """The scenarios to compare. By default, all of the projection's."""
    figures: Annotated[dict[Text, ComparedFigure], Field(min_length=1)]
    """Each figure, under the name that the report gives it."""
    digits: Digits = 2
    """The decimals of the figures. Fractions are shown in percent."""

    @model_validator(mode="after")
    def _has_one_other_side(self) -> Self:
        if (self.challenger is None) == (self.outside is None):
            raise ValueError("Give exactly one of 'challenger' and 'outside'.")
        for name, figure in self.figures.items():
            if (figure.theirs is None) != (self.outside is None):
                raise ValueError(
                    f"'theirs' goes with 'outside', and only with that. Correct the figure '{name}'."
                )
        return self

    def run(self, context: Context) -> Output:
        output = context.outputs[self.projection]
        scenarios = self.scenarios or scenarios_of(self.projection, output)
        if self.outside and len(scenarios) > 1:
            raise ModelError(
                f"Outside figures are for one scenario. Name {listing(scenarios, conjunction='or')} under "
                "'scenarios'."
            )
        totals: list[dict[str, object]] = []
        units: list[dict[str, object]] = []
        findings: list[Finding] = []
        for scenario, (name, figure) in product(scenarios, self.figures.items()):
            own, keys = (
                projected(self.projection, output, scenario, figure),
                {"scenario": scenario, "figure": name},
            )
            (ours, our_banks), (theirs, their_banks) = (
                _summed_up(own, figure),
                self._theirs(context, scenario, figure, own),
            )
            banks = [
                bank for bank in our_banks if np.isfinite(our_banks[bank] + their_banks.get(bank, np.nan))
            ]
            pairs = np.array([[our_banks[bank], their_banks[bank]] for bank in banks]).reshape(-1, 2)
            gaps = pairs[:, 0] - pairs[:, 1]
            units += rows_of(**keys, bank=banks, ours=pairs[:, 0], theirs=pairs[:, 1], difference=gaps)
            totals.append(
                keys | {"ours": ours, "theirs": theirs, "difference": ours - theirs} | _across_banks(pairs)
            )
            findings += _findings(name, (ours, our_banks), (theirs, their_banks))
        return Output({"totals": totals, "units": units}, findings)

    def _theirs(self, context: Context, scenario: str, figure: ComparedFigure, ours: Projected) -> _Side:
        periods = ours.system.index
        if self.challenger:
            other = projected(self.challenger, context.outputs[self.challenger], scenario, figure)
            if not other.system.index.equals(periods):
                raise ModelError(
                    f"'{self.projection}' and '{self.challenger}' project different periods. Give both one "
                    "'horizon'."
                )
            return _summed_up(other, figure)
        assert self.outside
        assert figure.theirs
        dataset, total = context.data[self.outside], self.total
        values = pd.DataFrame(
            dataset.evaluate(figure.theirs), dataset.units or [""], dataset.periods.astype(str)
        )
        if total is not None and total not in values.index:
            raise ModelError(
                f"'{dataset.name}' has no unit '{total}'. {suggestion(total, dataset.units or ())}"
            )
        if dataset.periods[-1].end_time < pd.Period(periods[0]).start_time:
            found = {str(unit): float(value) for unit, value in values.iloc[:, -1].items()}
        elif lacking := [period for period in periods if period not in values.columns]:
            raise ModelError(
                f"'{dataset.name}' has no row for {listing(lacking, most=3)}. Give every projected period, "
                "or shorten 'horizon'."
            )
        else:
            found = {str(unit): taken(path, figure.take) for unit, path in values[periods].iterrows()}
        return found.pop(total or "", np.nan), found


def _summed_up(paths: Projected, figure: ComparedFigure) -> _Side:
    return taken(paths.system, figure.take), {
        bank: taken(path, figure.take) for bank, path in paths.banks.items()
    }


def _across_banks(pairs: Floats) -> dict[str, object]:
    varies = len(pairs) > 2 and exceeds(pairs.max(axis=0), pairs.min(axis=0)).all()
    return {
        "n_banks": len(pairs),
        "mean_absolute_difference": np.abs(pairs[:, 0] - pairs[:, 1]).mean() if len(pairs) else None,
        "correlation": np.asarray(np.corrcoef(pairs.T))[0, 1] if varies else None,
    }


def _findings(name: str, ours: _Side, theirs: _Side) -> Iterator[Finding]:
    if ours[1] and theirs[1] and (alone := ours[1].keys() ^ theirs[1].keys()):
        yield BANKS_UNMATCHED.warning(
            f"Only one side has {listing(sorted(alone), most=4)}, so the totals may cover different banks. "
            "Check their names, and 'total'."
        )
    smaller, larger = sorted([abs(ours[0]), abs(theirs[0])])
    if smaller > 0 and larger > _OTHER_UNITS * smaller:
        yield UNITS_DIFFER.warning(
            f"'{name}' is {ours[0]:.4g} here and {theirs[0]:.4g} on the other side. Ratios are fractions: "
            "list a column that is in percent under 'percent'."
        )
