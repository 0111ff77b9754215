from estimation.kinds.timeseries.shared.tables import F_TEST_RESULT, MODEL_STATISTICS
from estimation.tables import TableType, key, number, p_value, text

_PAIR = {"cause": key("Cause"), "effect": key("Effect"), "test": text("Test")}
TABLES = (
    TableType(
        "tests",
        "The F test of each ordered pair.",
        _PAIR,
        F_TEST_RESULT,
        short_run_statistic=number("In a VECM, the F statistic of the cause's lagged differences alone"),
        short_run_p_value=p_value("Its p-value"),
        long_run_statistic=number("That of its level in the relations alone"),
        long_run_p_value=p_value("Its p-value"),
    ),
    MODEL_STATISTICS,
)
