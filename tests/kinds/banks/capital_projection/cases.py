"""Two banks, a scenario that dips and recovers, and their accounts worked out one period at a time."""

import json

import pandas as pd

from tests.kinds.timeseries.model_search.by_hand import economy
from tests.support import run_spec

BANKS = pd.DataFrame(
    {
        "bank": ["North", "South"],
        "quarter": "2017Q2",
        "loans_cards": [100.0, 300.0],
        "loans_homes": [500.0, 100.0],
        "assets": [1000.0, 500.0],
        "rwa": [600.0, 400.0],
        "capital": [90.0, 41.0],
        "allowance": [12.0, 30.0],
        "margin": [0.02, 0.05],
    }
)
STRESS = {"baseline": [0.01] * 6, "adverse": [0.02, 0.08, 0.06, 0.01, 0.01, 0.03]}
OPTIONS = {
    "kind": "capital_projection",
    "data": "banks",
    "scenarios": ["baseline", "adverse"],
    "horizon": 4,
    "money_unit": "millions",
    "portfolios": {
        "cards": {"chargeoff_rate": "2 * stress", "growth": 0.03, "label": "Credit cards"},
        "homes": {"chargeoff_rate": "stress / 4"},
    },
    "revenue_rate": "margin - stress / 10",
    "other_loss_rate": "0.02 * during(2017Q4)",
    "growth": 0.01,
    "allowance_periods": 2,
    "release_above": 1.5,
    "tax_rate": 0.25,
    "retention": 0.4,
    "minimum_car": 0.1,
}


def project(before=None, after=None, banks=BANKS, data=None, frames=None, **options):
    a = [1, 3, 2, 0, 1, 0]
    spec = {
        "title": "Capital",
        "data": {
            "macro": {"time": "quarter"},
            "banks": {"time": "quarter", "entity": "bank", "join": "macro"},
            **(data or {}),
        },
        "scenarios": {
            name: {"data": "macro", "values": {"stress": path, "a": a if name == "adverse" else [0] * 6}}
            for name, path in STRESS.items()
        },
        "steps": {
            **(before or {}),
            "capital": {key: value for key, value in (OPTIONS | options).items() if value is not None},
            **(after or {}),
        },
    }
    return run_spec(json.dumps(spec), macro=economy().assign(stress=0.01), banks=banks, **(frames or {}))


def by_hand(bank, scenario, payout=None):
    """The bank's rows after the opening one."""
    own, stress = BANKS.set_index("bank").loc[bank], STRESS[scenario]

    def chargeoffs(t):
        return own.loans_cards * 1.03**t * 2 * stress[t] / 4 + own.loans_homes * 1.01**t * stress[t] / 16

    rows, assets, allowance, capital, total = [], own.assets, own.allowance, own.capital, 0
    for t in range(4):
        coming = chargeoffs(t + 1) + chargeoffs(t + 2)
        closing = min(max(allowance, coming), 1.5 * coming)
        revenue, other = (own.margin - stress[t] / 10) / 4 * assets, 0.005 * assets * (t == 1)
        provisions = chargeoffs(t) + closing - allowance
        tax = 0.25 * max(revenue - provisions - other, 0)
        profit = revenue - provisions - other - tax
        cards = own.loans_cards * 1.03 ** (t + 1)
        assets = cards + (own.assets - own.loans_cards) * 1.01 ** (t + 1)
        rwa = own.rwa * assets / own.assets
        dividends = min(
            0.6 * max(profit, 0) if payout is None else payout, max(capital + profit - 0.1 * rwa, 0)
        )
        capital, allowance, total = capital + profit - dividends, closing, total + chargeoffs(t)
        rows.append(
            {
                "loans": cards + own.loans_homes * 1.01 ** (t + 1),
                "assets": assets,
                "rwa": rwa,
                "allowance": allowance,
                "chargeoffs": chargeoffs(t),
                "cumulative_chargeoffs": total,
                "net_revenue": revenue,
                "provision_expense": provisions,
                "other_losses": other,
                "tax": tax,
                "net_income": profit,
                "dividends": dividends,
                "capital": capital,
                "car": capital / rwa,
                "leverage_ratio": capital / assets,
                "cumulative_loss_rate": total / (own.loans_cards + own.loans_homes),
            }
        )
    return pd.DataFrame(rows)


def system(scenario):
    summed = by_hand("North", scenario) + by_hand("South", scenario)
    return summed.assign(
        car=summed.capital / summed.rwa,
        leverage_ratio=summed.capital / summed.assets,
        cumulative_loss_rate=summed.cumulative_chargeoffs / 1000,
    )
