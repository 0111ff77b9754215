"""Four banks with two portfolios, through a mild scenario and a slump from which they partly recover.

In the slump Birch defaults, Cedar sells bonds and survives, and Dogwood, which has no trading securities,
only loses on its claim. The projection starts in a third quarter, so that a year ends within it.
"""

import pandas as pd

from tests.kinds.banks.shared.variants import changed
from tests.support import quarters, run_spec

NAMES = ["Alder", "Birch", "Cedar", "Dogwood"]
PERIODS = quarters(6, "2021Q2")
RATED = {
    "firms": [[610, 42, 19, 11, 8], [395, 37, 21, 9, 13], [820, 51, 17, 14, 6], [230, 12, 7, 3, 4]],
    "homes": [[340, 14, 6, 4, 3], [155, 9, 5, 2, 4], [270, 16, 8, 3, 5], [410, 21, 9, 6, 2]],
}
BANKS = pd.DataFrame(
    {
        "bank": NAMES,
        "quarter": PERIODS[0],
        **{
            f"loans_{name}_{rating}": [float(bank[at]) for bank in banks]
            for name, banks in RATED.items()
            for at, rating in enumerate("abcde")
        },
        "cash": [131.0, 74, 118, 96],
        "trading_securities": [183.0, 92, 317, 0],
        "held_securities": [67.0, 43, 29, 88],
        "other_assets": [94.0, 51, 112, 47],
        "provisions": [41.0, 36, 44, 23],
        "other_liabilities": [212.0, 164, 283, 71],
        "equity": [187.0, 83, 171, 109],
        "cet1": [142.0, 58, 127, 91],
        "capital": [176.0, 77, 163, 104],
        "rwa": [930.0, 610, 1140, 520],
        "market_risk": [7.3, 4.1, 13.7, 1.9],
        "ebt": [27.0, -3, 22, 13],
        "fees": [-11.0, -13, -17, -6],
        "tax": [0.27, 0.31, 0.23, 0.19],
        "builders": [37.0, 58, 71, 9],
        "flats": [23.0, 17, 31, 44],
    }
)
BANKS["loans"] = BANKS.filter(like="loans_").sum(axis=1)
BANKS["assets"] = BANKS.eval(
    "cash + loans - provisions + trading_securities + held_securities + other_assets"
)
BANKS["deposits"] = BANKS.eval("assets - other_liabilities - equity")
# The loans of the five quarters before. Dogwood enters in the third.
EARLIER = pd.DataFrame(
    {
        "Alder": [981.0, 1003, 996, 1021, 1044],
        "Birch": [590.0, 611, 634, 629, 641],
        "Cedar": [1102.0, 1131, 1177, 1163, 1189],
        "Dogwood": [None, None, 655, 671, 693],
        "quarter": quarters(5, "2020Q1"),
    }
).melt("quarter", var_name="bank", value_name="loans")

