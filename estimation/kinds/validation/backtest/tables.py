from estimation.kinds.timeseries.shared.tables import BOUNDS, TEST_RESULT
from estimation.tables import (
    ESTIMATOR,
    PERIOD,
    SERIES,
    TableType,
    choice,
    count,
    fraction,
    key,
    number,
    period,
    text,
)

_SERIES = ESTIMATOR | SERIES
_HORIZON = {"horizon": key("Periods ahead", "count")}
_ACCURACY = {
    "rmse": number("RMSE"),
    "mae": number("MAE"),
    "bias": number("Mean of forecast − outcome"),
    "rmse_ratio_random_walk": number("RMSE / a random walk's"),
    "rmse_ratio_ar1": number("RMSE / an AR(1)'s"),
    "coverage": fraction("Share of outcomes within the intervals"),
    "n_forecasts": count("Forecasts"),
}
_ORIGIN = {"origin": key("Last period of the fit", "period")}
_FORECASTS = TableType(
    "forecasts",
    "Each forecast beside its outcome. A panel's are means over its units, and have no interval.",
    _SERIES | _ORIGIN | _HORIZON | BOUNDS,
    period=period("The period that is forecast"),
    actual=number("Outcome"),
    mean=number("Forecast"),
    random_walk=number("A random walk's forecast"),
    ar1=number("An AR(1)'s forecast"),
    n_groups=count("Units"),
)
TABLES = (
    TableType("accuracy", "Over all origins. Only a panel has `estimator`.", _SERIES, _HORIZON, _ACCURACY),
    TableType(
        "tests",
        "Diebold-Mariano tests of equal mean squared error.",
        _SERIES | _HORIZON | {"benchmark": key("Benchmark"), "test": text("Test")} | TEST_RESULT,
    ),
    _FORECASTS,
    TableType(
        "statistics",
        "The sample and the origins.",
        ESTIMATOR,
        first=period("First period"),
        last=period("Last period"),
        first_origin=period("First origin"),
        last_origin=period("Last origin"),
        n_origins=count("Origins"),
        n_failed=count("Origins at which the fit failed"),
        n_realised_terms=count("Terms that take their realised values"),
        nominal_coverage=fraction("Probability within the intervals"),
    ),
    TableType(
        "selected",
        "The lags or the terms that a criterion or a search chose at each origin.",
        _ORIGIN,
        lags=choice("Lags of a VAR"),
        diff_lags=choice("Lagged differences of a VECM"),
        n_exog_terms=choice("Its exogenous terms"),
        terms=choice("The terms of a model search's best candidate"),
    ),
    TableType(
        "cumulative",
        "The accuracy of the sum from one period ahead to the horizon, over all origins.",
        _SERIES | _HORIZON | {name: column for name, column in _ACCURACY.items() if name != "coverage"},
    ),
    TableType(
        "crisis_totals",
        "Sums over the window that `crisis` holds out.",
        _SERIES,
        actual=number("Outcome"),
        mean=number("Forecast"),
        relative_error=fraction("Forecast / outcome − 1"),
        random_walk=number("A random walk's forecast"),
        ar1=number("An AR(1)'s forecast"),
    ),
    TableType("crisis_accuracy", "Over the window that `crisis` holds out.", _SERIES, _ACCURACY),
    _FORECASTS.named("crisis"),
    TableType("history", "The outcomes before that window.", _SERIES, PERIOD, actual=number("Outcome")),
)
