"""Small banks with round numbers."""

from dataclasses import fields

import numpy as np

from estimation.maths.stress.systemic.regulation import Liquidity, Ratios, Regulation, RiskWeights
from estimation.maths.stress.systemic.sheet import HOLDINGS, Sheet


def sheet(loans, capital, **accounts):
    """One portfolio, which performs. Equity and CET1 equal capital, and deposits fund the rest."""
    none, capital = np.zeros(len(loans)), np.array(capital, dtype=float)
    given = {name: np.array(values, dtype=float) for name, values in accounts.items()}
    given |= {"loans": np.array([loans], dtype=float), "performing_share": 1 + none[np.newaxis]}
    equity = {"equity": capital, "cet1": capital, "capital": capital}
    unfunded = Sheet(**{field.name: none for field in fields(Sheet)} | equity | given)
    return unfunded.plus(deposits=unfunded.assets - capital)


def regulation(banks, runoff=0.0, haircut=0.0):
    """A minimum of 10% and a target of 12.5%. Trading securities weigh a half, and held ones nothing."""
    one = np.ones(banks)
    holdings = dict(zip(HOLDINGS, (0 * one, 0 * one, one), strict=True))
    haircuts = dict(zip(HOLDINGS, (haircut * one, haircut * one, one), strict=True))
    return Regulation(
        RiskWeights(one[np.newaxis], one, holdings, market=one / 2, fixed_market=0 * one),
        Liquidity(haircuts, runoff * one, runoff * one, loan_inflow=0 * one),
        minimum=Ratios(cet1=0.04, car=0.10, liquidity=1.0),
        target=Ratios(cet1=0.05, car=0.125, liquidity=1.1),
    )
