from estimation.kinds.banks.shared.tables import (
    BANK,
    PATH,
    STATISTICS,
    SYSTEM_MEASURES,
    projection_tables,
    standard,
)
from estimation.kinds.timeseries.shared.tables import BOUNDS
from estimation.tables import (
    ESTIMATOR,
    OVERLAYS,
    SCENARIO,
    TableType,
    choice,
    fraction,
    key,
    number,
    period,
    verdict,
)

_SLOPES = {"coefficients": key("`mean` slopes, or each `unit`'s own")}
_EFFECT = _SLOPES | {
    "variable": key("Variable"),
    "short_run": fraction("Short-run effect on the NPL ratio"),
    "long_run": fraction("Long-run effect; null if a bank is unstable"),
}
_RATIO = standard("npl_ratio")
_POINT = {"value": key("Value of the driver", "number")} | _RATIO
TABLES = (
    *projection_tables(standard("loans", "npl"), _RATIO),
    STATISTICS,
    TableType(
        "projection",
        "The model that is projected, in one row.",
        estimator=choice("Estimator"),
        dependent=choice("Dependent variable"),
        driver=choice("The variable whose effects the figures show"),
    ),
    TableType(
        "rules",
        "The rules of `regressors` that bear on the model.",
        variable=key("Regressor"),
        rule=choice("`last`, `follow` or `move_with`"),
        source=choice("The series that it follows or moves with"),
    ),
    TableType("estimators", "The system under each estimator.", ESTIMATOR, _SLOPES, SCENARIO, PATH, _RATIO),
    TableType(
        "equations",
        "Each bank's equation.",
        BANK,
        intercept=number("The constant, its own effect and the shared shock, as projected"),
        persistence=number("Sum of the coefficients of its own lags"),
        largest_root=number("Modulus of their largest root"),
        stable=verdict("Shocks die out"),
        last_residual=number("Residual in the last observed period"),
    ),
    TableType(
        "slopes",
        "The slopes with which each bank is projected.",
        BANK,
        term=key("Term"),
        estimate=number("Slope"),
    ),
    TableType("effects", "A lasting rise of one in each variable, weighted by loans.", _EFFECT),
    TableType("bank_effects", "The same for each bank.", BANK, _EFFECT),
    TableType("peaks", "Each bank's highest observed ratio.", BANK, _RATIO, period=period("Period")),
    TableType("curve", "A quadratic in the driver, fitted to all banks.", _POINT, BOUNDS),
    TableType("bank_curves", "Each bank's own quadratic.", BANK, _POINT),
    OVERLAYS,
)
MEASURES = SYSTEM_MEASURES
