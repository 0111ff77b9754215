"""Four banks whose NPL ratios rise and fall back, and their accounts by docs/methods/capital-stress.md."""

import json

import numpy as np
import pandas as pd
from scipy import stats

from tests.kinds.banks.shared.worked_accounts import BANKS, Worked, periods_to
from tests.support import run_spec

PAST, PERIODS = periods_to("2019Q4", 18), periods_to("2020Q4", 5)
MINIMUM = 0.115
CATEGORIES = ["normal", "special_mention", "substandard", "doubtful", "loss"]
SATELLITE = {"data": "banks", "driver": "gdp"}
SCENARIOS = {
    "baseline": {
        "gdp": [2.3, 1.9, 2.6, 3.1],
        "diff(n_firms)": [0.0013, 0.0021, -0.0017, -0.0008],
        "diff(n_mortgage)": [0.0004, 0.0009, -0.0011, -0.0003],
    },
    "adverse": {
        "gdp": [-1.3, -3.7, -0.4, 1.2],
        "diff(n_firms)": [0.031, 0.057, -0.019, -0.027],
        "diff(n_mortgage)": [0.012, 0.023, -0.007, -0.009],
    },
}
FLOWS = {
    "revenue": "Net revenue",
    "interest": "Lost interest",
    "provided": "Change in provisions",
    "writeoffs": "Write-offs",
    "tax": "Tax",
    "dividends": "Dividends",
}


def _history():
    """Banks by periods. Elm's lending does not follow GDP."""
    random = np.random.default_rng(5)

    def near(*levels, spread=0.03):
        return np.array(levels)[:, None] * random.uniform(1 - spread, 1 + spread, (4, 18))

    gdp = np.tile(random.normal(2, 1.5, 18), (4, 1))
    growth = 0.006 + np.array([[0.003], [0.002], [0.004], [0]]) * gdp + random.normal(0, 0.003, (4, 18))
    loans = np.array([[1130], [870], [1010], [390]]) * np.cumprod(1 + growth, axis=1)
    shares = {
        "special_mention": near(0.021, 0.026, 0.031, 0.017, spread=0.1) - 0.0017 * gdp,
        "substandard": near(0.017, 0.022, 0.027, 0.016),
        "doubtful": near(0.008, 0.011, 0.013, 0.007, spread=0.1) - 0.0006 * gdp,
        "loss": near(0.006, 0.009, 0.012, 0.005, spread=0.2),
    }
    impaired, mortgages = sum(shares.values()), near(0.23, 0.57, 0.31, 0.38)
    columns = {"gdp": gdp, "loans": loans, "npl": loans * impaired, "homes": loans * mortgages}
    columns |= {"n_firms": impaired * (1 - 0.7 * mortgages) / (1 - mortgages), "n_mortgage": 0.7 * impaired}
    for name, rate in zip(CATEGORIES, (0.011, 0.06, 0.27, 0.55, 0.87), strict=True):
        columns[f"loans_{name}"] = loans * shares.get(name, 1 - impaired)
        columns[f"provisions_{name}"] = columns[f"loans_{name}"] * near(rate, rate, rate, rate, spread=0.1)
    of_loans = {
        "assets": near(1.5, 1.3, 1.4, 1.7),
        "rwa": near(1.1, 0.8, 1.05, 0.95),
        "capital": near(0.17, 0.103, 0.131, 0.16),
        "market_risk": near(0.005, 0.002, 0.004, 0.003),
        "net_revenue": near(0.047, 0.021, 0.033, 0.061),
        "net_income": near(0.023, 0.007, 0.013, 0.031),
    }
    columns |= {name: loans * share for name, share in of_loans.items()}
    return columns | {"lending_rate": near(0.083, 0.097, 0.121, 0.074)}


COLUMNS = _history()
HISTORY = pd.DataFrame(
    {"bank": np.repeat(BANKS, 18), "period": PAST * 4}
    | {name: each.ravel() for name, each in COLUMNS.items()}
)
OPENING = {name: each[:, -1:] for name, each in COLUMNS.items()}
SHEETS = HISTORY.query("period == '2019Q4'").reset_index(drop=True)
ONE_RATE = {"provisioning_rate": 0.65, "category_shares": None, "credit_growth": 0.013}


