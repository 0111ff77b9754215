"""Searches among six candidates, on economies whose seeds give every outcome."""

from itertools import product

import numpy as np
import pandas as pd

from tests.kinds.timeseries.shared.economy import SERIES, run, simulate
from tests.kinds.timeseries.shared.textbook import Vecm, constant, lags_of
from tests.reader import Report

SEVERAL_PASS, NONE_PASSES, SMALLEST_FAILS, WRONG_RANK, LATE_WINNER = 10, 1, 6, 11, 12
GRID = list(product((1, 2, 3), (1, 2)))
STEP = {
    "kind": "vecm_search",
    "series": SERIES,
    "drivers": "oil",
    "max_diff_lags": 3,
    "max_exog_lags": 2,
    "holdout": 5,
    "test_lags": {"portmanteau": 9, "breusch_godfrey": 2, "arch": 1, "lm": 3},
}


def search(seed, significance=0.05, frame=None, **options):
    frame = simulate(seed) if frame is None else frame
    return Report(run({"search": STEP | options}, frame, significance=significance))


def name(lags):
    return f"({lags[0]},\u00a0{lags[1]})"


def candidate(frame, lags):
    """On the sample of the largest, which loses four periods."""
    drivers = lags_of(frame[["oil"]].diff(), range(1, lags[1] + 1), "Δ ")
    return Vecm(frame[SERIES], lags[0], 1, [constant(frame)], [drivers], first="2006Q2")


def criteria(frame):
    """Candidates by AIC, BIC, HQ, MAFE, MAFPE, RMSFE and RMSFPE. Each forecast comes from a fresh fit."""
    rows = {}
    for lags in GRID:
        whole, errors = candidate(frame, lags), []
        for at in range(-5, 0):
            fit = candidate(frame[:at], lags)
            gap = np.append(frame[SERIES].iloc[at - 1], 1) @ fit.beta.to_numpy()
            regressors = np.append(gap, whole.x.iloc[at, 1:])
            errors.append(frame.credit.diff().iloc[at] - regressors @ fit.coefficients.credit)
        both = np.array([errors, 100 * np.array(errors) / frame.credit[-5:]])
        rows[name(lags)] = [
            *whole.criteria(whole.parameters)[1:],
            *np.abs(both).mean(axis=1),
            *np.sqrt(np.square(both).mean(axis=1)),
        ]
    columns = ["AIC", "BIC", "HQ", "MAFE", "MAFPE (%)", "RMSFE", "RMSFPE (%)"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=columns)


def residual_tests(frame, lags):
    """The six of a search by default, at the lags of `STEP`."""
    fit, fitted = candidate(frame, lags), 9 * lags[0] + 3
    return {
        "Portmanteau (9)": fit.portmanteau(9, fitted).p,
        "Adjusted portmanteau (9)": fit.portmanteau(9, fitted, adjusted=True).p,
        "Breusch-Godfrey (2)": fit.breusch_godfrey(2).p,
        "Edgerton-Shukur (2)": fit.edgerton_shukur(2).p,
        "ARCH (1)": fit.arch(1).p,
        "Jarque-Bera": fit.normality()[0].p,
    }
