from estimation.kinds.timeseries.shared.tables import (
    BOUNDS,
    FAN_STATISTICS,
    FIXED,
    FORECAST_PERIOD,
    HISTORY,
    PATH_MEASURES,
    SHOWN,
)
from estimation.tables import OVERLAYS, PERIOD, SCENARIO, TableType, key, number

TABLES = (
    TableType(
        "forecasts",
        "The model's own series.",
        FORECAST_PERIOD | {"mean": number("Mean"), "std_error": number("Standard error")} | BOUNDS | FIXED,
    ),
    SHOWN,
    HISTORY,
    FAN_STATISTICS,
    TableType(
        "shocks",
        "For a DSGE model, the structural shocks behind the mean path.",
        SCENARIO | {"shock": key("Shock")} | PERIOD,
        size=number("Size, in standard deviations"),
    ),
    OVERLAYS,
)
MEASURES = PATH_MEASURES
