"""Four banks with different gaps, under a rise of rates, a fall, and a move of the currency alone."""

import numpy as np
import pandas as pd

from tests.kinds.banks.shared.nelson_siegel import MATURITIES, yields_of
from tests.kinds.banks.shared.variants import changed
from tests.support import run_spec

PHI = 0.93
# The banks are those of 2021Q2, so June's curve is theirs.
FACTORS = {
    "2021-03": (0.049, -0.022, 0.003),
    "2021-04": (0.058, -0.031, 0.007),
    "2021-05": (0.041, -0.004, -0.009),
    "2021-06": (0.052, -0.017, 0.012),
    "2021-07": (0.046, -0.026, 0.002),
}
BANDS = {"sight": 0, "short": [0, 4], "middle": [4, 16], "long": [24, 72]}
INFLOWS = np.array([[70, 310, 420, 530], [45, 120, 260, 1340], [160, 640, 310, 90], [25, 210, 180, 370]])
OUTFLOWS = np.array([[240, 450, 330, 210], [380, 690, 410, 150], [90, 270, 230, 480], [130, 160, 290, 110]])
BANKS = pd.DataFrame(
    {
        "bank": ["Alder", "Birch", "Cedar", "Dogwood"],
        "quarter": "2021Q2",
        **{f"inflows_{band}": INFLOWS[:, at] for at, band in enumerate(BANDS)},
        **{f"outflows_{band}": OUTFLOWS[:, at] for at, band in enumerate(BANDS)},
        "fx_position": [23.0, -61, -14, 37],
        "capital": [171.0, 163, 122, 94],
        "tier1": [143.0, 127, 109, 71],
    }
)
DAYS = pd.bdate_range("2021-01-04", "2021-06-30")
PRICES = 7.3 * np.exp(np.random.default_rng(4).normal(0, 0.012, len(DAYS)).cumsum())
QUOTES = pd.DataFrame({"date": DAYS.strftime("%Y-%m-%d"), "dollar": PRICES})
SPEC = {
    "title": "Market risk",
    "data": {
        "yields": {"time": "month"},
        "banks": {"entity": "bank", "time": "quarter"},
        "quotes": {"time": "date", "frequency": "monthly", "aggregate": "mean"},
    },
    "steps": {
        "curve": {"kind": "yield_curve", "data": "yields", "maturities": MATURITIES, "phi": PHI},
        "market": {
            "kind": "market_risk",
            "data": "banks",
            "curve": "curve",
            "bands": BANDS,
            "repricing_months": 9,
            "exchange_rates": {"data": "quotes", "series": "dollar", "days": 7},
            "basic_capital": "tier1",
            "money_unit": "millions of crowns",
            "digits": 3,
            "shocks": {
                "rise": {
                    "level": {"basis_points": 130},
                    "slope": {"std_devs": 1.5},
                    "exchange_rate": {"percentile": 90},
                },
                "currency": {"exchange_rate": 0.23},
                "fall": {
                    "level": {"std_devs": -0.7},
                    "curvature": {"basis_points": -85},
                    "exchange_rate": {"percentile": 60, "direction": "down"},
                },
            },
        },
    },
}


def run(changes=None, **frames):
    given = {"banks": BANKS, "quotes": QUOTES, "yields": yields_of(FACTORS, PHI)}
    return run_spec(changed(SPEC, "market", changes), **given | frames)
