from tests.kinds.timeseries.shared.economy import ECONOMY, SERIES, run
from tests.kinds.timeseries.shared.textbook import Vecm, constant, lags_of, seasons, trend
from tests.reader import Report

LEVELS, ONE = ECONOMY[SERIES], constant(ECONOMY)
OIL = lags_of(ECONOMY[["oil"]].diff(), [1], "Δ ")
CASES = {
    "plain": ({}, Vecm(LEVELS, 1, 1, [ONE])),
    "full": (
        {
            "rank": 2,
            "diff_lags": 2,
            "deterministic": "restricted_trend",
            "seasonal": True,
            "exog": "lag(diff(oil), 1)",
        },
        Vecm(LEVELS, 2, 2, [trend(ECONOMY).shift()], [ONE, seasons(ECONOMY), OIL]),
    ),
}


def model(frame=ECONOMY, significance=0.05, **options):
    return Report(
        run({"model": {"kind": "vecm", "series": SERIES, **options}}, frame, significance=significance)
    )
