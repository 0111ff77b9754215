from estimation.kinds.banks.shared.tables import (
    BANK,
    CONSTANT,
    LOSS,
    PATH,
    RATIO,
    STATISTICS,
    SYSTEM_MEASURES,
    percentiles,
    projection_tables,
    standard,
)
from estimation.tables import SCENARIO, TableType, key

_RISK = {"risk": key("`market`, `credit` or `total`"), "source": key("Market risk, portfolio or `total`")}

TABLES = (
    *projection_tables(standard("loans", "equity", "capital", "rwa", "earnings"), standard("car", "roe")),
    STATISTICS,
    CONSTANT,
    TableType("losses", "The system's losses in the first year, before tax.", SCENARIO, _RISK, LOSS),
    TableType(
        "bank_losses", "Each bank's losses in the first year, before tax.", SCENARIO, BANK, _RISK, LOSS
    ),
    TableType(
        "distribution",
        "Ratios at the opening and after a year, with banks weighted by their opening capital.",
        SCENARIO | RATIO | PATH,
        percentiles(5, 25, 50, 75, 95),
    ),
)
MEASURES = SYSTEM_MEASURES
