"""The tables that every projection of banks gives, and the columns that several kinds share."""

from collections.abc import Mapping

from estimation.measures import Measure
from estimation.tables import PERIOD, SCENARIO, Column, TableType, amount, bank, count, fraction, key, period

_STANDARD = {
    "loans": amount("Gross loans"),
    "npl": amount("Non-performing loans"),
    "provisions": amount("Stock of provisions"),
    "assets": amount("Total assets"),
    "equity": amount("Book equity"),
    "capital": amount("Regulatory capital"),
    "rwa": amount("Risk-weighted assets, with market risk"),
    "earnings": amount("Earnings, at an annual rate"),
    "npl_ratio": fraction("NPL ratio"),
    "car": fraction("Capital ratio"),
    "cet1_ratio": fraction("CET1 ratio"),
    "liquidity_ratio": fraction("Liquidity ratio"),
    "roa": fraction("ROA"),
    "roe": fraction("ROE"),
    "n_in_loss": count("Banks in loss"),
    "n_under_minimum": count("Banks under the minimum"),
    "shortfall": amount("Shortfall"),
}


def standard(*names: str) -> dict[str, Column]:
    """Columns that mean the same in every bank step."""
    return {name: _STANDARD[name] for name in names}


def percentiles(*ranks: int) -> dict[str, Column]:
    counted = {"n_banks": count("Banks that have the ratio")}
    return counted | {f"p{rank}": fraction(f"Percentile {rank}") for rank in ranks}


BANK = {"bank": bank()}
PORTFOLIO = {"portfolio": key("Portfolio")}
RATIO = {"ratio": key("Ratio")}
PATH = PERIOD | {"horizon": count("Periods since the last observed one")}
LOSS = {"loss": amount("Loss; a gain is negative"), "share_of_capital": fraction("Loss / opening capital")}
ORIGIN = {"origin": period("Last observed period")}

SYSTEM_MEASURES = (
    Measure("system", "car", "capital ratio"),
    Measure("system", "cumulative_loss_rate", "cumulative loss rate"),
    Measure("system", "npl_ratio", "NPL ratio"),
)

STATISTICS = TableType(
    "statistics",
    "What the projection covers.",
    ORIGIN,
    horizon=count("Periods projected"),
    n_banks=count("Banks"),
    minimum_car=fraction("Minimum capital ratio"),
)


def projection_tables(amounts: Mapping[str, Column], ratios: Mapping[str, Column]) -> list[TableType]:
    """All but `STATISTICS`, for a step that projects these amounts and so these ratios."""
    of_bank = standard("shortfall") if "car" in ratios else {}
    of_system = standard("n_in_loss", "n_under_minimum", "shortfall") if "car" in ratios else {}
    return [
        TableType("banks", "Each bank's path.", SCENARIO, BANK, PATH, amounts, ratios, of_bank),
        TableType("system", "Sums over banks, and their ratios.", SCENARIO, PATH, amounts, ratios, of_system),
        TableType(
            "spread",
            "Each ratio's distribution across banks, unweighted.",
            SCENARIO | RATIO | PATH,
            percentiles(10, 25, 50, 75, 90),
        ),
        TableType(
            "bridge",
            "From the system's opening capital ratio to its closing one. Empty in a step without capital.",
            SCENARIO,
            item=key("`opening`, a flow of capital, `rwa` or `closing`"),
            value=fraction("The ratio, or its change"),
        ),
        TableType(
            "shortfalls",
            "Each bank against the minimum capital ratio. Empty in a step without capital.",
            SCENARIO | BANK,
            opening_car=fraction("Opening capital ratio"),
            lowest_car=fraction("Lowest capital ratio"),
            lowest_period=period("First period with that ratio"),
            closing_car=fraction("Closing capital ratio"),
            shortfall=amount("Largest shortfall"),
            closing_shortfall=amount("Closing shortfall"),
        ),
        TableType("history", "The system's observed ratios.", PERIOD, ratios),
    ]


CONSTANT = TableType(
    "constant_balance_sheet",
    "The system's capital if balance sheets stayed constant. Empty unless `capital_ratio_flatters` is "
    "raised.",
    SCENARIO | PATH,
    standard("car", "n_under_minimum", "shortfall"),
)

EARNINGS_EFFECTS = {
    "margin_gained": amount("Margin on new loans"),
    "interest_lost": amount("Interest lost on NPLs"),
    "provisions_needed": amount("Provisions"),
    "buffer_used": amount("Borne by the dynamic buffer"),
    "earnings_change": amount("Change in earnings since the opening"),
}
EARNINGS_TABLES = projection_tables(
    standard("loans", "npl", "assets", "earnings", "capital", "rwa") | EARNINGS_EFFECTS,
    standard("npl_ratio", "car", "roa"),
)
