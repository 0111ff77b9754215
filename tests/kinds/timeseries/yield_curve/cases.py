"""Six quarters of yields at five maturities. The second curve is the steepest, and the fourth inverted."""

import json

import pandas as pd

from tests.support import quarters, run_spec

MATURITIES = {"m3": 3, "y1": 12, "y2": 24, "y5": 60, "y10": 120}
YIELDS = pd.DataFrame(
    [
        [2.13, 2.58, 3.07, 3.71, 4.26],
        [1.24, 1.97, 2.49, 3.83, 4.61],
        [3.02, 3.21, 3.66, 3.94, 4.37],
        [5.31, 5.12, 4.63, 4.29, 3.88],
        [4.17, 4.46, 4.38, 4.52, 4.41],
        [2.86, 3.09, 3.57, 4.11, 4.74],
    ],
    columns=list(MATURITIES),
).assign(date=quarters(6, "2020Q2"))


def run(yields=YIELDS, **options):
    step = {"kind": "yield_curve", "maturities": MATURITIES} | options
    spec = {"title": "Yields", "data": {"yields": {"time": "date"}}, "steps": {"curve": step}}
    return run_spec(json.dumps(spec), yields=yields)