def run(banks=HISTORY, scenarios=SCENARIOS, significance=0.05, **options):
    """The step `capital`. An option that is None is left out."""
    step = {
        "kind": "capital_stress",
        "scenarios": list(scenarios),
        "horizon": 4,
        "npl": {
            "firms": {"ratio": "n_firms", "loans": "loans - homes"},
            "mortgage": {"ratio": "n_mortgage", "loans": "homes"},
        },
        "risk_weights": {"firms": 0.85},
        "credit_growth": SATELLITE | {"floor": -0.005},
        "category_shares": SATELLITE,
        "interest_rate": "lending_rate",
        "writeoff_rate": 0.17,
        "tax_rate": 0.27,
        "retention": 0.55,
        "minimum_car": MINIMUM,
        "money_unit": "millions of soles",
        "digits": 3,
    } | options
    labels = {"gdp": "GDP growth", "lending_rate": "Lending rate"}
    spec = {
        "title": "Four banks",
        "significance": significance,
        "data": {"banks": {"entity": "bank", "time": "period", "labels": labels}},
        "scenarios": {name: {"values": values} for name, values in scenarios.items()},
        "steps": {"capital": {key: value for key, value in step.items() if value is not None}},
    }
    return run_spec(json.dumps(spec), banks=banks)


GROWTH = COLUMNS["loans"][:, 1:] / COLUMNS["loans"][:, :-1] - 1
LINES = [stats.linregress(COLUMNS["gdp"][0, 1:], each) for each in GROWTH]


def share_slope(category):
    """In a balanced panel, the within slope on a common series is the slope of the banks' mean."""
    return np.polyfit(COLUMNS["gdp"][0], (COLUMNS[f"loans_{category}"] / COLUMNS["loans"]).mean(axis=0), 1)[0]


def credit(scenario, growth=None):
    """Without `growth`, banks follow their own lines down to the floor, and Elm its mean."""
    if growth is None:
        lines = [line.intercept + line.slope * np.array(scenario["gdp"]) for line in LINES[:3]]
        growth = np.maximum([*lines, [GROWTH[3].mean()] * 4], -0.005)
    index = np.hstack([np.ones((4, 1)), np.cumprod(1 + np.broadcast_to(growth, (4, 4)), axis=1)])
    firms, homes = (OPENING["loans"] - OPENING["homes"]) * index, OPENING["homes"] * index
    n_firms, n_mortgage = (
        OPENING[name] + np.cumsum([0, *scenario[f"diff({name})"]]) for name in ("n_firms", "n_mortgage")
    )
    added = 0.85 * (firms - firms[:, :1]) + 0.5 * (homes - homes[:, :1])
    rwa = OPENING["rwa"] + OPENING["market_risk"] / MINIMUM + added
    return {"loans": firms + homes, "npl": firms * n_firms + homes * n_mortgage, "rwa": rwa}


def by_category(scenario):
    found = credit(scenario)
    loans, move = found["loans"], np.array([0, *(scenario["gdp"] - OPENING["gdp"][0])])
    amounts = {
        name: loans * (OPENING[f"loans_{name}"] / OPENING["loans"] + share_slope(name) * move)
        for name in ("special_mention", "doubtful", "loss")
    }
    amounts |= {"substandard": found["npl"] - sum(amounts.values()), "normal": loans - found["npl"]}
    stock = sum(
        each * OPENING[f"provisions_{name}"] / OPENING[f"loans_{name}"] for name, each in amounts.items()
    )
    found = _to_capital(found | amounts, stock, found["npl"] - amounts["special_mention"])
    found["earnings"][:, :1] = OPENING["net_income"]
    return found


def at_one_rate(scenario, growth=0.013, a_year=4):
    found = credit(scenario, growth)
    return _to_capital(found, 0.65 * found["npl"], found["npl"], a_year)


def _to_capital(found, provisions, not_earning, a_year=4):
    """Period 0 is worked out as if nothing had changed, which gives opening earnings and no flow."""
    flows = {
        "revenue": np.tile(OPENING["net_revenue"] / a_year, 5),
        "interest": -OPENING["lending_rate"] / a_year * (not_earning - not_earning[:, :1]),
        "provided": provisions[:, [0, 0, 1, 2, 3]] - provisions,
        "writeoffs": -0.17 / a_year * not_earning[:, [0, 0, 1, 2, 3]],
    }
    before_tax = sum(flows.values())
    flows["tax"] = np.where(before_tax > 0, -0.27 * before_tax, 0)
    profit = before_tax + flows["tax"]
    flows["dividends"] = np.where(profit > 0, -0.45 * profit, 0)
    flows = {name: flow * [0, 1, 1, 1, 1] for name, flow in flows.items()}
    net_loans = found["loans"] - provisions
    return {
        **found,
        **flows,
        "provisions": provisions,
        "not_earning": not_earning,
        "earnings": a_year * profit,
        "assets": OPENING["assets"] + net_loans - net_loans[:, :1],
        "capital": OPENING["capital"] + sum(flows.values()).cumsum(axis=1),
    }


def work_out(method, scenarios=SCENARIOS, **options):
    accounts = {name.capitalize(): method(each, **options) for name, each in scenarios.items()}
    return Worked(accounts, PERIODS, 3, MINIMUM)
