"""Four banks under an earnings stress, and their accounts by the formulas of docs/methods/earnings-stress.md.

The adverse scenario bites in its second quarter, eases in the third and bites again in the fourth. Lending
falls at the end, so that capital ratios recover.
"""

import json

import numpy as np
import pandas as pd

from tests.kinds.banks.shared.worked_accounts import BANKS, CAR, NPL, ROA, Worked, periods_to, with_past
from tests.support import run_spec

SHEETS = pd.DataFrame(
    {
        "bank": BANKS,
        "loans_firms": [1130.0, 470.0, 820.0, 310.0],
        "loans_mortgage": [270.0, 690.0, 340.0, 155.0],
        "npl_firms": [31.0, 23.0, 58.0, 7.0],
        "npl_mortgage": [6.0, 29.0, 19.0, 4.0],
        "assets": [2110.0, 1570.0, 1730.0, 640.0],
        "ebt": [47.0, 13.0, 21.0, 11.0],
        "capital": [233.0, 93.0, 157.0, 71.0],
        "rwa": [1490.0, 870.0, 1210.0, 430.0],
        "market_risk": [7.3, 2.1, 4.7, 1.9],
        "lending_rate": [0.083, 0.097, 0.121, 0.074],
    }
)
PORTFOLIOS = {
    "firms": {
        "interest_rate": "lending_rate",
        "margin": 0.043,
        "provisioning_rate": 0.85,
        "risk_weight": 0.9,
        "label": "Business loans",
    },
    "mortgage": {"interest_rate": 0.057, "margin": 0.019, "provisioning_rate": 0.45},
}
GROWTH = {
    "baseline": {
        "npl_firms": [0.04, 0.07, -0.03, -0.02],
        "npl_mortgage": [0.03, 0.02, -0.04, 0.01],
        "loans_firms": [0.021, 0.017, 0.012, -0.008],
        "loans_mortgage": [0.011, 0.014, 0.006, -0.004],
    },
    "adverse": {
        "npl_firms": [0.37, 0.83, -0.31, 0.06],
        "npl_mortgage": [0.22, 0.41, -0.12, 0.27],
        "loans_firms": [0.034, 0.013, -0.047, -0.091],
        "loans_mortgage": [0.018, -0.007, -0.023, -0.016],
    },
}
MINIMUM, RELIEF, TRIGGER = 0.105, 0.35, 0.5
PAST = periods_to("2019Q4", 18)
HISTORY = with_past(SHEETS, PAST)
PERIODS = periods_to("2020Q4", 5)
FLOWS = {"losses": "Losses charged to capital"}


def run(banks=HISTORY, growth=GROWTH, steps=None, **options):
    """The step `stress`. An option that is None is left out."""
    step = {
        "kind": "earnings_stress",
        "scenarios": list(growth),
        "horizon": 4,
        "portfolios": PORTFOLIOS,
        "dynamic_provisions": {"when": f"growth(npl_firms) > {TRIGGER}", "relief": RELIEF},
        "minimum_car": MINIMUM,
        "money_unit": "millions of pesos",
        "digits": 3,
    } | options
    totals = {stock: f"{stock}_firms + {stock}_mortgage" for stock in ("loans", "npl")}
    spec = {
        "title": "Four banks",
        "data": {"banks": {"entity": "bank", "time": "period", "variables": totals}},
        "scenarios": {
            name: {"values": {f"growth({stock})": path for stock, path in paths.items()}}
            for name, paths in growth.items()
        },
        "steps": {"stress": {key: value for key, value in step.items() if value is not None}} | (steps or {}),
    }
    return run_spec(json.dumps(spec), banks=banks)


def steady(npl, loans):
    rates = {"npl": npl, "loans": loans}
    return {f"{stock}_{name}": [rates[stock]] * 4 for stock in rates for name in PORTFOLIOS}


def accounts(growth, relief=RELIEF, new_lows=False, a_year=4):
    """Each amount as banks by periods."""
    sheets = {name: column.to_numpy()[:, None] for name, column in SHEETS.items()}
    found = {stock: sheets[stock] * np.cumprod([1, *(1 + np.array(path))]) for stock, path in growth.items()}
    borne = relief * (np.array([0, *growth["npl_firms"]]) > TRIGGER)
    rules = {"firms": (sheets["lending_rate"], 0.043, 0.85), "mortgage": (0.057, 0.019, 0.45)}
    for name, (interest, margin, provisioning) in rules.items():
        new_npl, new_loans = (
            np.diff(found[stock], prepend=sheets[stock]) for stock in (f"npl_{name}", f"loans_{name}")
        )
        sources = {
            "margin": np.maximum(new_loans, 0) * margin / a_year,
            "interest": -new_npl * interest / a_year,
            "provisions": -new_npl * provisioning,
            "buffer": new_npl * provisioning * borne,
        }
        found[f"change_{name}"] = sum(sources.values()).cumsum(axis=1)
        found |= {key: found.get(key, 0) + each.cumsum(axis=1) for key, each in sources.items()}
    found |= {key: found[f"{key}_firms"] + found[f"{key}_mortgage"] for key in ("loans", "npl", "change")}
    earnings = sheets["ebt"] + found["change"]
    losses = np.zeros(earnings.shape)
    for bank, path in enumerate(earnings):
        for t in range(1, len(path)):
            before = min(0, *path[:t]) if new_lows else min(0, path[t - 1])
            losses[bank, t] = min(0, path[t] - before)
    weighted = 0.9 * found["loans_firms"] + 0.5 * found["loans_mortgage"]
    return found | {
        "earnings": earnings,
        "losses": losses,
        "assets": sheets["assets"] * found["loans"] / found["loans"][:, :1],
        "capital": sheets["capital"] + losses.cumsum(axis=1),
        "rwa": sheets["rwa"] * weighted / weighted[:, :1] + sheets["market_risk"] / MINIMUM,
    }


def work_out(growth=GROWTH, digits=3, **rules):
    scenarios = {name.capitalize(): accounts(paths, **rules) for name, paths in growth.items()}
    return Worked(scenarios, PERIODS, digits, MINIMUM)


def observed(history=HISTORY):
    sums = history.groupby("period").sum(numeric_only=True)
    return {
        NPL: (sums.npl_firms + sums.npl_mortgage) / (sums.loans_firms + sums.loans_mortgage),
        ROA: sums.ebt / sums.assets,
        CAR: sums.capital / (sums.rwa + sums.market_risk / MINIMUM),
    }
