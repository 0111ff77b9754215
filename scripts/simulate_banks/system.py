"""The parts, drawn in order."""

from dataclasses import dataclass

import numpy as np

from scripts.simulate_banks.banks import Banks, draw_banks
from scripts.simulate_banks.capital import Capital, draw_capital
from scripts.simulate_banks.draws import SEED, Array, stream
from scripts.simulate_banks.factor import draw_factor
from scripts.simulate_banks.funding import health, with_funding
from scripts.simulate_banks.holdings import Holdings, draw_holdings
from scripts.simulate_banks.income import Income, draw_income
from scripts.simulate_banks.macro import Macro, read_macro
from scripts.simulate_banks.market import Market, draw_market
from scripts.simulate_banks.npl import TotalNpl, draw_total_npl
from scripts.simulate_banks.quality import Quality, draw_quality, draw_sector_npl
from scripts.simulate_banks.rates import Rates, draw_rates
from scripts.simulate_banks.systemic import Systemic, draw_systemic
from scripts.simulate_banks.volumes import Volumes, draw_volumes

# Funding and health depend on each other, so both are worked out so many times, with the same draws.
PASSES = 8


@dataclass(frozen=True)
class System:
    """Every bank in every quarter: the files leave out the burn-in and the quarters before a bank's entry."""

    macro: Macro
    banks: Banks
    factor: Array
    volumes: Volumes
    npl: TotalNpl
    rates: Rates
    sector_npl: Array
    quality: Quality
    holdings: Holdings
    income: Income
    capital: Capital
    market: Market
    systemic: Systemic


def simulate(seed: int = SEED) -> System:
    macro = read_macro()
    banks = draw_banks(stream(seed, "banks"))
    factor = draw_factor(stream(seed, "factor"), macro)
    volumes = draw_volumes(stream(seed, "volumes"), macro, banks, factor)
    npl = draw_total_npl(stream(seed, "npl"), macro, volumes, factor)
    rates = draw_rates(stream(seed, "rates"), macro)
    sector_npl = draw_sector_npl(
        stream(seed, "sectors"), macro, npl.amount, volumes.sector_loans, rates.lending
    )
    quality = draw_quality(stream(seed, "quality"), macro, sector_npl, volumes.sector_loans)
    planned, healths = volumes, np.zeros_like(volumes.assets)
    for _ in range(PASSES):
        volumes = with_funding(planned, healths)
        holdings = draw_holdings(stream(seed, "holdings"), volumes, quality.provisions)
        income = draw_income(
            stream(seed, "income"), banks, volumes, holdings, rates, sector_npl, quality.provision_expense
        )
        capital = draw_capital(stream(seed, "capital"), banks, holdings.exposure, income.net_income)
        healths = health(volumes, npl.amount, holdings, income, capital)
    market = draw_market(stream(seed, "market"), volumes, holdings, quality.provisions, capital.equity)
    systemic = draw_systemic(
        stream(seed, "systemic"), banks, volumes, sector_npl, quality, holdings, capital.equity, market
    )
    return System(
        macro,
        banks,
        factor,
        volumes,
        npl,
        rates,
        sector_npl,
        quality,
        holdings,
        income,
        capital,
        market,
        systemic,
    )
