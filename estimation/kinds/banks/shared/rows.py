"""From banks' projected accounts to the tidy tables that every bank step gives.

Only `banks` and `shortfalls` have rows of single banks. The others can be published.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from estimation.kinds.banks.shared.positions import PARTS_TOLERANCE, Positions
from estimation.maths.numerics.arrays import Floats
from estimation.maths.numerics.rounding import first_lowest
from estimation.maths.stress.accounts import RATIOS, Accounts, ratio
from estimation.spec.expressions import Expression
from estimation.steps.base import rows_of

Rows = list[dict[str, object]]

_PERCENTILES = (10, 25, 50, 75, 90)
_EARNINGS = ("ebt", "net_income")
"""The columns that a step's `earnings` may continue."""


def bank_tables(
    positions: Positions, accounts: Mapping[str, Accounts], minimum: float | None = None
) -> dict[str, Rows]:
    """`accounts` are by scenario. What they lack the amounts for is left out."""
    accounts = {scenario: each.without_noise() for scenario, each in accounts.items()}
    first = next(iter(accounts.values()))
    periods = positions.periods(next(iter(first.amounts.values())).shape[1] - 1)
    tables: dict[str, Rows] = {name: [] for name in ("banks", "system", "spread", "bridge", "shortfalls")}
    for scenario, each in accounts.items():
        parts = {
            "banks": _banks(each, positions.banks, periods, minimum),
            "system": _system(each, periods, minimum),
            "spread": _spread(each, periods),
            "bridge": _bridge(each),
            "shortfalls": _shortfalls(each, positions.banks, periods, minimum),
        }
        for name, rows in parts.items():
            tables[name].extend({"scenario": scenario} | row for row in rows)
    statistics = {"origin": periods[0], "horizon": len(periods) - 1, "n_banks": len(positions.banks)}
    return tables | {
        "history": _history(positions, first),
        "statistics": [statistics | {"minimum_car": minimum}],
    }


def by_period(keys: Mapping[str, object], columns: Mapping[str, Floats], periods: pd.PeriodIndex) -> Rows:
    """A row for each period, from the opening one, whose `horizon` is 0."""
    return rows_of(**keys, period=periods.astype(str), horizon=range(len(periods)), **columns)


def capital_rows(positions: Positions, accounts: Mapping[str, Accounts], minimum: float) -> Rows:
    """The part of the table `system` that is about capital."""
    columns = ("period", "horizon", "car", "n_under_minimum", "shortfall")
    return [
        {"scenario": scenario} | {name: row[name] for name in columns}
        for scenario, each in accounts.items()
        for row in _system(each.without_noise(), positions.periods(each.amounts["rwa"].shape[1] - 1), minimum)
    ]


def row_of(columns: Mapping[str, Floats], row: int) -> dict[str, Floats]:
    return {name: values[row] for name, values in columns.items()}


def _banks(
    accounts: Accounts, banks: tuple[str, ...], periods: pd.PeriodIndex, minimum: float | None
) -> Rows:
    columns = {**accounts.amounts, **accounts.ratios()}
    if minimum is not None and "car" in columns:
        columns["shortfall"] = accounts.shortfall(minimum)
    return [
        row
        for at, bank in enumerate(banks)
        for row in by_period({"bank": bank}, row_of(columns, at), periods)
    ]


def _system(accounts: Accounts, periods: pd.PeriodIndex, minimum: float | None) -> Rows:
    system = accounts.system()
    columns = {**system.amounts, **system.ratios()}
    if "earnings" in columns:
        columns["n_in_loss"] = (accounts.amounts["earnings"] < 0).sum(axis=0, keepdims=True)
    if minimum is not None and "car" in columns:
        shortfall = accounts.shortfall(minimum)
        columns["n_under_minimum"] = (shortfall > 0).sum(axis=0, keepdims=True)
        columns["shortfall"] = shortfall.sum(axis=0, keepdims=True)
    return by_period({}, row_of(columns, 0), periods)


def _spread(accounts: Accounts, periods: pd.PeriodIndex) -> Iterator[dict[str, object]]:
    """Each bank counts once, whatever its size. `n_banks` leaves out any whose ratio is undefined."""
    for name, values in accounts.ratios().items():
        for at, period in enumerate(periods):
            known = values[~np.isnan(values[:, at]), at]
            levels = np.percentile(known, _PERCENTILES) if known.size else [None] * len(_PERCENTILES)
            keys = {"ratio": name, "period": period, "horizon": at, "n_banks": known.size}
            yield keys | {f"p{rank}": level for rank, level in zip(_PERCENTILES, levels, strict=True)}


def _bridge(accounts: Accounts) -> Rows:
    system = accounts.system()
    if (car := system.ratios().get("car")) is None:
        return []
    parts = {name: part[0] for name, part in system.bridge().items()}
    items = {"opening": car[0, 0], **parts, "closing": car[0, -1]}
    return rows_of(item=items.keys(), value=items.values())


def _shortfalls(
    accounts: Accounts, banks: tuple[str, ...], periods: pd.PeriodIndex, minimum: float | None
) -> Rows:
    if minimum is None or (car := accounts.ratios().get("car")) is None:
        return []
    shortfall, lowest = accounts.shortfall(minimum), [first_lowest(path) for path in car]
    return rows_of(
        bank=banks,
        opening_car=car[:, 0],
        lowest_car=car[range(len(car)), lowest],
        lowest_period=periods[lowest],
        closing_car=car[:, -1],
        shortfall=shortfall.max(axis=1),
        closing_shortfall=shortfall[:, -1],
    )


def _history(positions: Positions, accounts: Accounts) -> Rows:
    """The system's observed ratios. One that the step defines otherwise, and so would jump, is left out."""
    columns = {}
    for name, projected in accounts.system().ratios().items():
        numerator, denominator = RATIOS[name]
        for column in _EARNINGS if numerator == "earnings" else (numerator,):
            observed = _observed(positions, column, denominator)
            if np.isclose(observed[-1], projected[0, 0], rtol=2 * PARTS_TOLERANCE):
                columns[name] = observed
    return [
        {"period": period} | {name: values[at] for name, values in columns.items()}
        for at, period in enumerate(positions.dataset.periods)
        if not all(np.isnan(values[at]) for values in columns.values())
    ]


def _observed(positions: Positions, numerator: str, denominator: str) -> Floats:
    """The ratio of the sums over the banks that have both amounts in each period."""
    dataset = positions.dataset
    if not (positions.has(numerator) and positions.has(denominator)):
        return np.full(len(dataset.periods), np.nan)
    above, below = (dataset.evaluate(Expression(name)) for name in (numerator, denominator))
    if denominator == "rwa" and positions.has("market_risk"):
        below = below + dataset.evaluate(Expression("market_risk")) / positions.charge_rate
    known = dataset.present & ~np.isnan(above + below)
    return ratio(above.sum(axis=0, where=known), below.sum(axis=0, where=known))
