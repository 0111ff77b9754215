"""Two like banks with round numbers, on which a result can be worked out in one's head."""

import pandas as pd

from tests.support import run_steps, table

BANK = {
    "loans": 1000.0, "npl": 30.0, "loans_all": 1000.0, "npl_all": 30.0, "n": 0.03,
    "assets": 1500.0, "ebt": 20.0, "allowance": 10.0,
    "net_revenue": 40.0, "net_income": 20.0, "capital": 130.0, "equity": 130.0, "rwa": 1000.0,
}  # fmt: skip
EARNINGS = {
    "kind": "earnings_stress",
    "portfolios": {"all": {"interest_rate": 0.12, "margin": 0.04, "provisioning_rate": 1, "risk_weight": 1}},
}
CAPITAL = {
    "kind": "capital_stress",
    "npl": {"ratio": "n"},
    "risk_weights": {"total": 1},
    "provisioning_rate": 0.5,
    "interest_rate": 0,
    "writeoff_rate": 0,
    "tax_rate": 0,
    "retention": 0.25,
}


def banks(period="2019Q4", **columns):
    frame = pd.DataFrame(BANK | {"bank": ["Ash", "Beech"], "quarter": period} | columns)
    return frame.dropna(axis=1, how="all")


def stress(step, frame=None, horizon=8, data=None, **paths):
    scenarios = {name: {"data": "d", "horizon": horizon, "values": values} for name, values in paths.items()}
    step = {"scenarios": list(paths), "horizon": horizon} | step
    return run_steps(banks() if frame is None else frame, data, scenarios, stress=step)


def growing(npl, loans=0):
    return {"growth(npl_all)": npl, "growth(loans_all)": loans}


def path(results, column, scenario="adverse", bank="Ash"):
    rows = table(results, "stress", "banks")
    return rows[(rows.scenario == scenario) & (rows.bank == bank)][column].to_numpy()
