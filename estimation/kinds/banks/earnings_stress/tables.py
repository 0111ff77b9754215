from estimation.kinds.banks.shared.tables import (
    CONSTANT,
    EARNINGS_EFFECTS,
    EARNINGS_TABLES,
    PATH,
    PORTFOLIO,
    STATISTICS,
    SYSTEM_MEASURES,
    standard,
)
from estimation.tables import SCENARIO, TableType, fraction, text

TABLES = (
    *EARNINGS_TABLES,
    STATISTICS,
    CONSTANT,
    TableType(
        "portfolios",
        "The system by portfolio, with effects summed since the opening. A null portfolio is the total.",
        SCENARIO | PORTFOLIO | PATH,
        standard("loans", "npl") | EARNINGS_EFFECTS | standard("npl_ratio"),
        credit_growth=fraction("Growth of loans per period"),
        npl_growth=fraction("Growth of NPLs per period"),
        share_of_earnings=fraction("Change in earnings / opening earnings"),
    ),
    TableType(
        "rules",
        "The banks' rates, averaged by their opening loans. The interest rate and the margin are annual.",
        PORTFOLIO,
        label=text("Name in the report"),
        interest_rate=fraction("Interest rate"),
        margin=fraction("Margin"),
        provisioning_rate=fraction("Provisioning rate"),
        risk_weight=fraction("Risk weight"),
    ),
)
MEASURES = SYSTEM_MEASURES
