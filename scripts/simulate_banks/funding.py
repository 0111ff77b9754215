"""Wholesale funding, which follows a bank's health. Deposits do not, as if they were insured."""

from dataclasses import replace

import numpy as np

from scripts.simulate_banks.capital import Capital
from scripts.simulate_banks.draws import Array, accumulate, annual_sum, lag
from scripts.simulate_banks.holdings import Holdings
from scripts.simulate_banks.income import FUNDED_SHARE, Income
from scripts.simulate_banks.volumes import Volumes

# A point more of ROA, capital ratio or performing loans adds so many points to next quarter's growth.
RESPONSE = 2.0
# What a bank gains or loses so fades, as it would otherwise drift without limit.
PERSISTENCE = 0.9


def health(volumes: Volumes, npl: Array, holdings: Holdings, income: Income, capital: Capital) -> Array:
    """The sum of the three ratios, against the other banks' and against the bank's own mean."""
    total = annual_sum(income.ebt) / volumes.assets + capital.total / holdings.exposure - npl / volumes.loans
    relative = total - total.mean(axis=1, keepdims=True)
    return np.asarray(relative - relative.mean(axis=0))


def with_funding(volumes: Volumes, health: Array) -> Volumes:
    """What lenders add or withdraw moves the assets that are not loans."""
    wholesale = FUNDED_SHARE * volumes.assets - volumes.deposits
    gained = wholesale * np.expm1(accumulate(RESPONSE * lag(health), PERSISTENCE))
    return replace(volumes, assets=np.round(volumes.assets + gained, 1))
