"""The tables that `loss_allocation` adds to those of every bank step."""

from collections.abc import Mapping

import numpy as np

from estimation.kinds.banks.shared.positions import Positions
from estimation.maths.numerics.arrays import Floats
from estimation.maths.stress import allocation
from estimation.maths.stress.accounts import Accounts, ratio
from estimation.steps.base import Table, rows_of

_PERCENTILES = (5, 25, 50, 75, 95)

Losses = Mapping[tuple[str, str], Floats]
"""Banks by projected periods, by risk (`market` or `credit`) and by its source."""


def loss_rows(losses: Mapping[str, Losses], capital: Floats, year: int) -> Table:
    for scenario, each in losses.items():
        for (risk, source), amounts in _first_year(each, year).items():
            keys, loss = {"scenario": scenario, "risk": risk, "source": source or "total"}, amounts.sum()
            yield keys | {"loss": loss, "share_of_capital": float(ratio(loss, capital.sum()))}


def bank_loss_rows(losses: Mapping[str, Losses], capital: Floats, year: int, positions: Positions) -> Table:
    for scenario, each in losses.items():
        for (risk, source), loss in _first_year(each, year).items():
            keys = {"scenario": scenario, "bank": positions.banks, "risk": risk, "source": source or "total"}
            yield from rows_of(**keys, loss=loss, share_of_capital=ratio(loss, capital))


def distribution_rows(
    accounts: Mapping[str, Accounts], capital: Floats, year: int, positions: Positions
) -> Table:
    """At the start and after a year, with each bank weighted by its opening capital."""
    for scenario, each in accounts.items():
        for name, values in each.ratios().items():
            for at in (0, year):
                levels = allocation.weighted_percentiles(values[:, at], capital, _PERCENTILES)
                counted = np.count_nonzero(~np.isnan(values[:, at]) & (capital > 0))
                keys = {"scenario": scenario, "ratio": name, "period": positions.period + at, "horizon": at}
                ranked = {f"p{rank}": level for rank, level in zip(_PERCENTILES, levels, strict=True)}
                yield keys | {"n_banks": counted} | ranked


def _first_year(losses: Losses, year: int) -> dict[tuple[str, str | None], Floats]:
    """Each source, then each risk's total, which has no source, and last the total of both."""
    summed: dict[tuple[str, str | None], Floats] = {
        key: each[:, :year].sum(axis=1) for key, each in losses.items()
    }
    totals: dict[tuple[str, str | None], Floats] = {
        (risk, None): np.sum([each for key, each in summed.items() if risk in (key[0], "total")], axis=0)
        for risk in dict.fromkeys([*(risk for risk, _ in losses), "total"])
    }
    return {**summed, **totals}
