from estimation.kinds.banks.shared.tables import (
    BANK,
    CONSTANT,
    PATH,
    PORTFOLIO,
    STATISTICS,
    SYSTEM_MEASURES,
    projection_tables,
    standard,
)
from estimation.tables import (
    COEFFICIENT,
    SCENARIO,
    TableType,
    choice,
    count,
    estimate,
    fraction,
    key,
    number,
    p_value,
)

_CATEGORY = {"category": key("Loan category")}

TABLES = (
    *projection_tables(
        standard("loans", "npl", "provisions", "capital", "rwa", "earnings", "assets"),
        standard("npl_ratio", "car", "roa"),
    ),
    STATISTICS,
    CONSTANT,
    TableType(
        "ratios",
        "The quality of the system's loans.",
        SCENARIO | PATH,
        provision_ratio=fraction("Provisions / loans"),
        not_earning_ratio=fraction("Loans that pay no interest / loans"),
    ),
    TableType(
        "portfolios",
        "The system's loans by portfolio.",
        SCENARIO | PORTFOLIO | PATH,
        standard("loans", "npl", "npl_ratio"),
        risk_weight=fraction("Risk weight of new loans"),
    ),
    TableType(
        "categories",
        "The system's loans by category. Empty under `provisioning_rate`.",
        SCENARIO | _CATEGORY | PATH,
        standard("loans"),
        share=fraction("Share of loans"),
        provisioning_rate=fraction("Provisions / loans in the category"),
    ),
    TableType(
        "credit_models",
        "Each bank's regression of the growth of its loans on the driver.",
        BANK,
        n_obs=count("Observations"),
        mean=fraction("Mean growth"),
        intercept=estimate("Constant"),
        slope=estimate("Slope"),
        std_error=number("Standard error"),
        p_value=p_value("P-value of the slope"),
        rule=choice("Projected by"),
    ),
    TableType(
        "category_models",
        "Fixed-effects regressions of the categories' shares on the driver.",
        _CATEGORY | {"n_obs": count("Observations"), "n_groups": count("Banks")},
        COEFFICIENT,
    ),
)
MEASURES = SYSTEM_MEASURES