OBSERVED = {"policy": 0.031, "margin": 0.012, "weak_firms": 0.11, "weak_homes": 0.07, "funds": 0.009}
CPI = [96.2, 97.1, 97.7, 99.3, 100.4, 101.9]
SCENARIOS = {
    "mild": {
        "policy": [0.033, 0.036, 0.034, 0.029, 0.027],
        "margin": [0.013, 0.014, 0.012, 0.011, 0.013],
        "weak_firms": [0.113, 0.121, 0.117, 0.108, 0.111],
        "weak_homes": [0.072, 0.077, 0.074, 0.069, 0.071],
        "funds": [0.012, 0.017, 0.006, 0.021, 0.014],
        "cpi": [102.6, 103.5, 104.1, 105.2, 105.9],
    },
    "slump": {
        "policy": [0.043, 0.052, 0.024, 0.007, 0.016],
        "margin": [0.016, 0.023, 0.027, 0.021, 0.018],
        "weak_firms": [0.127, 0.163, 0.191, 0.152, 0.131],
        "weak_homes": [0.079, 0.098, 0.113, 0.094, 0.083],
        "funds": [-0.008, -0.023, -0.011, 0.013, 0.026],
        "cpi": [103.8, 106.1, 107.3, 107.0, 107.9],
    },
}
# On a flat curve of 3.7%, bonds pay in two years and in five.
BONDS = pd.DataFrame(
    {
        "holder": ["Abroad", "Cedar", "Alder", "Birch", "Funds"],
        "quarter": PERIODS[0],
        "bonds_y2": [310.0, 95, 140, 28, 520],
        "bonds_y5": [470.0, 280, 65, 79, 330],
    }
)
LEVEL, ALPHAS, SOLD_ABROAD = 0.037, [0.07, 0.19], 0.65
# Lenders by borrowers.
CLAIMS = pd.DataFrame(
    [[0, 13, 6, 2], [3, 0, 5, 0], [7, 9, 0, 4], [0, 11, 8, 0]], index=NAMES, columns=NAMES, dtype=float
)
FRAMES = {
    "banks": pd.concat([EARLIER.dropna(), BANKS]),
    "macro": pd.DataFrame({"quarter": quarters(6, "2020Q1"), "cpi": CPI} | OBSERVED),
    "claims": CLAIMS.rename_axis("bank").reset_index().assign(quarter=PERIODS[0]),
    "bonds": BONDS,
}
STEP = {
    "kind": "bank_simulation",
    "data": "banks",
    "scenarios": list(SCENARIOS),
    "horizon": 5,
    "money_unit": "millions of crowns",
    "digits": 3,
    "minimum_car": 0.085,
    "prices": "cpi",
    "portfolios": {
        "firms": {
            "below_a": "weak_firms",
            "provisions": [0.008, 0.045, 0.21, 0.52, 0.93],
            "countercyclical": [0.006, 0.011, 0.004, 0, 0],
            "performing": [0.995, 0.93, 0.35, 0.08, 0],
            "amortisation": 0.36,
            "risk_weight": 0.95,
            "rate": 0.083,
            "spread": "margin",
            "fixed_share": 0.35,
            "renewal": 1.1,
        },
        "homes": {
            "below_a": "weak_homes",
            "provisions": [0.004, 0.03, 0.12, 0.33, 0.71],
            "countercyclical": [0.002, 0.003, 0, 0, 0],
            "performing": [1, 0.97, 0.45, 0, 0],
            "amortisation": 0.14,
            "risk_weight": 0.45,
            "rate": 0.057,
            "fixed_share": 0.8,
            "renewal": [0.04, 0.09, 0.17, 0.22, 0.31],
        },
    },
    "accounts": {
        "cash": {"rate": 0.002},
        "trading_securities": {"rate": 0.039, "risk_weight": 0.15, "haircut": 0.12},
        "held_securities": {
            "rate": 0.044,
            "fixed_share": 0.9,
            "renewal": 0.3,
            "risk_weight": 0.2,
            "haircut": 0.35,
        },
        "other_assets": {"rate": 0.018, "risk_weight": 0.85},
        "deposits": {"rate": 0.021, "fixed_share": 0.45, "renewal": 1.7},
        "other_liabilities": {"rate": 0.041, "spread": "margin"},
    },
    "credit": {"split": [0.4, 0.3, 0.17, 0.13], "writeoff_rate": 0.22, "relief": 0.3},
    "income": {
        "policy_rate": "policy",
        "lowest_rate": 0.004,
        "noninterest": "fees",
        "tax_rate": "tax",
        "retention": 0.65,
    },
    "limits": {
        "minimum_cet1": 0.05,
        "minimum_liquidity": 0.9,
        "cet1_margin": 0.012,
        "car_margin": 0.017,
        "liquidity_margin": 0.15,
    },
    "outflows": {"deposits": 0.13, "other_liabilities": 0.32, "loan_inflow": 0.045},
    "funding": {"liability_growth": "funds"},
    "contagion": {"market": "sale", "interbank": "claims", "loss_given_default": 0.6},
    "shocks": {
        "mild": {"downgrades": {"flats": {"portfolio": "homes", "loans": "flats", "notches": 1}}},
        "slump": {
            "downgrades": {
                "large_builders": {
                    "portfolio": "firms",
                    "loans": "builders",
                    "to": "D",
                    "start": "2021Q4",
                    "periods": 2,
                },
                "flats": {"portfolio": "homes", "loans": "flats", "notches": 2},
            },
            "sale": "2021Q4",
            "release": "2022Q1",
        },
    },
}
PANEL = {"entity": "bank", "time": "quarter"}
SPEC = {
    "title": "Four banks",
    "data": {
        "macro": {"time": "quarter"},
        "banks": PANEL | {"join": "macro"},
        "claims": PANEL,
        "bonds": PANEL | {"entity": "holder"},
    },
    "scenarios": {
        name: {"data": "macro", "horizon": 5, "values": paths} for name, paths in SCENARIOS.items()
    },
    "steps": {
        "sale": {
            "kind": "fire_sale",
            "data": "bonds",
            "bands": {"y2": 24, "y5": 60},
            "vertices": [2, 5],
            "curve": {"level": LEVEL},
            "sellers": {"Abroad": SOLD_ABROAD},
            "alpha": ALPHAS,
        },
        "stress": STEP,
    },
}


def run(changes=None, **frames):
    return run_spec(changed(SPEC, "stress", changes), **FRAMES | frames)


# One bank with round numbers and the default options, whose scenario changes nothing.
LONE_BANK = {
    "bank": "Alder",
    "date": "2021Q2",
    **{f"loans_all_{each}": size for each, size in zip("abcde", [900.0, 50, 25, 15, 10], strict=True)},
    "cash": 130.0,
    "trading_securities": 200.0,
    "held_securities": 60.0,
    "other_assets": 40.0,
    "provisions": 30.0,
    "other_liabilities": 240.0,
    "equity": 160.0,
    "cet1": 120.0,
    "capital": 150.0,
    "rwa": 1010.0,  # Loans less provisions, and other assets.
    "ebt": 36.0,
}
BALANCING = (
    "cash + loans_all_a + loans_all_b + loans_all_c + loans_all_d + loans_all_e + trading_securities"
    " + held_securities + other_assets - provisions - other_liabilities - equity"
)
LONE_SPEC = {
    "title": "One bank",
    "data": {"banks": {"entity": "bank", "time": "date"}},
    "steps": {
        "stress": {
            "kind": "bank_simulation",
            "data": "banks",
            "horizon": 1,
            # The table asks for the 30 that the bank holds.
            "portfolios": {"all": {"provisions": [0, 0.1, 0.24, 0.6, 1], "amortisation": 0.4, "rate": 0.08}},
            "accounts": {"deposits": {"rate": 0.02}, "other_liabilities": {"rate": 0.05}},
            "income": {"policy_rate": 0.03, "noninterest": -20, "tax_rate": 0.25, "retention": 0.6},
            "funding": {"liability_growth": 0},
        }
    },
}


def lone_banks(*each):
    """Copies of the bank with some amounts changed. Deposits, 1,000 unless changed, balance the sheet."""
    banks = pd.DataFrame(LONE_BANK | changes for changes in each)
    return banks if "deposits" in banks else banks.assign(deposits=banks.eval(BALANCING))


def run_lone(changes=None, frames=None, **amounts):
    return run_spec(changed(LONE_SPEC, "stress", changes), **{"banks": lone_banks(amounts)} | (frames or {}))
