from estimation.kinds.timeseries.shared.tables import F_TEST_RESULT, MODEL_STATISTICS, TEST
from estimation.tables import PERIOD, TableType, key, number, text

TABLES = (
    TableType("tests", "Each test of the residuals.", TEST, {"lag": key("Lag", "count")}, F_TEST_RESULT),
    MODEL_STATISTICS,
    TableType(
        "collinearity", "For a single equation.", term=key("Term"), vif=number("Variance inflation factor")
    ),
    TableType(
        "influence",
        "For a single equation, what leaving out each period does. Null where a dummy fits it exactly.",
        PERIOD,
        leverage=number("Leverage"),
        studentised_residual=number("Residual over its standard error in a fit without the period"),
        cooks_distance=number("Cook's distance"),
        term=text("The regressor whose coefficient moves most, in standard errors"),
        change=number("The change in that coefficient"),
        change_in_std_errors=number("The same, in classical standard errors"),
    ),
)
