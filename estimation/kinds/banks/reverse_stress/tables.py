from estimation.kinds.banks.shared.tables import EARNINGS_TABLES, STATISTICS, standard
from estimation.tables import TableType, choice, fraction, key, period, text, verdict

TABLES = (
    *EARNINGS_TABLES,
    STATISTICS.plus(
        money_unit=text("Unit of money"),
        last_period=period("Last projected period"),
        past_credit_growth=fraction("Mean growth of loans over the last `horizon` observed periods"),
        past_npl_growth=fraction("Mean growth of NPLs over those periods"),
        trigger=text("Trigger of the dynamic buffer"),
    ),
    TableType(
        "frontier",
        "For each growth of loans, the growth of NPLs that meets the target, and the system at the horizon.",
        {
            "credit_growth": key("Growth of loans per period", "fraction"),
            "npl_growth": fraction("Growth of NPLs per period"),
            "outcome": choice("`solved`, `jumps_past`, `always_below` or `never_reached`"),
            "chosen": verdict("The scenario `reverse` is this point"),
        },
        standard("npl_ratio", "car", "roa", "n_in_loss", "n_under_minimum", "shortfall"),
    ),
)
