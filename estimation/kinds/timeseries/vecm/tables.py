from estimation.kinds.timeseries.shared.tables import CHOSEN_LAGS, F_TEST_RESULT, VECM_TABLES
from estimation.tables import TableType, p_value, text

_RESTRICTIONS = TableType(
    "restrictions",
    "The likelihood-ratio test of `restrict`, in one row.",
    {"test": text("Test")} | F_TEST_RESULT,
    p_value_bootstrap=p_value("Its bootstrap p-value"),
)
TABLES = (*VECM_TABLES, *CHOSEN_LAGS, _RESTRICTIONS)
