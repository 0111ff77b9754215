"""The tables that `capital_stress` adds to those of every bank step. All are for the system."""

from collections.abc import Mapping, Sequence

import pandas as pd

from estimation.kinds.banks.shared.rows import Rows, by_period
from estimation.maths.stress.accounts import Accounts, ratio
from estimation.maths.stress.capital import CATEGORIES, Quality, WeightedCredit


def ratio_rows(
    accounts: Mapping[str, Accounts], quality: Mapping[str, Quality], periods: pd.PeriodIndex
) -> Rows:
    """Of loans: the stock of provisions, and the loans that pay no interest."""
    rows: Rows = []
    for scenario, each in quality.items():
        loans = accounts[scenario].amounts["loans"].sum(axis=0)
        columns = {
            "provision_ratio": ratio(each.provisions.sum(axis=0), loans),
            "not_earning_ratio": ratio(each.not_earning.sum(axis=0), loans),
        }
        rows.extend(by_period({"scenario": scenario}, columns, periods))
    return rows


def portfolio_rows(
    credit: Mapping[str, WeightedCredit], names: Sequence[str], periods: pd.PeriodIndex
) -> Rows:
    rows: Rows = []
    for scenario, each in credit.items():
        for name, loans, npl, weight in zip(
            names, each.loans.sum(axis=1), each.npl.sum(axis=1), each.risk_weights, strict=True
        ):
            columns = {"loans": loans, "npl": npl, "npl_ratio": ratio(npl, loans)}
            keys = {"scenario": scenario, "portfolio": name}
            rows.extend(row | {"risk_weight": weight} for row in by_period(keys, columns, periods))
    return rows


def category_rows(quality: Mapping[str, Quality], periods: pd.PeriodIndex) -> Rows:
    rows: Rows = []
    for scenario, each in quality.items():
        if each.categories is None or each.rates is None:
            continue
        loans = each.categories.sum(axis=1)
        provisions = (each.rates[..., None] * each.categories).sum(axis=1)
        for at, name in enumerate(CATEGORIES):
            columns = {
                "loans": loans[at],
                "share": ratio(loans[at], loans.sum(axis=0)),
                "provisioning_rate": ratio(provisions[at], loans[at]),
            }
            rows.extend(by_period({"scenario": scenario, "category": name}, columns, periods))
    return rows
