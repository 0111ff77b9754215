from scipy import stats

from tests.kinds.timeseries.shared.economy import ECONOMY, SERIES, run
from tests.kinds.timeseries.shared.textbook import constant, lags_of, log_det, seasons, trend, var
from tests.reader import Report

OTHERS = constant(ECONOMY), trend(ECONOMY), seasons(ECONOMY), lags_of(ECONOMY[["oil"]], [1, 2])
OPTIONS = {"trend": "trend", "seasonal": True, "exog": "lag(oil, 1:2)", "max_lags": 4, "digits": 2}
FITS = [var(ECONOMY[SERIES], lags, *OTHERS, first="2006Q2") for lags in range(5)]
# Sims's statistic, (T − m) times the fall in ln|S|, of lags 1 to 4.
LR = [
    (FITS[p].n - FITS[p].m) * (log_det(FITS[p - 1].residuals) - log_det(FITS[p].residuals))
    for p in range(1, 5)
]
P_VALUES = stats.chi2.sf(LR, 9)


def select(frame=ECONOMY, significance=0.05, **options):
    step = {"kind": "lag_selection", "series": SERIES, **options}
    return Report(run({"lags": step}, frame, significance=significance))


def starred(report):
    """The lag that each column marks."""
    rows = report.table("lags-criteria")[1:]
    return [next(int(row[0]) for row in rows if row[at].endswith("*")) for at in range(1, 6)]
