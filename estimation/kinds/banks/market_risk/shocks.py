"""The shocks of a market scenario, from the way a spec writes them to their sizes."""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field

from estimation.data.dataset import Dataset
from estimation.data.observations import Daily
from estimation.errors import ModelError
from estimation.kinds.timeseries.shared.curves import DatedCurve
from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress.market import LONGEST_PAUSE, working_day_changes
from estimation.maths.stress.yield_curve import FACTORS
from estimation.results import Finding
from estimation.spec.expressions import Expression
from estimation.spec.options import OneOf, Options, PositiveLags
from estimation.spec.references import UsesData
from estimation.steps.base import Context
from estimation.steps.findings import ROWS_DROPPED, SHORT_SAMPLE
from estimation.words import count

_FEWEST_IN_TAIL = 1
"""How many spans that do not overlap should lie beyond a percentile."""


class FactorShock(OneOf):
    """One of `basis_points` and `std_devs`. Either may be negative."""

    choices = ("basis_points", "std_devs")
    basis_points: Annotated[float, Field(ge=-10_000, le=10_000)] | None = None
    """Added to the factor."""
    std_devs: Annotated[float, Field(ge=-100, le=100)] | None = None
    """In standard deviations of the factor's shock over one period of the yields."""


class PercentileShock(Options):
    """A move of the exchange rate that is as large as a percentile of its past moves, up or down."""

    percentile: Annotated[float, Field(ge=1, le=100)]
    """From 1 to 100: 50 is the median."""
    direction: Literal["up", "down"] = "up"
    """`up` if the foreign currency becomes dearer."""


def _is_a_fraction(change: float) -> float:
    if not -1 < change < 5:
        raise ValueError(f"This is a fraction. For {change:g}%, write {change / 100:g}.")
    return change


class MarketShock(Options):
    """One scenario. What it leaves out does not move."""

    level: FactorShock | None = None
    """Moves every rate alike."""
    slope: FactorShock | None = None
    """Moves short rates, and dies out along the curve."""
    curvature: FactorShock | None = None
    """Moves the middle of the curve."""
    exchange_rate: Annotated[float, AfterValidator(_is_a_fraction)] | PercentileShock | None = None
    """The rise in the price of foreign currency: a fraction, or a percentile of `exchange_rates`."""

    @property
    def factors(self) -> dict[str, FactorShock]:
        given = zip(FACTORS, (self.level, self.slope, self.curvature), strict=True)
        return {name: shock for name, shock in given if shock}

    def factor_changes(self, dated: DatedCurve) -> Floats:
        changes = np.zeros(len(FACTORS))
        for name, shock in self.factors.items():
            at = FACTORS.index(name)
            if shock.std_devs is None:
                changes[at] = (shock.basis_points or 0) / 1e4
            elif dated.history is None or np.isnan(dated.history.shock_std[at]):
                raise ModelError(
                    f"The shock to the {name} is in standard deviations, which need curves fitted for at "
                    "least three periods in a row. Name such a step in 'curve', or give 'basis_points'."
                )
            else:
                changes[at] = shock.std_devs * dated.history.shock_std[at]
        return changes


class ExchangeRates(UsesData):
    """A daily exchange rate. Its data set needs `frequency` and `aggregate`, but every day in it is used."""

    shape = "time series"

    series: Expression
    """The file's column with the price of foreign currency."""
    days: PositiveLags = 15
    """The working days over which a change is measured."""


@dataclass(frozen=True)
class Moves:
    """The sizes of an exchange rate's past changes."""

    sizes: Floats
    days: int
    first: str
    last: str
    n_across_gaps: int

    def change(self, shock: PercentileShock) -> float:
        size = float(np.percentile(self.sizes, shock.percentile))
        if shock.direction == "down" and size >= 1:
            raise ModelError(f"The exchange rate cannot fall by {size:.0%}. Give the shock as a fraction.")
        return size if shock.direction == "up" else -size

    def findings(self, percentiles: list[float]) -> list[Finding]:
        found = []
        if self.n_across_gaps:
            message = (
                f"The percentiles leave out {count(self.n_across_gaps, 'change')} of the exchange rate "
                f"across more than {LONGEST_PAUSE} days without a quote. Fill the gaps if markets were open."
            )
            found.append(ROWS_DROPPED.warning(message))
        highest = max((each for each in percentiles if each < 100), default=0)
        needed = round(_FEWEST_IN_TAIL * self.days * 100 / (100 - highest))
        if len(self.sizes) < needed:
            message = (
                f"Percentile {highest:g} of the exchange rate's moves rests on {len(self.sizes):,} "
                f"overlapping changes, and needs at least {needed:,}. Lengthen the sample, or give the "
                "shock as a fraction."
            )
            found.append(SHORT_SAMPLE.warning(message))
        return found


def read_moves(context: Context, options: ExchangeRates) -> Moves:
    dataset, name = context.data[options.data], options.series
    daily = _daily(dataset, name)
    dates = daily.days.astype("datetime64[D]")
    first, last = dataset.periods[0].start_time, dataset.periods[-1].end_time
    in_sample = (dates >= np.datetime64(first.date())) & (dates <= np.datetime64(last.date()))
    dates, prices = dates[in_sample], daily.values[in_sample]
    if (prices <= 0).any():
        at = int((prices <= 0).argmax())
        raise ModelError(
            f"{name} is {prices[at]:g} on {dates[at]}. A price is positive: correct or blank it."
        )
    changes, across_gaps = working_day_changes(daily.days[in_sample], prices, options.days)
    if across_gaps.all():
        raise ModelError(
            f"A change over {options.days} working days needs {options.days + 1} quotes in a row, and the "
            f"sample of '{dataset.name}' has no such run of {name}. Lengthen it, or lower 'days'."
        )
    sizes = np.abs(changes[~across_gaps])
    return Moves(sizes, options.days, str(dates[0]), str(dates[-1]), int(across_gaps.sum()))


def _daily(dataset: Dataset, series: Expression) -> Daily:
    variable = dataset.as_variable(series)
    if variable.definition is not None:
        raise ModelError(
            f"{series} is computed once the days have been aggregated. In 'exchange_rates', name a column of "
            "the file itself."
        )
    observations = variable.owner.observations
    if (daily := observations.columns[variable.name].daily) is None:
        raise ModelError(
            f"Changes over working days need a daily file, and that of '{variable.owner.name}' is "
            f"{observations.reading.frequency}. Use daily quotes, or give the shock as a fraction."
        )
    return daily
