from estimation.kinds.timeseries.shared.tables import (
    BOUNDS,
    FAN_STATISTICS,
    FIXED,
    FORECAST_PERIOD,
    HISTORY,
    PATH_MEASURES,
    SHOWN,
)
from estimation.tables import TableType, choice, count, key, number

TABLES = (
    TableType(
        "forecasts",
        "The series of each equation and identity. The central path has no shocks.",
        FORECAST_PERIOD | BOUNDS | FIXED,
        central=number("Central path"),
        mean=number("Mean of the draws"),
        std_error=number("Their standard deviation"),
        adjustment=number("What calibration or a given path adds to the equation's own prediction"),
    ),
    SHOWN,
    HISTORY,
    TableType(
        "equations",
        "The equations and identities, in the order of solution.",
        equation=key("The regression's step, or the identity's left side"),
        series=key("Series"),
        role=choice("`macro`, `equation` or `identity`"),
        stage=count("Stage; equations that share one are solved at once"),
        sigma=number("Standard deviation of the shocks"),
        largest_root=number("Largest root of the linearised feedback"),
    ),
    TableType(
        "correlations",
        "Between the equations' residuals.",
        {"equation": key("Equation"), "other": key("Other equation"), "correlation": number("Correlation")},
    ),
    FAN_STATISTICS.plus(n_residuals=count("Periods of residuals that all equations share")),
)
MEASURES = PATH_MEASURES
