"""Five banks over six quarters, in a calm scenario and in a crunch from which they partly recover."""

import pandas as pd

from tests.kinds.banks.shared.variants import changed
from tests.support import quarters, run_spec

BANKS = pd.DataFrame(
    {
        "bank": ["Alder", "Birch", "Cedar", "Dogwood", "Elm"],
        "quarter": "2021Q2",
        "loans_cards": [210.0, 470, 130, 0, 85],
        "loans_mortgage": [640.0, 190, 910, 380, 120],
        "loans_firms": [530.0, 360, 720, 140, 310],
        "equity": [151.0, 98, 187, 52, 61],
        "capital": [139.0, 91, 176, 47, 58],
        "tier1": [118.0, 83, 131, 39, 54],
        "rwa": [1130.0, 870, 1420, 340, 490],
        "market_risk": [4.3, 2.9, 7.1, 0.8, 1.7],
        "net_revenue": [47.0, 58, 51, 13, 26],
        "net_income": [17.0, 9, 23, 6, -2],
        "tax": [0.27, 0.31, 0.23, 0.19, 0.25],
        "inflows_all": [430.0, 190, 880, 260, 140],
        "outflows_all": [610.0, 420, 530, 310, 95],
        "fx_position": [13.0, -41, -22, 7, 3],
    }
)
# Growth, provisions and write-offs are those of cards. The other portfolios take parts of them.
PATHS = {
    "calm": {
        "g": [0.021, 0.017, 0.026, 0.013, 0.019, 0.023],
        "p": [0.002, 0.004, 0.001, -0.001, 0.003, 0.002],
        "w": [0.011, 0.012, 0.014, 0.009, 0.010, 0.013],
    },
    "crunch": {
        "g": [-0.012, -0.037, -0.021, 0.008, 0.027, 0.034],
        "p": [0.003, 0.031, 0.024, 0.006, -0.013, -0.017],
        "w": [0.012, 0.023, 0.034, 0.027, 0.016, 0.012],
    },
}
SHOCKS = {"calm": (-0.004, 0.03), "crunch": (0.027, 0.21)}
"""To the level of a flat curve at 4%, and to the exchange rate."""
SPEC = {
    "title": "Five banks",
    "data": {"banks": {"entity": "bank", "time": "quarter"}, "system": {"time": "quarter"}},
    "scenarios": {name: {"data": "system", "horizon": 6, "values": paths} for name, paths in PATHS.items()},
    "steps": {
        "market": {
            "kind": "market_risk",
            "data": "banks",
            "curve": {"level": 0.04},
            "bands": {"all": 5},
            "repricing_months": 15,
            "shocks": {
                name: {"level": {"basis_points": 1e4 * level}, "exchange_rate": currency}
                for name, (level, currency) in SHOCKS.items()
            },
        },
        "losses": {
            "kind": "loss_allocation",
            "data": "banks",
            "market": "market",
            "scenarios": list(PATHS),
            "horizon": 6,
            "basic_capital": "tier1",
            "tax_rate": "tax",
            "retention": 0.65,
            "minimum_car": 0.085,
            "money_unit": "millions of crowns",
            "digits": 3,
            "credit": {
                "data": "system",
                "portfolios": {
                    "cards": {"growth": "g", "provisions": "p", "writeoffs": "w", "label": "Credit cards"},
                    "mortgage": {"growth": "0.4 * g", "provisions": "0.1 * p", "writeoffs": "0.1 * w"},
                    "firms": {
                        "growth": "0.7 * g",
                        "provisions": "0.5 * p",
                        "writeoffs": "0.3 * w",
                        "risk_weight": 0.8,
                    },
                },
            },
        },
    },
}
SYSTEM = pd.DataFrame({"quarter": quarters(2, "2021Q1"), "g": 0.02, "p": 0.002, "w": 0.01})


def run(changes=None, **frames):
    return run_spec(changed(SPEC, "losses", changes), **{"banks": BANKS, "system": SYSTEM} | frames)
