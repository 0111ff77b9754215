from estimation.kinds.timeseries.shared.tables import EQUATION_TABLES, INFORMATION_CRITERIA
from estimation.tables import COEFFICIENT, SERIES, Column, TableType, choice, key, number, p_value, text

_LEVELS = {"": "`significance`", "_10": "10%", "_5": "5%", "_1": "1%"}
_ADDED: dict[str, dict[str, Column]] = {
    "tests": {
        "p_value": p_value("P-value; for a bounds test, if every driver is I(1)"),
        "p_value_i0": p_value("That of a bounds test if every driver is I(0)"),
        "verdict": choice("`rejected`, `inconclusive` or `not_rejected`"),
        **{
            f"i{order}{suffix}": number(f"Critical value at {level} if every driver is I({order})")
            for suffix, level in _LEVELS.items()
            for order in (0, 1)
        },
    },
    "statistics": {"verdict": choice("Of both bounds tests: `relation`, `inconclusive` or `no_relation`")},
}
TABLES = (
    *(table.plus(_ADDED.get(table.name, {})) for table in EQUATION_TABLES if table.name != "integration"),
    TableType("orders", "Each series' longest lag in levels.", SERIES, lags=choice("Order")),
    TableType("long_run", "The relation in levels. It is empty if the model is unstable.", COEFFICIENT),
    TableType(
        "error_correction",
        "The same equation, with the change in the dependent variable on the left.",
        COEFFICIENT,
        role=text("`adjustment`, `level`, `change` or `other`"),
    ),
    TableType(
        "candidates",
        "The best orders by the criterion, fitted on one sample.",
        {"rank": key("Rank", "count"), "lags": choice("Orders"), "log_likelihood": number("Log-likelihood")},
        INFORMATION_CRITERIA,
    ),
)
