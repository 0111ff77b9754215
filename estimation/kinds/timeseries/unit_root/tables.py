from estimation.kinds.timeseries.shared.tables import CRITICAL_VALUES, TEST
from estimation.tables import (
    SERIES,
    TableType,
    choice,
    count,
    flag,
    key,
    number,
    p_value,
    period,
    text,
    verdict,
)

TABLES = (
    TableType(
        "tests",
        "Each test of each series.",
        SERIES | {"difference": key("Times differenced", "count")} | TEST | CRITICAL_VALUES,
        trend=key("Deterministic terms"),
        lags=choice("Lagged differences, or the bandwidth"),
        lag_rule=text("How the lags were chosen"),
        max_lags=count("The most that a criterion considered"),
        n_obs=count("Observations"),
        statistic=number("Statistic"),
        p_value=p_value("P-value"),
        critical_value=number("Critical value at `significance`"),
        reject=verdict("The null hypothesis is rejected"),
        rejected_at=number("The lowest of the levels 0.01, 0.05 and 0.1 at which it is rejected"),
        stationary=flag("The test finds the series stationary"),
        break_period=period("For Zivot-Andrews, the first period after the break"),
    ),
    TableType(
        "orders",
        "Each series' order of integration.",
        SERIES,
        order=choice("Order"),
        outcome=choice("`unanimous`, `majority`, `tie` or `not_tested`"),
        first=period("First period"),
        last=period("Last period"),
    ),
)
