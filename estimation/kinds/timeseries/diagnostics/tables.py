from estimation.kinds.timeseries.shared.tables import F_TEST_RESULT, MODEL_STATISTICS, TEST
from estimation.tables import TableType, key, number

TABLES = (
    TableType("tests", "Each test of the residuals.", TEST, {"lag": key("Lag", "count")}, F_TEST_RESULT),
    MODEL_STATISTICS,
    TableType(
        "collinearity", "For a single equation.", term=key("Term"), vif=number("Variance inflation factor")
    ),
)
