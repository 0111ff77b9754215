from estimation.kinds.banks.shared.tables import (
    CONSTANT,
    PATH,
    PORTFOLIO,
    STATISTICS,
    SYSTEM_MEASURES,
    projection_tables,
    standard,
)
from estimation.tables import OVERLAYS, SCENARIO, TableType, amount, fraction

_FLOWS = {
    "opening_loans": amount("Loans in the opening period"),
    "exposure": amount("The leverage ratio's denominator"),
    "allowance": amount("Allowance for loan losses"),
    "chargeoffs": amount("Net charge-offs in the period"),
    "cumulative_chargeoffs": amount("Net charge-offs since the opening"),
    "net_revenue": amount("Net revenue in the period, before provisions and tax"),
    "provision_expense": amount("Charge-offs plus the rise in the allowance"),
    "other_losses": amount("Other losses in the period"),
    "tax": amount("Tax in the period"),
    "net_income": amount("Profit after tax in the period"),
    "dividends": amount("Dividends in the period"),
}
_LOSS_RATE = {"cumulative_loss_rate": fraction("Net charge-offs since the opening / opening loans")}

TABLES = (
    *projection_tables(
        standard("loans", "assets", "capital", "rwa") | _FLOWS,
        standard("car") | {"leverage_ratio": fraction("Capital / exposure")} | _LOSS_RATE,
    ),
    STATISTICS,
    CONSTANT,
    TableType(
        "portfolios",
        "The system's losses in each portfolio.",
        SCENARIO | PORTFOLIO | PATH | standard("loans") | _LOSS_RATE,
        chargeoffs=_FLOWS["chargeoffs"],
        chargeoff_rate=fraction("The same at an annual rate / the previous period's loans"),
    ),
    OVERLAYS,
)
MEASURES = SYSTEM_MEASURES
