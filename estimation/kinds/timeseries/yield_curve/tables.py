from estimation.tables import PERIOD, SAMPLE, SERIES, TableType, count, fraction, key, number

_YIELD = {"months": key("Maturity in months", "number"), "yield": fraction("Annual yield")}
_CURVE = _YIELD | {"forward": fraction("Annual one-month forward rate")}
_RMSE = {"rmse": fraction("Root mean square error")}

TABLES = (
    TableType(
        "factors",
        "Each period's factors of log(1 + yield).",
        PERIOD,
        _RMSE,
        level=fraction("Level (λ1)"),
        slope=fraction("Slope (λ2)"),
        curvature=fraction("Curvature (λ3)"),
        n_maturities=count("Yields that were fitted"),
    ),
    TableType(
        "summary",
        "Each factor over the periods.",
        factor=key("Factor"),
        mean=fraction("Average"),
        std=fraction("Std. dev."),
        min=fraction("Min."),
        max=fraction("Max."),
        shock_std=fraction("Std. dev. of shocks"),
    ),
    TableType(
        "errors",
        "Observed − fitted log yields, by maturity.",
        SERIES,
        months=number("Months"),
        n_obs=count("Observations"),
        mean=fraction("Mean"),
        rmse=fraction("Root mean square"),
        largest=fraction("Largest absolute"),
    ),
    TableType(
        "statistics",
        "The sample and the loadings.",
        SAMPLE,
        _RMSE,
        phi=number("Monthly persistence of the second factor"),
        third_phi=number("That of the third, unless the loadings are Nelson and Siegel's"),
        half_loading_months=number("Maturity at which the slope's loading is one half"),
        stress_std_devs=number("Size of the shocks in `stressed`, in standard deviations"),
    ),
    TableType("curves", "The fitted curves of the periods in `show`.", PERIOD, _CURVE),
    TableType("observed", "The yields of those periods.", PERIOD, _YIELD),
    TableType(
        "stressed",
        "The last curve, with each factor shocked in turn.",
        {"shock": key("The factor that is shocked, or `none`")},
        _CURVE,
    ),
)
