from estimation.tables import SCENARIO, TableType, bank, count, key, number

_KEYS = SCENARIO | {"figure": key("Figure")}
_SIDES = {
    "ours": number("The projection's, in its own units"),
    "theirs": number("The other side's"),
    "difference": number("`ours` − `theirs`"),
}
TABLES = (
    TableType(
        "totals",
        "Each figure for the system, and how the banks' differ.",
        _KEYS | _SIDES,
        n_banks=count("Banks on both sides"),
        mean_absolute_difference=number("Mean over those banks"),
        correlation=number("Correlation across those banks"),
    ),
    TableType("units", "Each figure for each bank that both sides have.", _KEYS, {"bank": bank()}, _SIDES),
)
