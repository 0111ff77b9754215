from estimation.kinds.timeseries.shared.tables import F_TEST_RESULT, MODEL_STATISTICS
from estimation.tables import TableType, key, text

_PAIR = {"cause": key("Cause"), "effect": key("Effect"), "test": text("Test")}
TABLES = (TableType("tests", "The F test of each ordered pair.", _PAIR, F_TEST_RESULT), MODEL_STATISTICS)
