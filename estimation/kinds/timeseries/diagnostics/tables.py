from estimation.kinds.timeseries.shared.tables import F_TEST_RESULT, MODEL_STATISTICS, TEST
from estimation.tables import TableType, key

TABLES = (
    TableType("tests", "Each test of the residuals.", TEST, {"lag": key("Lag", "count")}, F_TEST_RESULT),
    MODEL_STATISTICS,
)
