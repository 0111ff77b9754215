from estimation.kinds.timeseries.shared.tables import F_TEST_RESULT, INFORMATION_CRITERIA, TEST, VECM_TABLES
from estimation.tables import SAMPLE, TableType, choice, count, fraction, key, number, period, text, verdict

_LAGS = {"diff_lags": "Lagged differences of the series", "exog_lags": "Lagged differences of the drivers"}
_CANDIDATE = {name: key(label, "count") for name, label in _LAGS.items()}
TABLES = (
    TableType(
        "candidates",
        "Every candidate, fitted on one sample.",
        _CANDIDATE | INFORMATION_CRITERIA,
        mafe=number("Mean absolute forecast error"),
        mafpe=fraction("Mean absolute forecast error, relative to the actual value"),
        rmsfe=number("Root mean squared forecast error"),
        rmsfpe=fraction("Root mean squared forecast error, relative to the actual value"),
        n_parameters=count("Free coefficients"),
        best_on=text("The criteria that it minimises"),
        trace_rank=choice("Rank by the trace test"),
        shortlisted=verdict("It is on the shortlist"),
        nearest_miss=count("Its place among the nearest misses"),
        outcome=choice("`chosen`, `less_parsimonious`, `failed_tests`, `wrong_rank` or `not_best`"),
    ),
    TableType(
        "residual_tests",
        "The second round.",
        _CANDIDATE | TEST | {"lag": count("Lag")} | F_TEST_RESULT,
        passed=verdict("The candidate passes the test"),
    ),
    TableType(
        "selected",
        "The candidate that later steps take, if any.",
        {name: choice(label) for name, label in _LAGS.items()},
        passed=verdict("It won, and is not just the nearest miss"),
    ),
    TableType("sample", "The candidates' sample.", SAMPLE, first_held_out=period("First period forecast")),
    *VECM_TABLES,
)
