"""A small stress test that is linear, so that every part of an explanation can be worked out by hand."""

import numpy as np
import pandas as pd

from tests.support import quarters

OVERLAY = {"reason": "Offices are not in the data.", "owner": "Risk committee", "expires": "2999-12-31"}
BANKS = {"A": (100, 12), "B": (300, 30), "C": (200, 28), "D": (50, 4)}
"""Loans and capital. Assets and risk-weighted assets are the loans."""


def economy(periods=24):
    """Simulated. More periods leave the earlier values as they were."""
    jobless, rate, noise = np.random.default_rng(1).normal(size=(periods, 3)).T
    frame = pd.DataFrame({"quarter": quarters(periods), "jobless": 5 + jobless, "rate": 3 + rate})
    return frame.assign(losses=0.4 * frame.jobless + 0.2 * frame.rate + 0.1 * noise).round(4)


def banks(names, period, capital=1.0):
    rows = [(name, period, *BANKS[name]) for name in names]
    frame = pd.DataFrame(rows, columns=["bank", "quarter", "loans_all", "capital"])
    return frame.assign(assets=frame.loans_all, rwa=frame.loans_all, capital=capital * frame.capital)


def spec(formula="losses ~ jobless + rate", adverse=None, steps=None, **capital):
    calm = {"jobless": [5, 5], "rate": [3, 3]}
    return {
        "title": "A linear stress test",
        "data": {
            "economy": {"time": "quarter"},
            "banks": {"entity": "bank", "time": "quarter", "join": "economy"},
        },
        "scenarios": {
            "baseline": {"data": "economy", "values": calm},
            "adverse": {"data": "economy", "values": adverse or {"jobless": [8, 10], "rate": [4, 4]}},
        },
        "steps": {
            "model": {"kind": "regression", "data": "economy", "formula": formula},
            "capital": {
                "kind": "capital_projection",
                "data": "banks",
                "scenarios": ["baseline", "adverse"],
                "horizon": 2,
                "models": ["model"],
                "portfolios": {"all": {"chargeoff_rate": "losses / 100"}},
                "revenue_rate": 0.01,
                "allowance_periods": 0,
                "tax_rate": 0,
                "retention": 1,
            }
            | capital,
        }
        | (steps or {}),
    }


def fitted(history, drivers=("jobless", "rate")):
    design = np.column_stack([np.ones(len(history)), history[list(drivers)]])
    return dict(zip(["const", *drivers], np.linalg.lstsq(design, history.losses)[0], strict=True))


def closing_ratio(sheet, b, paths, revenue=0.01, overlay=0.0):
    """Opening capital over loans, plus two quarters of revenue less charge-offs."""
    losses = sum(
        b["const"] + sum(b[name] * paths[name][at] for name in b if name != "const") for at in (0, 1)
    )
    return sheet.capital.sum() / sheet.loans_all.sum() + (2 * revenue - losses / 100 - 2 * overlay) / 4
