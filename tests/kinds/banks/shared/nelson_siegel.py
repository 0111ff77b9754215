"""The Nelson-Siegel curve as docs/methods/market-risk.md writes it, and yields that lie on it."""

import numpy as np
import pandas as pd

MATURITIES = {"m3": 3, "m12": 12, "m36": 36, "m60": 60}


def log_yield(factors, phi, months):
    level, slope, curvature = factors
    average = (1 - phi**months) / (1 - phi) / months
    return level + slope * average + curvature * (average - phi ** (months - 1))


def log_forward(factors, phi, ahead):
    """The short rate that is expected so many months ahead."""
    level, slope, curvature = factors
    return level + slope * phi**ahead + curvature * (1 - phi) * ahead * phi ** (ahead - 1)


def yields_of(factors_by_month, phi) -> pd.DataFrame:
    """In percent, so that a `yield_curve` step finds these factors again."""
    return pd.DataFrame(
        {"month": month}
        | {name: 100 * np.expm1(log_yield(factors, phi, n)) for name, n in MATURITIES.items()}
        for month, factors in factors_by_month.items()
    )
