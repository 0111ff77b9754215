"""Each portfolio's nominal growth under one scenario, from a forecast or from the scenario's own paths.

Growth is always that of `npl_<portfolio>` and `loans_<portfolio>`, the amounts in current money. A model of
real or logged amounts is read backwards to them, so real growth is never taken for nominal.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import numpy as np

from estimation.data.future import Future
from estimation.errors import ModelError
from estimation.kinds.banks.shared.findings import GROWTH_IMPLAUSIBLE
from estimation.kinds.banks.shared.positions import Positions
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.rounding import exceeds
from estimation.results import Finding
from estimation.spec.expressions import Expression
from estimation.steps.outlook import Outlooks
from estimation.words import count, listing, percent, suggestion

_DOUBTFUL_GROWTH = 0.25
"""A change in loans beyond this, in one period, is more likely a slip of units."""


@dataclass(frozen=True)
class GrowthSource:
    """Where growth is read."""

    name: str
    """As a message calls it: `the scenario 'adverse'`."""
    future: Future
    given: tuple[Expression, ...]
    """The series whose paths it gives."""


def forecast_source(
    positions: Positions, step: str, outlooks: Outlooks, scenario: str, horizon: int
) -> GrowthSource:
    if scenario not in outlooks.by_scenario:
        raise ModelError(
            f"The forecast '{step}' has no scenario '{scenario}'. Give both steps the same 'scenarios'. "
            f"{suggestion(scenario, outlooks.by_scenario)}"
        )
    outlook = outlooks.by_scenario[scenario]
    positions.check_start(f"the forecast '{step}'", outlook.future.periods)
    if len(outlook.mean) < horizon:
        raise ModelError(
            f"The forecast '{step}' covers {count(len(outlook.mean), 'period')}, but 'horizon' is {horizon}. "
            "Give both steps the same."
        )
    return GrowthSource(
        f"the forecast '{step}' under '{scenario}'", outlook.along(outlook.mean), outlook.series
    )


def scenario_sources(positions: Positions, future: Future) -> list[GrowthSource]:
    """The scenario in its own data set, in the time series that the banks join, and in the banks' own."""
    if (scenario := future.scenario) is None:
        return []
    joined = [each for each in positions.dataset.family() if not each.units]
    others = [each for each in (scenario.home, *joined) if each and each is not positions.dataset]
    futures = [Future(each, positions.period, len(future.periods), scenario) for each in others]
    futures.insert(0 if scenario.home is positions.dataset else len(futures), future)
    return [GrowthSource(f"the scenario '{scenario.name}'", each, tuple(scenario.paths)) for each in futures]


def read_growth(positions: Positions, sources: list[GrowthSource], stock: str, horizon: int) -> Floats:
    """Banks by projected periods, from the first source that says anything of the stock."""
    holders = [source for source in sources if stock in source.future.dataset]
    if not holders:
        raise ModelError(
            f"The data set '{sources[0].future.dataset.name}', behind {sources[0].name}, has no '{stock}'. "
            "Define it there under 'variables', in current money, and make the model's series from it."
        )
    growth = Expression(f"growth({stock})")
    source = next((each for each in holders if not np.isnan(each.future.values(growth)).all()), holders[0])
    values = source.future.values(growth)[:, :horizon]
    if source.future.dataset is positions.dataset:
        _refuse_one_level_for_all(positions, source, stock)
    elif len(values) > 1:
        raise ModelError(f"Write {source.name} in the banks' data set, or in a time series.")
    values = np.where(positions.amount(stock)[:, np.newaxis] == 0, 0.0, positions.of_banks(values))
    if (lacking := np.flatnonzero(np.isnan(values).any(axis=0))).size:
        when = listing(source.future.periods[lacking], most=3)
        raise ModelError(
            f"No growth of {stock} in {when} follows from {source.name}. {_remedy(source, stock)}"
        )
    if values.min() < -1 or (stock.startswith("loans_") and values.max() > 1):
        extreme = values.min() if values.min() < -1 else values.max()
        raise ModelError(
            f"In {source.name}, {stock} grows by {percent(extreme)} in one period. Growth is a fraction: "
            "if the path is in percent, divide it by 100."
        )
    return values


def growth_findings(
    scenario: str, portfolios: Collection[str], npl_growth: Floats, credit_growth: Floats
) -> Iterator[Finding]:
    sizes = np.abs(credit_growth).max(axis=(1, 2))
    if abrupt := [name for name, size in zip(portfolios, sizes, strict=True) if size > _DOUBTFUL_GROWTH]:
        yield GROWTH_IMPLAUSIBLE.warning(
            f"Under '{scenario}', the loans of {listing(abrupt)} change by up to {percent(sizes.max())} in "
            "one period. Check that growth is a fraction, and that a path named loans_<portfolio> holds "
            "amounts, in the data's unit."
        )
    if doubling := [
        name for name, growth in zip(portfolios, npl_growth, strict=True) if exceeds(growth.max(), 1)
    ]:
        yield GROWTH_IMPLAUSIBLE.warning(
            f"Under '{scenario}', the NPLs of {listing(doubling)} grow by up to {percent(npl_growth.max())} "
            "in one period. Growth is a fraction: if the path is in percent, divide it by 100."
        )


def _refuse_one_level_for_all(positions: Positions, source: GrowthSource, stock: str) -> None:
    """A path of the amount itself would give the system's total to every bank."""
    opening = positions.amount(stock)
    first = positions.of_banks(source.future.values(Expression(stock)))[:, 0]
    if np.ptp(opening) > 0 and np.ptp(first) == 0 and first[0] != 0:
        raise ModelError(
            f"Every bank would have the same {stock} in {source.name}. Give growth({stock}) instead, or give "
            f"the system's {stock} a data set of its own: the scenario's 'data', or one that the banks join."
        )


def _remedy(source: GrowthSource, stock: str) -> str:
    """Name the deflator, if that is what stands between a given series and the stock."""
    dataset = source.future.dataset
    own = set(dataset.variable(stock).columns())
    for series in source.given:
        if not all(name in dataset for name in series.names):
            continue
        columns = dataset.as_variable(series).columns()
        lacking = [
            column.name
            for column in columns
            if column not in own and np.isnan(source.future.values(Expression(column.name))).any()
        ]
        if own & set(columns) and lacking:
            return (
                f"It gives {series}, but balance sheets are in current money: add the path of "
                f"{listing(lacking)} to the scenario."
            )
    return (
        f"Give the scenario a path of growth({stock}), name a 'forecast' of it for the portfolio, or shorten "
        "'horizon'."
    )
